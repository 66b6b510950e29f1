"""Wheel odometry from two encoder counters that wrap round."""

import math
from collections import deque

from gazeway.geometry import Pose, Twist
from gazeway.perception.readings import Odometry
from gazeway.profile.drives import DriveProfile

_FASTEST = 3.0  # m/s; a larger step is a counter that was reset, or a damaged message
_SLACK = 0.05  # metres allowed on top of that
_LONGEST_GAP = 0.5  # seconds, in which a wheel cannot have gone half way round its counter
_SPEED_OVER_SECONDS = 0.05


def wrapped_difference(count: float, before: float, modulus: float) -> float:
    return (count - before + modulus / 2) % modulus - modulus / 2


class Odometer:
    def __init__(self, drive: DriveProfile, modulus: float, metres_per_count: tuple[float, float]) -> None:
        self._track_width, self._modulus = drive.track_width, modulus
        self._scales = drive.left_scale * metres_per_count[0], drive.right_scale * metres_per_count[1]
        self._last: tuple[float, float, float] = -math.inf, 0.0, 0.0
        self._steps: deque[tuple[float, Twist]] = deque()
        self._pose = Pose()

    def add(self, t: float, left: float, right: float) -> Odometry:
        (last_t, last_left, last_right), self._last = self._last, (t, left, right)
        left = wrapped_difference(left, last_left, self._modulus) * self._scales[0]
        right = wrapped_difference(right, last_right, self._modulus) * self._scales[1]
        if t - last_t > _LONGEST_GAP:
            self._steps.clear()
        elif max(abs(left), abs(right)) < _FASTEST * (t - last_t) + _SLACK:
            step = Twist.of_wheels(left, right, self._track_width)
            self._pose = self._pose.integrate(step, 1.0)
            self._steps.append((t - last_t, step))
        while sum(seconds for seconds, _ in list(self._steps)[1:]) >= _SPEED_OVER_SECONDS or len(self._steps) > 50:
            self._steps.popleft()
        seconds = max(sum(seconds for seconds, _ in self._steps), _SPEED_OVER_SECONDS)
        speed, turn_rate = (sum(step[axis] for _, step in self._steps) / seconds for axis in range(2))
        return Odometry(t, self._pose, Twist(speed, turn_rate))
