"""Hokuyo's SCIP 2.0: lines of text with a checksum, and numbers of six bits to a character."""

from typing import NamedTuple

import numpy as np

from gazeway.geometry import Array

_LONGEST_REPLY = 20_000


class ScipReply(NamedTuple):
    echo: bytes
    status: bytes
    lines: list[bytes]  # without their checksums


def checksum(line: bytes) -> bytes:
    return bytes([(sum(line) & 0x3F) + 0x30])


def decoded(text: bytes, width: int) -> Array:
    digits = np.frombuffer(text, np.uint8)[: len(text) // width * width].reshape(-1, width).astype(np.int64) - 0x30
    return digits @ 64 ** np.arange(width)[::-1]


def encoded(numbers: Array, width: int) -> bytes:
    return (
        ((np.asarray(numbers, np.int64)[:, None] >> 6 * np.arange(width)[::-1] & 0x3F) + 0x30)
        .astype(np.uint8)
        .tobytes()
    )


def facts_of(reply: ScipReply) -> dict[str, str]:
    """The KEY:value fields of a reply to VV, PP or II."""
    pairs = (line.decode("ascii", "replace").removesuffix(";").partition(":") for line in reply.lines)
    return {key: value for key, _, value in pairs}


class ReplyDecoder:
    def __init__(self) -> None:
        self.pending = b""

    def feed(self, data: bytes) -> list[ScipReply]:
        """A reply with a damaged line is dropped whole."""
        *texts, rest = (self.pending + data).split(b"\n\n")
        self.pending = rest[-_LONGEST_REPLY:]
        return list(filter(None, map(_reply, texts)))


def _reply(text: bytes) -> ScipReply | None:
    echo, *lines = text.lstrip(b"\n").split(b"\n")
    if len(lines) == 1 and len(lines[0]) <= 2:  # SCIP 1.1 has no checksum
        return ScipReply(echo, lines[0], [])
    if not lines or not all(_has_valid_checksum(line) for line in lines):
        return None
    return ScipReply(echo, lines[0][:-1], [line[:-1] for line in lines[1:]])


def _has_valid_checksum(line: bytes) -> bool:
    """Some sensors leave a field's semicolon out of its checksum, and some do not."""
    return line[-1:] == checksum(line[:-1]) or (
        line[-2:-1] == b";" and line[4:5] == b":" and line[-1:] == checksum(line[:-2])
    )
