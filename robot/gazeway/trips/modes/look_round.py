"""A slow turn on the spot, to tell apart places that look alike."""

import math

import numpy as np

from gazeway.geometry import Pose, Twist, wrap
from gazeway.localization.localizer import Estimate
from gazeway.planning.costmap import costmap_of
from gazeway.planning.footprint import clearances, footprint_of
from gazeway.profile.chair import Chair
from gazeway.safety.situation import Situation
from gazeway.world.grid import Grid

_TURN_RATE = 0.3
_ROOM = 0.06
_BRAKING_ANGLE, _LEAST_ANGLE = 0.3, 0.5


class LookRound:
    def __init__(self, chair: Chair, grid: Grid) -> None:
        self._is_allowed, self._rate = chair.may_turn_to_locate, min(_TURN_RATE, chair.limits.turn_rate)
        self._footprint = footprint_of(chair.outline)
        self._field = costmap_of(grid, self._footprint.radius).fine
        self.forget()

    def forget(self) -> None:
        """The chair has found itself, so the next loss deserves another look."""
        self._direction, self._turned, self._is_spent = 0.0, 0.0, False
        self._heading: float | None = None

    def could_help(self, estimate: Estimate) -> bool:
        candidates = estimate.candidates
        if not (self._is_allowed and candidates and estimate.looking_helps) or self._is_spent:
            return False
        return any(self._is_safe(candidates, direction * _LEAST_ANGLE) for direction in (1.0, -1.0))

    def turn(self, situation: Situation, is_hindered: bool) -> Twist | None:
        """None after a full turn, or when there is no more room at some candidate."""
        candidates, heading = situation.estimate.candidates, situation.percept.odometry.theta
        if not self._direction:
            angles = (direction * angle for angle in (math.tau, math.pi, 1.5, _LEAST_ANGLE) for direction in (1, -1))
            self._direction = math.copysign(1, next((angle for angle in angles if self._is_safe(candidates, angle)), 1))
        self._turned += 0.0 if self._heading is None else abs(wrap(heading - self._heading))
        self._heading = heading
        has_room = self._is_safe(candidates, self._direction * _BRAKING_ANGLE)
        self._is_spent = self._is_spent or is_hindered or self._turned > math.tau or not has_room
        return None if self._is_spent else Twist(0.0, self._direction * self._rate)

    def _is_safe(self, candidates: tuple[Pose, ...], angle: float) -> bool:
        """Keep-out zones count, which no laser would show."""
        if not candidates:
            return False
        turns = np.linspace(0, angle, int(abs(angle) / 0.06) + 2)[1:, None] * (0, 0, 1)
        poses = (np.array(candidates)[:, None] + turns).reshape(-1, 3)
        return bool(clearances(self._field, self._footprint, poses).min() >= _ROOM)
