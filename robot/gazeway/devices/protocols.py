"""What a sensor and a drive must offer. Neither may block."""

from collections.abc import Sequence
from typing import Protocol

from gazeway.geometry import Twist
from gazeway.perception.readings import Reading


class Sensor(Protocol):
    def read(self, now: float) -> Sequence[Reading]:
        """All that has come since the last call."""


class Drive(Sensor, Protocol):
    def send(self, command: Twist, now: float) -> None:
        """A drive stops by itself when commands cease."""
