"""Follows a route from where the chair will be when the command takes effect.

The route's own bends are fed forward; errors are corrected by the tracking law of Kanayama and others (1990).
"""

import math

import numpy as np

from gazeway.control.follower import Motion, MotionLimit
from gazeway.control.latency import LatencyCompensator
from gazeway.control.speed_profile import BRAKING_SHARE, speed_profile_of
from gazeway.control.velocity_smoother import Ramp, stopping_distance
from gazeway.geometry import Pose, Twist
from gazeway.planning.planner import TURN_METRES, Route
from gazeway.profile.chair import CYCLE, Chair

_SETTLING_METRES = 0.35  # a sideways error fades over about this distance
_RATE = 1.5  # per second, for errors along the route and in heading
_CATCH_UP = 0.3
_CLOSE_ENOUGH = 0.004
_CREEP = 0.02
_ACCELERATION_SHARE = 0.85  # of the limit; the rest is for bends and corrections
_JERK_SHARE = 0.8  # likewise
_PLANNED_JERK_SHARE = 0.6  # less than it can, so that a stop that it planned late can still be met
_OVERRULED = 0.1  # m/s by which the last command fell short of the pace: something else is braking


class PredictiveFollower:
    tolerance = 0.3, 0.4

    def __init__(self, chair: Chair) -> None:
        self._limits = limits = chair.limits
        self._lag = LatencyCompensator(chair.drive.longest_delay)
        self._pace = Ramp(_ACCELERATION_SHARE * limits.acceleration, _JERK_SHARE * limits.jerk)
        self._braking, self._easing = BRAKING_SHARE * limits.acceleration, _PLANNED_JERK_SHARE * limits.jerk
        self._lead = 0.7 * self._braking / self._easing  # seconds lost in easing into the brake
        self.progress = 0.0
        self.is_done = True

    def follow(self, route: Route, progress: float | None = 0.0) -> None:
        self._paced = speed_profile_of(route, self._limits)
        self._table = np.column_stack([route.poses, self._paced.drive, self._paced.turn])
        self.is_done = False
        if progress is not None:
            self._pace.reset(0.0)
            self._lag.forget_commands()
            self.progress = progress

    def steer(self, motion: Motion, limit_ahead: MotionLimit) -> Twist:
        pose = self._lag.predict(motion)
        end = float(self._paced.progress[-1])
        reference, drive, turn = self._at(self.progress)
        error = reference.between(pose)
        ahead_by = drive * error.x + TURN_METRES**2 * turn * error.theta
        self.is_done = self.is_done or self.progress + ahead_by >= end - _CLOSE_ENOUGH
        granted = max(drive * motion.commanded.speed + TURN_METRES**2 * turn * motion.commanded.turn_rate, 0.0)
        if granted < self._pace.speed - _OVERRULED:
            self._pace.reset(granted)
        pace = max(self._pace.towards(0.0 if self.is_done else self._wanted_pace(limit_ahead, end)), 0.0)

        _, drive, turn = self._at(self.progress + pace * CYCLE / 2)
        self.progress = min(self.progress + max(0.0, pace * CYCLE + _CATCH_UP * ahead_by), end)
        if pace < 1e-3 and limit_ahead.speed == 0:
            return Twist()
        speed, rate = pace * drive, _RATE * min(1.0, pace / 0.08)
        steering = speed * error.y / _SETTLING_METRES**2 + (rate + 1.4 * abs(speed) / _SETTLING_METRES) * error.theta
        return Twist(speed - rate * error.x, pace * turn - steering)

    def _at(self, progress: float) -> tuple[Pose, float, float]:
        marks = self._paced.progress
        index = min(max(int(marks.searchsorted(progress)), 1), len(marks) - 1)
        share = min((progress - marks[index - 1]) / (marks[index] - marks[index - 1]), 1.0)
        x, y, theta, drive, turn = ((1 - share) * self._table[index - 1] + share * self._table[index]).tolist()
        return Pose(x, y, theta), drive, turn

    def _wanted_pace(self, limit_ahead: MotionLimit, end: float) -> float:
        """The fastest from which every limit ahead, and the stop, can be met in comfort."""
        marks, pace = self._paced.progress, self._pace.speed
        lead = pace * self._lead + max(self._pace.acceleration, 0.0) * self._lead**2
        horizon = self.progress + lead + pace**2 / (2 * self._braking) + 0.3
        ahead = slice(max(int(marks.searchsorted(self.progress)) - 1, 0), int(marks.searchsorted(horizon)) + 1)
        room = np.maximum(marks[ahead] - self.progress - lead, 0.0)
        allowed = math.sqrt((self._paced.limit[ahead] ** 2 + 2 * self._braking * room).min())
        left = min(end, limit_ahead.progress) - self.progress
        must_stop = stopping_distance(pace, self._pace.acceleration, self._braking, self._easing) + pace * CYCLE >= left
        to_stop = 0.0 if must_stop else max(pace, (left * left * self._easing) ** (1 / 3))
        return min(allowed, limit_ahead.speed, max(to_stop, _CREEP if limit_ahead.progress >= end else 0.0))
