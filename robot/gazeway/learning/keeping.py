"""Keeping what was learnt: a new plan that has it all drawn in, and that is straightened by the warp."""

import math
from dataclasses import replace
from itertools import product
from typing import TypeVar

import numpy as np
import shapely

from gazeway.geometry import Array, Pose
from gazeway.learning.changes import Changes
from gazeway.learning.learner import MOST_CELLS
from gazeway.learning.open_floor import cells_at
from gazeway.world.floor_plan import Area, FloorPlan, Place, Reflector, Sign
from gazeway.world.grid import FREE, KEEP_OUT, OCCUPIED, UNKNOWN, Grid
from gazeway.world.learnt_layer import LearntLayer, plan_to_drive_on
from gazeway.world.signals import SignalMap
from gazeway.world.warp import NO_WARP, Warp, straightened

_FINE_CELL = 0.025  # m; larger cells are halved, since resampling moves a jamb by up to half a cell
_EDGE_PIECE = 0.25  # m of a zone's edge that is taken to stay straight: a tenth of the warp's lattice
_INVERSE_STEPS = 3  # each makes the error at least twelve times smaller
_JUST_INSIDE = 0.499  # cells from the middle of one

Mark = TypeVar("Mark", Place, Reflector, Sign)


def kept_plan(stored: FloorPlan, layer: LearntLayer, changes: Changes) -> FloorPlan:
    """`changes` are the layer's. What beams merely pass through stays, since that may be glass."""
    warp = _warp_to_keep(layer, changes)
    areas = [area for index, area in enumerate(stored.areas) if index not in changes.gone_areas]
    mended = plan_to_drive_on(replace(stored, areas=()), layer).grid  # without zones, which must not become cells
    # Furniture is lifted off and drawn afresh, so that its cells still lie exactly under its picture.
    lifted = [area for area in areas if area.kind == "furniture" and _is_solid(mended, area)]
    for area in lifted:
        mended.cells[mended.covered_by(area.shape)] = FREE
    grid = _resampled(mended, warp) if changes.stretch else mended
    learnt = [Area("furniture", "", thing.corners) for thing in changes.furniture]
    for area in (*lifted, *learnt):
        covered = grid.covered_by(_moved_area(area, warp).shape)
        grid.cells[covered] = np.where(grid.cells[covered] == KEEP_OUT, KEEP_OUT, OCCUPIED)
    return FloorPlan(
        stored.name,
        grid.cells,
        grid.resolution,
        Pose(grid.x, grid.y),
        places=tuple(_moved_mark(place, warp) for place in stored.places),
        areas=tuple(_moved_area(area, warp) for area in (*areas, *learnt)),
        reflectors=tuple(_moved_mark(reflector, warp) for reflector in stored.reflectors),
        signs=tuple(_moved_mark(sign, warp) for sign in stored.signs),
        signals=stored.signals and _moved_signals(stored.signals, warp),
    )


def kept_pose(pose: Pose, layer: LearntLayer, changes: Changes) -> Pose:
    """Where a pose on the stored plan lies on the kept one."""
    return _moved_pose(pose, _warp_to_keep(layer, changes))


def _warp_to_keep(layer: LearntLayer, changes: Changes) -> Warp:
    """One that is too slight to be shown would only make straight walls ragged."""
    return layer.warp if changes.stretch else NO_WARP


def _is_solid(grid: Grid, area: Area) -> bool:
    return bool((grid.cells[grid.covered_by(area.shape)] == OCCUPIED).all())


def _as_drawn(warp: Warp, true: Array) -> Array:
    drawn = true
    for _ in range(_INVERSE_STEPS):
        drawn = drawn + true - straightened(warp, drawn)
    return drawn


def _true_bounds(warp: Warp, bounds: tuple[float, ...]) -> tuple[Array, Array]:
    rim = straightened(warp, shapely.get_coordinates(shapely.box(*bounds).segmentize(_EDGE_PIECE)))
    return rim.min(axis=0), rim.max(axis=0)


def _resampled(drawn: Grid, warp: Warp) -> Grid:
    """Each cell takes what was drawn at its middle. Then walls are carried forward, so that no thin one is lost."""
    (low, high), cell = _true_bounds(warp, drawn.bounds), drawn.resolution
    while cell > _FINE_CELL and np.prod((high - low) / (cell / 2)) < MOST_CELLS / 2:
        cell /= 2
    columns, rows = np.ceil((high - low) / cell).astype(int)
    grid = Grid(np.empty((rows, columns), np.uint8), cell, *low.round(4).tolist())
    for row in range(rows):
        middles = (np.c_[np.arange(columns), np.full(columns, row)] + 0.5) * cell + (grid.x, grid.y)
        grid.cells[row] = drawn.cells[cells_at(drawn, _as_drawn(warp, middles))]
    kept_out = drawn.centres(drawn.cells == KEEP_OUT)
    across = np.linspace(-_JUST_INSIDE, _JUST_INSIDE, 2 * round(drawn.resolution / cell) + 1) * drawn.resolution
    for offset in product(across, across):  # so that every cell which a keep-out cell touches becomes one
        touched = cells_at(grid, straightened(warp, kept_out + offset))
        grid.cells[touched] = np.where(grid.cells[touched] == FREE, KEEP_OUT, grid.cells[touched])
    for kind in (UNKNOWN, OCCUPIED):
        touched = cells_at(grid, straightened(warp, drawn.centres(drawn.cells == kind)))
        grid.cells[touched] = np.where(grid.cells[touched] == FREE, kind, grid.cells[touched])
    return grid


def _moved_pose(pose: Pose, warp: Warp) -> Pose:
    behind, middle, ahead = straightened(warp, pose.transform(np.array([(-1.0, 0.0), (0.0, 0.0), (1.0, 0.0)])))
    x, y = middle.round(4).tolist()
    return Pose(x, y, round(math.atan2(*(ahead - behind)[::-1]), 4))


def _moved_mark(mark: Mark, warp: Warp) -> Mark:
    if warp is NO_WARP:
        return mark
    theta = getattr(mark, "theta", None)
    has_heading = theta is not None and math.isfinite(theta)
    moved = _moved_pose(Pose(mark.x, mark.y, theta if theta and has_heading else 0.0), warp)._asdict()
    return replace(mark, **{name: value for name, value in moved.items() if name != "theta" or has_heading})


def _moved_area(area: Area, warp: Warp) -> Area:
    """The warp bends edges a little. A keep-out zone grows by that much, so that it covers all that it did."""
    if warp is NO_WARP:
        return area
    shape = shapely.transform(area.shape, lambda corners: straightened(warp, corners))
    if area.kind == "keep_out":
        edge = straightened(warp, shapely.get_coordinates(area.shape.segmentize(_EDGE_PIECE)))
        shape = shape.buffer(shapely.distance(shape, shapely.points(edge)).max() + 0.001, join_style="mitre")
    return replace(area, corners=tuple((round(x, 4), round(y, 4)) for x, y in shape.exterior.coords[:-1]))


def _moved_signals(signals: SignalMap, warp: Warp) -> SignalMap:
    if warp is NO_WARP:
        return signals
    first = np.array([signals.x, signals.y])
    low, high = _true_bounds(warp, (*first, *(first + (np.array(signals.dbm.shape[:0:-1]) - 1) * signals.spacing)))
    shape = np.ceil((high - low) / signals.spacing).astype(int)[::-1] + 1
    nodes = np.argwhere(np.ones(shape))[:, ::-1] * signals.spacing + low
    drawn = _as_drawn(warp, np.ascontiguousarray(nodes))
    dbm = np.array([signals.at(address, drawn).reshape(shape) for address in signals.addresses])
    return SignalMap(signals.addresses, dbm, signals.spacing, *low.tolist())
