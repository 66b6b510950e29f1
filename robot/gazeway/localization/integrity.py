"""Tells lost from crowded: people and moved furniture shorten beams, but only a wrong pose sends them through walls."""

import math
from collections import deque
from typing import NamedTuple

from gazeway.compiled import kernel
from gazeway.geometry import Array
from gazeway.perception.view import DX, DY, RANGE, X, Y
from gazeway.world.distance import slope_at
from gazeway.world.rays import cast_ray
from gazeway.world.walls import Walls

_MOST_BEAMS = 120
_HIT_METRES, _HIT_PER_METRE = 0.08, 0.008
_THROUGH_METRES = 0.3
_LOST_THROUGH, _LOST_HIT = 0.25, 0.2
_THROUGH_PER_HIT = 0.55  # beams also pass through furniture that has gone, but then most others still hit
_LEAST_AGREEMENT = 0.35


class ScanFit(NamedTuple):
    """Shares of the beams, which add up to one."""

    hit: float  # ended on a wall
    grazed: float  # ended on a wall after crossing an occupied cell: a ragged wall, a chair leg, or a wrong pose
    short: float  # ended on something that the map lacks
    through: float  # crossed a wall and ended on nothing

    @property
    def misfit(self) -> float:
        return self.through + 0.35 * self.short + 0.3 * self.grazed

    @property
    def cannot_be(self) -> bool:
        return self.through > max(_LOST_THROUGH, _THROUGH_PER_HIT * self.hit) or self.hit + self.grazed < _LOST_HIT


class ConsistencyCheck:
    """For sensors that give one measurement at a time: whether the last few bore the pose out."""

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
        distance = slope_at(walls.field, x + measured * dx, y + measured * dy)[0]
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
