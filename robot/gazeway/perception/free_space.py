"""When a beam last crossed each cell round the chair: a square in the odometry's frame that wraps round as it moves."""

import math
from typing import NamedTuple

import numpy as np

from gazeway.compiled import inner_kernel, kernel
from gazeway.geometry import Array
from gazeway.perception.view import DX, DY, RANGE, X, Y
from gazeway.world.polygon import signed_distance

CELL = 0.05  # metres; a leg covers at least one
STEP = 0.7 * CELL  # along a beam, so that it skips no cell
REACH = 6.0  # metres; farther off, beams are more than a cell apart
_SIDE = 256  # cells
_BEHIND_ECHO = 0.2  # metres that count as seen; what lies there is the guard's concern


class RollingGrid(NamedTuple):
    cells: Array  # which cell each slot stands for now
    times: Array  # or any other number

    @classmethod
    def blank(cls) -> "RollingGrid":
        return cls(np.zeros(_SIDE**2, np.int64), np.full(_SIDE**2, -np.inf))


@inner_kernel
def _slot_and_cell(x: float, y: float) -> tuple[int, int]:
    column, row = math.floor(x / CELL), math.floor(y / CELL)
    return (row & (_SIDE - 1)) * _SIDE + (column & (_SIDE - 1)), (row << 32) + column


@inner_kernel
def stamp(stamps: RollingGrid, x: float, y: float, t: float) -> None:
    slot, cell = _slot_and_cell(x, y)
    stamps.cells[np.uint64(slot)], stamps.times[np.uint64(slot)] = cell, t


@inner_kernel
def stamped_at(stamps: RollingGrid, x: float, y: float) -> float:
    slot, cell = _slot_and_cell(x, y)
    return stamps.times[slot] if stamps.cells[slot] == cell else -math.inf


@kernel
def stamp_beams(stamps: RollingGrid, beams: Array, reach: float, t: float) -> None:
    for beam in range(len(beams)):
        x, y, dx, dy = beams[beam, X], beams[beam, Y], beams[beam, DX], beams[beam, DY]
        for step in range(int(min(beams[beam, RANGE] + _BEHIND_ECHO, reach) / STEP)):
            along = (step + beam % 3 / 3) * STEP
            stamp(stamps, x + along * dx, y + along * dy, t)


@kernel
def cells_under(corners: Array) -> Array:
    """Points that cover a chair's outline."""
    steps = int(np.abs(corners).max() / STEP) + 1
    points, count = np.empty(((2 * steps + 1) ** 2, 2)), 0
    for ahead in range(-steps, steps + 1):
        for left in range(-steps, steps + 1):
            points[count, 0], points[count, 1] = ahead * STEP, left * STEP
            count += signed_distance(corners, ahead * STEP, left * STEP) < 0
    return points[:count]


@kernel
def stamp_points(stamps: RollingGrid, points: Array, t: float) -> None:
    for point in range(len(points)):
        stamp(stamps, points[point, 0], points[point, 1], t)


@kernel
def stamps_at(stamps: RollingGrid, points: Array) -> Array:
    times = np.empty(len(points))
    for point in range(len(points)):
        times[point] = stamped_at(stamps, points[point, 0], points[point, 1])
    return times
