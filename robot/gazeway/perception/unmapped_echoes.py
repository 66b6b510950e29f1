"""The echoes that the map does not explain, and which of them may be legs."""

import math

import numpy as np
from scipy import ndimage

from gazeway.compiled import inner_kernel, integer, kernel
from gazeway.geometry import Array
from gazeway.perception.view import DX, DY, RANGE, X, Y
from gazeway.world.distance import DistanceField, distance_and_gradient

NOTICED_WITHIN = 6.0  # m; farther off, a leg has two echoes or fewer
# The columns after x and y: the number of the echo's surface, and which of the shapes below that has.
SURFACE, SHAPE = 2, 3
MIXED = -1  # a mixed pixel: a lone echo that may be of nothing
LARGE, SLIGHT, STOUT, LEG = range(4)  # STOUT may be a bin, a skirt, two legs together, or a part of anything

_MAPPED_METRES = 0.05  # from a wall, within which an echo is that wall's: the errors of the range and of the pose
_MAPPED_PER_METRE = 0.008  # half a degree of error in heading
_SAME_SURFACE = 0.06  # m between neighbouring echoes: well beyond the noise of two ranges
_SAME_SURFACE_PER_METRE = 0.012  # a little more than the step between beams
_THINNEST_LEG = 0.05  # m: an ankle
_WIDEST_LEG = 0.18  # m, with trousers
_WIDEST_LEGS = 0.4  # m: two side by side, or a skirt
_FLAT = 0.016  # m, one deviation off a straight line: little more than a range's noise
_FLATNESS_SHOWS_WITHIN = 2.5  # m; farther off, echoes are too few and noisy to show a curve
_MIXED_BY = 0.05  # m, beyond the noise of three ranges
_LEG_FROM_WALL = 0.12  # m; a body keeps its shins farther from a wall than this


def are_mapped(walls: DistanceField, points: Array) -> Array:
    """`points` have the fields x and y."""
    nodes = np.array([points["y"] - walls.y, points["x"] - walls.x]) / walls.spacing
    return ndimage.map_coordinates(walls.metres, nodes, order=1, mode="nearest") <= walls.spacing / 2 + _MAPPED_METRES


@kernel
def unmapped_echoes(walls: DistanceField, beams: Array) -> Array:
    """Rows of x, y, SURFACE and SHAPE, from one laser's beams in the map's frame."""
    found, count, first = np.empty((len(beams), 4)), integer(0), integer(0)
    first_beam = integer(0)
    for beam in range(len(beams) + 1):
        x = y = measured = 0.0
        is_unmapped = beam < len(beams) and beams[beam, RANGE] < NOTICED_WITHIN
        if is_unmapped:
            measured = beams[beam, RANGE]
            x, y = beams[beam, X] + measured * beams[beam, DX], beams[beam, Y] + measured * beams[beam, DY]
            is_unmapped = (
                distance_and_gradient(walls, x, y)[0]
                > walls.spacing / 2 + _MAPPED_METRES + _MAPPED_PER_METRE * measured
            )
        if count > first:
            gap = math.hypot(x - found[count - 1, 0], y - found[count - 1, 1])
            if not is_unmapped or gap > _SAME_SURFACE + _SAME_SURFACE_PER_METRE * measured:
                shape = _shape_of(walls, found, first, count, beams[0, X], beams[0, Y])
                if shape == LEG and (_is_occluded(beams, first_beam, -1) or _is_occluded(beams, beam - 1, 1)):
                    shape = STOUT
                if count - first == 1 and _is_mixed_pixel(beams, first_beam):
                    shape = MIXED
                for point in range(first, count):
                    found[point, SURFACE], found[point, SHAPE] = first, shape
                first = count
        if is_unmapped:
            first_beam = beam if count == first else first_beam
            found[count, 0], found[count, 1], count = x, y, count + 1
    return found[:count]


@inner_kernel
def _is_mixed_pixel(beams: Array, beam: int) -> bool:
    """A beam that straddles an edge reports a range between its neighbours'. So does a glancing wall, but in line."""
    if not 2 <= beam < len(beams) - 2:
        return False
    before, measured, after = beams[beam - 1, RANGE], beams[beam, RANGE], beams[beam + 1, RANGE]
    if not min(before, after) + _MIXED_BY < measured < max(before, after) - _MIXED_BY:
        return False
    for side in (-1, 1):
        in_line = 1 / (2 / beams[beam + side, RANGE] - 1 / beams[beam + 2 * side, RANGE])
        if abs(in_line - measured) < _MIXED_BY:
            return False
    return True


@inner_kernel
def _is_occluded(beams: Array, beam: int, side: int) -> bool:
    """Whether a surface that ends at this beam may go on behind something nearer, or out of view."""
    return not 0 <= beam + side < len(beams) or beams[beam + side, RANGE] < beams[beam, RANGE]


@inner_kernel
def _shape_of(walls: DistanceField, points: Array, first: int, end: int, laser_x: float, laser_y: float) -> int:
    count = end - first
    dx, dy = points[end - 1, 0] - points[first, 0], points[end - 1, 1] - points[first, 1]
    width = math.hypot(dx, dy)
    if count < 2 or width > _WIDEST_LEGS:
        return SLIGHT if count < 2 else LARGE
    x = y = mean = squares = 0.0
    for point in range(first, end):
        aside = ((points[point, 0] - points[first, 0]) * dy - (points[point, 1] - points[first, 1]) * dx) / (
            width + 1e-9
        )
        x, y = x + points[point, 0] / count, y + points[point, 1] / count
        mean, squares = mean + aside / count, squares + aside**2 / count
    distance = math.hypot(x - laser_x, y - laser_y)
    across_beams = abs((x - laser_x) * dy - (y - laser_y) * dx) / distance * count / (count - 1)
    is_flat = width > _WIDEST_LEG and distance < _FLATNESS_SHOWS_WITHIN and squares - mean**2 < _FLAT**2
    if across_beams < _THINNEST_LEG or is_flat or distance_and_gradient(walls, x, y)[0] < _LEG_FROM_WALL:
        return SLIGHT
    return STOUT if width > _WIDEST_LEG else LEG
