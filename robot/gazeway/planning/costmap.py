"""The costmap: a distance field to everything that the chair must keep off.

There is no inflation layer. Collision checks subtract the footprint's discs from the distance, and
`heuristic.clearance_cost` turns the clearance into a cost.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gazeway.compiled import kernel
from gazeway.geometry import Array
from gazeway.planning.footprint import MAX_CLEARANCE
from gazeway.world.distance import DistanceField, distances_to, with_points
from gazeway.world.grid import FREE, KEEP_OUT, Grid

# Metres by which keep-out zones are inflated for error in the pose, since no sensor sees their edges.
KEEP_OUT_MARGIN = 0.05
_SPACING = 0.026  # metres between nodes at most; just over 2.5 cm, so that a 5 cm cell is split in two
_COARSE_SPACING = 0.1  # metres; trades the heuristic's accuracy against its speed
_MOST_NODES = 40_000_000  # 160 MB of float32; a larger map is not subdivided
_DISTANCE_HEADROOM = 0.1  # metres by which the field stays exact beyond the largest distance that is asked for


class Costmap(NamedTuple):
    fine: DistanceField  # distance to walls, unknown space and keep-out zones
    coarse: DistanceField  # the maximum of `fine` in each block, so that it never closes a gap that is open


@lru_cache(maxsize=1)
def costmap_of(grid: Grid, chair_radius: float) -> Costmap:
    subdivisions = max(1, min(math.ceil(grid.resolution / _SPACING), math.isqrt(_MOST_NODES // grid.cells.size)))
    spacing, farthest = grid.resolution / subdivisions, chair_radius + MAX_CLEARANCE + _DISTANCE_HEADROOM
    metres = distances_to(_corners_of(grid.cells != FREE, subdivisions), spacing, farthest)
    if (zones := grid.cells == KEEP_OUT).any():
        np.minimum(
            metres, distances_to(_corners_of(zones, subdivisions), spacing, farthest) - KEEP_OUT_MARGIN, out=metres
        )
    return costmap_from_field(DistanceField(metres, spacing, grid.x, grid.y))


def with_obstacles(costmap: Costmap, obstacles: Array, reach: float) -> Costmap:
    """The obstacle layer: adds rows of x, y and an inflation radius. Distances beyond `reach` are not updated."""
    return costmap_from_field(with_points(costmap.fine, obstacles, reach))


def _corners_of(cells: Array, subdivisions: int) -> Array:
    """Marks the corners of the marked cells. Distances to a cell are exact from corners, but not from centres."""
    padded = np.pad(cells.repeat(subdivisions, axis=0).repeat(subdivisions, axis=1), 1, mode="edge")
    return padded[1:, 1:] | padded[1:, :-1] | padded[:-1, 1:] | padded[:-1, :-1]


def costmap_from_field(fine: DistanceField) -> Costmap:
    block = max(1, round(_COARSE_SPACING / fine.spacing))
    middle = (block - 1) / 2 * fine.spacing
    return Costmap(
        fine, DistanceField(_block_maxima(fine.metres, block), block * fine.spacing, fine.x + middle, fine.y + middle)
    )


@kernel
def _block_maxima(values: Array, block: int) -> Array:
    maxima = np.zeros((values.shape[0] // block, values.shape[1] // block), np.float32)
    for row in range(maxima.shape[0] * block):
        maxima_row, line = maxima[row // block], values[row]
        for column in range(len(maxima_row)):
            for offset in range(block):
                maxima_row[column] = max(maxima_row[column], line[column * block + offset])
    return maxima
