"""A laser scanner with noise and lost beams, whose scans arrive a cycle late."""

import numpy as np

from gazeway.chair import CYCLE, Laser
from gazeway.geometry import Array
from gazeway.perception.readings import Reading, Scan
from gazeway.simulation.faults import Faults
from gazeway.simulation.world import World

_NOISE, _NOISE_PER_METRE = 0.01, 0.001
_LOST_SHARE = 0.02


class SimulatedLaser:
    def __init__(self, laser: Laser, world: World, random: np.random.Generator, faults: Faults) -> None:
        self._laser, self._angles, self._world, self._random = laser, laser.angles, world, random
        self._faults = faults
        self._due = 0.0
        self._last_ranges: Array | None = None
        self._in_transit: list[Reading] = []

    def read(self, now: float) -> list[Reading]:
        arrived, self._in_transit = self._in_transit, []
        if now >= self._due - 1e-6:
            self._due = max(self._due, now - CYCLE / 2) + 1 / self._laser.rate
            self._in_transit.append(self._scan(now))
        return [] if self._faults.has("laser_silent", self._laser.name) else arrived

    def _scan(self, now: float) -> Scan:
        laser, count = self._laser, len(self._angles)
        ranges = self._world.ranges(self._world.chair_pose.then(laser.mounting), self._angles, laser.max_range)
        ranges += (_NOISE + _NOISE_PER_METRE * np.minimum(ranges, laser.max_range)) * self._random.standard_normal(
            count
        )
        ranges[self._random.random(count) < _LOST_SHARE] = np.nan
        if self._faults.has("laser_frozen", laser.name) and self._last_ranges is not None:
            ranges = self._last_ranges
        elif self._faults.has("laser_nan", laser.name):
            ranges[:] = np.nan
        elif self._faults.has("laser_zero", laser.name):
            ranges[:] = 0
        elif self._faults.has("laser_no_echo", laser.name):
            ranges[:] = np.inf
        self._last_ranges = ranges
        return Scan(now, laser.name, laser.mounting, self._angles, ranges, laser.max_range)
