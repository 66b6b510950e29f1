"""A line of the pipe's input, checked and turned into readings and orders."""

import math
import re
from typing import Annotated, Literal

import numpy as np
from pydantic import ConfigDict, Field, ValidationError

from gazeway.errors import GazewayError
from gazeway.files.settings import Coordinate, Name, Settings, cause_of
from gazeway.geometry import Goal, Pose, Twist, wrap
from gazeway.perception.readings import GyroAngle, Odometry, Reading, Scan
from gazeway.profile.chair import Chair
from gazeway.trips.orders import Go, Heartbeat, Order, Reset, SetPose, Stop

MOST_OF_A_KIND = 64
MOST_BEAMS = 20_000

Time = Annotated[float, Field(ge=-1e11, le=1e11)]
Radians = Annotated[float, Field(ge=-1e7, le=1e7)]
Rate = Annotated[float, Field(ge=-100, le=100)]
Range = Annotated[float, Field(allow_inf_nan=True)]


class _Part(Settings):
    model_config = ConfigDict(strict=True)


class _Odometry(_Part):
    t: Time
    x: Coordinate
    y: Coordinate
    theta: Radians
    speed: Rate
    turn_rate: Rate


class _Gyro(_Part):
    t: Time
    angle: Radians


class _Scan(_Part):
    laser: Name
    t: Time
    sweep: float = Field(0.0, ge=0, le=0.5)
    ranges: list[Range | None] = Field(min_length=2, max_length=MOST_BEAMS)


class _Depth(_Part):
    camera: Name
    t: Time
    millimetres: str


class _Go(_Part):
    order: Literal["go"]
    x: Coordinate
    y: Coordinate
    theta: Radians | None = None


class _Pose(_Part):
    order: Literal["pose"]
    x: Coordinate
    y: Coordinate
    theta: Radians


class _Bare(_Part):
    order: Literal["stop", "heartbeat", "reset"]


class Message(_Part):
    t: Time
    odometry: _Odometry | None = None
    gyro: _Gyro | None = None
    scans: list[_Scan] = Field([], max_length=MOST_OF_A_KIND)
    depths: list[_Depth] = Field([], max_length=MOST_OF_A_KIND)
    orders: list[Annotated[_Go | _Pose | _Bare, Field(discriminator="order")]] = Field([], max_length=MOST_OF_A_KIND)


def parse(line: bytes) -> Message:
    try:
        return Message.model_validate_json(line.rstrip())
    except ValidationError as error:
        raise GazewayError(re.sub(r" at line \d+ column", " at column", cause_of(error, "key"))) from error


def readings_of(message: Message, chair: Chair) -> list[Reading]:
    if message.depths:
        raise GazewayError(f"depths[1].camera: the chair has no depth camera named {message.depths[0].camera!r}")
    readings: list[Reading] = [_scan_of(scan, number, chair) for number, scan in enumerate(message.scans, 1)]
    if wheels := message.odometry:
        pose, twist = Pose(wheels.x, wheels.y, wrap(wheels.theta)), Twist(wheels.speed, wheels.turn_rate)
        readings.append(Odometry(wheels.t, pose, twist))
    if message.gyro:
        readings.append(GyroAngle(message.gyro.t, message.gyro.angle))
    return readings


def orders_of(message: Message) -> list[Order]:
    return [_order_of(order, f"{message.t}/{number}") for number, order in enumerate(message.orders)]


def _scan_of(scan: _Scan, number: int, chair: Chair) -> Scan:
    laser = next((laser for laser in chair.lasers if laser.name == scan.laser), None)
    if laser is None:
        names = ", ".join(laser.name for laser in chair.lasers) or "none"
        raise GazewayError(f"scans[{number}].laser: the chair has no laser named {scan.laser!r}; it has {names}")
    ranges = np.array(scan.ranges, np.float64)
    if not laser.no_echo_is_free:
        ranges[ranges >= laser.max_range] = math.nan
    angles = np.linspace(-laser.field_of_view / 2, laser.field_of_view / 2, len(ranges))
    kept = laser.covers(angles)
    ages = np.linspace(scan.sweep, 0, len(ranges))[kept] if scan.sweep else None
    return Scan(scan.t, laser.name, laser.mounting, angles[kept], ranges[kept], laser.max_range, None, ages)


def _order_of(order: _Go | _Pose | _Bare, trip_id: str) -> Order:
    if isinstance(order, _Go):
        return Go(trip_id, Goal(order.x, order.y, None if order.theta is None else wrap(order.theta)))
    if isinstance(order, _Pose):
        return SetPose(Pose(order.x, order.y, wrap(order.theta)))
    return _BARE_ORDERS[order.order]


_BARE_ORDERS: dict[str, Order] = {"stop": Stop(), "heartbeat": Heartbeat(), "reset": Reset()}
