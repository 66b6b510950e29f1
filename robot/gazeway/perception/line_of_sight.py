"""The test behind ray clearing: whether one laser's beams went on past a spot, which was then empty."""

import math

import numpy as np

from gazeway.compiled import inner_kernel, integer, kernel
from gazeway.geometry import Array
from gazeway.perception.view import DX, DY, RANGE, REACH, X, Y

BEARINGS = 720  # in a turn: half a degree each, about the step between a laser's beams
PER_RADIAN = BEARINGS / math.tau
NEAREST_SPOT = 0.1  # m; a nearer one counts as this far, which bounds the bearings that it covers
_BEYOND = 0.05  # m that a beam must go past a spot: well beyond a range's noise
_SPOT_RADIUS = 0.012  # m; as narrow as a range's noise, so that a spot beside a thing can show as empty


@kernel
def sightlines(beams: Array) -> Array:
    """By bearing, how far the shortest beam went; infinite where there was none."""
    lines = np.full(BEARINGS, np.inf)
    for beam in range(len(beams)):
        bearing = round(math.atan2(beams[beam, DY], beams[beam, DX]) * PER_RADIAN) % BEARINGS
        lines[bearing] = min(lines[bearing], beams[beam, RANGE], beams[beam, REACH])
    return lines


@inner_kernel
def is_seen_through(lines: Array, dx: float, dy: float, half_width: float, spare_bearings: int) -> bool:
    """Every beam near the spot must pass it, and some on each side: a thin leg between two beams is still there."""
    distance, middle = math.sqrt(dx * dx + dy * dy), round(math.atan2(dy, dx) * PER_RADIAN)
    half = int(half_width / max(distance, NEAREST_SPOT) * PER_RADIAN) + spare_bearings
    least, left, right = math.inf, False, False
    for offset in range(-half, half + 1):
        reached = lines[(middle + offset) % BEARINGS]
        least = min(least, reached)
        left, right = left or (offset > 0 and reached < math.inf), right or (offset < 0 and reached < math.inf)
    return left and right and least > distance + _BEYOND


@kernel
def were_empty(points: Array, earlier_beams: Array) -> Array:
    """Which of the points lie where an earlier scan saw nothing: something has moved there since."""
    lines, empty = sightlines(earlier_beams), np.zeros(len(points), np.bool_)
    for point in range(len(points)):
        dx, dy = points[point, 0] - earlier_beams[0, X], points[point, 1] - earlier_beams[0, Y]
        empty[point] = is_seen_through(lines, dx, dy, _SPOT_RADIUS, integer(1))
    return empty
