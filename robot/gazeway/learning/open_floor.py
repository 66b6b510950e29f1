"""The floor that is known to be open to the chair, which no outline of furniture may cover.

Room enough is not proof, since there seems to be room behind a sofa of which only the front was seen. So a beam must
have crossed the spot as well, unless the map has a place or a doorway there.
"""

import numpy as np
from scipy import ndimage

from gazeway.geometry import Array
from gazeway.learning.evidence import Learnt
from gazeway.perception.obstacles.marking import POINT_SPACING
from gazeway.world.doorways import doorways_of
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.grid import FREE, KEEP_OUT, Grid
from gazeway.world.warp import bent_points

_SHORT_OF_AN_ECHO = 0.1  # m of a beam that are not counted: its noise, and the error of its survey's pose
_LONGEST_BEAM = 8.0  # m that are followed; a survey's beams are then half a metre apart
_BEFORE_A_DOOR = np.c_[np.zeros(21), np.linspace(-1, 1, 21)]  # m in a doorway's frame: the way through it


def solid_cells(grid: Grid) -> Array:
    return (grid.cells != FREE) & (grid.cells != KEEP_OUT)


def cells_at(grid: Grid, spots: Array) -> tuple[Array, Array]:
    """The rows and columns of spots [..., axis]. Beyond its edge, a grid's border of unknown space goes on."""
    columns, rows = np.moveaxis((spots - (grid.x, grid.y)) // grid.resolution, -1, 0).astype(int)
    return rows.clip(0, grid.cells.shape[0] - 1), columns.clip(0, grid.cells.shape[1] - 1)


def open_floor(plan: FloorPlan, learnt: Learnt, half_width: float) -> Array:
    """A mask of cells, which is sparse where it rests on beams. `half_width` is the chair's."""
    grid, is_taken = plan.grid, solid_cells(plan.grid)
    is_taken[cells_at(grid, learnt.layer.furniture)] = True
    clearance = ndimage.distance_transform_edt(~is_taken) * grid.resolution
    fits, is_used = clearance >= half_width, np.zeros(grid.cells.shape, bool)
    is_used[cells_at(grid, np.reshape([(place.x, place.y) for place in plan.places], (-1, 2)))] = True
    for doorway in doorways_of(grid):
        is_used[cells_at(grid, doorway.middle.transform(_BEFORE_A_DOOR))] = True

    def under_the_chair(middles: Array) -> Array:
        if not middles.any():
            return middles
        return ndimage.distance_transform_edt(~middles) * grid.resolution < half_width - grid.resolution

    return (under_the_chair(fits) & _crossed(grid, learnt, clearance)) | under_the_chair(fits & is_used)


def _crossed(grid: Grid, learnt: Learnt, clearance: Array) -> Array:
    """A survey may be older than the furniture, so its beams end at that too."""
    is_crossed, steps = np.zeros(grid.cells.shape, bool), np.arange(0, _LONGEST_BEAM, POINT_SPACING)
    for survey in learnt.evidence.surveys.values():
        ends = bent_points(learnt.layer.warp, survey.points, survey.pose[:])[:, :2]
        ranges = np.linalg.norm(ends, axis=1, keepdims=True)
        spots = (ends / ranges)[:, None] * steps[:, None]
        rows, columns = cells_at(grid, survey.pose.transform(spots.reshape(-1, 2)).reshape(spots.shape))
        is_open = ((steps < ranges - _SHORT_OF_AN_ECHO) & (clearance[rows, columns] > POINT_SPACING)).cumprod(1) > 0
        is_crossed[rows[is_open], columns[is_open]] = True
    return is_crossed
