"""Neat outlines for learnt furniture, of which the lasers have seen only some faces.

A thing becomes a box that reaches back to the wall. A box never takes in floor that the chair could drive on: if it
would, the thing is drawn as its convex hull, or else as several boxes.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely
from scipy import ndimage, spatial

from gazeway.geometry import Array, Pose
from gazeway.learning.furniture import things_of
from gazeway.learning.open_floor import cells_at, solid_cells
from gazeway.perception.obstacles.marking import POINT_SPACING
from gazeway.world.grid import Grid

_FACE = 0.04  # m within which a point is on a side of a box: the lasers' noise, and the pose's
_THINNEST = 0.05  # m, of a thing that has floor both before and behind it
_SHORTEST = 0.25  # m across a thing; what is left of one beside a wall is less
_DEEPEST = 1.1  # m from a face to the wall behind it: a deep sofa
_BESIDE = 2.0  # m from a thing's middle, within which walls give it its heading
_WALL_GAP = 0.15  # m to a wall or the next thing that is closed in any case: no echo is learnt so near a wall
_SEEN_SHARE = 0.5  # of a side that has points, for it to be a face
_BLOCKED_SHARE = 0.3  # of a side that meets something, for it to have reached the wall
_SQUARE = math.radians(4)  # within which a thing is taken to stand square to the wall beside it
_STEP = 0.01  # m by which a box grows
_PRECISION = 0.001  # m of the corners
_ANGLES = np.radians(np.arange(-45, 45, 0.5))
_SIDES = ((0, 0), (0, 1), (1, 0), (1, 1))  # a box is [low or high end, axis]


class _Floor(NamedTuple):
    grid: Grid
    is_solid: Array
    is_drivable: Array

    def at(self, mask: Array, spots: Array) -> Array:
        return mask[cells_at(self.grid, spots)]

    def can_hold(self, shape: shapely.Geometry) -> bool:
        inside = shape.buffer(-_FACE, join_style="mitre")
        return inside.is_empty or not self.is_drivable[self.grid.covered_by(inside)].any()


def furniture_outlines(points: Array, grid: Grid, is_drivable: Array) -> list[shapely.Polygon]:
    """Points on what the grid already has are left out."""
    is_solid = solid_cells(grid)
    floor = _Floor(grid, is_solid, is_drivable)
    points = points[~floor.at(ndimage.binary_dilation(is_solid), points)]
    if not len(points):
        return []
    walls = spatial.KDTree(grid.centres(is_solid & ndimage.binary_dilation(~is_solid)))
    things, shapes = things_of(points), []
    for thing in (points[things == number] for number in range(things.max() + 1)):
        if math.hypot(*np.ptp(thing, axis=0)) >= _SHORTEST:
            frame = Pose(0.0, 0.0, _heading(thing, walls))
            shapes += _pieces(frame.inverse().transform(thing), frame, floor, is_whole=True)
    joined = shapely.set_precision(_joined(shapely.union_all(shapes), floor), _PRECISION)
    return [shapely.Polygon(part.exterior).simplify(_FACE / 2) for part in _without_holes(joined, floor) if part.area]


def _joined(pieces: shapely.Geometry, floor: _Floor) -> shapely.Geometry:
    """With the narrow gaps between them filled, except where a wall runs through the gap."""
    closed = pieces.buffer(_WALL_GAP / 2, join_style="mitre").buffer(-_WALL_GAP / 2, join_style="mitre")
    gaps = (gap for gap in shapely.get_parts(closed - pieces) if gap.area > _PRECISION**2)
    fillers = [gap for gap in gaps if not floor.at(floor.is_solid, shapely.get_coordinates(gap.point_on_surface()))[0]]
    return shapely.union_all([pieces, *shapely.buffer(fillers, _PRECISION, join_style="mitre")])


def _heading(thing: Array, walls: spatial.KDTree) -> float:
    own = _squarest(thing)
    beside = walls.data[walls.query_ball_point(thing.mean(axis=0), _BESIDE)]
    of_walls = _squarest(beside) if len(beside) else own
    return of_walls if abs(math.remainder(own - of_walls, math.pi / 2)) <= _SQUARE else own


def _squarest(points: Array) -> float:
    """The heading at which most points line up along the two axes."""

    def lined_up(angle: float) -> float:
        bins = (Pose(0.0, 0.0, -angle).transform(points - points.mean(axis=0)) / _STEP).round().astype(int)
        counts = (np.bincount(along - along.min()).astype(float) for along in bins.T)
        return sum(np.square(np.convolve(count, (1, 2, 3, 2, 1))).sum() for count in counts)

    return float(max(_ANGLES, key=lined_up))


def _pieces(points: Array, frame: Pose, floor: _Floor, is_whole: bool) -> list[shapely.Polygon]:
    """`points` are in the thing's own `frame`."""
    box = _box_of(points)
    if np.ptp(box, axis=0).min() <= _THINNEST or floor.can_hold(_polygon(box, frame)):
        return [_polygon(_grown(box, points, frame, floor, is_whole), frame)]
    hull = shapely.MultiPoint(frame.transform(points)).convex_hull
    if is_whole and hull.area and floor.can_hold(hull):
        return [hull]
    return [piece for part in _halves(points) for piece in _pieces(part, frame, floor, is_whole=False)]


def _box_of(points: Array) -> Array:
    """Each side runs through the middle of the points on it, so that noise does not make the box larger."""
    ends = points.min(axis=0), points.max(axis=0)
    is_on = np.abs(points - np.array(ends)[:, None]) <= _FACE
    return np.sort(np.reshape([np.median(points[is_on[end, :, axis], axis]) for end, axis in _SIDES], (2, 2)), axis=0)


def _halves(points: Array) -> list[Array]:
    """Cut where the two parts' boxes are smallest."""

    def areas(ordered: Array) -> Array:
        return (np.maximum.accumulate(ordered) - np.minimum.accumulate(ordered) + _THINNEST).prod(axis=1)

    orders = [points[np.argsort(along)] for along in points.T]
    sums = np.array([areas(ordered)[:-1] + areas(ordered[::-1])[::-1][1:] for ordered in orders])
    axis, last = np.unravel_index(sums.argmin(), sums.shape)
    return np.split(orders[axis], [last + 1])


def _grown(box: Array, points: Array, frame: Pose, floor: _Floor, is_whole: bool) -> Array:
    """The back goes to the wall. So does any unseen side of a part of a thing, such as an arm of a worktop."""
    size, box = np.ptp(box, axis=0), box.copy()
    seen = {(end, axis): POINT_SPACING * (abs(points[:, axis] - box[end, axis]) <= _FACE).sum() for end, axis in _SIDES}
    depth_axis = max(_SIDES, key=seen.__getitem__)[1]
    for end, axis in sorted(_SIDES, key=lambda side: side[1] != depth_axis):
        is_open = size.min() <= 2 * _FACE or seen[end, axis] < _SEEN_SHARE * size[1 - axis]
        farthest = _DEEPEST if is_open and (axis == depth_axis or not is_whole) else _WALL_GAP
        box[end, axis] += (2 * end - 1) * _gap_to_wall(box, end, axis, farthest, frame, floor)
    return box + np.outer((-0.5, 0.5), np.maximum(_THINNEST - np.ptp(box, axis=0), 0))


def _gap_to_wall(box: Array, end: int, axis: int, farthest: float, frame: Pose, floor: _Floor) -> float:
    """Zero if there is no wall so near, or if the chair could drive in between."""
    outwards = box[end, axis] + (2 * end - 1) * np.arange(_STEP / 2, farthest, _STEP)
    along = np.linspace(box[0, 1 - axis], box[1, 1 - axis], 2 + int(np.ptp(box[:, 1 - axis]) / _FACE))
    strip = np.stack(np.meshgrid(outwards, along, indexing="ij"), axis=-1)[..., :: 1 - 2 * axis]
    strip = frame.transform(strip.reshape(-1, 2)).reshape(strip.shape)
    steps = int((floor.at(floor.is_solid, strip).mean(axis=1) >= _BLOCKED_SHARE).argmax())
    return 0.0 if floor.at(floor.is_drivable, strip[:steps, 1:-1]).any() else steps * _STEP


def _polygon(box: Array, frame: Pose) -> shapely.Polygon:
    return shapely.Polygon(frame.transform(shapely.get_coordinates(shapely.box(*box.ravel()))))


def _without_holes(shape: shapely.Geometry, floor: _Floor) -> list[shapely.Polygon]:
    """A ring of furniture round a room's floor is cut in two, since an outline has no holes."""
    parts = []
    for part in shapely.get_parts(shape):
        if room := next((hole for hole in part.interiors if not floor.can_hold(shapely.Polygon(hole))), None):
            left_half = shapely.box(*part.bounds[:2], room.centroid.x, part.bounds[3])
            parts += [*_without_holes(part & left_half, floor), *_without_holes(part - left_half, floor)]
        else:
            parts.append(part)
    return parts
