"""LDROBOT's LD06 and LD19, which stream from power-up and take no commands."""

import struct
from functools import cache
from typing import NamedTuple

from gazeway.devices.clock import DeviceClock, host_time
from gazeway.devices.lasers import RevolutionAssembler, Sample
from gazeway.devices.serial_device import SerialDevice
from gazeway.profile.sensors import Laser

HEADER = b"\x54\x2c"
POINTS = 12  # in each frame
STAMP_PERIOD = 30.0  # seconds after which the time stamp wraps round
BAUD = 230_400
LAYOUT = struct.Struct(f"<2sHH{'HB' * POINTS}HH")


class Ld06Frame(NamedTuple):
    degrees_a_second: int
    samples: list[Sample]
    stamp: float


@cache
def _crc_step(value: int) -> int:
    for _ in range(8):
        value = (value << 1 ^ 0x4D if value & 0x80 else value << 1) & 0xFF
    return value


def crc(data: bytes) -> int:
    value = 0
    for byte in data:
        value = _crc_step(value ^ byte)
    return value


class FrameDecoder:
    def __init__(self) -> None:
        self.pending = b""

    def feed(self, data: bytes) -> list[Ld06Frame]:
        """The header also occurs within data, so after a bad frame only one byte is dropped."""
        data, at, frames = self.pending + data, 0, []
        while 0 <= (at := data.find(HEADER, at)) < len(data) - LAYOUT.size:
            if crc(data[at : at + LAYOUT.size]) != data[at + LAYOUT.size]:
                at += 1
                continue
            _, speed, first, *values, last, stamp = LAYOUT.unpack_from(data, at)
            step, at = (last - first) % 36000 / (POINTS - 1), at + LAYOUT.size + 1
            samples = [
                ((first + n * step) % 36000 / 100, values[2 * n] / 1000, values[2 * n + 1]) for n in range(POINTS)
            ]
            frames.append(Ld06Frame(speed, samples, stamp / 1000))
        self.pending = data[at:] if at >= 0 else data[-1:]
        return frames


class Ld06(SerialDevice):
    def __init__(self, laser: Laser) -> None:
        super().__init__(f"laser {laser.name}", laser.port or "", laser.baud or BAUD)
        self._laser, self.identity = laser, "LD06 or LD19"

    def _connect(self) -> None:
        self._open().reset_input_buffer()
        self._decoder, self._revolutions, self._clock = (
            FrameDecoder(),
            RevolutionAssembler(self._laser),
            DeviceClock(STAMP_PERIOD),
        )

    def _poll(self) -> None:
        for frame in self._decoder.feed(self._receive()):
            t = self._clock.time_of(frame.stamp, host_time())
            for scan in self._revolutions.add(frame.samples, t, 360 / max(frame.degrees_a_second, 720)) if t else ():
                self._report(scan)
