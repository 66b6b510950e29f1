"""Two motors and their encoders, with flaws that the navigator is never told."""

import math
from collections import deque

import numpy as np

from gazeway.geometry import Pose, Twist
from gazeway.perception.readings import DriveStatus, Odometry, Reading
from gazeway.profile.drives import DriveProfile
from gazeway.simulation.faults import FaultSchedule
from gazeway.simulation.undercarriage import WheelLoads

DELAY = 0.1  # seconds from a command to the motors
COMMAND_TIMEOUT = 0.25  # seconds without a command after which the drive's watchdog stops it
_MOST_ACCELERATION = 1.65  # m/s2
_UNEQUAL_WHEELS = 0.01  # the share by which the wheels' sizes differ
_WRONG_TRACK = 0.02  # the share by which the track width is off
_SLIP = 0.01  # the standard deviation of random slip, as a share of the speed
_SLIP_SECONDS = 0.5  # its correlation time
_SLIP_FROM_ACCELERATION = 0.02  # further slip for each m/s2
_SLIPPING_LOSS = 0.7  # the share of its speed that a wheel loses in the fault wheel_slipping
_MISCOUNT = 0.72  # a failing encoder drops counts
_DROOP = 1.5  # speed lost for each chair's weight of load: 10 % for 100 N on 150 kg, which the encoder counts
_SLIP_FROM_LOAD = 0.5  # likewise, and uncounted: a soft tyre slips by 1 % when it pulls 6 % of what it carries
_MOST_LOAD = 0.3  # of the weight, on one wheel: about all that it carries, beyond which it cannot grip
_BATTERY = 0.85  # of a full charge
_LOW_BATTERY = 0.06  # of a full charge, in the fault low_battery


def _pushed(speed: float, load: float, give: float) -> float:
    return speed + abs(speed) * give * min(max(load, -_MOST_LOAD), _MOST_LOAD)


class _Tyre:
    def __init__(self, size: float, random: np.random.Generator) -> None:
        self.size, self._random = size, random
        self._speed = self._slip = self._lost_grip = 0.0

    def carry(self, speed: float, load: float, seconds: float, is_slipping: bool) -> float:
        """The true speed over the ground."""
        fading = math.exp(-seconds / _SLIP_SECONDS)
        self._slip = fading * self._slip + _SLIP * math.sqrt(1 - fading**2) * self._random.standard_normal()
        self._lost_grip += (_SLIPPING_LOSS * is_slipping - self._lost_grip) * 0.1
        creep = _SLIP_FROM_ACCELERATION * (speed - self._speed) / seconds * math.copysign(1, speed)
        self._speed = speed
        return _pushed(speed, load, _SLIP_FROM_LOAD) * self.size * (1 + self._slip - creep - self._lost_grip)


class Tyres:
    """Unequal, slipping, and not quite as far apart as the profile says."""

    def __init__(self, track_width: float, random: np.random.Generator, faults: FaultSchedule) -> None:
        self._faults, self._true_track = faults, track_width * (1 + _WRONG_TRACK * int(random.choice([-1, 1])))
        self._left, self._right = (
            _Tyre(1 + _UNEQUAL_WHEELS / 2 * side, random) for side in random.permutation([-1, 1]).tolist()
        )

    @property
    def truth(self) -> tuple[float, float, float]:
        """The left and right wheel's scales, and the track."""
        return self._left.size, self._right.size, self._true_track

    def carry(self, left: float, right: float, loads: WheelLoads, seconds: float) -> Twist:
        left = self._left.carry(left, loads.left, seconds, False)
        return Twist.of_wheels(
            left, self._right.carry(right, loads.right, seconds, self._faults.has("wheel_slipping")), self._true_track
        )


class _DrivenWheel:
    def __init__(self, drive: DriveProfile) -> None:
        self._time_constant, self._step = drive.time_constant, drive.encoder_step
        self._speed = self._rolled = self._counted = 0.0

    def turn(self, wanted: float, seconds: float) -> float:
        """Returns its mean speed."""
        most = _MOST_ACCELERATION * seconds
        change = min(max((wanted - self._speed) * -math.expm1(-seconds / self._time_constant), -most), most)
        mean_speed = self._speed + change / 2
        self._speed = 0.0 if abs(wanted) + abs(self._speed) < 1e-3 else self._speed + change
        self._rolled += mean_speed * seconds
        return mean_speed

    def count(self) -> float:
        """The metres that its encoder has counted since the last call."""
        before, self._counted = self._counted, math.floor(self._rolled / self._step) * self._step
        return self._counted - before


class SimulatedDrive:
    def __init__(self, drive: DriveProfile, random: np.random.Generator, faults: FaultSchedule) -> None:
        self._faults, self._track_width = faults, drive.track_width
        self.tyres = Tyres(drive.track_width, random, faults)
        self._left, self._right = _DrivenWheel(drive), _DrivenWheel(drive)
        self._commands: deque[tuple[float, Twist]] = deque()
        self._command, self._commanded_at = Twist(), -math.inf
        self._odometry = Odometry(-math.inf, Pose(), Twist())

    def send(self, command: Twist, now: float) -> None:
        self._commands.append((now + DELAY, command))
        self._commanded_at = now

    def brake(self) -> None:
        self._commands.clear()
        self._command = Twist()

    def roll(self, now: float, seconds: float, loads: WheelLoads) -> Twist:
        """Turns the wheels from `now` on, and returns the chair's true motion."""
        while self._commands and self._commands[0][0] <= now + 1e-9:
            self._command = self._commands.popleft()[1]
        command = self._command if now - self._commanded_at < COMMAND_TIMEOUT else Twist()
        left, right = command.wheel_speeds(self._track_width)
        left = self._left.turn(0.0 if self._faults.has("wheel_stalled") else _pushed(left, loads.left, _DROOP), seconds)
        right = self._right.turn(_pushed(right, loads.right, _DROOP), seconds)
        return self.tyres.carry(left, right, loads, seconds)

    def read(self, now: float) -> list[Reading]:
        has, last, status = self._faults.has, self._odometry, drive_status(now, self._faults)
        left = self._left.count() * (_MISCOUNT if has("odometry_wrong") else 1)
        step = Twist.of_wheels(left, self._right.count(), self._track_width)
        self._odometry = Odometry(now, last.pose.integrate(step, 1.0), step.scaled(1 / (now - last.t)))
        return [status] if has("odometry_silent") else [self._odometry, status]


def drive_status(now: float, faults: FaultSchedule) -> DriveStatus:
    return DriveStatus(
        now,
        _LOW_BATTERY if faults.has("low_battery") else _BATTERY,
        charging=faults.has("charger"),
        fault=faults.has("drive_fault"),
        bumper=faults.has("bumper"),
        drop_off=faults.has("drop_off"),
        emergency_stop=faults.has("emergency_stop"),
    )
