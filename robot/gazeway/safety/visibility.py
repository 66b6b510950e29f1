"""Which space has been seen. What lies outside every laser's view is not free, and no echo is a reason for doubt."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from gazeway.geometry import Array, Pose, Twist
from gazeway.perception.free_space import CELL, REACH, RollingGrid, cells_under, last_seen_at, mark_beams, mark_points
from gazeway.perception.no_echo import NoEchoClassifier
from gazeway.perception.percept import Percept
from gazeway.perception.sonar_memory import SONAR_REACH
from gazeway.perception.view import transformed_beams
from gazeway.profile.chair import Chair
from gazeway.world.grid import Grid
from gazeway.world.walls import Walls, walls_of

DOUBTFUL_SPEED = 0.22  # m/s into space that only silent beams cross; it stops within 10 cm of a late echo
_REMEMBERED_SECONDS = 120.0  # for which space that has left the view counts as seen; a trip's longest wait
_LOOK_BEYOND = 0.08  # metres past the leading edge, more than a cell of the free-space grid
_BESIDE = 0.04  # metres past the outline, which any turn on the spot sweeps
_STANDING = 0.02  # m/s, a follower's slowest
_PIVOT_RADIUS = 0.15  # metres; a tighter arc, with its middle between the wheels, is a turn on the spot
_CONES_MEET = 0.3  # metres; sonars leave gaps nearer than this, so a way counts as seen if a cone covers it here


class UnseenSpace(NamedTuple):
    """Rows of x, y and the room to leave, in the chair's frame."""

    beside: Array = np.empty((0, 3))  # just outside the outline and out of view; a turn may sweep it
    doubtful: Array = np.empty((0, 3))  # in view, but the beams that cross it bring no echo
    dark_obstacles: Array = np.empty((0, 3))  # what swallows beams that should have echoed
    no_echo_walls: Array = np.empty((0, 3))  # mapped surfaces that give no echo


class Visibility:
    def __init__(self, chair: Chair, grid: Grid) -> None:
        self._free_space, self._no_echo = RollingGrid.blank(), NoEchoClassifier(walls_of(grid))
        self._under = cells_under(chair.corners)
        self.unseen, self._blind_edges = UnseenSpace(), {}
        for direction in (1.0, -1.0):
            edge = Pose(direction * _LOOK_BEYOND).transform(chair.leading_edge(direction))
            is_heard = chair.in_sonar_view(Pose(direction * _CONES_MEET).transform(edge))
            self._blind_edges[direction] = edge[~is_heard & ~chair.in_view(edge)]
        halo = shapely.get_coordinates(shapely.Polygon(chair.outline).buffer(_BESIDE, quad_segs=2).segmentize(CELL))
        self._blind_halo = np.c_[halo, np.zeros(len(halo))][~chair.in_view(halo) & ~chair.in_sonar_view(halo)]

    def use_map(self, walls: Walls) -> None:
        self._no_echo.walls = walls

    def update(self, percept: Percept, pose: Pose | None) -> UnseenSpace:
        for views, reach in ((percept.new_views, REACH), ([echo.arc for echo in percept.echoes], SONAR_REACH)):
            for view in views:
                mark_beams(self._free_space, transformed_beams(view.beams, view.odometry[:]), reach, float(view.t))
                mark_points(self._free_space, view.odometry.transform(self._under), float(view.t))
        for scan, odometry in percept.scans:
            on_map = pose and pose.compose(percept.odometry.between(odometry))
            self._no_echo.update(scan, odometry, on_map, self._free_space)
        beside = self._blind_halo
        if len(beside):
            beside = beside[~self._are_seen(beside[:, :2], percept.odometry, percept.t)]
        shadows = (percept.odometry.inverse().transform_rows(rows) for rows in self._no_echo.regions)
        self.unseen = UnseenSpace(beside, *shadows)
        return self.unseen

    def has_seen(self, twist: Twist, seconds: float, percept: Percept) -> bool:
        """The space out of view that the leading edge enters in so many seconds. A turn on the spot has none."""
        if abs(twist.speed) < max(_STANDING, _PIVOT_RADIUS * abs(twist.turn_rate)):
            return True
        edge = self._blind_edges[math.copysign(1.0, twist.speed)]
        return len(edge) == 0 or bool(self._are_seen(edge, percept.odometry.integrate(twist, seconds), percept.t).all())

    def _are_seen(self, points: Array, odometry: Pose, now: float) -> Array:
        return now - last_seen_at(self._free_space, odometry.transform(points)) <= _REMEMBERED_SECONDS
