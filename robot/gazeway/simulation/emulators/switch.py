"""A take-over switch. A pseudo-terminal has no status lines, so this is a serial port over RFC 2217."""

import io

from serial import rfc2217
from serial.urlhandler import protocol_loop

from gazeway.simulation.emulators.chassis import Chassis
from gazeway.simulation.emulators.wires import Emulator


class _Port(protocol_loop.Serial):
    is_closed_at_rest = True
    cts = dsr = cd = ri = property(lambda self: self.is_closed_at_rest and self.dtr)


class SwitchEmulator(Emulator):
    """Whoever holds the joystick also presses the switch."""

    def __init__(self, chassis: Chassis) -> None:
        self._chassis = chassis
        self.power_up()

    def power_up(self) -> None:
        self._port, self._sent = _Port("loop://"), io.BytesIO()
        self._manager = rfc2217.PortManager(self._port, self._sent)  # type: ignore[arg-type]

    def step(self, received: bytes, now: float) -> bytes:
        self._port.is_closed_at_rest = not any(self._chassis.joystick)
        list(self._manager.filter(received))
        self._manager.check_modem_lines()
        sent = self._sent.getvalue()
        self._sent.seek(self._sent.truncate(0))
        return sent
