"""The map in the forms that localization needs, with the learnt layer laid over it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from gazeway.localization.beam_model import BeamModel
from gazeway.localization.global_search import GlobalSearch
from gazeway.localization.likelihood_field import LikelihoodField
from gazeway.localization.particle_filter import SensorModel
from gazeway.world.distance import with_points
from gazeway.world.grid import Grid
from gazeway.world.learnt_layer import NOTHING_LEARNT, LearntLayer, grid_as_lasers_see_it
from gazeway.world.walls import FARTHEST_WALL, Walls, walls_of

_LASER_MODELS: dict[str, Callable[[Walls], SensorModel]] = {"likelihood-field": LikelihoodField, "beam": BeamModel}


@dataclass(frozen=True, eq=False)
class ScanMap:
    stored: Grid
    stored_walls: Walls
    laser_model: str
    layer: LearntLayer
    grid: Grid  # as lasers see it
    bare_walls: Walls  # of that grid
    # Learnt furniture is in the field but not in the rays: an echo on it is a hit, and a beam through it is no fault.
    walls: Walls
    model: SensorModel
    search: GlobalSearch

    def revised(self, layer: LearntLayer) -> "ScanMap":
        """It is slow, unless only the warp has changed."""
        grid, bare = self.grid, self.bare_walls
        if layer.seen_through is not self.layer.seen_through:
            grid = grid_as_lasers_see_it(self.stored, layer)
            bare = self.stored_walls if grid is self.stored else Walls.of(grid)
        elif layer.furniture is self.layer.furniture:
            return replace(self, layer=layer)
        furniture = np.c_[layer.furniture, np.zeros(len(layer.furniture))]
        walls = bare._replace(field=with_points(bare.field, furniture, FARTHEST_WALL))
        model, search = _LASER_MODELS[self.laser_model](walls), GlobalSearch(grid, walls)
        return replace(self, layer=layer, grid=grid, bare_walls=bare, walls=walls, model=model, search=search)


@lru_cache(maxsize=1)
def scan_map_of(stored: Grid, laser_model: str) -> ScanMap:
    """With nothing learnt."""
    walls = walls_of(stored)
    model, search = _LASER_MODELS[laser_model](walls), GlobalSearch(stored, walls)
    return ScanMap(stored, walls, laser_model, NOTHING_LEARNT, stored, walls, walls, model, search)
