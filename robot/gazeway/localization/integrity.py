"""The integrity check. People and moved furniture shorten beams, but only a wrong pose sends them through walls."""

import math
from collections import deque
from typing import NamedTuple

from gazeway.compiled import kernel
from gazeway.geometry import Array
from gazeway.perception.view import DX, DY, RANGE, X, Y
from gazeway.world.distance import distance_and_gradient
from gazeway.world.rays import cast_ray
from gazeway.world.walls import Walls

FEWEST_ECHOES = 10  # in a view; with fewer, one leg could decide the fit
_MOST_BEAMS = 120  # that are cast; enough to give each share to within a few percent
_HIT_METRES = 0.08  # from a wall: a map's usual cell and a range's error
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
    short: float  # ended on something that the map lacks
    through: float  # crossed a wall and ended on nothing

    @property
    def misfit(self) -> float:
        return self.through + _SHORT_MISFIT * self.short + _GRAZED_MISFIT * self.grazed

    @property
    def is_implausible(self) -> bool:
        return self.through > max(_LOST_THROUGH, _THROUGH_PER_HIT * self.hit) or self.hit + self.grazed < _LOST_HIT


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
def fit_at(walls: Walls, echoes: Array, pose: tuple[float, float, float]) -> ScanFit:
    count = min(len(echoes), _MOST_BEAMS)
    if count == 0:
        return ScanFit(0.0, 0.0, 1.0, 0.0)
    cos, sin = math.cos(pose[2]), math.sin(pose[2])
    hit = grazed = short = through = 0
    for index in range(count):
        beam = index * len(echoes) // count
        x = pose[0] + cos * echoes[beam, X] - sin * echoes[beam, Y]
        y = pose[1] + sin * echoes[beam, X] + cos * echoes[beam, Y]
        dx, dy = cos * echoes[beam, DX] - sin * echoes[beam, DY], sin * echoes[beam, DX] + cos * echoes[beam, DY]
        measured = echoes[beam, RANGE]
        distance = distance_and_gradient(walls.field, x + measured * dx, y + measured * dy)[0]
        on_wall = abs(distance) < _HIT_METRES + _HIT_PER_METRE * measured
        crossed = distance < 0 and not on_wall
        crossed = (
            crossed or cast_ray(walls.rays, x, y, dx, dy, measured - (_THROUGH_METRES if on_wall else 0.0)) < math.inf
        )
        hit += on_wall and not crossed
        grazed += on_wall and crossed
        short += not on_wall and not crossed
        through += not on_wall and crossed
    return ScanFit(hit / count, grazed / count, short / count, through / count)
