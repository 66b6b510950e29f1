"""Active relocalization: a slow turn on the spot, to tell apart places that look alike."""

import math

from gazeway.events import Event
from gazeway.geometry import Twist, wrap
from gazeway.localization.localizer import Estimate
from gazeway.profile.chair import Chair
from gazeway.safety.manoeuvre_room import ManoeuvreRoom
from gazeway.safety.situation import Situation
from gazeway.trips.modes.mode import Step

_TURN_RATE = 0.3  # rad/s, half the default chair's limit
_BRAKING_ANGLE = 0.3  # radians, more than a gentle stop takes
_LEAST_ANGLE = 0.5  # radians; a smaller turn shows little that is new
_WANTED_ANGLES = (math.tau, math.pi, 1.5, _LEAST_ANGLE)  # radians; it turns to the side that has room for the largest


class LookRoundMode:
    def __init__(self, chair: Chair, room: ManoeuvreRoom) -> None:
        self._is_allowed, self._rate = chair.may_turn_to_locate, min(_TURN_RATE, chair.limits.turn_rate)
        self._room = room
        self.reset()

    def reset(self) -> None:
        """The chair has found itself, so the next loss deserves another look."""
        self._direction, self._turned, self._is_spent = 0.0, 0.0, False
        self._heading: float | None = None

    def could_help(self, estimate: Estimate) -> bool:
        candidates = estimate.candidates
        if not (self._is_allowed and candidates and estimate.looking_helps) or self._is_spent:
            return False
        return any(self._room.can_turn(candidates, direction * _LEAST_ANGLE) for direction in (1.0, -1.0))

    def step(self, situation: Situation, objection: Event | None) -> Step:
        """It gives up after a full turn, or when there is no more room at some candidate."""
        candidates, heading = situation.estimate.candidates, situation.percept.odometry.theta
        if not self._direction:
            angles = (direction * angle for angle in _WANTED_ANGLES for direction in (1, -1))
            widest = next((angle for angle in angles if self._room.can_turn(candidates, angle)), 1)
            self._direction = math.copysign(1, widest)
        self._turned += 0.0 if self._heading is None else abs(wrap(heading - self._heading))
        self._heading = heading
        has_room = self._room.can_turn(candidates, self._direction * _BRAKING_ANGLE)
        self._is_spent = self._is_spent or objection is not None or self._turned > math.tau or not has_room
        return Step(outcome=Event.WHICH_PLACE) if self._is_spent else Step(Twist(0.0, self._direction * self._rate))
