"""Slamtec's RPLIDAR A1, A2 and C1, in their standard scan mode."""

import operator
import struct
from contextlib import suppress
from functools import reduce

from gazeway.devices.clock import host_time
from gazeway.devices.device import DeviceError
from gazeway.devices.lasers import RevolutionAssembler, Sample
from gazeway.devices.serial_device import SerialDevice
from gazeway.profile.sensors import Laser

# The command bytes of Slamtec's protocol.
STOP = 0x25
RESET = 0x40
SCAN = 0x20
IDENTITY = 0x50
HEALTH = 0x52
SET_PWM = 0xF0
HAS_PWM = 0xFF

REPLIES = {IDENTITY: (20, 0x04), HEALTH: (3, 0x06), HAS_PWM: (4, 0xFF), SCAN: (5 | 1 << 30, 0x81)}  # size and type
_SAMPLE = struct.Struct("<BHH")
_SYNC_SAMPLES = 6  # in a row to find the framing, since the two check bits pass one random position in four
_MAX_STEP_BACK = 5.0  # degrees from one sample to the next
_MAX_STEP_ON = 10.0  # degrees from one sample to the next
_USUAL_PWM = 600


def request(command: int, payload: bytes = b"") -> bytes:
    start = bytes([0xA5, command, len(payload)]) + payload
    return start + bytes([reduce(operator.xor, start)]) if command & 0x80 else start[:2]


def descriptor(command: int) -> bytes:
    return b"\xa5\x5a" + struct.pack("<IB", *REPLIES[command])


def sample_at(data: bytes, at: int) -> Sample | None:
    flags, angle, distance = _SAMPLE.unpack_from(data, at)
    is_valid = (flags ^ flags >> 1) & angle & 1 and angle >> 1 < 360 * 64
    return ((angle >> 1) / 64, distance / 4000, flags >> 2) if is_valid else None


class SampleDecoder:
    def __init__(self) -> None:
        self.pending = b""
        self._last: Sample | None = None

    def feed(self, data: bytes) -> list[Sample]:
        data, at, samples = self.pending + data, 0, []
        while at + 5 * (1 if self._last else _SYNC_SAMPLES) <= len(data):
            sample = sample_at(data, at)
            is_good = _follows(self._last, sample) if self._last else _begins_a_run(data, at)
            self._last, at = (sample, at + 5) if is_good else (None, at + 1)
            if self._last:
                samples.append(self._last)
        self.pending = data[at:]
        return samples


def _follows(before: Sample | None, sample: Sample | None) -> bool:
    return (
        before is not None
        and sample is not None
        and (sample[0] - before[0] + _MAX_STEP_BACK) % 360 < _MAX_STEP_BACK + _MAX_STEP_ON
    )


def _begins_a_run(data: bytes, at: int) -> bool:
    return all(_follows(sample_at(data, at + 5 * n), sample_at(data, at + 5 * n + 5)) for n in range(_SYNC_SAMPLES - 1))


class Rplidar(SerialDevice):
    STARTUP_SECONDS = 5.0
    SILENCE_MESSAGE = (
        "it does not answer; check that it spins, and its baud: "
        "115200 for an A1 or A2M8, 256000 for later A models, 460800 for a C1"
    )

    def __init__(self, laser: Laser) -> None:
        # DTR would stop an A1's motor.
        super().__init__(f"laser {laser.name}", laser.port or "", laser.baud or 115_200, dtr=False)
        self._laser = laser

    def _connect(self) -> None:
        self._open()
        self._write(request(STOP))
        self._drain(0.05)
        model, minor, major = self._ask(IDENTITY)[:3]
        if self._ask(HEALTH)[0] == 2:
            self._write(request(RESET))
            self._drain(1.0)
        status, code = struct.unpack("<BH", self._ask(HEALTH))
        if status == 2:
            raise DeviceError(f"it reports the error {code:#06x}, also after a reset; check its power supply")
        self.identity = f"RPLIDAR model {model:#04x}, firmware {major}.{minor}" + f", warning {code:#06x}" * (
            status == 1
        )
        with suppress(DeviceError):
            if self._ask(HAS_PWM, bytes(4))[0] & 1:
                self._write(request(SET_PWM, struct.pack("<H", _USUAL_PWM)))
        self._write(request(SCAN))
        self._decoder, self._revolutions = SampleDecoder(), RevolutionAssembler(self._laser)
        self._last_turn, self._seconds_a_turn = 0.0, 1 / self._laser.rate

    def _disconnect(self) -> None:
        with suppress(OSError, AssertionError):
            self._write(request(STOP) + request(SET_PWM, bytes(2)))
        super()._disconnect()

    def _ask(self, command: int, payload: bytes = b"") -> bytes:
        heard, size = bytearray(), REPLIES[command][0]

        def find(data: bytes) -> bytes | None:
            heard.extend(data)
            reply = bytes(heard).partition(descriptor(command))[2]
            return reply[:size] if len(reply) >= size else None

        self._write(request(command, payload))
        if reply := self._await(find, 0.4):
            return reply
        raise DeviceError(self.SILENCE_MESSAGE)

    def _poll(self) -> None:
        """It has no clock, so samples are timed by their arrival."""
        for scan in self._revolutions.add(self._decoder.feed(self._receive()), host_time(), self._seconds_a_turn):
            if 0.04 < scan.t - self._last_turn < 0.25:
                self._seconds_a_turn += 0.2 * (scan.t - self._last_turn - self._seconds_a_turn)
            self._last_turn = scan.t
            self._report(scan)
