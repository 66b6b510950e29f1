"""A Hokuyo URG-04LX, which powers up in SCIP 1.1, or a UST-10LX, which has intensities."""

import math
import re

import numpy as np

from gazeway.devices.hokuyo import POWER_ON_BAUD, HokuyoParameters, no_echo_code
from gazeway.devices.scip import checksum, encoded
from gazeway.geometry import Array
from gazeway.simulation.emulators.laser_source import LaserSource
from gazeway.simulation.emulators.wires import Emulator

_MODELS = {
    "URG-04LX": HokuyoParameters(20, 5600, 1024, 44, 725, 384, 600),
    "UST-10LX": HokuyoParameters(20, 30000, 1440, 0, 1080, 540, 2400),
}
_SCAN_REQUEST = re.compile(rb"([GM])([DSE])(\d{4})(\d{4})(\d\d)(?:(\d)(\d\d))?")
_BAUDS = (19200, 57600, 115200, 250000, 500000, 750000)
_FIRST_STAMP = (1 << 24) - 6000  # so that it soon wraps round
_GLARE = 10_000


def _reply(echo: bytes, status: bytes, *lines: bytes) -> bytes:
    return echo + b"\n" + b"".join(line + checksum(line) + b"\n" for line in (status, *lines)) + b"\n"


class HokuyoEmulator(Emulator):
    def __init__(self, source: LaserSource, model: str, is_rs232: bool = False) -> None:
        self._source, self._model, self._parameters, self._is_rs232 = source, model, _MODELS[model], is_rs232
        self.status = b"99"  # of each streamed scan
        self.power_up()

    def power_up(self) -> None:
        self._pending, self._is_old, self._is_on = b"", self._model == "URG-04LX", False
        self._stream: tuple[bytes, float] | None = None  # the request, and when its next scan ends
        self.baud = POWER_ON_BAUD if self._is_rs232 else None

    def step(self, received: bytes, now: float) -> bytes:
        self._source.follow()
        *requests, rest = re.split(rb"[\r\n]", self._pending + received)
        self._pending, sent = rest[-100:], b"".join(self._answer(request, now) for request in requests if request)
        while self._stream and self._stream[1] <= now:
            (request, ended), left = self._stream, int(self._stream[0][13:15])
            echo = request[:13] + b"%02d" % max(left - 1, 0)
            sent += _reply(echo, self.status, *(self._scan(request, ended) if self.status == b"99" else ()))
            self._stream = None if left == 1 else (echo, ended + (1 + int(request[12:13])) * 60 / self._parameters.scan)
        return sent

    def _answer(self, request: bytes, now: float) -> bytes:
        if self._is_old:
            self._is_old = request != b"SCIP2.0"
            return request + (b"\nE\n\n" if self._is_old else b"\n0\n\n")
        if request in (b"QT", b"RS", b"BM"):
            status, self._is_on = b"02" if request == b"BM" and self._is_on else b"00", request == b"BM"
            self._stream = self._stream if self._is_on else None
            return _reply(request, status)
        if request in (b"VV", b"PP", b"II"):
            facts = [f"{key}:{value}".encode() for key, value in self._facts(request).items()]
            return (
                _reply(request, b"00")[:-1] + b"".join(fact + b";" + checksum(fact) + b"\n" for fact in facts) + b"\n"
            )
        if re.fullmatch(rb"SS\d{6}", request):
            is_known = int(request[2:]) in _BAUDS
            self.baud = int(request[2:]) if is_known and self._is_rs232 else self.baud
            return _reply(request, b"00" if is_known else b"02")
        return self._answer_scan(request, now)

    def _answer_scan(self, request: bytes, now: float) -> bytes:
        parts = _SCAN_REQUEST.fullmatch(request)
        if not parts or (parts[1] == b"M") != bool(parts[6]) or (parts[2] == b"E" and self._model == "URG-04LX"):
            return _reply(request, b"0E")
        if not int(parts[3]) <= int(parts[4]) <= self._parameters.amax:
            return _reply(request, b"04" if int(parts[4]) > self._parameters.amax else b"05")
        if parts[1] == b"M":
            self._stream, self._is_on = (request, now + 60 / self._parameters.scan), True
            return _reply(request, b"00")
        return _reply(request, b"00", *self._scan(request, now)) if self._is_on else _reply(request, b"10")

    def _facts(self, request: bytes) -> dict[str, object]:
        if request == b"PP":
            return {"MODL": self._model} | {key.upper(): value for key, value in self._parameters._asdict().items()}
        if request == b"II":
            return {"MODL": self._model, "LASR": "ON" if self._is_on else "OFF", "STAT": "Sensor works well."}
        return {"VEND": "Gazeway's emulator", "PROD": self._model, "FIRM": "1", "PROT": "SCIP 2.0", "SERI": "0"}

    def _scan(self, request: bytes, ended: float) -> list[bytes]:
        parameters, kind = self._parameters, request[1:2]
        steps = np.arange(int(request[2:6]), int(request[6:10]) + 1, max(int(request[10:12]), 1))
        times: Array = ended - (parameters.amax - steps) * 60 / parameters.scan / parameters.ares
        ranges, shares = self._source.measure(
            (steps - parameters.afrt) * math.tau / parameters.ares, times, parameters.dmax / 1000
        )
        millimetres = np.nan_to_num(np.round(1000 * ranges), nan=no_echo_code(self._model))
        millimetres = millimetres.clip(0, 4095 if kind == b"S" else parameters.dmax)
        text = encoded(
            np.c_[millimetres, _GLARE * shares].ravel() if kind == b"E" else millimetres, 2 if kind == b"S" else 3
        )
        stamp = encoded(np.array([(_FIRST_STAMP + round(1000 * times[0])) % (1 << 24)]), 4)
        return [stamp, *(text[at : at + 64] for at in range(0, len(text), 64))]
