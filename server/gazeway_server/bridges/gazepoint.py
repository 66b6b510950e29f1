"""Gazepoint's Open Gaze protocol: one XML element a line, over TCP."""

import re
import socket
from collections.abc import Iterator

from gazeway.errors import GazewayError
from gazeway_server.bridges.relay import Gaze, on_screen

_OPENING = b'<SET ID="ENABLE_SEND_POG_BEST" STATE="1" />\r\n<SET ID="ENABLE_SEND_DATA" STATE="1" />\r\n'
_ATTRIBUTE = re.compile(rb'(\w{1,40})="([^"]*)"')
_MAX_LINE_BYTES = 16_384  # bytes
_READ_TIMEOUT = 3.0  # s


def read_gazepoint(host: str, port: int) -> Iterator[list[Gaze]]:
    try:
        with socket.create_connection((host, port), _READ_TIMEOUT) as tracker:
            tracker.sendall(_OPENING)
            rest = b""
            while received := tracker.recv(1 << 20):
                *lines, rest = (rest[-_MAX_LINE_BYTES:] + received).split(b"\n")
                yield [_gaze(line) for line in lines if line.lstrip().startswith(b"<REC")]
    except (OSError, UnicodeError) as error:
        raise GazewayError(f"no Gazepoint tracker answers at {host}, port {port}: {error}") from error
    raise GazewayError("the Gazepoint tracker closed the connection")


def _gaze(line: bytes) -> Gaze:
    values = dict(_ATTRIBUTE.findall(line))
    try:
        x, y = (float(values[name].replace(b",", b".")) for name in (b"BPOGX", b"BPOGY"))
    except (KeyError, ValueError):
        return None
    return on_screen(x, y) if values.get(b"BPOGV") == b"1" else None
