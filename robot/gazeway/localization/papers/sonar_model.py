"""The beam model for sonars, with negative information (Laaksonen, 2007, figure 6)."""

import math

import numpy as np

from gazeway.compiled import kernel
from gazeway.geometry import Array, Pose
from gazeway.perception.sonar import CONE
from gazeway.perception.view import DX, DY, RANGE, REACH, X, Y
from gazeway.world.rays import RayMap, cast_ray

# The mixture's weights, which add up to one.
HIT = 0.65  # most pings end on the map
SHORT = 0.1  # people and furniture that the map lacks
MAX = 0.2  # far more than for a laser, since a glancing wall sends the sound away
RANDOM = 0.05  # false echoes
_SIGMA = 0.04  # m: a range's noise and the coarseness of the map's cells
_SIGMA_PER_METRE = 0.02  # the cone widens, and its few rays miss the nearest spot by more
_SHORT_RATE = 0.5  # per metre: something unmapped in the cone every 2 m
_NEAREST_WALL = 0.5  # m; a nearer one counts as this far, or the density of short readings would grow without bound
_RAYS = 5  # across a cone; more find a narrow post, and take longer
_HIT_DEVIATIONS = 3  # within which an echo agrees with the map; chance seldom gives more
_SHORT_AGREEMENT = 0.25  # of a hit's; an echo from something unmapped says little either way


class SonarModel:
    def __init__(self, rays: RayMap) -> None:
        self._rays = rays

    def log_likelihood(self, particles: Array, beams: Array, blur: float = 0.0) -> Array:
        """Where the map holds nothing within reach, silence is what is expected, and an echo tells against the pose."""
        expected, reach = _expected_ranges(self._rays, particles, beams), beams[:, REACH]
        is_open, measured = np.isinf(expected), np.minimum(beams[:, RANGE], reach)
        expected, sigma = np.minimum(expected, reach), _SIGMA + _SIGMA_PER_METRE * measured + blur
        hit = np.exp(-0.5 * ((measured - expected) / sigma) ** 2) / (sigma * math.sqrt(math.tau)) * ~is_open
        short = (
            _SHORT_RATE
            * np.exp(-_SHORT_RATE * measured)
            / -np.expm1(-_SHORT_RATE * np.maximum(expected, _NEAREST_WALL))
        )
        echo = HIT * hit + SHORT * short * (measured < expected) + RANDOM / reach
        return np.log(np.where(measured < reach, echo, np.where(is_open, 1 - SHORT - RANDOM, MAX))).sum(axis=1)

    def agrees(self, pose: Pose, beams: Array, slack: float) -> Array:
        """For each echo: 1 if it came from a wall, 0 if from beyond one, and little if from something unmapped."""
        echoes = beams[np.isfinite(beams[:, RANGE])]
        residuals = echoes[:, RANGE] - _expected_ranges(self._rays, np.array([pose]), echoes)[0]
        is_hit = np.abs(residuals) < _HIT_DEVIATIONS * (_SIGMA + _SIGMA_PER_METRE * echoes[:, RANGE]) + slack
        return np.where(is_hit, 1.0, _SHORT_AGREEMENT * (residuals < 0))


@kernel
def _expected_ranges(rays: RayMap, particles: Array, pings: Array) -> Array:
    """[particle, ping]: to the nearest wall in the cone, or infinity."""
    ranges = np.empty((len(particles), len(pings)))
    for ping in range(len(pings)):
        axis, step = complex(pings[ping, DX], pings[ping, DY]), pings[ping, CONE] / (_RAYS - 1)
        first, turn = axis * np.exp(-0.5j * pings[ping, CONE]), np.exp(1j * step)
        for index in range(len(particles)):
            heading = complex(math.cos(particles[index, 2]), math.sin(particles[index, 2]))
            at = complex(particles[index, 0], particles[index, 1]) + heading * complex(pings[ping, X], pings[ping, Y])
            direction, nearest = heading * first, math.inf
            for _ in range(_RAYS):
                reach = min(nearest, pings[ping, REACH])
                nearest = min(nearest, cast_ray(rays, at.real, at.imag, direction.real, direction.imag, reach))
                direction *= turn
            ranges[index, ping] = nearest
    return ranges
