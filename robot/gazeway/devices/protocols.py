"""What the loop asks of a sensor and a drive, real or simulated. Neither may block."""

from collections.abc import Sequence
from typing import Protocol

from gazeway.geometry import Twist
from gazeway.perception.readings import Reading
from gazeway.perception.wheel_filter import Pulses


class Sensor(Protocol):
    def read(self, now: float) -> Sequence[Reading]:
        """All that has come since the last call."""


class Drive(Sensor, Protocol):
    def send(self, command: Twist, now: float) -> None:
        """A drive stops by itself when commands cease."""


class Motors(Sensor, Protocol):
    """Two motors that take volts. `devices.volts` makes a drive of them."""

    def pulses(self, now: float) -> tuple[Pulses, Pulses] | None:
        """Of the left and the right tachometer; None if they have not reported."""

    def power(self, left: float, right: float, now: float) -> None:
        """The motors are shorted when these calls cease."""
