"""Finds a map's doorways: short necks of the floor that are about as wide as a door."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from scipy import ndimage

from gazeway.geometry import Array, Pose
from gazeway.world.grid import FREE, KEEP_OUT, Grid

_NARROWEST = 0.55  # m, a cupboard's door
_WIDEST = 1.25  # m, a hospital's
_THICKEST_WALL = 0.6  # m, of stone
_FLARE = 0.3  # m by which the floor widens on one side at least, past a doorway; a ragged corridor varies by less
_PAST_WALL = 0.4  # m from a doorway's middle, where that is judged
_SHORTEST_WALL = 0.8  # m; a gap beside anything smaller is no doorway
_IN_JAMB = 0.04  # m inside a jamb, where the wall's thickness is measured; past any rounding of its corners
_SWING = math.radians(125)  # of a leaf from shut; beyond that it lies near the wall, and is in nobody's way
_LEAF_MARGIN = 0.12  # m round a leaf, for its handle, and for a doorway that is drawn a little off


class Doorway(NamedTuple):
    middle: Pose  # its x axis runs from jamb to jamb
    width: float
    thickness: float  # of the wall

    @property
    def opening(self) -> shapely.Polygon:
        corners = shapely.get_coordinates(shapely.box(-0.5, -0.5, 0.5, 0.5)) * (self.width, self.thickness)
        return shapely.Polygon(self.middle.transform(corners))

    @property
    def swing(self) -> shapely.Geometry:
        """Wherever a leaf could stand, hinged at either jamb and opening to either side."""
        angles, half = np.linspace(0, _SWING, 9), self.width / 2
        sector = np.c_[self.width * np.cos(angles) - half, self.width * np.sin(angles) + self.thickness / 2]
        sector = np.vstack([sector, [(-half, self.thickness / 2), (-half, 0), (half, 0)]])
        sectors = [shapely.Polygon(self.middle.transform(sector * (x, y))) for x in (1, -1) for y in (1, -1)]
        return shapely.union_all(shapely.buffer(sectors, _LEAF_MARGIN, quad_segs=2))


@lru_cache(maxsize=1)
def doorways_of(grid: Grid) -> tuple[Doorway, ...]:
    is_floor = ~_walls(grid)
    cells, to_jambs, widths = _necks(is_floor, grid.resolution)
    is_neck = np.zeros(is_floor.shape, bool)
    is_neck[tuple(cells.T)] = True
    labels, count = ndimage.label(ndimage.binary_dilation(is_neck, iterations=2), np.ones((3, 3)))
    necks, doorways = labels[tuple(cells.T)], []
    for neck in range(1, count + 1):
        is_own = necks == neck
        y, x = (cells[is_own].mean(axis=0) + 0.5) * grid.resolution + (grid.y, grid.x)
        doubled_angle = np.angle(np.square(to_jambs[is_own] @ (1j, 1)).sum())  # which is the same for either jamb
        if doorway := _measured(grid, is_floor, Pose(x, y, doubled_angle / 2), float(widths[is_own].min())):
            doorways.append(doorway)
    return tuple(doorway for doorway in doorways if grid.at(doorway.middle.x, doorway.middle.y) == FREE)


@lru_cache(maxsize=1)
def doorways_in_walls(grid: Grid) -> tuple[Doorway, ...]:
    """Those from which a wall runs on with floor on both its sides, as it does not from a gap between two cupboards."""

    def runs_on(doorway: Doorway, side: int) -> bool:
        across = np.linspace(-_PAST_WALL, _PAST_WALL, 33)
        spots = doorway.middle.transform(np.c_[np.full(len(across), side * (doorway.width / 2 + _FLARE)), across])
        is_floor = np.array([grid.at(x, y) == FREE for x, y in spots.tolist()])
        is_middle = np.abs(across) < _PAST_WALL / 4
        return bool(is_floor[across < 0].any() and is_floor[across > 0].any() and not is_floor[is_middle].all())

    return tuple(doorway for doorway in doorways_of(grid) if runs_on(doorway, 1) or runs_on(doorway, -1))


def _walls(grid: Grid) -> Array:
    """Without table legs and clutter."""
    labels, _ = ndimage.label((grid.cells != FREE) & (grid.cells != KEEP_OUT), np.ones((3, 3)))
    lengths = [max(labels[box].shape) * grid.resolution for box in ndimage.find_objects(labels)]
    return (np.r_[0, lengths] >= _SHORTEST_WALL)[labels]


def _necks(is_floor: Array, resolution: float) -> tuple[Array, Array, Array]:
    """Cells midway between two facing walls, where the floor is narrowest; the offset to one wall; the width."""
    clearance, nearest = ndimage.distance_transform_edt(is_floor, return_indices=True)
    widths = (2 * clearance - 0.5) * resolution
    cells = np.argwhere((widths > _NARROWEST) & (widths < _WIDEST))
    offsets = nearest[:, cells[:, 0], cells[:, 1]].T - cells
    across = offsets / np.linalg.norm(offsets, axis=1, keepdims=True)

    def is_floor_at(spots: Array) -> Array:
        return ndimage.map_coordinates(is_floor.view(np.uint8), spots.T, order=0) > 0

    along = across[:, ::-1] * (1, -1) * _PAST_WALL / resolution
    wider = offsets + across * _FLARE / resolution
    flares = np.any([is_floor_at(cells + one * along + other * wider) for one in (1, -1) for other in (1, -1)], axis=0)
    is_passable = is_floor_at(cells + along) & is_floor_at(cells - along)
    is_midway = ~is_floor_at(cells - offsets - 1.2 * across)
    cells, offsets = (values[is_midway & flares & is_passable] for values in (cells, offsets))
    at_necks = np.full(is_floor.shape, np.inf, np.float32)
    at_necks[tuple(cells.T)] = clearance[tuple(cells.T)]
    least = ndimage.minimum_filter(at_necks, 2 * round(_THICKEST_WALL / 2 / resolution) + 1)
    is_narrowest = (at_necks < least + 0.05)[tuple(cells.T)]
    return cells[is_narrowest], offsets[is_narrowest], widths[tuple(cells[is_narrowest].T)]


def _measured(grid: Grid, is_floor: Array, rough: Pose, rough_width: float) -> Doorway | None:
    """Puts the middle between the faces of the jambs, and of the wall."""
    step = grid.resolution / 5

    def run_of(floor: bool, start: Pose, limit: float) -> tuple[float, float]:
        """How far the floor, or the wall, goes on behind and ahead of a pose."""
        steps = np.arange(step / 2, limit, step)
        spots = start.transform(np.c_[np.r_[-steps, steps], np.zeros(2 * len(steps))])
        columns, rows = np.floor((spots - (grid.x, grid.y)) / grid.resolution).T
        is_same = (ndimage.map_coordinates(is_floor.view(np.uint8), [rows, columns], order=0) > 0) == floor
        behind, ahead = is_same.reshape(2, -1).cumprod(axis=1).sum(axis=1) * step
        return -float(behind), float(ahead)

    left, right = run_of(True, rough, _WIDEST)
    if abs(right - left - rough_width) > 4 * grid.resolution:
        return None
    jambs = (rough.compose(Pose(x, 0, math.pi / 2)) for x in (left - _IN_JAMB, right + _IN_JAMB))
    near, far = min((run_of(False, jamb, _THICKEST_WALL / 2) for jamb in jambs), key=np.ptp)
    return Doorway(rough.compose(Pose((left + right) / 2, (near + far) / 2)), right - left, max(far - near, 2 * step))
