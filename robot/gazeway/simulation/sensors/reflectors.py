"""Reflectors as a laser sees them: thin posts that stand a few millimetres from where the map says."""

from collections.abc import Sequence

import numpy as np

from gazeway.geometry import Array, Pose
from gazeway.world.floor_plan import Reflector

_WIDTH = 0.05  # metres
_SPOT = 0.013  # metres, the beam's width at the lens of the SICK LMS 200
_SPOT_PER_METRE = 0.0046  # its divergence
_POSITION_ERROR = 0.003  # metres, a standard deviation
_WALL_SHARE = 0.05  # of a reflector's intensity, from a plain wall
_NOISE_SHARE = 0.02  # of a reflector's intensity, a standard deviation
_STANDS_OUT = 0.15  # metres from a wall, so that it shows from the side


class SimulatedReflectors:
    def __init__(self, reflectors: Sequence[Reflector], random: np.random.Generator) -> None:
        mapped = np.array([(reflector.x, reflector.y) for reflector in reflectors], float).reshape(-1, 2)
        self._points = mapped + _POSITION_ERROR * random.standard_normal(mapped.shape)

    def shine(
        self, laser: Pose, angles: Array, ranges: Array, max_range: float, random: np.random.Generator, first: Pose
    ) -> Array:
        """Each beam's share of a reflector's intensity. A beam that meets one gets its range.

        The laser was at `first` for the first beam.
        """
        shares = _WALL_SHARE + _NOISE_SHARE * random.standard_normal(len(angles))
        points = laser.inverse().transform(self._points)
        if first != laser:
            lateness = np.clip((np.arctan2(points[:, 1], points[:, 0]) - angles[-1]) / (angles[0] - angles[-1]), 0, 1)
            points += lateness[:, None] * (first.inverse().transform(self._points) - points)
        distances, bearings = np.hypot(*points.T), np.arctan2(points[:, 1], points[:, 0])
        for distance, bearing in zip(distances[distances < max_range], bearings[distances < max_range], strict=True):
            spot = _SPOT + _SPOT_PER_METRE * distance
            aside = np.abs((angles - bearing + np.pi) % (2 * np.pi) - np.pi) * distance
            beams = np.flatnonzero(aside < (_WIDTH + spot) / 2)
            if len(beams) and ranges[beams].max() > distance - _STANDS_OUT:
                beams = beams[ranges[beams] > distance - 3 * _STANDS_OUT]
                shares[beams] += np.minimum((_WIDTH + spot) / 2 - aside[beams], min(spot, _WIDTH)) / spot
                ranges[beams] = distance
        return shares
