"""Changes to a floor plan."""

from dataclasses import replace
from typing import Literal

import numpy as np
import shapely
from pydantic import Field
from scipy import ndimage

from gazeway.errors import GazewayError
from gazeway.files.settings import Point, Settings
from gazeway.geometry import Array, Pose
from gazeway.world.floor_plan import MAX_CELLS, FloorPlan
from gazeway.world.grid import FREE, KEEP_OUT, OCCUPIED, UNKNOWN
from gazeway.world.layers import Layers

_PAINTS = {"wall": OCCUPIED, "floor": FREE, "outside": UNKNOWN}
_TALLEST_LETTER = 0.45  # metres
_LONGEST_WORD = 1.5  # metres


class Stroke(Settings):
    """Of a round brush."""

    paint: Literal["wall", "floor", "outside"]
    width: float = Field(ge=0.01, le=5)
    points: tuple[Point, ...] = Field(min_length=1, max_length=2000)


class Edit(Layers):
    strokes: tuple[Stroke, ...] = Field((), max_length=5000, description="Painted on the cells, in order.")


def edited(plan: FloorPlan, edit: Edit) -> FloorPlan:
    plan = replace(plan, **edit.changes, warnings=())
    if not edit.strokes:
        return plan
    shapes = [_shape_of(stroke, plan.resolution) for stroke in edit.strokes]
    plan = _grown(plan, plan.on_sheet(shapely.GeometryCollection(shapes)).bounds)
    for stroke, shape in zip(edit.strokes, shapes, strict=True):
        covered = plan.sheet.covered_by(plan.on_sheet(shape))
        is_spared = (plan.cells[covered] == KEEP_OUT) & (stroke.paint == "floor")  # the eraser slips easily
        plan.cells[covered] = np.where(is_spared, KEEP_OUT, _PAINTS[stroke.paint])
    if not (plan.cells == FREE).any():
        raise GazewayError("these changes leave no floor")
    # Furniture is drawn over its cells, so a picture of it must not outlast them.
    kept = (area for area in plan.areas if area.kind != "furniture" or _is_solid(plan, area.shape))
    return replace(plan, areas=tuple(kept))


def lettering(plan: FloorPlan) -> list[Stroke]:
    """Strokes that would erase the small free-standing marks on the floor, such as the names of rooms."""
    grid, strokes = plan.grid, []
    is_mark = (grid.cells == OCCUPIED) | (grid.cells == UNKNOWN)
    labels, _ = ndimage.label(is_mark, np.ones((3, 3)))
    for label, (rows, columns) in enumerate(ndimage.find_objects(labels), 1):
        low = np.array([columns.start, rows.start]) * grid.resolution + (grid.x, grid.y)
        size = np.array([columns.stop - columns.start, rows.stop - rows.start]) * grid.resolution
        if size.min() <= _TALLEST_LETTER and size.max() <= _LONGEST_WORD:
            cells = np.argwhere(labels[rows, columns] == label)[:, ::-1] * grid.resolution + low + grid.resolution / 2
            strokes.append(Stroke(paint="floor", width=3 * grid.resolution, points=_zigzag(cells, grid.resolution)))
    return strokes


def _zigzag(cells: Array, resolution: float) -> tuple[tuple[float, float], ...]:
    """From end to end of each row of cells."""
    rows = np.split(cells, np.flatnonzero(np.diff(cells[:, 1]) > resolution / 2) + 1)
    return tuple((round(x, 4), round(y, 4)) for row in rows for x, y in row[[0, -1]].tolist())


def _shape_of(stroke: Stroke, resolution: float) -> shapely.Geometry:
    line = shapely.LineString(stroke.points) if len(stroke.points) > 1 else shapely.Point(stroke.points[0])
    return line.buffer(max(stroke.width / 2, 0.71 * resolution), quad_segs=4)


def _grown(plan: FloorPlan, bounds: tuple[float, ...]) -> FloorPlan:
    """A copy with room for all that is painted. Its drawn lines no longer hold."""
    left, bottom, right, top = (value / plan.resolution for value in bounds)
    rows, columns = plan.cells.shape
    below, above, before, after = (max(0, int(np.ceil(n))) for n in (-bottom, top - rows, -left, right - columns))
    if (below + rows + above) * (before + columns + after) > MAX_CELLS:
        raise GazewayError(f"a stroke lies too far off: the limit is {MAX_CELLS // 1_000_000} million cells")
    cells = np.pad(plan.cells, ((below, above), (before, after)), constant_values=UNKNOWN)
    origin = (
        plan.origin.compose(Pose(-before * plan.resolution, -below * plan.resolution))
        if below or before
        else plan.origin
    )
    return replace(plan, cells=cells, origin=origin, drawn_lines=())


def _is_solid(plan: FloorPlan, shape: shapely.Geometry) -> bool:
    return bool((plan.cells[plan.sheet.covered_by(plan.on_sheet(shape))] == OCCUPIED).all())
