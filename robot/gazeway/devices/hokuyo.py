"""Hokuyo's URG and UST lasers, on a serial port or TCP."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from gazeway.devices.clock import DeviceClock, host_time
from gazeway.devices.device import DeviceError
from gazeway.devices.lasers import mounted_scan
from gazeway.devices.scip import ReplyDecoder, ScipReply, decoded, facts_of
from gazeway.devices.serial_device import SerialDevice
from gazeway.profile.chair import CYCLE
from gazeway.profile.sensors import Laser

STAMP_PERIOD = (1 << 24) / 1000  # seconds: 24 bits of milliseconds
POWER_ON_BAUD = 19200
_ANSWER_SECONDS = 0.5
_NO_ECHO_OF_A_UST = 65533


class HokuyoParameters(NamedTuple):
    """The sensor's reply to PP, under SCIP's own names, in steps, millimetres and turns a minute."""

    dmin: int
    dmax: int
    ares: int
    amin: int
    amax: int
    afrt: int
    scan: int


def no_echo_code(model: str) -> int:
    """The range that means no echo. Every other code is an error, such as glare or something too near."""
    return 0 if "URG-04" in model else 1


class Hokuyo(SerialDevice):
    SILENCE_MESSAGE = "it does not answer in SCIP 2.0; check its power and the profile's port and baud"

    def __init__(self, laser: Laser) -> None:
        super().__init__(f"laser {laser.name}", laser.port or "", laser.baud or POWER_ON_BAUD)
        self._laser = laser

    def _connect(self) -> None:
        port, self._decoder, self._clock = self._open(), ReplyDecoder(), DeviceClock(STAMP_PERIOD)
        if not self._wake() and self._baud != POWER_ON_BAUD:
            port.baudrate = POWER_ON_BAUD
            if self._wake() and self._ask(b"SS%06d" % self._baud).status not in (b"00", b"03"):
                raise DeviceError(f"it cannot run at {self._baud} baud; leave baud out for USB, or try 500000")
            port.baudrate = self._baud
            self._drain(0.15)
        try:
            facts = facts_of(self._ask(b"PP"))
            self._parameters = parameters = HokuyoParameters(
                *(int(facts[key.upper()]) for key in HokuyoParameters._fields)
            )
            skipped = min(max(round(CYCLE * parameters.scan / 60) - 1, 0), 9)
        except (KeyError, ValueError) as error:
            raise DeviceError(f"its reply to PP lacks {error}, so it may be no Hokuyo") from error
        self._laser = self._laser.model_copy(update={"max_range": min(self._laser.max_range, parameters.dmax / 1000)})
        self._no_echo = no_echo_code(facts.get("MODL", ""))
        self.identity = f"{facts.get('MODL', 'Hokuyo')}: {facts_of(self._ask(b'II')).get('STAT', 'no health text')}"
        for command in (b"ME", b"MD"):  # the first gives intensities, on the models that have them
            self._stream = b"%s%04d%04d01%d00" % (command, parameters.amin, parameters.amax, skipped)
            if (status := self._ask(self._stream).status) == b"00":
                return
        raise DeviceError(f"it refuses to scan, with status {status.decode('ascii', 'replace')}; switch it off and on")

    def _disconnect(self) -> None:
        with suppress(OSError, AssertionError):
            self._write(b"QT\n")
        super()._disconnect()

    def _wake(self) -> bool:
        """Ends whatever it was doing, and leaves the old protocol. Returns whether it answers."""
        self._write(b"\n")
        self._drain(0.05)
        self._decoder = ReplyDecoder()
        reply = self._answer_to(b"QT")
        if reply and reply.status != b"00":
            self._answer_to(b"TM2" if reply.status == b"0E" else b"SCIP2.0")
        return reply is not None

    def _answer_to(self, request: bytes) -> ScipReply | None:
        self._write(request + b"\n")
        return self._await(
            lambda data: next((one for one in self._decoder.feed(data) if one.echo == request), None), _ANSWER_SECONDS
        )

    def _ask(self, request: bytes) -> ScipReply:
        if reply := self._answer_to(request):
            return reply
        raise DeviceError(self.SILENCE_MESSAGE)

    def _poll(self) -> None:
        for reply in self._decoder.feed(self._receive()):
            if reply.echo[:13] == self._stream[:13]:
                self._on_scan(reply, host_time())

    def _on_scan(self, reply: ScipReply, arrival: float) -> None:
        if reply.status.isdigit() and 50 <= int(reply.status) <= 97:
            raise DeviceError(
                f"it reports the hardware fault {int(reply.status)}; switch it off and on, or have it repaired"
            )
        parameters, values = self._parameters, 1 + self._stream.startswith(b"ME")
        steps, text = np.arange(parameters.amin, parameters.amax + 1), b"".join(reply.lines[1:])
        if reply.status != b"99" or len(text) != 3 * values * len(steps) or len(reply.lines[0]) != 4:
            return
        # The stamp is the sweep's beginning, but the message cannot leave before its end.
        t = self._clock.time_of(int(decoded(reply.lines[0], 4)[0]) / 1000, arrival)
        if t is not None:
            millimetres, *intensities = decoded(text, 3).reshape(-1, values).T.astype(float)
            ranges = np.where(
                (millimetres < parameters.dmin) | (millimetres > parameters.dmax), np.nan, millimetres / 1000
            )
            ranges[(millimetres == self._no_echo) | (millimetres == _NO_ECHO_OF_A_UST)] = 0.0
            angles = (steps - parameters.afrt) * math.tau / parameters.ares
            ages = (steps[-1] - steps) * 60 / parameters.scan / parameters.ares
            self._report(mounted_scan(self._laser, t, angles, ranges, ages, intensities[0] if intensities else None))
