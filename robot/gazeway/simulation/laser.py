"""A laser scanner with noise and lost beams, whose scans arrive a cycle late."""

import numpy as np

from gazeway.chair import CYCLE
from gazeway.geometry import Array
from gazeway.perception.readings import Reading, Scan
from gazeway.sensors import Laser
from gazeway.simulation.faults import Faults
from gazeway.simulation.reflectors import SimulatedReflectors
from gazeway.simulation.world import World

_LOST_SHARE = 0.02


def noisy(ranges: Array, laser: Laser, random: np.random.Generator) -> Array:
    noise = laser.noise + laser.noise_per_metre * np.minimum(ranges, laser.max_range)
    ranges = ranges + noise * random.standard_normal(len(ranges))
    ranges[random.random(len(ranges)) < _LOST_SHARE] = np.nan
    return ranges


class SimulatedLaser:
    def __init__(
        self, laser: Laser, reflectors: SimulatedReflectors, world: World, random: np.random.Generator, faults: Faults
    ) -> None:
        self._laser, self._angles, self._world, self._random = laser, laser.angles, world, random
        self._reflectors, self._faults = reflectors, faults
        self._bias = laser.systematic_error and laser.systematic_error * random.uniform(-1, 1)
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
        laser, angles, random = self._laser, self._angles, self._random
        pose, intensities = self._world.chair_pose.then(laser.mounting), None
        ranges = self._world.ranges(pose, angles, laser.max_range)
        if laser.reflector_intensity:
            shares = self._reflectors.shine(pose, angles, ranges, laser.max_range, random)
            intensities = laser.reflector_intensity * shares
        ranges = noisy(ranges, laser, random) + self._bias
        self._last_ranges = self._spoilt(ranges)
        return Scan(now, laser.name, laser.mounting, angles, self._last_ranges, laser.max_range, intensities)

    def _spoilt(self, ranges: Array) -> Array:
        has, name = self._faults.has, self._laser.name
        if has("laser_frozen", name) and self._last_ranges is not None:
            return self._last_ranges
        if has("laser_nan", name):
            ranges[:] = np.nan
        elif has("laser_zero", name):
            ranges[:] = 0
        elif has("laser_no_echo", name):
            ranges[:] = np.inf
        return ranges
