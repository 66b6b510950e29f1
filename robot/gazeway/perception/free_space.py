"""Free space as a rolling grid in the odometry's frame: when a beam last crossed each cell round the chair."""

import math
from typing import NamedTuple

import numpy as np

from gazeway.compiled import inner_kernel, kernel
from gazeway.geometry import Array
from gazeway.perception.view import DX, DY, RANGE, X, Y
from gazeway.world.polygon import signed_distance

CELL = 0.05  # metres; a leg covers at least one
STEP = 0.7 * CELL  # metres along a beam, so that it is sampled more than once in each cell's length
REACH = 6.0  # metres; farther off, beams are more than a cell apart
_SIDE = 256  # cells: the first power of two that spans the reach on both sides
_BEHIND_ECHO = 0.2  # metres that count as seen; what lies there is the guard's concern


class RollingGrid(NamedTuple):
    cells: Array  # which cell each slot stands for now
    values: Array  # a time, or a score

    @classmethod
    def blank(cls) -> "RollingGrid":
        return cls(np.zeros(_SIDE**2, np.int64), np.full(_SIDE**2, -np.inf))


@inner_kernel
def _slot_and_cell(x: float, y: float) -> tuple[int, int]:
    column, row = math.floor(x / CELL), math.floor(y / CELL)
    return (row & (_SIDE - 1)) * _SIDE + (column & (_SIDE - 1)), (row << 32) + column


@inner_kernel
def write_cell(grid: RollingGrid, x: float, y: float, value: float) -> None:
    slot, cell = _slot_and_cell(x, y)
    grid.cells[np.uint64(slot)], grid.values[np.uint64(slot)] = cell, value


@inner_kernel
def read_cell(grid: RollingGrid, x: float, y: float) -> float:
    slot, cell = _slot_and_cell(x, y)
    return grid.values[slot] if grid.cells[slot] == cell else -math.inf


@kernel
def mark_beams(grid: RollingGrid, beams: Array, reach: float, t: float) -> None:
    for beam in range(len(beams)):
        x, y, dx, dy = beams[beam, X], beams[beam, Y], beams[beam, DX], beams[beam, DY]
        for step in range(int(min(beams[beam, RANGE] + _BEHIND_ECHO, reach) / STEP)):
            along = (step + beam % 3 / 3) * STEP  # neighbouring beams are staggered
            write_cell(grid, x + along * dx, y + along * dy, t)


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
def mark_points(grid: RollingGrid, points: Array, t: float) -> None:
    for point in range(len(points)):
        write_cell(grid, points[point, 0], points[point, 1], t)


@kernel
def last_seen_at(grid: RollingGrid, points: Array) -> Array:
    times = np.empty(len(points))
    for point in range(len(points)):
        times[point] = read_cell(grid, points[point, 0], points[point, 1])
    return times
