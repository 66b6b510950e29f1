"""Collision checks outside the planner: for a nudge, a turn on the spot while lost, a goal, and a route under way.

They use the map, so keep-out zones count, which no laser would show.
"""

import numpy as np

from gazeway.geometry import Array, Goal, Outline, Pose
from gazeway.planning.costmap import costmap_of
from gazeway.planning.footprint import clearances, footprint_of
from gazeway.planning.outline_planner import ROUTE_MARGIN
from gazeway.profile.chair import Body
from gazeway.safety.obstacle_gaps import gaps_along
from gazeway.safety.situation import Situation
from gazeway.world.grid import Grid

_NUDGE_ROOM = ROUTE_MARGIN + 0.01  # metres left at the end: a route's margin, and the error of the run-out
_NO_CLOSER = 0.003  # metres by which a gap that is already smaller may seem to shrink, from the costmap's cells
_TURN_ROOM = 0.06  # metres of clearance: three times a route's, since a candidate's pose is rough
_TURN_STEP = 0.06  # radians between checked poses, in which a corner moves by less than _TURN_ROOM

_GOAL_GIVES = 0.15  # metres; a rider can still reach a table from there, and a nudge makes up the rest
_GOAL_SHIFTS = np.linspace(0, _GOAL_GIVES, 11).tolist()
_GOAL_ROOM = 0.045  # metres at a goal that has given way: a little more than the replanner takes for a squeeze
_ANY_HEADING = np.linspace(-np.pi, np.pi, 16, endpoint=False).tolist()
_ANY_WAY = np.exp(1j * np.array(_ANY_HEADING))


class ManoeuvreRoom:
    def __init__(self, outline: Outline, grid: Grid) -> None:
        self._footprint = footprint_of(outline)
        self.field = costmap_of(grid, self._footprint.radius).fine

    def clearances(self, body: Body, poses: Array) -> Array:
        return clearances(self.field, footprint_of(body.outline), poses)

    def nearest_fit(self, goal: Goal, body: Body, things: Array) -> Goal:
        """A bed that stands a little off must not make its place unreachable, so the goal gives way by a little."""
        things = things[np.hypot(things[:, 0] - goal.x, things[:, 1] - goal.y) < body.radius + 2 * _GOAL_GIVES]
        headings = _ANY_HEADING if goal.theta is None else [goal.theta]
        for radius in _GOAL_SHIFTS:
            spots = np.repeat(complex(goal.x, goal.y) + radius * _ANY_WAY[: None if radius else 1], len(headings))
            poses = np.c_[spots.real, spots.imag, np.resize(headings, len(spots))]
            gaps = np.minimum(self.clearances(body, poses), gaps_along(body, poses, things).metres)
            if gaps.max() >= (_GOAL_ROOM if radius else ROUTE_MARGIN):
                return Goal(*Pose.of(poses[gaps.argmax()])[:2], goal.theta)
        return goal

    def count_clear(self, poses: Array, situation: Situation) -> int:
        """How many of the poses, from the first on, leave room or at least come no closer than the first."""
        to_map = self.clearances(situation.body, poses)
        to_obstacles = gaps_along(situation.body, poses, situation.obstacles).metres
        has_room = [gaps >= min(_NUDGE_ROOM, gaps[0] - _NO_CLOSER) for gaps in (to_map, to_obstacles)]
        return int(np.logical_and(*has_room).cumprod().sum())

    def can_turn(self, candidates: tuple[Pose, ...], angle: float) -> bool:
        """At every pose where the chair could be."""
        if not candidates:
            return False
        turns = np.linspace(0, angle, int(abs(angle) / _TURN_STEP) + 2)[1:, None] * (0, 0, 1)
        poses = (np.array(candidates)[:, None] + turns).reshape(-1, 3)
        return bool(clearances(self.field, self._footprint, poses).min() >= _TURN_ROOM)
