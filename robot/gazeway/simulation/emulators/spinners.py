"""The lasers that spin clockwise and send as they go: the RPLIDAR and the LD06."""

import struct

import numpy as np

from gazeway.devices import ld06, rplidar
from gazeway.geometry import Array
from gazeway.simulation.emulators.laser_source import LaserSource
from gazeway.simulation.emulators.wires import Emulator

_REACH = 12.0


class _Spinner:
    def __init__(self, source: LaserSource, samples_a_second: int, turns_a_second: float) -> None:
        self._source, self._rate, self.turns_a_second, self._count = source, samples_a_second, turns_a_second, 0

    def sweep(self, now: float, batch: int) -> tuple[Array, Array, Array, Array]:
        """Times, degrees, millimetres and shares of a reflector's glare, of the whole batches up to now."""
        self._source.follow()
        first, self._count = self._count, int(now * self._rate) // batch * batch
        times = np.arange(first, self._count) / self._rate
        degrees = 360 * (times * self.turns_a_second % 1)
        ranges, shares = self._source.measure(-np.radians(degrees), times, _REACH) if len(times) else (times, times)
        return times, degrees, 1000 * np.nan_to_num(ranges), shares


class RplidarEmulator(Emulator):
    def __init__(self, source: LaserSource) -> None:
        self._spinner, self.baud = _Spinner(source, 2000, 7.3), source.laser.baud or 115_200
        self.health = 0
        self.power_up()

    def power_up(self) -> None:
        self._pending, self._is_scanning, self._is_spinning = b"", False, False

    def step(self, received: bytes, now: float) -> bytes:
        sent, self._pending = b"", self._pending + received
        while len(data := self._pending[self._pending.find(0xA5) :] if 0xA5 in self._pending else b"") >= 2:
            size = 2 if data[1] < 0x80 else 4 + data[2] if len(data) > 2 else 4
            if len(data) < size:
                break
            is_valid = data[:size] == rplidar.request(data[1], data[3 : size - 1])
            sent += self._answer(data[1], data[3 : size - 1]) if is_valid else b""
            self._pending = data[size if is_valid else 1 :]
        self._pending = data
        _, degrees, millimetres, _ = self._spinner.sweep(now, 1)
        if not (self._is_scanning and self._is_spinning):
            return sent
        flags = np.where(millimetres > 0, 15 << 2, 0) + np.where(
            degrees < 360 * self._spinner.turns_a_second / 2000, 1, 2
        )
        samples = zip(
            flags.tolist(),
            ((degrees * 64).astype(int) * 2 + 1).tolist(),
            (4 * millimetres).astype(int).tolist(),
            strict=True,
        )
        return sent + b"".join(struct.pack("<BHH", *sample) for sample in samples)

    def _answer(self, command: int, payload: bytes) -> bytes:
        if command == rplidar.SET_PWM:
            self._is_spinning = any(payload)
            return b""
        self._is_scanning = command == rplidar.SCAN and self.health < 2
        replies = {
            rplidar.IDENTITY: bytes([0x28, 25, 1, 5]) + bytes(16),
            rplidar.HEALTH: struct.pack("<BH", self.health, 0x8001 * bool(self.health)),
            rplidar.HAS_PWM: struct.pack("<I", 1),
            rplidar.SCAN: b"",
        }
        return rplidar.descriptor(command) + replies[command] if command in replies else b""


class Ld06Emulator(Emulator):
    baud = ld06.BAUD

    def __init__(self, source: LaserSource) -> None:
        self._spinner = _Spinner(source, 4500, 9.97)

    def power_up(self) -> None:
        pass

    def step(self, received: bytes, now: float) -> bytes:
        columns, sent = (values.reshape(-1, ld06.POINTS) for values in self._spinner.sweep(now, ld06.POINTS)), b""
        for times, degrees, millimetres, shares in zip(*columns, strict=True):
            points = np.c_[millimetres, 255 * shares].astype(int).ravel().tolist()
            stamp = int(1000 * ((times[-1] - 6) % ld06.STAMP_PERIOD))  # so that it soon wraps round
            speed = round(360 * self._spinner.turns_a_second)
            frame = ld06.LAYOUT.pack(ld06.HEADER, speed, int(100 * degrees[0]), *points, int(100 * degrees[-1]), stamp)
            sent += frame + bytes([ld06.crc(frame)])
        return sent
