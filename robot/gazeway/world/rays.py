"""Exact ray casting against a grid's occupied cells, leaping across open space."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from gazeway.compiled import inner_kernel, kernel
from gazeway.geometry import Array
from gazeway.world.grid import OCCUPIED, Grid


class RayMap(NamedTuple):
    room: Array  # uint8: the Chebyshev distance, in cells, to the nearest occupied cell
    resolution: float
    x: float
    y: float


@lru_cache(maxsize=1)
def ray_map(grid: Grid) -> RayMap:
    room = ndimage.distance_transform_cdt(grid.cells != OCCUPIED, metric="chessboard")
    room[(room < 0) | (room > 255)] = 255
    return RayMap(room.astype(np.uint8), grid.resolution, grid.x, grid.y)


@inner_kernel
def cast_ray(rays: RayMap, x: float, y: float, dx: float, dy: float, max_range: float) -> float:
    """The distance along a unit direction to the first occupied cell's face, or infinity."""
    u, v = (x - rays.x) / rays.resolution, (y - rays.y) / rays.resolution
    rows, columns = rays.room.shape
    per_column, per_row = 1 / max(abs(dx), 1e-12), 1 / max(abs(dy), 1e-12)
    travelled, limit = 0.0, max_range / rays.resolution
    while travelled < limit:
        at_u, at_v = u + travelled * dx, v + travelled * dy
        if not (0 <= at_u < columns and 0 <= at_v < rows):
            break
        column, row = int(at_u), int(at_v)
        room = rays.room[row, column]
        if room == 0:
            return travelled * rays.resolution
        # The square of free cells round this one can be crossed in one leap.
        behind_u = at_u - column if dx > 0 else column + 1 - at_u
        behind_v = at_v - row if dy > 0 else row + 1 - at_v
        travelled += min((room - behind_u) * per_column, (room - behind_v) * per_row) + 1e-5
    return math.inf


@kernel
def cast_fan(rays: RayMap, x: float, y: float, headings: Array, max_range: float) -> Array:
    ranges = np.empty(len(headings))
    for beam in range(len(headings)):
        ranges[beam] = cast_ray(rays, x, y, math.cos(headings[beam]), math.sin(headings[beam]), max_range)
    return ranges
