"""Floor that was driven over is floor. What stood there at another time, such as a shut door, is no wall."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely
from PIL import Image, ImageDraw
from scipy import ndimage

from gazeway.geometry import Array, Outline, Pose
from gazeway.mapping.occupancy import PosedScan, count_beams
from gazeway.profile.chair import Chair
from gazeway.world.grid import FREE, OCCUPIED, UNKNOWN, Grid

_SMALLEST_BODY = shapely.Point(0, 0).buffer(0.12, 2)  # metres round the axle, which any robot that made a log covers
_POSE_ERROR = 0.06  # metres by which the outline is shrunk, so that a wall which it brushed past is not eroded
_ELBOW_ROOM = 0.1  # metres round the outline that count as floor unless something echoed, so that a route fits
_CHINK = 0.4  # metres between two things that echoed, through which that room does not reach
_STEP = 0.08  # metres or radians between two outlines that are drawn
_LONGEST_STEP = 1.0  # metres between two scans; over a longer gap the way is not known
_LEAF_REACH = 1.5  # metres from where the chair passed to the far edge of a double door
_MOST_SCANS = 40  # before and after passing, that show a doorway open: about 4 m of driving
_FEWEST_ECHOES = 2  # in one scan that show the thing in place; one alone may be dust


def clear_driven_floor(grid: Grid, scans: Sequence[PosedScan], outline: Outline | None) -> None:
    body = shapely.Polygon(outline).buffer(-_POSE_ERROR, join_style="mitre") if outline else _SMALLEST_BODY
    is_driven = swept_cells(grid, scans, body if isinstance(body, shapely.Polygon) and body.area else _SMALLEST_BODY)
    is_roomy = roomy_track(grid, scans, outline)
    crossed = np.argwhere(is_driven & (grid.cells == OCCUPIED))
    while len(crossed):
        _clear_what_moved(grid, scans, is_driven, is_roomy, crossed[0])
        crossed = crossed[grid.cells[tuple(crossed.T)] == OCCUPIED]
    grid.cells[is_driven] = FREE
    side = 2 * round(_CHINK / 2 / grid.resolution) + 1
    if (is_unknown := is_roomy & (grid.cells == UNKNOWN)).any():
        is_open = is_roomy & ~ndimage.maximum_filter(grid.cells == OCCUPIED, side)
        is_reached = ndimage.binary_propagation(is_driven & is_open, mask=is_open)
        grid.cells[is_unknown & ndimage.maximum_filter(is_reached, side)] = FREE


def roomy_track(grid: Grid, scans: Sequence[PosedScan], outline: Outline | None) -> Array:
    """The cells that a route along the drive needs, for the default chair unless the outline is known."""
    return swept_cells(grid, scans, shapely.Polygon(outline or Chair().outline).buffer(_ELBOW_ROOM, join_style="mitre"))


def swept_cells(grid: Grid, scans: Sequence[PosedScan], body: shapely.Polygon) -> Array:
    picture, corners = Image.new("1", grid.cells.shape[::-1]), np.array(body.exterior.coords)
    pen = ImageDraw.Draw(picture)
    for earlier, later in pairwise([scans[0].pose, *(scan.pose for scan in scans)]):
        step = earlier.between(later)
        parts = math.ceil(math.hypot(*step) / _STEP) if step.distance_to(Pose()) < _LONGEST_STEP else 0
        for pose in [later, *(earlier.interpolate(later, part / parts) for part in range(1, parts))]:
            pen.polygon(((pose.transform(corners) - (grid.x, grid.y)) / grid.resolution).ravel().tolist(), 1)
    return np.array(picture)


def _clear_what_moved(grid: Grid, scans: Sequence[PosedScan], is_driven: Array, is_roomy: Array, cell: Array) -> None:
    """Clears all of the thing that the chair drove through at this cell, as far as it was not there at that time.

    That is where nothing echoed, and either beams passed or the chair needed the room.
    """
    (row, column), reach = cell.tolist(), round(_LEAF_REACH / grid.resolution)
    bottom, left = max(row - reach, 0), max(column - reach, 0)
    box = np.s_[bottom : row + reach, left : column + reach]
    near = Grid(grid.cells[box], grid.resolution, grid.x + left * grid.resolution, grid.y + bottom * grid.resolution)
    is_wall, start = near.cells == OCCUPIED, (row - bottom, column - left)
    is_crossed = _part_at(is_wall & is_driven[box], start)
    hits, visits = count_beams(near, _while_away(near, scans, is_crossed))
    was_away = is_wall & (hits == 0) & ((visits > 0) | is_roomy[box])
    near.cells[_part_at(is_crossed | was_away, start)] = FREE


def _part_at(cells: Array, start: tuple[int, int]) -> Array:
    """The cells that are joined to `start`, also across the small gaps that noise leaves."""
    labels, _ = ndimage.label(ndimage.maximum_filter(cells, 3))
    return cells & (labels == labels[start])


def _while_away(grid: Grid, scans: Sequence[PosedScan], is_crossed: Array) -> Sequence[PosedScan]:
    """The scans before and after the chair passed these cells, as far as the nearest that shows something there."""
    middle = grid.centres(is_crossed).mean(axis=0)
    passing = int(np.hypot(*(np.array([scan.pose[:2] for scan in scans]) - middle).T).argmin())

    def is_away(index: int) -> bool:
        is_in_reach = 0 <= index < len(scans) and abs(index - passing) <= _MOST_SCANS
        return is_in_reach and count_beams(grid, [scans[index]])[0][is_crossed].sum() < _FEWEST_ECHOES

    first = last = passing
    while is_away(first - 1):
        first -= 1
    while is_away(last + 1):
        last += 1
    return scans[first : last + 1]
