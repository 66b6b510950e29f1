"""The learnt layer: what the chair has concluded about its stored map. All of it is in that map's frame."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import shapely

from gazeway.geometry import Array, Pose
from gazeway.world.doorways import Doorway
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.grid import FREE, KEEP_OUT, OCCUPIED, Grid
from gazeway.world.warp import NO_WARP, Warp

PATCH = 0.05  # m, the side of the squares in which the stored map's solids are judged, whatever its own cells

_WALL_SLACK = 0.06  # m on each side by which an opening is cut deeper, since a slanting wall's middle is found roughly
_ZONE_SLACK = 0.3  # m round a keep-out zone, in which nothing becomes floor


class MovedDoor(NamedTuple):
    drawn: Doorway
    shift: float  # metres along the wall

    @property
    def measured(self) -> Doorway:
        """As wide as drawn: a leaf that stood ajar must not close a way for good, nor a glass panel open one."""
        return self.drawn._replace(middle=self.drawn.middle.compose(Pose(self.shift)))


def _no_points() -> Array:
    return np.empty((0, 2))


@dataclass(frozen=True, eq=False)
class LearntLayer:
    """A part that has not changed stays the same object, so that what was derived from it can be kept."""

    warp: Warp = NO_WARP
    furniture: Array = field(default_factory=_no_points)  # points 4 cm apart, on the faces of things that stay
    seen_through: Array = field(default_factory=_no_points)  # the middles of solid patches that beams now pass
    vacated: Array = field(default_factory=_no_points)  # those of them that are proved to be floor now
    doors: tuple[MovedDoor, ...] = ()


NOTHING_LEARNT = LearntLayer()


def plan_to_drive_on(stored: FloorPlan, layer: LearntLayer) -> FloorPlan:
    """With its doors where they were measured, and without furniture that has gone. Keep-out zones never change."""
    if not (layer.doors or len(layer.vacated)):
        return stored
    # A zone over a solid has no cells of its own, so the guard would not know it.
    zones = shapely.union_all([area.shape.buffer(_ZONE_SLACK) for area in stored.areas if area.kind == "keep_out"])
    grid = _cleared(stored.grid, layer.vacated[~shapely.contains_xy(zones, *layer.vacated.T)], layer.doors)
    return replace(stored, cells=grid.cells, resolution=grid.resolution, origin=Pose(grid.x, grid.y), drawn_lines=())


def grid_as_lasers_see_it(stored: Grid, layer: LearntLayer) -> Grid:
    """Also without glass, table tops and whatever else beams pass, so it is for localization alone."""
    return _cleared(stored, layer.seen_through, ()) if len(layer.seen_through) else stored


def patches_of(grid: Grid) -> Grid:
    """An empty grid of patches that covers another."""
    shape = np.ceil(np.array(grid.cells.shape) * grid.resolution / PATCH).astype(int)
    return Grid(np.zeros(shape, np.uint8), PATCH, grid.x, grid.y)


def patches_at(grid: Grid, spots: Array) -> tuple[Array, Array]:
    """Their rows and columns."""
    columns, rows = ((spots - (grid.x, grid.y)) // PATCH).astype(int).T
    return rows, columns


def _cleared(stored: Grid, patches: Array, doors: tuple[MovedDoor, ...]) -> Grid:
    marks = patches_of(stored).cells.view(bool)
    marks[patches_at(stored, patches)] = True
    patch_of_cell = (
        ((np.arange(count) + 0.5) * stored.resolution // PATCH).astype(int) for count in stored.cells.shape
    )
    grid = replace(stored, cells=np.where(marks[np.ix_(*patch_of_cell)], np.uint8(FREE), stored.cells))
    for door in doors:
        grid.cells[grid.covered_by(door.drawn.opening)] = OCCUPIED
        deeper = door.measured._replace(thickness=door.drawn.thickness + 2 * (stored.resolution + _WALL_SLACK))
        grid.cells[grid.covered_by(deeper.opening)] = FREE
    grid.cells[stored.cells == KEEP_OUT] = KEEP_OUT
    return grid
