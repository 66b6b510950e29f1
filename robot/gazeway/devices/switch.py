"""The take-over switch, on a serial port's status line."""

import time

from gazeway.devices.clock import host_time
from gazeway.devices.serial_device import SerialDevice
from gazeway.perception.readings import DeviceOutage, Reading, TakeOver
from gazeway.profile.drives import TakeOverSwitch

_POLL_SECONDS = 0.01
_MOST_UNREAD_CYCLES = 6  # in cycles, since a computer that stalled as a whole is no fault of the switch


class TakeOverSwitchDevice(SerialDevice):
    def __init__(self, switch: TakeOverSwitch) -> None:
        super().__init__("take-over switch", switch.port, 9600)
        self._line, self.identity = switch.line, f"on {switch.line.upper()}"
        self._unread_cycles = 0

    def read(self, now: float) -> list[Reading]:
        self._unread_cycles += 1
        if self._unread_cycles > _MOST_UNREAD_CYCLES and self.problem is None:
            return [DeviceOutage(now, self.name, "its port does not answer; check its adapter")]
        return super().read(now)

    def _connect(self) -> None:
        self._open()

    def _poll(self) -> None:
        self._receive()  # which fails once the port has gone
        self._report(*([] if getattr(self._port, self._line) else [TakeOver(host_time())]))
        self._unread_cycles = 0
        time.sleep(_POLL_SECONDS)
