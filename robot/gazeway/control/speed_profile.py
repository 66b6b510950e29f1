"""The speed profile along a route. It is in pace (progress per second), which covers driving and turning alike."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from gazeway.geometry import Array
from gazeway.planning.planner import TURN_METRES, Route, steps_of
from gazeway.profile.chair import Limits

# Clearances in metres, and the speeds in m/s at which the tracking error stays within them. Tuned in simulation.
_SPEED_BY_CLEARANCE = ((0.02, 0.035, 0.05, 0.1, 0.35), (0.06, 0.15, 0.28, 0.5, 1.5))
_MIN_PACE = 0.04  # m/s; no limit is lower, so that every route ends
BRAKING_SHARE = 0.75  # of the acceleration limit; the rest is for bends and corrections
_SMOOTHING_POSES = 1.5  # the deviation of the Gaussian that smooths the route before it is differentiated
_SPEED_SHARE = 0.99  # of the speed limit; the rest of each limit is left for the follower's corrections
_TURN_RATE_SHARE = 0.96  # of the turn rate limit
_SIDE_ACCELERATION_SHARE = 0.9  # of the lateral acceleration limit
_BEND_ACCELERATION_SHARE = 0.55  # of the acceleration limit, for changes of curvature
_BEND_JERK_SHARE = 0.55  # of the jerk limit, for changes of curvature
_TURN_LEVER = 0.5  # metres from the axle's middle at which angular acceleration is counted
_MEAN_ACCELERATION_SHARE = 0.6  # of the acceleration limit, assumed when the time to arrive is estimated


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
    lengths = np.diff(progress)
    middles = progress[:-1] + lengths / 2
    drive, turn = (np.interp(progress, middles, steps / lengths) for steps in steps_of(route.poses))
    drive_change, turn_change = (
        np.gradient(gaussian_filter1d(values, _SMOOTHING_POSES, mode="nearest"), progress) for values in (drive, turn)
    )
    clearance_limit = np.minimum(speed_for_clearance(route.clearance), route.safe_pace)
    with np.errstate(divide="ignore"):
        limit = np.minimum.reduce([
            np.minimum(clearance_limit, np.hypot(limits.speed, TURN_METRES * limits.turn_rate)),
            _SPEED_SHARE * np.where(drive > 0, limits.speed, limits.reverse_speed) / np.abs(drive),
            _TURN_RATE_SHARE * limits.turn_rate / np.abs(turn),
            np.sqrt(_SIDE_ACCELERATION_SHARE * limits.side_acceleration / np.abs(drive * turn)),
            np.sqrt(_BEND_ACCELERATION_SHARE * limits.acceleration / np.hypot(drive_change, _TURN_LEVER * turn_change)),
            np.cbrt(_BEND_JERK_SHARE * limits.jerk / np.abs(np.gradient(drive_change, progress))),
        ])  # fmt: skip
    limit = np.maximum(limit, _MIN_PACE)
    return SpeedProfile(progress, drive, turn, limit, _seconds_left(progress, limit, limits))


def _seconds_left(progress: Array, limit: Array, limits: Limits) -> Array:
    """The time from each pose to the end, after a forward and a backward pass that limit acceleration."""
    gain = 2 * _MEAN_ACCELERATION_SHARE * limits.acceleration * progress
    squared = np.r_[_MIN_PACE, limit[1:-1], _MIN_PACE] ** 2
    squared = np.minimum.accumulate(squared - gain) + gain
    squared = np.minimum.accumulate((squared + gain)[::-1])[::-1] - gain
    pace = np.sqrt(np.maximum(squared, _MIN_PACE**2))
    seconds = 2 * np.diff(progress) / (pace[1:] + pace[:-1])
    return np.r_[np.cumsum(seconds[::-1])[::-1], 0.0]
