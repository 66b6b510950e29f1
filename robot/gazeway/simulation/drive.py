"""Two motors and their encoders, with flaws that the navigator is never told."""

import math
from collections import deque

import numpy as np

from gazeway.geometry import Pose, Twist
from gazeway.perception.readings import DriveStatus, Odometry, Reading
from gazeway.simulation.faults import Faults

DELAY = 0.1
COMMAND_TIMEOUT = 0.25
_TIME_CONSTANT = 0.08
_MOST_ACCELERATION = 1.65
_UNEQUAL_WHEELS = 0.01
_WRONG_TRACK = 0.02
_SLIP, _SLIP_SECONDS, _SLIP_FROM_ACCELERATION = 0.01, 0.5, 0.02
_ENCODER_STEP = 0.0002
_SLIPPING_LOSS = 0.7
_MISCOUNT = 0.72  # a failing encoder drops counts
_BATTERY, _LOW_BATTERY = 0.85, 0.06


class _Wheel:
    def __init__(self, size: float, random: np.random.Generator) -> None:
        self._size, self._random = size, random
        self._speed = self._slip = self._lost_grip = self._rolled = self._counted = 0.0

    def roll(self, wanted: float, seconds: float, is_slipping: bool) -> float:
        """Returns its true speed over the ground."""
        most = _MOST_ACCELERATION * seconds
        change = min(max((wanted - self._speed) * -math.expm1(-seconds / _TIME_CONSTANT), -most), most)
        mean_speed = self._speed + change / 2
        self._speed = 0.0 if abs(wanted) + abs(self._speed) < 1e-3 else self._speed + change
        self._rolled += mean_speed * seconds
        fading = math.exp(-seconds / _SLIP_SECONDS)
        self._slip = fading * self._slip + _SLIP * math.sqrt(1 - fading**2) * self._random.standard_normal()
        self._lost_grip += (_SLIPPING_LOSS * is_slipping - self._lost_grip) * 0.1
        creep = _SLIP_FROM_ACCELERATION * change / seconds * math.copysign(1, mean_speed)
        return mean_speed * self._size * (1 + self._slip - creep - self._lost_grip)

    def count(self) -> float:
        """The metres that its encoder has counted since the last call."""
        before, self._counted = self._counted, math.floor(self._rolled / _ENCODER_STEP) * _ENCODER_STEP
        return self._counted - before


class SimulatedDrive:
    def __init__(self, track_width: float, random: np.random.Generator, faults: Faults) -> None:
        self._has = faults.has
        self._stated_track = track_width
        self._true_track = track_width * (1 + _WRONG_TRACK * int(random.choice([-1, 1])))
        self._left, self._right = (
            _Wheel(1 + _UNEQUAL_WHEELS / 2 * side, random) for side in random.permutation([-1, 1]).tolist()
        )
        self._commands: deque[tuple[float, Twist]] = deque()
        self._command, self._commanded_at = Twist(), -math.inf
        self._odometry = Odometry(-math.inf, Pose(), Twist())

    def send(self, command: Twist, now: float) -> None:
        self._commands.append((now + DELAY, command))
        self._commanded_at = now

    def roll(self, now: float, seconds: float) -> Twist:
        """Turns the wheels from `now` on, and returns the chair's true motion."""
        while self._commands and self._commands[0][0] <= now + 1e-9:
            self._command = self._commands.popleft()[1]
        speed, turn_rate = self._command if now - self._commanded_at < COMMAND_TIMEOUT else Twist()
        spread = turn_rate * self._stated_track / 2
        left = self._left.roll(0.0 if self._has("wheel_stalled") else speed - spread, seconds, False)
        return _twist(left, self._right.roll(speed + spread, seconds, self._has("wheel_slipping")), self._true_track)

    def read(self, now: float) -> list[Reading]:
        has, last = self._has, self._odometry
        left = self._left.count() * (_MISCOUNT if has("odometry_wrong") else 1)
        step = _twist(left, self._right.count(), self._stated_track)
        self._odometry = Odometry(now, last.pose.driven(step, 1.0), step.scaled(1 / (now - last.t)))
        status = DriveStatus(
            now,
            _LOW_BATTERY if has("low_battery") else _BATTERY,
            charging=has("charger"),
            fault=has("drive_fault"),
            bumper=has("bumper"),
            drop_off=has("drop_off"),
            emergency_stop=has("emergency_stop"),
        )
        return [status] if has("odometry_silent") else [self._odometry, status]


def _twist(left: float, right: float, track_width: float) -> Twist:
    return Twist((left + right) / 2, (right - left) / track_width)
