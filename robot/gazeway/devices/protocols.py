"""What the loop asks of a sensor and a drive, real or simulated. Neither may block."""

from collections.abc import Sequence
from typing import Protocol

from gazeway.geometry import Twist
from gazeway.perception.readings import Reading
from gazeway.perception.wheel_filter import Pulses


class SensorDriver(Protocol):
    def read(self, now: float) -> Sequence[Reading]:
        """All that has come since the last call."""


class Drive(SensorDriver, Protocol):
    def send(self, command: Twist, now: float) -> None:
        """A drive has a watchdog: it stops by itself when commands cease."""


class MotorPair(SensorDriver, Protocol):
    """Two motors that take volts. `VoltageDrive` makes a `Drive` of them."""

    def pulses(self, now: float) -> tuple[Pulses, Pulses] | None:
        """The left and the right tachometer's pulses, or None if they have not reported."""

    def power(self, left: float, right: float, now: float) -> None:
        """The motors are shorted when these calls cease."""
