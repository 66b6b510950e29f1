"""Which space has been seen. No reading is not free space, and neither is what lies outside every laser's view."""

import math

import numpy as np
import shapely

from gazeway.chair import Chair
from gazeway.compiled import inner_kernel, kernel
from gazeway.geometry import Array, Pose, Twist
from gazeway.perception.percept import Percept
from gazeway.perception.view import DX, DY, RANGE, X, Y
from gazeway.world.polygon import signed_distance

_IN_VIEW_SECONDS, _OUT_OF_VIEW_SECONDS = 0.6, 120.0
_CELL, _SIDE = 0.05, 256  # a square in the odometry's frame, which wraps round as the chair moves
_RECORDED_METRES = 1.6
_LOOK_BEYOND, _BEHIND_ECHO = 0.08, 0.2  # what lies just behind an echo is the guard's concern
_CREEPING, _PIVOT_RADIUS = 0.02, 0.15
_BESIDE = 0.04
_CONES_MEET = 0.3  # nearer than this, sonars leave gaps; that one faces the way must do


class Sight:
    def __init__(self, chair: Chair) -> None:
        self._corners = chair.corners
        self._cells, self._times = np.zeros(_SIDE**2, np.int64), np.full(_SIDE**2, -np.inf)
        self._edges = {}
        for direction in (1.0, -1.0):
            edge = Pose(direction * _LOOK_BEYOND).carry(chair.leading_edge(direction))
            edge = edge[~chair.in_earshot(Pose(direction * _CONES_MEET).carry(edge))]
            self._edges[direction] = np.c_[edge, np.where(chair.in_view(edge), _IN_VIEW_SECONDS, _OUT_OF_VIEW_SECONDS)]
        halo = shapely.get_coordinates(shapely.Polygon(chair.outline).buffer(_BESIDE, quad_segs=2).segmentize(_CELL))
        halo = halo[~chair.in_view(halo) & ~chair.in_earshot(halo)]
        self._blind_halo = np.c_[halo, np.full(len(halo), _OUT_OF_VIEW_SECONDS)]

    def update(self, percept: Percept) -> None:
        for view in (*percept.new_views, *(echo.arc for echo in percept.echoes)):
            _record(self._cells, self._times, view.beams, self._corners, view.odometry[:], view.t)

    def has_seen(self, twist: Twist, seconds: float, percept: Percept) -> bool:
        """The space that the leading edge enters in so many seconds. A turn on the spot has no leading edge."""
        if abs(twist.speed) < max(_CREEPING, _PIVOT_RADIUS * abs(twist.turn_rate)):
            return True
        edge, pose = self._edges[math.copysign(1.0, twist.speed)], percept.odometry.driven(twist, seconds)
        return bool(_are_seen(self._cells, self._times, edge, pose[:], percept.t).all())

    def unseen_beside(self, percept: Percept) -> Array:
        """Points just outside the outline, in the chair's frame, of which nothing is known. A turn may sweep them."""
        halo = self._blind_halo
        return halo[~_are_seen(self._cells, self._times, halo, percept.odometry[:], percept.t), :2]


@inner_kernel
def _cell_at(x: float, y: float) -> tuple[int, int]:
    column, row = math.floor(x / _CELL), math.floor(y / _CELL)
    return (row & (_SIDE - 1)) * _SIDE + (column & (_SIDE - 1)), (row << 32) + column


@kernel
def _record(
    cells: Array, times: Array, beams: Array, corners: Array, pose: tuple[float, float, float], t: float
) -> None:
    cos, sin = math.cos(pose[2]), math.sin(pose[2])
    for beam in range(len(beams)):
        x, y = (
            pose[0] + cos * beams[beam, X] - sin * beams[beam, Y],
            pose[1] + sin * beams[beam, X] + cos * beams[beam, Y],
        )
        dx, dy = cos * beams[beam, DX] - sin * beams[beam, DY], sin * beams[beam, DX] + cos * beams[beam, DY]
        for step in range(int(min(beams[beam, RANGE] + _BEHIND_ECHO, _RECORDED_METRES) / (0.7 * _CELL))):
            along = (step + beam % 3 / 3) * 0.7 * _CELL
            slot, cell = _cell_at(x + along * dx, y + along * dy)
            cells[slot], times[slot] = cell, t
    reach = 0.0
    for corner in range(len(corners)):
        reach = max(reach, abs(corners[corner, 0]), abs(corners[corner, 1]))
    steps = int(reach / (0.7 * _CELL)) + 1
    for ahead in range(-steps, steps + 1):
        for left in range(-steps, steps + 1):
            u, v = ahead * 0.7 * _CELL, left * 0.7 * _CELL
            if signed_distance(corners, u, v) < 0:
                slot, cell = _cell_at(pose[0] + cos * u - sin * v, pose[1] + sin * u + cos * v)
                cells[slot], times[slot] = cell, t


@kernel
def _are_seen(cells: Array, times: Array, points: Array, pose: tuple[float, float, float], now: float) -> Array:
    """`points` holds x, y and how long a sighting there stays good."""
    cos, sin, seen = math.cos(pose[2]), math.sin(pose[2]), np.empty(len(points), np.bool_)
    for point in range(len(points)):
        u, v = points[point, 0], points[point, 1]
        slot, cell = _cell_at(pose[0] + cos * u - sin * v, pose[1] + sin * u + cos * v)
        seen[point] = cells[slot] == cell and now - times[slot] <= points[point, 2]
    return seen
