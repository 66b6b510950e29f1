"""The serial protocol of the WHILL Model CR and CR2."""

import operator
import struct
from functools import reduce
from typing import NamedTuple

from gazeway.geometry import Twist
from gazeway.profile.drives import WHILL_TRACK

# The command IDs of WHILL's protocol.
START = 0x00
STOP = 0x01
POWER = 0x02
JOYSTICK = 0x03
VELOCITY = 0x08

DATA_SET = 0x01  # the data set with the wheels and the battery
POWERED = 0x52  # the reply to switching on
BAUD = 38_400
WHEEL_RADIUS = 0.1325  # metres
TREAD = WHILL_TRACK  # metres between the wheels
COUNTS_PER_METRE_A_SECOND = 900  # a count is 0.004 km/h
WATCHDOG_SECONDS = 0.2  # for which a command holds
CLOCKS = {"whill-cr": (0.001, 201), "whill-cr2": (0.01, 256)}  # the seconds in a tick, and the ticks in a round
DATA_LAYOUT = struct.Struct(">B12xbbBhhhhhBBBB")
_START_BYTE = b"\xaf"
_LONGEST_BODY = 31  # bytes


class WhillState(NamedTuple):
    joystick_ahead: int
    joystick_right: int
    battery: int  # percent
    current: int
    right_angle: int  # milliradians; the right one rises as the chair goes ahead, and the left one falls
    left_angle: int
    right_speed: int
    left_speed: int
    is_on: int
    speed_mode: int
    error: int
    clock: int


def frame(body: bytes) -> bytes:
    start = _START_BYTE + bytes([len(body) + 1]) + body
    return start + bytes([reduce(operator.xor, start)])


def velocity_frame(twist: Twist) -> bytes:
    ahead = min(max(round(COUNTS_PER_METRE_A_SECOND * twist.speed), -500), 1500)
    right = min(max(round(-COUNTS_PER_METRE_A_SECOND * TREAD * twist.turn_rate), -750), 750)
    return frame(struct.pack(">BBhh", VELOCITY, 0, ahead, right))


def data_of(body: bytes) -> WhillState | None:
    return WhillState(*DATA_LAYOUT.unpack(body)[1:]) if len(body) == DATA_LAYOUT.size and body[0] == DATA_SET else None


HAND_BACK = frame(bytes([JOYSTICK, 1, 0, 0]))


class BodyDecoder:
    def __init__(self) -> None:
        self.pending = b""

    def feed(self, data: bytes) -> list[bytes]:
        """The start byte also occurs within a body, so after a bad frame only one byte is dropped."""
        data, at, bodies = self.pending + data, 0, []
        while 0 <= (at := data.find(_START_BYTE, at)) < len(data) - 1:
            end, is_possible = at + 2 + data[at + 1], 2 <= data[at + 1] <= _LONGEST_BODY + 1
            if is_possible and end > len(data):
                break
            if is_possible and reduce(operator.xor, data[at:end]) == 0:
                bodies.append(data[at + 2 : end - 1])
                at = end
            else:
                at += 1
        self.pending = data[at:] if at >= 0 else b""
        return bodies
