"""Monte Carlo localisation: plain, KLD-adaptive (Fox, 2003) or augmented (Thrun, Burgard and Fox, 2005, table 8.3)."""

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from gazeway.compiled import kernel, wrapped
from gazeway.geometry import Array, Pose
from gazeway.localization.motion_model import Noise, odometry_noise, sample_motion
from gazeway.profile.chair import FilterSettings

_INDEPENDENT_BEAMS = 20  # neighbouring beams share their errors, so a scan says no more than this many would
_KLD_ERROR = 0.02  # the bound on the Kullback-Leibler divergence; halving it doubles the particles
_KLD_QUANTILE = 2.33  # of the normal distribution, at 99 %
_BIN_METRES = 0.1  # as wide as the sensor models' deviation
_BIN_RADIANS = 0.1  # which moves a point at 1 m by as much
_BIN_SLOTS = 8192  # in the hash table of bins: a power of two, four times the default's most particles
_NEGLIGIBLE_WEIGHT = 0.1  # of the mean; so light a particle seldom survives resampling, and fills no bin
_CLUSTER_METRES = 0.4  # four bins: holds one mode of the belief, and not its neighbour
_CLUSTER_RADIANS = 0.4  # likewise
_MEAN_SHIFTS = 2  # from the heaviest bin; scan matching refines the result anyway
_SLOW_RATE = 0.01  # per update: augmented MCL's long-term likelihood spans 10 s at 10 Hz
_FAST_RATE = 0.3  # per update: its short-term likelihood spans three scans
_NORMAL_DIP = 0.7  # passers-by lower the short-term likelihood this far without any need to recover
_MOST_SCATTERED_SHARE = 0.5  # of the particles, so that a false alarm does not lose the pose
_SEED_SPREAD = (0.05, 0.05, 0.03)  # m, m and rad round a given pose: about a map's cell
_ANCHORED_SHARE = 0.05  # of the particles: enough to survive resampling, and too few to outvote the rest


class SensorModel(Protocol):
    def log_likelihood(self, particles: Array, beams: Array) -> Array: ...


def kld_count(bins: int) -> int:
    """Particles enough that, with 99 % certainty, they are within _KLD_ERROR of a belief that fills so many bins."""
    if bins < 2:
        return 1
    spread = 2 / (9 * (bins - 1))
    return math.ceil((bins - 1) / (2 * _KLD_ERROR) * (1 - spread + math.sqrt(spread) * _KLD_QUANTILE) ** 3)


class ParticleFilter:
    def __init__(
        self,
        model: SensorModel,
        floor: Array,
        settings: FilterSettings,
        random: np.random.Generator,
        noise: Noise = odometry_noise,
    ) -> None:
        """`floor` holds the points (n, 2) over which particles are scattered when nothing better is known."""
        floor.setflags(write=False)  # which keeps it out of the flight recorder's checkpoints
        self.model, self._floor, self._settings, self._random = model, floor, settings, random
        self._noise = noise
        self._slow = self._fast = 0.0
        self.particles = self._scattered(settings.max_particles)

    def seed(self, poses: Sequence[Pose]) -> None:
        self.particles = self._around(poses, self._settings.max_particles)
        self._slow = self._fast = 0.0

    def anchor(self, pose: Pose) -> None:
        """Moves a few particles to a pose known to fit, so that the cloud cannot drift from it."""
        chosen = self.particles[:: round(1 / _ANCHORED_SHARE)]
        chosen[:] = self._around([pose], len(chosen))

    def move(self, step: Pose) -> None:
        sample_motion(self.particles, step, self._random, self._noise)

    def update(self, step: Pose, beams: Array) -> Pose:
        """Moves, weighs and resamples the particles. Returns the mean of their heaviest cluster."""
        self.move(step)
        beams = evenly(beams, self._settings.beams)
        per_beam = self.model.log_likelihood(self.particles, beams) / max(len(beams), 1)
        best = per_beam.max()
        weights = np.exp((per_beam - best) * min(_INDEPENDENT_BEAMS, len(beams)))
        weights /= weights.sum()
        x, y, theta, bins = summarise(self.particles, weights)

        count = min(max(kld_count(bins), self._settings.min_particles), self._settings.max_particles)
        scattered = int(count * self._recovery_share(math.exp(best)))
        self.particles = _resample(self.particles, weights, count - scattered, self._random.random())
        if scattered:
            self.particles = np.vstack([self.particles, self._scattered(scattered)])
        return Pose(x, y, theta)

    def _recovery_share(self, likelihood: float) -> float:
        if not self._settings.recovery:
            return 0.0
        self._slow += (likelihood - self._slow) * (_SLOW_RATE if self._slow else 1)
        self._fast += (likelihood - self._fast) * (_FAST_RATE if self._fast else 1)
        return min(max(0.0, 1 - self._fast / (_NORMAL_DIP * self._slow)), _MOST_SCATTERED_SHARE)

    def _scattered(self, count: int) -> Array:
        spots = self._floor[self._random.integers(len(self._floor), size=count)]
        return np.column_stack([spots, self._random.uniform(-math.pi, math.pi, count)])

    def _around(self, poses: Sequence[Pose], count: int) -> Array:
        centres = np.array(poses, dtype=np.float64)[np.arange(count) % len(poses)]
        return centres + self._random.standard_normal((count, 3)) * _SEED_SPREAD


def evenly(rows: Array, most: int) -> Array:
    return rows if len(rows) <= most else rows[np.arange(most) * (len(rows) - 1) // (most - 1)]


@kernel
def _resample(particles: Array, weights: Array, count: int, offset: float) -> Array:
    """Low-variance resampling: one comb of evenly spaced teeth over the weights."""
    drawn, source, covered = np.empty((count, 3)), 0, weights[0]
    for index in range(count):
        while covered < (index + offset) / count and source < len(weights) - 1:
            source += 1
            covered += weights[source]
        for axis in range(3):
            drawn[index, axis] = particles[source, axis]
    return drawn


@kernel
def summarise(particles: Array, weights: Array) -> tuple[float, float, float, int]:
    """The mean of the cluster round the heaviest bin, and the number of bins that matter."""
    masses, bins, heaviest, most = np.zeros(_BIN_SLOTS, np.float32), 0, 0, 0.0
    negligible = _NEGLIGIBLE_WEIGHT / len(weights)
    for index in range(len(weights)):
        if weights[index] > negligible:
            column, row = math.floor(particles[index, 0] / _BIN_METRES), math.floor(particles[index, 1] / _BIN_METRES)
            sector = math.floor(wrapped(particles[index, 2]) / _BIN_RADIANS)
            slot = (column * 7919 + row * 421 + sector * 19) & (_BIN_SLOTS - 1)  # any primes would do
            bins += masses[slot] == 0
            masses[slot] += weights[index]
            if masses[slot] > most:
                heaviest, most = index, masses[slot]
    x, y, theta = particles[heaviest, 0], particles[heaviest, 1], particles[heaviest, 2]
    for _ in range(_MEAN_SHIFTS):
        total = shift_x = shift_y = shift_theta = 0.0
        for index in range(len(weights)):
            dx, dy, turn = particles[index, 0] - x, particles[index, 1] - y, wrapped(particles[index, 2] - theta)
            inside = (dx * dx + dy * dy) / _CLUSTER_METRES**2 + (turn / _CLUSTER_RADIANS) ** 2 < 1
            weight = weights[index] if inside else 0.0
            total += weight
            shift_x, shift_y, shift_theta = shift_x + weight * dx, shift_y + weight * dy, shift_theta + weight * turn
        x, y, theta = x + shift_x / total, y + shift_y / total, theta + shift_theta / total
    return x, y, wrapped(theta), bins
