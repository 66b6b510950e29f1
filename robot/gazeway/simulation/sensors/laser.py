"""A laser scanner with noise and lost beams, whose sweep takes time and arrives a cycle late."""

import math

import numpy as np

from gazeway.compiled import kernel
from gazeway.geometry import Array
from gazeway.perception.readings import Reading, Scan
from gazeway.profile.chair import CYCLE
from gazeway.profile.sensors import Laser
from gazeway.simulation.faults import FaultSchedule
from gazeway.simulation.sensors.optics import fan_of
from gazeway.simulation.sensors.reflectors import SimulatedReflectors
from gazeway.simulation.world import World

_LOST_SHARE = 0.02


def noisy(ranges: Array, laser: Laser, random: np.random.Generator) -> Array:
    errors, uniforms = random.standard_normal(len(ranges)), random.random(len(ranges))
    return _with_noise(ranges, laser.noise, laser.noise_per_metre, errors, uniforms)


@kernel
def _with_noise(ranges: Array, noise: float, noise_per_metre: float, errors: Array, uniforms: Array) -> Array:
    measured = np.empty(len(ranges))
    for beam in range(len(ranges)):
        error = (noise + noise_per_metre * ranges[beam]) * errors[beam] if ranges[beam] < math.inf else 0.0
        measured[beam] = math.nan if uniforms[beam] < _LOST_SHARE else ranges[beam] + error
    return measured


class SimulatedLaser:
    def __init__(
        self,
        laser: Laser,
        reflectors: SimulatedReflectors,
        world: World,
        random: np.random.Generator,
        faults: FaultSchedule,
    ) -> None:
        self._laser, self._angles, self._world, self._random = laser, laser.angles, world, random
        self._mounting, self._reflectors, self._faults = laser.mounting, reflectors, faults
        self._bias = laser.systematic_error and laser.systematic_error * random.uniform(-1, 1)
        turned = np.abs(self._angles - self._angles[-1])
        self._ages, self._fan = turned / math.tau / laser.rate, fan_of(self._angles, turned / turned[0])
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
        world, mounting, intensities = self._world, self._mounting, None
        first, last = (
            world.chair_pose_before(float(self._ages[0])).compose(mounting),
            world.chair_pose.compose(mounting),
        )
        ranges = world.echoes(mounting, first, last, self._fan, laser.max_range, random)
        if laser.reflector_intensity:
            shares = self._reflectors.shine(last, angles, ranges, laser.max_range, random, first)
            intensities = laser.reflector_intensity * shares
        self._last_ranges = ranges = self._with_faults(noisy(ranges, laser, random) + self._bias)
        if not laser.no_echo_is_free:
            ranges[ranges == np.inf] = np.nan
        return Scan(now, laser.name, mounting, angles, ranges, laser.max_range, intensities, self._ages)

    def _with_faults(self, ranges: Array) -> Array:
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
