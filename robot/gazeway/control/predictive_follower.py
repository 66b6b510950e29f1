"""The default path follower: tracks the route from the pose predicted for when the command takes effect.

The route's own curvature is fed forward, and errors are corrected by the tracking law of Kanayama and others (1990).
"""

import math

import numpy as np

from gazeway.control.follower import FollowerInput, MotionLimit
from gazeway.control.latency import LatencyCompensator
from gazeway.control.speed_profile import BRAKING_SHARE, speed_profile_of
from gazeway.control.velocity_smoother import JerkLimitedRamp, stopping_distance
from gazeway.geometry import Pose, Twist
from gazeway.planning.planner import TURN_METRES, Route
from gazeway.profile.chair import CYCLE, Chair

_SETTLING_METRES = 0.35  # a cross-track error fades over about this distance; less makes the steering sharper
_ERROR_GAIN = 1.5  # per second, for along-track and heading errors; tuned in simulation
_PROGRESS_GAIN = 0.3  # the share of the along-track error by which the reference point moves each cycle
_GOAL_TOLERANCE = 0.004  # metres of progress short of the route's end that count as arrived
_CREEP_PACE = 0.02  # m/s, the slowest approach to the route's end, so that the chair does arrive
_ACCELERATION_SHARE = 0.85  # of the limit; the rest is for bends and corrections
_JERK_SHARE = 0.8  # of the limit; the rest is for bends and corrections
_PLANNED_JERK_SHARE = 0.6  # of the limit; below the share above, so that a stop that begins late can still be met
_OVERRIDE_THRESHOLD = 0.1  # m/s; a last command this far below the pace means that something else is braking
_BRAKE_RAMP_SHARE = 0.7  # of the time to reach full braking, which is counted as not braking at all
_STANDSTILL_PACE = 1e-3  # m/s
_FULL_GAIN_PACE = 0.08  # m/s; below it the gain fades out, so that a chair at rest makes no corrections
_HEADING_DAMPING = 1.4  # twice the damping ratio (0.7) of the cross-track error
_HORIZON_MARGIN = 0.3  # metres beyond the braking distance in which speed limits are looked at


class PredictiveFollower:
    tolerance = 0.3, 0.4  # metres and radians

    def __init__(self, chair: Chair) -> None:
        self._limits = limits = chair.limits
        self._latency = LatencyCompensator(chair.drive.longest_delay)
        self._pace_ramp = JerkLimitedRamp(_ACCELERATION_SHARE * limits.acceleration, _JERK_SHARE * limits.jerk)
        self._braking, self._braking_jerk = BRAKING_SHARE * limits.acceleration, _PLANNED_JERK_SHARE * limits.jerk
        self._brake_delay = _BRAKE_RAMP_SHARE * self._braking / self._braking_jerk  # seconds
        self.progress = 0.0
        self.is_done = True

    def follow(self, route: Route, progress: float | None = 0.0) -> None:
        self._profile = speed_profile_of(route, self._limits)
        self._references = np.column_stack([route.poses, self._profile.drive, self._profile.turn])
        self.is_done = False
        if progress is not None:
            self._pace_ramp.reset(0.0)
            self._latency.forget_commands()
            self.progress = progress

    def steer(self, motion: FollowerInput, limit_ahead: MotionLimit) -> Twist:
        pose = self._latency.predict(motion)
        end = float(self._profile.progress[-1])
        reference, drive, turn = self._reference_at(self.progress)
        error = reference.between(pose)
        along_track_error = drive * error.x + TURN_METRES**2 * turn * error.theta
        self.is_done = self.is_done or self.progress + along_track_error >= end - _GOAL_TOLERANCE
        commanded_pace = max(drive * motion.commanded.speed + TURN_METRES**2 * turn * motion.commanded.turn_rate, 0.0)
        if commanded_pace < self._pace_ramp.speed - _OVERRIDE_THRESHOLD:
            self._pace_ramp.reset(commanded_pace)
        pace = max(self._pace_ramp.towards(0.0 if self.is_done else self._target_pace(limit_ahead, end)), 0.0)

        _, drive, turn = self._reference_at(self.progress + pace * CYCLE / 2)
        self.progress = min(self.progress + max(0.0, pace * CYCLE + _PROGRESS_GAIN * along_track_error), end)
        if pace < _STANDSTILL_PACE and limit_ahead.speed == 0:
            return Twist()
        speed, gain = pace * drive, _ERROR_GAIN * min(1.0, pace / _FULL_GAIN_PACE)
        heading_gain = gain + _HEADING_DAMPING * abs(speed) / _SETTLING_METRES
        steering = speed * error.y / _SETTLING_METRES**2 + heading_gain * error.theta
        return Twist(speed - gain * error.x, pace * turn - steering)

    def _reference_at(self, progress: float) -> tuple[Pose, float, float]:
        stations = self._profile.progress
        index = min(max(int(stations.searchsorted(progress)), 1), len(stations) - 1)
        share = min((progress - stations[index - 1]) / (stations[index] - stations[index - 1]), 1.0)
        before, after = self._references[index - 1], self._references[index]
        x, y, theta, drive, turn = ((1 - share) * before + share * after).tolist()
        return Pose(x, y, theta), drive, turn

    def _target_pace(self, limit_ahead: MotionLimit, end: float) -> float:
        """The highest pace from which every speed limit ahead, and the stop, can be met in comfort."""
        stations, pace = self._profile.progress, self._pace_ramp.speed
        lead = pace * self._brake_delay + max(self._pace_ramp.acceleration, 0.0) * self._brake_delay**2
        horizon = self.progress + lead + pace**2 / (2 * self._braking) + _HORIZON_MARGIN
        ahead = slice(max(int(stations.searchsorted(self.progress)) - 1, 0), int(stations.searchsorted(horizon)) + 1)
        distances = np.maximum(stations[ahead] - self.progress - lead, 0.0)
        allowed = math.sqrt((self._profile.limit[ahead] ** 2 + 2 * self._braking * distances).min())
        remaining = min(end, limit_ahead.progress) - self.progress
        stop_distance = stopping_distance(pace, self._pace_ramp.acceleration, self._braking, self._braking_jerk)
        must_stop = stop_distance + pace * CYCLE >= remaining
        to_stop = 0.0 if must_stop else max(pace, (remaining * remaining * self._braking_jerk) ** (1 / 3))
        return min(allowed, limit_ahead.speed, max(to_stop, _CREEP_PACE if limit_ahead.progress >= end else 0.0))
