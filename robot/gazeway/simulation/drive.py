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
_MISCOUNT = (0.72, 1.0)  # a failing encoder drops counts
_BATTERY, _LOW_BATTERY = 0.85, 0.06


class SimulatedDrive:
    def __init__(self, track_width: float, random: np.random.Generator, faults: Faults) -> None:
        self._random, self._faults = random, faults
        self._stated_track = track_width
        self._true_track = track_width * (1 + _WRONG_TRACK * random.choice([-1, 1]))
        self._wheel_sizes = 1 + _UNEQUAL_WHEELS / 2 * random.permutation([-1, 1])
        self._commands: deque[tuple[float, Twist]] = deque()
        self._command, self._commanded_at = Twist(), -math.inf
        self._speeds, self._slip = np.zeros(2), np.zeros(2)  # left and right
        self._rolled, self._counted = np.zeros(2), np.zeros(2)
        self._lost_grip = 0.0
        self._odometry = Odometry(-math.inf, Pose(), Twist())

    def send(self, command: Twist, now: float) -> None:
        self._commands.append((now + DELAY, command))
        self._commanded_at = now

    def roll(self, now: float, seconds: float) -> Twist:
        """Turns the wheels from `now` on, and returns the chair's true motion."""
        while self._commands and self._commands[0][0] <= now + 1e-9:
            self._command = self._commands.popleft()[1]
        speed, turn_rate = self._command if now - self._commanded_at < COMMAND_TIMEOUT else Twist()
        wanted = speed + turn_rate * self._stated_track / 2 * np.array([-1, 1])
        if self._faults.has("wheel_stalled"):
            wanted[0] = 0.0
        change = (wanted - self._speeds) * -math.expm1(-seconds / _TIME_CONSTANT)
        change = change.clip(-_MOST_ACCELERATION * seconds, _MOST_ACCELERATION * seconds)
        mean_speeds = self._speeds + change / 2
        self._speeds = np.where(np.abs(wanted) + np.abs(self._speeds) < 1e-3, 0.0, self._speeds + change)
        self._rolled += mean_speeds * seconds
        fading = math.exp(-seconds / _SLIP_SECONDS)
        self._slip = fading * self._slip + _SLIP * math.sqrt(1 - fading**2) * self._random.standard_normal(2)
        grip = 1 + self._slip - _SLIP_FROM_ACCELERATION * change / seconds * np.sign(mean_speeds)
        self._lost_grip += ((_SLIPPING_LOSS if self._faults.has("wheel_slipping") else 0.0) - self._lost_grip) * 0.1
        grip[1] -= self._lost_grip
        return _twist(mean_speeds * self._wheel_sizes * grip, self._true_track)

    def read(self, now: float) -> list[Reading]:
        counted = np.floor(self._rolled / _ENCODER_STEP) * _ENCODER_STEP
        counts, self._counted, has = counted - self._counted, counted, self._faults.has
        step, last = _twist(counts * (_MISCOUNT if has("odometry_wrong") else 1), self._stated_track), self._odometry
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


def _twist(wheels: np.ndarray, track_width: float) -> Twist:
    left, right = wheels.tolist()
    return Twist((left + right) / 2, (right - left) / track_width)
