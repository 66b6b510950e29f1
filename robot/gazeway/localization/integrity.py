"""The integrity check. People and moved furniture shorten beams, but only a wrong pose sends them through walls."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from gazeway.compiled import kernel
from gazeway.geometry import Array
from gazeway.perception.view import DX, DY, RANGE, X, Y, transformed_beams
from gazeway.world.distance import distance_and_gradient
from gazeway.world.rays import cast_ray
from gazeway.world.walls import Walls

FEWEST_ECHOES = 10  # in a view; with fewer, one leg could decide the fit
_MOST_BEAMS = 120  # that are cast; enough to give each share to within a few percent
_SAMPLE_SPACING = 0.08  # m between their echoes: about the error of a map, which nearer ones would share
THICKER_BY = 0.25  # m by which a wall may be drawn into the floor; those of CMU's Wean Hall are
_HIT_METRES = 0.08  # from a wall: a map's usual cell and a range's error
_HIT_CELLS = 0.8  # the same on a coarse map, where a surface may be half a cell from the middle
_HIT_PER_METRE = 0.008  # half a degree of error in heading
_THROUGH_METRES = 0.3  # before a hit, within which a glancing beam may cross cells of the wall that it ends on
_LOST_THROUGH = 0.25  # of the beams; less notices a kidnap sooner, and more bears with a map that is out of date
_THROUGH_PER_HIT = 0.55  # beams also pass through furniture that has gone, but then most others still hit
_LOST_HIT = 0.2  # of the beams; so few that a crowd round the chair does not make it lost
_SHORT_MISFIT = 0.35  # of a beam through a wall; less, since people shorten beams at the right pose too
_GRAZED_MISFIT = 0.3  # likewise, since ragged walls are grazed at the right pose too
_LEAST_AGREEMENT = 0.35  # mean of the verdicts: above what a sonar gets when all its echoes are short


class ScanFit(NamedTuple):
    """Shares of the beams, which add up to one."""

    hit: float  # ended on a wall
    grazed: float  # ended on a wall after crossing an occupied cell: a ragged wall, a chair leg, or a wrong pose
    embedded: float  # went a little way into a wall and ended there: a wall that is drawn too thick, or a wrong pose
    short: float  # ended on something that the map lacks
    through: float  # crossed a wall and ended on nothing

    @property
    def misfit(self) -> float:
        return self.through + _SHORT_MISFIT * self.short + _GRAZED_MISFIT * (self.grazed + self.embedded)

    @property
    def least_misfit(self) -> float:
        """If the map's walls are drawn too thick."""
        return self.misfit - _GRAZED_MISFIT * self.embedded

    @property
    def is_implausible(self) -> bool:
        on_walls = self.hit + self.embedded
        return self.through > max(_LOST_THROUGH, _THROUGH_PER_HIT * on_walls) or on_walls + self.grazed < _LOST_HIT


class ConsistencyCheck:
    """For sensors that give one measurement at a time: whether the last few agree with the pose."""

    def __init__(self, count: int) -> None:
        self._verdicts = deque([1.0] * count, maxlen=count)

    def note(self, verdicts: Array) -> None:
        self._verdicts.extend(verdicts.tolist())

    @property
    def has_failed(self) -> bool:
        return sum(self._verdicts) < _LEAST_AGREEMENT * len(self._verdicts)


@kernel
def spread_along_surfaces(echoes: Array) -> Array:
    """So that each stands for a like length of surface. A sofa beside the chair would otherwise outvote every wall."""
    kept, count, last_x, last_y = np.empty(len(echoes), np.int64), 0, math.inf, math.inf
    for beam in range(len(echoes)):
        x = echoes[beam, X] + echoes[beam, DX] * echoes[beam, RANGE]
        y = echoes[beam, Y] + echoes[beam, DY] * echoes[beam, RANGE]
        if (x - last_x) ** 2 + (y - last_y) ** 2 > _SAMPLE_SPACING**2:
            kept[count], count, last_x, last_y = beam, count + 1, x, y
    samples = np.empty((min(count, _MOST_BEAMS), echoes.shape[1]))
    for sample in range(len(samples)):
        for column in range(echoes.shape[1]):
            samples[sample, column] = echoes[kept[sample * count // len(samples)], column]
    return samples


@kernel
def fit_at(walls: Walls, samples: Array, pose: tuple[float, float, float]) -> ScanFit:
    if len(samples) == 0:
        return ScanFit(0.0, 0.0, 0.0, 1.0, 0.0)
    beams, count = transformed_beams(samples, pose), len(samples)
    hit = grazed = embedded = short = through = 0
    for beam in range(len(beams)):
        x, y, dx, dy, measured = beams[beam, X], beams[beam, Y], beams[beam, DX], beams[beam, DY], beams[beam, RANGE]
        distance = distance_and_gradient(walls.field, x + measured * dx, y + measured * dy)[0]
        on_wall = abs(distance) < max(_HIT_METRES, _HIT_CELLS * walls.field.spacing) + _HIT_PER_METRE * measured
        entry = min(cast_ray(walls.rays, x, y, dx, dy, measured), measured)
        half_way = distance_and_gradient(walls.field, x + (entry + measured) / 2 * dx, y + (entry + measured) / 2 * dy)
        is_at_far_face = half_way[0] < min(distance, 0.0) - walls.field.spacing / 4
        if on_wall and measured - entry < _THROUGH_METRES and not is_at_far_face:
            hit += 1
        elif entry < measured and distance > -THICKER_BY and max(distance, half_way[0]) < walls.field.spacing / 2:
            embedded += 1
        elif on_wall or -THICKER_BY < distance < 0:
            grazed += 1
        elif entry < measured:
            through += 1
        else:
            short += 1
    return ScanFit(hit / count, grazed / count, embedded / count, short / count, through / count)
