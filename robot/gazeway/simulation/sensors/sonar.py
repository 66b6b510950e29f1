"""A sonar: the nearest echo in its cone, unless specular reflection loses it."""

import math

import numpy as np

from gazeway.geometry import Array
from gazeway.perception.readings import Reading, SonarPing
from gazeway.profile.sensors import Sonar
from gazeway.simulation.faults import FaultSchedule
from gazeway.simulation.world import World

_RAYS = np.linspace(-0.5, 0.5, 15)
_NOISE = 0.01  # metres, a standard deviation
_NOISE_PER_METRE = 0.005  # more for each metre of range
_STEP = 0.01  # metres of resolution
_GLANCING = math.radians(50)  # the angle of incidence beyond which sound may glance off
_GLANCED_SHARE = 0.7  # of such pings that are lost
_LOST_SHARE = 0.03  # of other pings that are lost
_CROSSTALK_SHARE = 0.01  # of pings that give a random range


class SimulatedSonar:
    def __init__(
        self, sonar: Sonar, number: int, world: World, random: np.random.Generator, faults: FaultSchedule
    ) -> None:
        self._sonar, self._number, self._world, self._random, self._faults = sonar, number, world, random, faults
        self._due = sonar.period * (number % 8) / 8

    def read(self, now: float) -> list[Reading]:
        sonar = self._sonar
        if now < self._due - 1e-6:
            return []
        self._due += sonar.period
        if self._number == 0 and self._faults.has("sonar_silent"):
            return []
        return [SonarPing(now, self._number, sonar.mounting, sonar.cone, self._range(), sonar.max_range)]

    def _range(self) -> float:
        sonar, random = self._sonar, self._random
        ranges = self._world.ranges(self._world.chair_pose.compose(sonar.mounting), _RAYS * sonar.cone, sonar.max_range)
        nearest, uniform_draw = float(ranges.min()), random.random()
        if uniform_draw > 1 - _CROSSTALK_SHARE:
            return random.uniform(0.3, sonar.max_range)
        if nearest == math.inf or uniform_draw < (_GLANCED_SHARE if self._glances(ranges) else _LOST_SHARE):
            return math.inf
        nearest += (_NOISE + _NOISE_PER_METRE * nearest) * random.standard_normal()
        return max(round(nearest / _STEP), 1) * _STEP

    def _glances(self, ranges: Array) -> bool:
        """Whether the nearest echo is at the cone's edge, on a surface that slopes steeply away."""
        edge, inner = (ranges[0], ranges[2]) if ranges.argmin() == 0 else (ranges[-1], ranges[-3])
        across = edge * self._sonar.cone * (_RAYS[2] - _RAYS[0])
        return bool(edge == ranges.min() and math.tan(_GLANCING) * across < inner - edge < 0.5 * edge)
