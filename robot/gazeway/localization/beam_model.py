"""The beam model (Thrun, Burgard and Fox, 2005, section 6.3): a range is a hit, short, a miss or random.

Particles cluster, so most of their rays repeat. Each ray is cast once, from the middle of its cell, and remembered.
"""

import math
from typing import NamedTuple

import numpy as np

from gazeway.compiled import kernel
from gazeway.geometry import Array
from gazeway.perception.view import DX, DY, RANGE, REACH, X, Y
from gazeway.world.rays import RayMap, cast_ray
from gazeway.world.walls import Walls

# The mixture's weights, which add up to one.
HIT = 0.75  # most beams end on the map
SHORT = 0.1  # people and furniture that the map lacks
MAX = 0.05  # beams without an echo
RANDOM = 0.1  # bounds what one wrong beam costs a particle
HIT_SIGMA = 0.12  # m: far more than a range's noise, since rays are cast from a cell's middle and particles are sparse
SHORT_RATE = 0.3  # per metre: something unmapped every 3 m or so
_NEAREST_WALL = 0.5  # m; a nearer one counts as this far, or the density of short readings would grow without bound

# The cache of rays
_DIRECTIONS = 512  # 0.7 degrees each, or HIT_SIGMA at 10 m; a power of two
_SIDE = 64  # cells: a square this wide, 3.2 m, is remembered at once
_CELL = 0.05  # m: a map's usual cell
_STEP = 0.01  # m, in which ranges are counted: their noise
_STEPS = 4096  # 41 m; the last stands for no wall at all
_BEAMS_PER_LOGARITHM = 64  # whose densities are multiplied first: quicker, and too few to underflow


class _Tables(NamedTuple):
    cells: Array  # the cell that each slot remembers
    ranges: Array  # [slot, direction], in steps; zero until cast
    hit: Array  # by the steps between the measured and the expected range
    short: Array  # the normaliser of the short readings, by the expected range


class BeamModel:
    def __init__(self, walls: Walls) -> None:
        metres = np.arange(_STEPS) * _STEP
        self._rays = walls.rays
        self._tables = _Tables(
            np.full(_SIDE**2, np.iinfo(np.int64).min),
            np.zeros((_SIDE**2, _DIRECTIONS), np.uint16),
            HIT * np.exp(-0.5 * (np.minimum(metres / HIT_SIGMA, 20)) ** 2) / (HIT_SIGMA * math.sqrt(math.tau)),
            SHORT / -np.expm1(-SHORT_RATE * np.maximum(metres, _NEAREST_WALL)),
        )

    def log_likelihood(self, particles: Array, beams: Array) -> Array:
        return _log_likelihoods(self._rays, self._tables, particles, beams)


@kernel
def _log_likelihoods(rays: RayMap, tables: _Tables, particles: Array, beams: Array) -> Array:
    count, per_radian, last = len(beams), _DIRECTIONS / math.tau, _STEPS - 1
    bearings, measured = np.empty(count, np.int64), np.empty(count, np.int64)
    shortness, floor = np.empty(count), np.empty(count)
    for beam in range(count):  # angles are in fixed point, 256 to a direction
        bearings[beam] = round(math.atan2(beams[beam, DY], beams[beam, DX]) * per_radian * 256) + 128
        reach = min(beams[beam, REACH], last * _STEP)
        has_echo = beams[beam, RANGE] < reach
        measured[beam] = round(beams[beam, RANGE] / _STEP) if has_echo else -round(reach / _STEP)
        shortness[beam] = SHORT_RATE * math.exp(-SHORT_RATE * min(beams[beam, RANGE], reach))
        floor[beam] = RANDOM / reach
    cells, ranges, hit, short = tables
    sums = np.zeros(len(particles))
    for index in range(len(particles)):
        cos, sin = math.cos(particles[index, 2]), math.sin(particles[index, 2])
        heading, beam = round(particles[index, 2] * per_radian * 256), 0
        while beam < count:
            ahead, left, product, end = beams[beam, X], beams[beam, Y], 1.0, min(beam + _BEAMS_PER_LOGARITHM, count)
            column = math.floor((particles[index, 0] + cos * ahead - sin * left - rays.x) / _CELL)
            row = math.floor((particles[index, 1] + sin * ahead + cos * left - rays.y) / _CELL)
            slot, cell = np.uint64((row % _SIDE) * _SIDE + column % _SIDE), (row << 32) + column
            if cells[slot] != cell:
                cells[slot] = cell
                for stale in range(_DIRECTIONS):
                    ranges[slot, stale] = 0
            while beam < end and beams[beam, X] == ahead and beams[beam, Y] == left:
                at = np.uint64(beam)
                direction = np.uint64(((heading + bearings[at]) >> 8) & (_DIRECTIONS - 1))
                expected = int(ranges[slot, direction])
                if expected == 0:
                    x, y, angle = rays.x + (column + 0.5) * _CELL, rays.y + (row + 0.5) * _CELL, direction / per_radian
                    metres = cast_ray(rays, x, y, math.cos(angle), math.sin(angle), last * _STEP)
                    expected = max(int(min(metres / _STEP + 0.5, last)), 1)
                    ranges[slot, direction] = expected
                if measured[at] < 0:
                    product *= MAX + (HIT if expected >= -measured[at] else 0.0)
                else:
                    early = short[np.uint64(expected)] * shortness[at] * (measured[at] < expected)
                    product *= hit[np.uint64(abs(measured[at] - expected))] + early + floor[at]
                beam += 1
            sums[index] += math.log(product)
    return sums
