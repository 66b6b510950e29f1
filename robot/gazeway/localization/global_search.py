"""Global localization: finds where a scan fits on the whole map, by branch and bound (Hess and others, 2016).

Each level of a pyramid holds the least cost in a square of cells, so one sum bounds a whole square of positions.
"""

import math
from copy import copy

import numpy as np
import shapely

from gazeway.compiled import inner_kernel, integer, kernel
from gazeway.geometry import Array, Pose
from gazeway.localization.integrity import THICKER_BY
from gazeway.localization.likelihood_field import tabulate
from gazeway.localization.particle_filter import evenly
from gazeway.world.grid import FREE, KEEP_OUT, Grid
from gazeway.world.walls import FARTHEST_WALL, Walls

_CELL = 0.1  # m; scan matching refines from there
_LEVELS = 5  # so that the coarsest squares are 1.6 m wide; wider ones hold a wall almost everywhere
_REACH = 12.0  # m; farther points would need finer headings
_POINTS = 64  # of a scan; the time of a search grows with them
_FEWEST_POINTS = 10  # fewer fit almost anywhere
_HEADINGS = 240  # 1.5 degrees apart, so that a point at 4 m moves by a cell
_FIRST_PASS_STRIDE = 4  # headings; that pass need only come close to the best cost
_SIGMA = 0.13  # m: a little over a cell, for the rounding of positions and headings
_FLOOR_COST = 130  # of a point on open floor, where furniture may stand; one beyond the walls costs 255
_IN_WALL_COST = 50  # of a point a little way into a wall, which may be drawn too thick
_WORST_COST = 255 * 2 // 3  # a point's mean, 255 being a miss; a pose that misses with two points in three is no fit
_SLACK = 0.16  # poses whose mean cost is within this of the best are kept, 1 being a miss by every point
_MOST_LEAVES = 20_000  # kept during a search, which bounds its memory; when they are full, the slack narrows
_MOST_POSES = 80  # returned; bounds the time that ranking them takes
_PEAK_METRES = 0.45  # within which poses are one peak: a little more than two hypotheses that count as one
_PEAK_RADIANS = 0.25  # likewise
_GOLDEN_SECTION = 0.618  # its multiples spread most evenly


class GlobalSearch:
    def __init__(self, grid: Grid, walls: Walls) -> None:
        block = max(1, round(_CELL / grid.resolution))
        self._cell = block * grid.resolution
        border = math.ceil(_REACH / self._cell) + 2**_LEVELS
        self._x, self._y = grid.x - border * self._cell, grid.y - border * self._cell
        by_distance = 1 - np.exp(-0.5 * (np.linspace(0, FARTHEST_WALL, 256) / _SIGMA) ** 2)
        costs = tabulate(walls.field.metres, np.round(255 * by_distance).astype(np.uint8))
        off_floor = ((grid.cells != FREE) & (grid.cells != KEEP_OUT)).view(np.uint8)
        for line, is_off, metres in zip(costs, off_floor, walls.field.metres, strict=True):  # by rows, to spare memory
            np.minimum(line, _FLOOR_COST, out=line, where=is_off == 0)
            np.minimum(line, _IN_WALL_COST, out=line, where=(metres < 0) & (metres > -THICKER_BY))
        self._costs = _pyramid(np.pad(_block_minima(costs, block), border, constant_values=255))
        self._off_floor = _pyramid(np.pad(_block_minima(off_floor, block), border, constant_values=1))

    def within(self, area: shapely.Geometry) -> "GlobalSearch":
        """A search for poses in that area alone."""
        outside, part = np.ones_like(self._off_floor[0]), copy(self)
        outside[Grid(outside, self._cell, self._x, self._y).covered_by(area)] = 0
        part._off_floor = _pyramid(outside | self._off_floor[0])
        return part

    def find(self, points: Array) -> list[Pose]:
        """Distinct poses at which points (n, 2), given in the chair's frame, lie on walls; best first."""
        points = evenly(points[np.hypot(points[:, 0], points[:, 1]) < _REACH], _POINTS)
        if len(points) < _FEWEST_POINTS:
            return []
        # Any run of points should be a sample of them all, so that a hopeless sum is given up early.
        points = points[np.argsort(np.arange(len(points)) * _GOLDEN_SECTION % 1)]
        width, side = self._costs.shape[2], 2 ** (_LEVELS - 1)
        rows, columns = np.nonzero(self._off_floor[-1, ::side, ::side] == 0)
        roots = (rows * width + columns) * side
        headings = np.linspace(-math.pi, math.pi, _HEADINGS, endpoint=False)
        turned = (points[:, 0] + 1j * points[:, 1]) * np.exp(1j * headings)[:, None] / self._cell
        offsets = (np.round(turned.imag) * width + np.round(turned.real)).astype(np.int64)
        flat = (_LEVELS, -1)
        slack = int(_SLACK * 255 * len(points))
        found = _branch_and_bound(
            self._costs.reshape(flat), self._off_floor.reshape(flat), width, roots, offsets, slack
        )
        found = found[np.argsort(found[:, 0], kind="stable")]
        found = found[found[:, 0] <= found[:1, 0] + slack]
        rows, columns = np.divmod(found[:, 1], width)
        poses = np.c_[
            self._x + (columns + 0.5) * self._cell, self._y + (rows + 0.5) * self._cell, headings[found[:, 2]]
        ]
        return distinct(poses)


def distinct(poses: Array) -> list[Pose]:
    """Of poses in order of merit, those that are not near a better one."""
    peaks: list[Pose] = []
    while len(poses) and len(peaks) < _MOST_POSES:
        peaks.append(Pose.of(poses[0]))
        change = poses - poses[0]
        apart = (np.hypot(change[:, 0], change[:, 1]) > _PEAK_METRES) | (np.cos(change[:, 2]) < math.cos(_PEAK_RADIANS))
        poses = poses[apart]
    return peaks


def _block_minima(values: Array, block: int) -> Array:
    rows, columns = values.shape[0] // block, values.shape[1] // block
    lines = np.minimum.reduce([values[row : rows * block : block] for row in range(block)])
    return np.minimum.reduce([lines[:, column : columns * block : block] for column in range(block)])


def _pyramid(base: Array) -> Array:
    levels = np.repeat(base[None], _LEVELS, axis=0)
    for level in range(1, _LEVELS):
        half, finer = 2 ** (level - 1), levels[level - 1]
        across = np.minimum(finer[:, :-half], finer[:, half:])
        levels[level, :-half, :-half] = np.minimum(across[:-half], across[half:])
    return levels


@inner_kernel
def _bound(costs: Array, level: int, cell: int, offsets: Array, heading: int, limit: int) -> int:
    total = 0
    for point in range(offsets.shape[1]):
        total += costs[level, np.uint64(cell + offsets[heading, point])]
        if point & 15 == 15 and total > limit:
            break
    return total


@kernel
def _branch_and_bound(costs: Array, off_floor: Array, width: int, roots: Array, offsets: Array, slack: int) -> Array:
    """Rows of cost, cell and heading. A first pass finds the best cost, and a second all poses that come near it."""
    top, limit = len(costs) - 1, integer(_WORST_COST * offsets.shape[1])
    bounds = np.empty((len(offsets), len(roots)), np.int32)
    for heading in range(len(offsets)):
        for root in range(len(roots)):
            bounds[heading, root] = _bound(costs, top, roots[root], offsets, heading, limit)
    found, stack, count = np.empty((_MOST_LEAVES, 3), np.int64), np.empty((4 * len(costs), 3), np.int64), 0
    for collecting in range(2):
        limit += collecting * slack
        for heading in range(0, len(offsets), 1 if collecting else _FIRST_PASS_STRIDE):
            for root in range(len(roots)):
                stack[0, 0], stack[0, 1], stack[0, 2], depth = bounds[heading, root], roots[root], top, 1
                while depth > 0:
                    depth -= 1
                    bound, cell, level = stack[depth, 0], stack[depth, 1], stack[depth, 2]
                    if bound > limit:
                        continue
                    if level > 0:
                        half = 1 << (level - 1)
                        for child in (cell, cell + half, cell + half * width, cell + half * width + half):
                            if not off_floor[level - 1, child]:
                                stack[depth, 0] = _bound(costs, level - 1, child, offsets, heading, limit)
                                stack[depth, 1], stack[depth, 2] = child, level - 1
                                depth += 1
                    elif not collecting:
                        limit = bound - 1
                    else:
                        limit = min(limit, bound + slack)
                        found[count, 0], found[count, 1], found[count, 2] = bound, cell, heading
                        count += 1
                        while count == len(found):
                            limit, count = limit - slack // 16 - 1, 0
                            for kept in range(len(found)):
                                if found[kept, 0] <= limit:
                                    for column in range(3):
                                        found[count, column] = found[kept, column]
                                    count += 1
    return found[:count]
