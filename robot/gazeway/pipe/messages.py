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


class _StrictInput(Settings):
    model_config = ConfigDict(strict=True)


class _OdometryInput(_StrictInput):
    t: Time
    x: Coordinate
    y: Coordinate
    theta: Radians
    speed: Rate
    turn_rate: Rate


class _GyroInput(_StrictInput):
    t: Time
    angle: Radians


class _ScanInput(_StrictInput):
    laser: Name
    t: Time
    sweep: float = Field(0.0, ge=0, le=0.5)
    ranges: list[Range | None] = Field(min_length=2, max_length=MOST_BEAMS)


class _DepthInput(_StrictInput):
    camera: Name
    t: Time
    millimetres: str


class _GoInput(_StrictInput):
    order: Literal["go"]
    x: Coordinate
    y: Coordinate
    theta: Radians | None = None


class _PoseInput(_StrictInput):
    order: Literal["pose"]
    x: Coordinate
    y: Coordinate
    theta: Radians


class _BareOrderInput(_StrictInput):
    order: Literal["stop", "heartbeat", "reset"]


class InputLine(_StrictInput):
    t: Time
    odometry: _OdometryInput | None = None
    gyro: _GyroInput | None = None
    scans: list[_ScanInput] = Field([], max_length=MOST_OF_A_KIND)
    depths: list[_DepthInput] = Field([], max_length=MOST_OF_A_KIND)
    orders: list[Annotated[_GoInput | _PoseInput | _BareOrderInput, Field(discriminator="order")]] = Field(
        [], max_length=MOST_OF_A_KIND
    )


def parse(line: bytes) -> InputLine:
    try:
        return InputLine.model_validate_json(line.rstrip())
    except ValidationError as error:
        raise GazewayError(re.sub(r" at line \d+ column", " at column", cause_of(error, "key"))) from error


def readings_of(message: InputLine, chair: Chair) -> list[Reading]:
    if message.depths:
        raise GazewayError(f"depths[1].camera: the chair has no depth camera named {message.depths[0].camera!r}")
    readings: list[Reading] = [_scan_of(scan, number, chair) for number, scan in enumerate(message.scans, 1)]
    if wheels := message.odometry:
        pose, twist = Pose(wheels.x, wheels.y, wrap(wheels.theta)), Twist(wheels.speed, wheels.turn_rate)
        readings.append(Odometry(wheels.t, pose, twist))
    if message.gyro:
        readings.append(GyroAngle(message.gyro.t, message.gyro.angle))
    return readings


def orders_of(message: InputLine) -> list[Order]:
    return [_order_of(order, f"{message.t}/{number}") for number, order in enumerate(message.orders)]


def _scan_of(scan: _ScanInput, number: int, chair: Chair) -> Scan:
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


def _order_of(order: _GoInput | _PoseInput | _BareOrderInput, trip_id: str) -> Order:
    if isinstance(order, _GoInput):
        return Go(trip_id, Goal(order.x, order.y, None if order.theta is None else wrap(order.theta)))
    if isinstance(order, _PoseInput):
        return SetPose(Pose(order.x, order.y, wrap(order.theta)))
    return _BARE_ORDERS[order.order]


_BARE_ORDERS: dict[str, Order] = {"stop": Stop(), "heartbeat": Heartbeat(), "reset": Reset()}
