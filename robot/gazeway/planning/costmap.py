"""The room that the map leaves for the chair."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gazeway.compiled import kernel
from gazeway.geometry import Array
from gazeway.planning.footprint import ROOMY
from gazeway.world.distance import Field, distances_to
from gazeway.world.grid import FREE, KEEP_OUT, Grid

KEEP_OUT_MARGIN = 0.05  # no sensor sees a zone's edge, so routes leave it extra room for error in the pose
_SPACING = 0.026
_COARSE_SPACING = 0.1
_MOST_NODES = 40_000_000


class Costmap(NamedTuple):
    fine: Field  # distance to walls, unknown space and keep-out zones
    coarse: Field  # the most of `fine` in each block: if a disc fits nowhere here, it fits nowhere there


@lru_cache(maxsize=1)
def costmap_of(grid: Grid, chair_radius: float) -> Costmap:
    parts = max(1, min(math.ceil(grid.resolution / _SPACING), math.isqrt(_MOST_NODES // grid.cells.size)))
    spacing, farthest = grid.resolution / parts, chair_radius + ROOMY + 0.1
    metres = distances_to(_corners_of(grid.cells != FREE, parts), spacing, farthest)
    if (zones := grid.cells == KEEP_OUT).any():
        np.minimum(metres, distances_to(_corners_of(zones, parts), spacing, farthest) - KEEP_OUT_MARGIN, out=metres)
    return with_coarse(Field(metres, spacing, grid.x, grid.y))


def _corners_of(cells: Array, parts: int) -> Array:
    """Between corners of cells, the distance to a cell's square is exact; between their middles it is not."""
    padded = np.pad(cells.repeat(parts, axis=0).repeat(parts, axis=1), 1, mode="edge")
    return padded[1:, 1:] | padded[1:, :-1] | padded[:-1, 1:] | padded[:-1, :-1]


def with_coarse(fine: Field) -> Costmap:
    block = max(1, round(_COARSE_SPACING / fine.spacing))
    middle = (block - 1) / 2 * fine.spacing
    return Costmap(
        fine, Field(_block_maxima(fine.metres, block), block * fine.spacing, fine.x + middle, fine.y + middle)
    )


@kernel
def _block_maxima(values: Array, block: int) -> Array:
    maxima = np.zeros((values.shape[0] // block, values.shape[1] // block), np.float32)
    for row in range(maxima.shape[0] * block):
        most, line = maxima[row // block], values[row]
        for column in range(len(most)):
            for offset in range(block):
                most[column] = max(most[column], line[column * block + offset])
    return maxima
