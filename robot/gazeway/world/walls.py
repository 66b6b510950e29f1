"""The map as a laser sees it: a distance field for scan matching, and a map for ray casting."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gazeway.world.distance import DistanceField, distances_to
from gazeway.world.grid import OCCUPIED, Grid
from gazeway.world.rays import RayMap, ray_map

FARTHEST_WALL = 0.6  # metres at which the distance field is capped


class Walls(NamedTuple):
    field: DistanceField  # distance to the middle of the nearest occupied cell; negative deep inside a thick wall
    rays: RayMap

    @classmethod
    def of(cls, grid: Grid) -> "Walls":
        rays, occupied = ray_map(grid), grid.cells == OCCUPIED
        depths = distances_to(~occupied, grid.resolution, FARTHEST_WALL)[occupied]
        metres = distances_to(occupied, grid.resolution, FARTHEST_WALL)
        metres[occupied] = np.float32(grid.resolution) - depths
        half = grid.resolution / 2
        return cls(DistanceField(metres, grid.resolution, grid.x + half, grid.y + half), rays)


walls_of = lru_cache(maxsize=1)(Walls.of)
