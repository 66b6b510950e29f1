"""How fast each part of a route may be taken. Pace is progress per second, so it covers driving and turning alike."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from gazeway.geometry import Array
from gazeway.planning.planner import TURN_METRES, Route, steps_of
from gazeway.profile.chair import Limits

# Metres of clearance, and the m/s at which a follower keeps within them.
_SPEED_BY_CLEARANCE = ((0.02, 0.035, 0.05, 0.1, 0.35), (0.06, 0.15, 0.28, 0.5, 1.5))
_SLOWEST = 0.04
BRAKING_SHARE = 0.75  # of the acceleration limit; the rest is for bends and corrections


class SpeedProfile(NamedTuple):
    progress: Array
    drive: Array  # metres driven for each unit of progress
    turn: Array  # radians turned for each unit of progress
    limit: Array
    seconds_left: Array


def speed_for_clearance(clearance: Array) -> Array:
    return np.interp(clearance, *_SPEED_BY_CLEARANCE)


@lru_cache(maxsize=8)
def speed_profile_of(route: Route, limits: Limits) -> SpeedProfile:
    progress = route.progress + 1e-9 * np.arange(len(route.poses))
    strides = np.diff(progress)
    middles = progress[:-1] + strides / 2
    drive, turn = (np.interp(progress, middles, steps / strides) for steps in steps_of(route.poses))
    bend, twist = (np.gradient(gaussian_filter1d(values, 1.5, mode="nearest"), progress) for values in (drive, turn))
    tight_speed = np.minimum(speed_for_clearance(route.clearance), route.safe_pace)
    with np.errstate(divide="ignore"):
        limit = np.minimum.reduce([
            np.minimum(tight_speed, np.hypot(limits.speed, TURN_METRES * limits.turn_rate)),
            0.99 * np.where(drive > 0, limits.speed, limits.reverse_speed) / np.abs(drive),
            0.96 * limits.turn_rate / np.abs(turn),
            np.sqrt(0.9 * limits.side_acceleration / np.abs(drive * turn)),
            np.sqrt(0.55 * limits.acceleration / np.hypot(bend, 0.5 * twist)),
            np.cbrt(0.55 * limits.jerk / np.abs(np.gradient(bend, progress))),
        ])  # fmt: skip
    limit = np.maximum(limit, _SLOWEST)
    return SpeedProfile(progress, drive, turn, limit, _seconds_left(progress, limit, limits))


def _seconds_left(progress: Array, limit: Array, limits: Limits) -> Array:
    gain = 2 * 0.6 * limits.acceleration * progress
    squared = np.r_[_SLOWEST, limit[1:-1], _SLOWEST] ** 2
    squared = np.minimum.accumulate(squared - gain) + gain
    squared = np.minimum.accumulate((squared + gain)[::-1])[::-1] - gain
    pace = np.sqrt(np.maximum(squared, _SLOWEST**2))
    seconds = 2 * np.diff(progress) / (pace[1:] + pace[:-1])
    return np.r_[np.cumsum(seconds[::-1])[::-1], 0.0]
