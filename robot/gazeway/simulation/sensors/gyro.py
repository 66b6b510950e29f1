"""A gyro with an error of scale, a drift and a random walk."""

import math

import numpy as np

from gazeway.perception.readings import GyroAngle, Reading
from gazeway.profile.sensors import Gyro
from gazeway.simulation.faults import FaultSchedule
from gazeway.simulation.world import World


class SimulatedGyro:
    def __init__(self, gyro: Gyro, world: World, random: np.random.Generator, faults: FaultSchedule) -> None:
        self._walk, self._world, self._random, self._faults = gyro.random_walk, world, random, faults
        self._scale, self._drift = 1 + gyro.scale_error * random.uniform(-1, 1), gyro.drift * random.uniform(-1, 1)
        self._walked, self._last = 0.0, 0.0

    def read(self, now: float) -> list[Reading]:
        self._walked += self._walk * math.sqrt(now - self._last) * self._random.standard_normal()
        self._last, angle = now, self._scale * self._world.turned + self._drift * now + self._walked
        return [] if self._faults.has("gyro_silent") else [GyroAngle(now, angle)]
