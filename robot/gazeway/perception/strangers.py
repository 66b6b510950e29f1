"""The echoes that the map does not explain, and which of them may be legs."""

import math

import numpy as np

from gazeway.compiled import inner_kernel, kernel
from gazeway.geometry import Array
from gazeway.perception.view import DX, DY, RANGE, X, Y
from gazeway.world.distance import Field, slope_at

NOTICED_WITHIN = 6.0
LEG = 2  # the column after x and y: the number of a stranger's leg, or -1 if it is on none

_MAPPED_METRES, _MAPPED_PER_METRE = 0.05, 0.008
_SAME_SURFACE, _SAME_SURFACE_PER_METRE = 0.06, 0.012
_THINNEST_LEG, _WIDEST_LEGS = 0.055, 0.36
_WIDEST_LEG, _FLAT = 0.2, 0.017
_LEG_FROM_WALL = 0.12


@kernel
def strangers_in(walls: Field, beams: Array) -> Array:
    """Rows of x, y and LEG, from one laser's beams in the map's frame."""
    found, count, first, last_beam = np.empty((len(beams), 3)), 0, 0, 0
    for beam in range(len(beams) + 1):
        x = y = measured = 0.0
        is_stranger = beam < len(beams) and beams[beam, RANGE] < NOTICED_WITHIN
        if is_stranger:
            measured = beams[beam, RANGE]
            x, y = beams[beam, X] + measured * beams[beam, DX], beams[beam, Y] + measured * beams[beam, DY]
            is_stranger = slope_at(walls, x, y)[0] > walls.spacing / 2 + _MAPPED_METRES + _MAPPED_PER_METRE * measured
        if count > first:
            gap = math.hypot(x - found[count - 1, 0], y - found[count - 1, 1])
            if not is_stranger or gap > _SAME_SURFACE + _SAME_SURFACE_PER_METRE * measured:
                is_leg = _is_leg(walls, found, first, count, beams[last_beam, RANGE])
                for point in range(first, count):
                    found[point, LEG] = first if is_leg else -1
                first = count
        if is_stranger:
            found[count, 0], found[count, 1], count, last_beam = x, y, count + 1, beam
    return found[:count]


@inner_kernel
def _is_leg(walls: Field, points: Array, first: int, end: int, distance: float) -> bool:
    """As wide as one leg or two together, clear of the walls, and not the flat side of a box."""
    count = end - first
    mean_x = mean_y = xx = xy = yy = 0.0
    for point in range(first, end):
        mean_x, mean_y = mean_x + points[point, 0] / count, mean_y + points[point, 1] / count
    for point in range(first, end):
        dx, dy = points[point, 0] - mean_x, points[point, 1] - mean_y
        xx, xy, yy = xx + dx * dx / count, xy + dx * dy / count, yy + dy * dy / count
    spread = math.hypot((xx - yy) / 2, xy)
    width = math.sqrt(12 * ((xx + yy) / 2 + spread))
    is_flat = width > _WIDEST_LEG and (xx + yy) / 2 - spread < _FLAT**2
    is_leg_wide = width + 0.004 * distance > _THINNEST_LEG and width < _WIDEST_LEGS
    return count > 1 and is_leg_wide and not is_flat and slope_at(walls, mean_x, mean_y)[0] > _LEG_FROM_WALL
