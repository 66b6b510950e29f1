"""Collision checks for the moves that follow no route: a nudge, and a turn on the spot while the chair is lost.

They use the map, so keep-out zones count, which no laser would show.
"""

import numpy as np

from gazeway.geometry import Array, Outline, Pose
from gazeway.planning.costmap import costmap_of
from gazeway.planning.footprint import clearances, footprint_of
from gazeway.planning.outline_planner import ROUTE_MARGIN
from gazeway.safety.obstacle_gaps import gaps_along
from gazeway.safety.situation import Situation
from gazeway.world.grid import Grid

_NUDGE_ROOM = ROUTE_MARGIN + 0.01  # metres left at the end: a route's margin, and the error of the run-out
_NO_CLOSER = 0.003  # metres by which a gap that is already smaller may seem to shrink, from the costmap's cells
_TURN_ROOM = 0.06  # metres of clearance: three times a route's, since a candidate's pose is rough
_TURN_STEP = 0.06  # radians between checked poses, in which a corner moves by less than _TURN_ROOM


class ManoeuvreRoom:
    def __init__(self, outline: Outline, grid: Grid) -> None:
        self._footprint = footprint_of(outline)
        self._field = costmap_of(grid, self._footprint.radius).fine

    def count_clear(self, poses: Array, situation: Situation) -> int:
        """How many of the poses, from the first on, leave room or at least come no closer than the first."""
        to_map = clearances(self._field, footprint_of(situation.body.outline), poses)
        to_obstacles = gaps_along(situation.body, poses, situation.obstacles).metres
        has_room = [gaps >= min(_NUDGE_ROOM, gaps[0] - _NO_CLOSER) for gaps in (to_map, to_obstacles)]
        return int(np.logical_and(*has_room).cumprod().sum())

    def can_turn(self, candidates: tuple[Pose, ...], angle: float) -> bool:
        """At every pose where the chair could be."""
        if not candidates:
            return False
        turns = np.linspace(0, angle, int(abs(angle) / _TURN_STEP) + 2)[1:, None] * (0, 0, 1)
        poses = (np.array(candidates)[:, None] + turns).reshape(-1, 3)
        return bool(clearances(self._field, self._footprint, poses).min() >= _TURN_ROOM)
