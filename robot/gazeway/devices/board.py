"""A plain CAN board, as `board.dbc` describes it. Every command carries the timeout of the board's watchdog."""

import math
from functools import cache, partial
from pathlib import Path
from typing import Any

import cantools

from gazeway.devices.can_device import CanDevice
from gazeway.devices.clock import DeviceClock, host_time
from gazeway.devices.device import DriveDevice
from gazeway.devices.odometer import Odometer, wrapped_difference
from gazeway.geometry import Twist
from gazeway.perception.readings import DriveStatus, GyroAngle, SonarPing, TakeOver
from gazeway.perception.wheel_filter import Pulses
from gazeway.profile.chair import Chair

SPEEDS = 1  # the modes of a Command message
VOLTS = 2
STEPS = 3
TIMEOUT = 0.2  # seconds without a command after which the board brakes
STEP_SECONDS = 0.5  # of motion that one command in the step mode asks for
TICKS_MODULUS = 1 << 16  # counts at which an encoder's counter wraps round
CLOCK_MODULUS = 65.536  # seconds: 16 bits of milliseconds
GYRO_MODULUS = (1 << 32) * 1e-6  # radians: 32 bits of microradians
_JOYSTICK_DEAD_BAND = 0.08  # of full deflection
_STALE_SECONDS = 0.15
_MOST_PULSES = 2000  # between two messages; more is a counter that was reset


@cache
def _database() -> Any:
    return cantools.database.load_file(Path(__file__).with_name("board.dbc"))


def encode(name: str, **signals: float) -> tuple[int, bytes]:
    message = _database().get_message_by_name(name)
    return message.frame_id, message.encode(signals)


def decode(identifier: int, data: bytes) -> tuple[str, dict[str, float]]:
    """The message's name and signals. Another device's message, or a damaged one, has neither."""
    try:
        message = _database().get_message_by_frame_id(identifier)
        return message.name, message.decode(data, decode_choices=False, allow_excess=False)
    except (KeyError, cantools.database.DecodeError):
        return "", {}


class Board(CanDevice, DriveDevice):
    """Acts as a `Drive`, or as a `MotorPair` if its profile has a motor."""

    def __init__(self, chair: Chair) -> None:
        assert chair.drive.bus
        super().__init__("drive", chair.drive.bus)
        self._drive, self._sonars = chair.drive, chair.sonars
        self._odometer = Odometer(chair.drive, TICKS_MODULUS, (chair.drive.encoder_step,) * 2)
        self._pulses, self._reported_pulses = ((0, -math.inf),) * 2, (0, 0)  # each wheel's total and last pulse time
        self._turned, self._ticks_at = 0.0, -math.inf
        self.identity = f"CAN board that takes {'volts' if chair.drive.motor else chair.drive.takes or 'speeds'}"
        _database()

    def send(self, command: Twist, now: float) -> None:
        if self._drive.takes == "steps":
            self._command(Mode=STEPS, Distance=command.speed * STEP_SECONDS, Angle=command.turn_rate * STEP_SECONDS)
        else:
            left, right = command.wheel_speeds(self._drive.track_width)
            self._command(Mode=SPEEDS, LeftSpeed=left, RightSpeed=right)

    def hand_over(self, now: float) -> None:
        """The board obeys its joystick by itself, and brakes without commands."""

    def reset(self, now: float) -> None:
        """The board's faults end by themselves."""

    def power(self, left: float, right: float, now: float) -> None:
        self._command(Mode=VOLTS, LeftVolts=left, RightVolts=right)

    def pulses(self, now: float) -> tuple[Pulses, Pulses] | None:
        if now - self._ticks_at > _STALE_SECONDS:
            return None
        ((left, left_at), (right, right_at)), before = self._pulses, self._reported_pulses
        self._reported_pulses = left, right
        return Pulses(left - before[0], max(now - left_at, 0.0)), Pulses(right - before[1], max(now - right_at, 0.0))

    def _command(self, **signals: float) -> None:
        self._queue_command(partial(self._write, *encode("Command", Timeout=TIMEOUT, **signals)))

    def _connect(self) -> None:
        self._open()
        self._clock, self._status_at = DeviceClock(CLOCK_MODULUS), -math.inf
        self._last: dict[str, dict[str, float]] = {}

    def _on_frame(self, identifier: int, data: bytes) -> None:
        (name, signals), now = decode(identifier, data), host_time()
        last, self._last[name] = self._last.get(name, signals), signals
        if name == "Status":
            self._on_status(signals, now)
        elif now - self._status_at > _STALE_SECONDS:  # without word of the bumpers and the stop button, nothing counts
            if name == "Ticks" and self.problem is None:
                self._readings.append(DriveStatus(now, fault=True))
        elif name == "Ticks" and (t := self._clock.time_of(signals["Clock"], now)):
            self._on_ticks(signals, last, t)
        elif name == "Gyro":
            self._turned += wrapped_difference(signals["Turned"], last["Turned"], GYRO_MODULUS)
            self._readings.append(GyroAngle(now, self._turned))
        elif name == "Sonar" and signals["Number"] < len(self._sonars):
            sonar = self._sonars[number := int(signals["Number"])]
            self._readings.append(SonarPing(now, number, sonar.mounting, sonar.cone, signals["Range"], sonar.max_range))

    def _on_status(self, signals: dict[str, float], now: float) -> None:
        self._status_at = now
        flags = (bool(signals[name]) for name in ("Charging", "Fault", "Bumper", "DropOff", "StopButton"))
        self._readings.append(DriveStatus(now, min(signals["Battery"], 1.0), *flags))
        if max(abs(signals["JoystickAhead"]), abs(signals["JoystickLeft"])) > _JOYSTICK_DEAD_BAND:
            self._readings.append(TakeOver(now))

    def _on_ticks(self, signals: dict[str, float], last: dict[str, float], t: float) -> None:
        if not self._drive.motor:
            self._report(self._odometer.add(t, signals["Left"], signals["Right"]))
            return
        pulses = []
        for side, (total, at) in zip(("Left", "Right"), self._pulses, strict=True):
            more = int(signals[side] - last[side]) % TICKS_MODULUS
            pulses.append((total + more, t - signals[f"{side}Age"]) if 0 < more < _MOST_PULSES else (total, at))
        self._pulses, self._ticks_at = (pulses[0], pulses[1]), t
        self._report()
