"""The take-over switch, on a serial port's status line."""

import time

from gazeway.devices.serial_device import SerialDevice
from gazeway.drives import TakeOverSwitch
from gazeway.perception.readings import TakeOver

_POLL_SECONDS = 0.01


class Switch(SerialDevice):
    def __init__(self, switch: TakeOverSwitch) -> None:
        super().__init__("take-over switch", switch.port, 9600)
        self._line, self.identity = switch.line, f"on {switch.line.upper()}"

    def _connect(self) -> None:
        self._open()

    def _poll(self) -> None:
        self._receive()  # which fails once the port has gone
        self._report(*([] if getattr(self._port, self._line) else [TakeOver(time.monotonic())]))
        time.sleep(_POLL_SECONDS)
