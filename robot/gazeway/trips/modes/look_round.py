"""Active relocalization: a slow turn on the spot, to tell apart places that look alike."""

import math

import numpy as np

from gazeway.events import Event
from gazeway.geometry import Pose, Twist, wrap
from gazeway.localization.localizer import Estimate
from gazeway.planning.costmap import costmap_of
from gazeway.planning.footprint import clearances, footprint_of
from gazeway.profile.chair import Chair
from gazeway.safety.situation import Situation
from gazeway.trips.modes.mode import Step
from gazeway.world.grid import Grid

_TURN_RATE = 0.3  # rad/s, half the default chair's limit
_ROOM = 0.06  # metres of clearance: three times a route's, since a candidate's pose is rough
_BRAKING_ANGLE = 0.3  # radians, more than a gentle stop takes
_LEAST_ANGLE = 0.5  # radians; a smaller turn shows little that is new
_WANTED_ANGLES = (math.tau, math.pi, 1.5, _LEAST_ANGLE)  # radians; it turns to the side that has room for the largest
_CHECK_ANGLE = 0.06  # radians between checked poses, in which a corner moves by less than _ROOM


class LookRoundMode:
    def __init__(self, chair: Chair, grid: Grid) -> None:
        self._is_allowed, self._rate = chair.may_turn_to_locate, min(_TURN_RATE, chair.limits.turn_rate)
        self._footprint = footprint_of(chair.outline)
        self._field = costmap_of(grid, self._footprint.radius).fine
        self.reset()

    def reset(self) -> None:
        """The chair has found itself, so the next loss deserves another look."""
        self._direction, self._turned, self._is_spent = 0.0, 0.0, False
        self._heading: float | None = None

    def could_help(self, estimate: Estimate) -> bool:
        candidates = estimate.candidates
        if not (self._is_allowed and candidates and estimate.looking_helps) or self._is_spent:
            return False
        return any(self._is_safe(candidates, direction * _LEAST_ANGLE) for direction in (1.0, -1.0))

    def step(self, situation: Situation, objection: Event | None) -> Step:
        """It gives up after a full turn, or when there is no more room at some candidate."""
        candidates, heading = situation.estimate.candidates, situation.percept.odometry.theta
        if not self._direction:
            angles = (direction * angle for angle in _WANTED_ANGLES for direction in (1, -1))
            self._direction = math.copysign(1, next((angle for angle in angles if self._is_safe(candidates, angle)), 1))
        self._turned += 0.0 if self._heading is None else abs(wrap(heading - self._heading))
        self._heading = heading
        has_room = self._is_safe(candidates, self._direction * _BRAKING_ANGLE)
        self._is_spent = self._is_spent or objection is not None or self._turned > math.tau or not has_room
        return Step(outcome=Event.WHICH_PLACE) if self._is_spent else Step(Twist(0.0, self._direction * self._rate))

    def _is_safe(self, candidates: tuple[Pose, ...], angle: float) -> bool:
        """Keep-out zones count, which no laser would show."""
        if not candidates:
            return False
        turns = np.linspace(0, angle, int(abs(angle) / _CHECK_ANGLE) + 2)[1:, None] * (0, 0, 1)
        poses = (np.array(candidates)[:, None] + turns).reshape(-1, 3)
        return bool(clearances(self._field, self._footprint, poses).min() >= _ROOM)
