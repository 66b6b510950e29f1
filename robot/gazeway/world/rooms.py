"""Room segmentation: suggests a floor's rooms by splitting it at its doors."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy import ndimage

from gazeway.geometry import Array
from gazeway.world.distance import distances_to
from gazeway.world.grid import FREE, KEEP_OUT, Grid
from gazeway.world.layers import MOST_CORNERS
from gazeway.world.lines import shape_of
from gazeway.world.watershed import basins

_WIDEST_DOOR = 1.45  # metres
_NARROWEST_ROOM = 1.1  # metres
_LARGEST_FURNITURE = 2.3  # metres along the longer side, of something solid
_LARGEST_CLUTTER = 0.8  # metres along the longer side, of something thin
_SMALLEST_ROOM_M2 = 2.0
_MOST_ROOMS = 300
_CELL = 0.05  # metres


class RoomOutline(NamedTuple):
    corners: list[tuple[float, float]]
    spot: tuple[float, float]  # the point with the most clearance


def suggest_rooms(grid: Grid) -> list[RoomOutline]:
    """The largest first."""
    step = max(1, round(_CELL / grid.resolution))
    size, is_open = step * grid.resolution, _without_furniture(grid)
    clearance = distances_to(~is_open, grid.resolution, 2.0)[::step, ::step]
    clearance[~ndimage.minimum_filter(is_open, step)[::step, ::step]] = 0
    standing = distances_to(grid.cells != FREE, grid.resolution, 2.0)[::step, ::step]
    labels = basins(clearance, 0.0, _NARROWEST_ROOM / 2, _WIDEST_DOOR / 2)
    sizes, boxes, rooms = np.bincount(labels.ravel())[1:] * size**2, ndimage.find_objects(labels), []
    for index in np.argsort(-sizes)[:_MOST_ROOMS]:
        box = boxes[index]
        is_inside = labels[box] == index + 1
        if sizes[index] >= _SMALLEST_ROOM_M2 and clearance[box][is_inside].max() >= _NARROWEST_ROOM / 2:
            part = Grid(is_inside, size, grid.x + box[1].start * size, grid.y + box[0].start * size)
            x, y = part.centres(is_inside)[standing[box][is_inside].argmax()].round(2).tolist()
            rooms.append(RoomOutline(_outline(shape_of(part, ndimage.binary_fill_holes(is_inside))), (x, y)))
    return rooms


def _without_furniture(grid: Grid) -> Array:
    """What stands free within a room does not divide it."""
    is_open = (grid.cells == FREE) | (grid.cells == KEEP_OUT)
    labels, _ = ndimage.label(~is_open, np.ones((3, 3)))
    sides = np.reshape([labels[box].shape for box in ndimage.find_objects(labels)], (-1, 2)) * grid.resolution
    is_solid = np.bincount(labels.ravel())[1:] * grid.resolution**2 > 0.4 * sides.max(axis=1)  # unlike a piece of wall
    return np.r_[True, sides.max(axis=1) < np.where(is_solid, _LARGEST_FURNITURE, _LARGEST_CLUTTER)][labels]


def _outline(shape: shapely.Geometry) -> list[tuple[float, float]]:
    tidy = shape.buffer(0.3, join_style="mitre").buffer(-0.5, join_style="mitre").buffer(0.2, join_style="mitre")
    outline = shapely.Polygon(max(shapely.get_parts(shape if tidy.is_empty else tidy), key=shapely.area).exterior)
    tolerance = 0.15
    while len((simple := shapely.set_precision(outline.simplify(tolerance), 0.01)).exterior.coords) > MOST_CORNERS // 5:
        tolerance *= 1.5
    return [(round(x, 2), round(y, 2)) for x, y in simple.exterior.coords[:-1]]
