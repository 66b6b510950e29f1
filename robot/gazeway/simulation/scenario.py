"""What happens in a simulated world that the map does not tell. Times are seconds from the scenario's start."""

import math
from pathlib import Path
from typing import Annotated, Literal, Self, get_args

import numpy as np
import shapely
from pydantic import Field, model_validator

from gazeway.errors import GazewayError
from gazeway.files.settings import Coordinate, Point, Settings, read_toml
from gazeway.geometry import Array
from gazeway.profile.chair import Chair

MOST_OF_A_KIND = 200
_FARTHEST_OVERHANG = 0.5  # metres beyond the outline: an outstretched leg

Seconds = Annotated[float, Field(ge=0, le=1e6)]
Box = tuple[Coordinate, Coordinate, Coordinate, Coordinate]
Side = Literal["behind", "left", "right"]
Trousers = Literal["matt", "dark", "black"]
Surface = Literal["matt", "dark", "black", "glass"]
FaultKind = Literal[
    "laser_silent",
    "laser_frozen",
    "laser_nan",
    "laser_zero",
    "laser_no_echo",
    "sonar_silent",
    "gyro_silent",
    "camera_silent",
    "odometry_silent",
    "odometry_wrong",
    "wheel_stalled",
    "wheel_slipping",
    "drive_fault",
    "late_cycle",
    "no_heartbeat",
    "low_battery",
    "charger",
    "bumper",
    "drop_off",
    "emergency_stop",
]


def faults_of(chair: Chair) -> list[FaultKind]:
    fitted = {"laser": chair.lasers, "sonar": chair.sonars, "gyro": chair.gyro, "camera": chair.camera}
    return [kind for kind in get_args(FaultKind) if fitted.get(kind.split("_")[0], True)]


def _require_order(first: float, last: float | None, names: str) -> None:
    if last is not None and last <= first:
        raise ValueError(f"{names} are in the wrong order")


class Object(Settings):
    """A box (left, bottom, right, top), a polygon, or a disc."""

    box: Box | None = None
    corners: tuple[Point, ...] | None = Field(None, min_length=3, max_length=64)
    at: Point | None = None
    radius: float = Field(0.2, ge=0.005, le=5)
    surface: Surface = "matt"
    appears: Seconds = 0
    vanishes: Seconds | None = None

    @model_validator(mode="after")
    def _has_one_shape(self) -> Self:
        if sum(shape is not None for shape in (self.box, self.corners, self.at)) != 1:
            raise ValueError("give one of box, corners or at")
        if not shapely.Polygon(self.outline).is_valid:
            raise ValueError("the shape has no area, or crosses itself")
        _require_order(self.appears, self.vanishes, "appears and vanishes")
        return self

    @property
    def outline(self) -> Array:
        if self.box:
            return shapely.get_coordinates(shapely.box(*self.box))[:-1]
        angles = np.arange(16) * math.tau / 16
        return np.array(self.corners) if self.corners else self.radius * np.c_[np.cos(angles), np.sin(angles)] + self.at


class Overhang(Object):
    """A toe or a blanket, in the chair's frame. It travels with the chair."""

    radius: float = Field(0.04, ge=0.005, le=0.5)


class Sill(Settings):
    box: Box
    height: float = Field(0.015, gt=0, le=0.05)

    @model_validator(mode="after")
    def _has_an_area(self) -> Self:
        if shapely.box(*self.box).area == 0:
            raise ValueError("the box has no area")
        return self


class Rug(Sill):
    height: float = Field(0.008, gt=0, le=0.05)


class Door(Settings):
    box: Box
    surface: Surface = "matt"
    closes: Seconds = 0
    opens: Seconds | None = None

    @model_validator(mode="after")
    def _is_a_leaf(self) -> Self:
        _require_order(self.closes, self.opens, "closes and opens")
        if shapely.box(*self.box).area == 0:
            raise ValueError("the box has no area")
        return self


class Person(Settings):
    """Stands at the path's first point until `starts`, then walks it."""

    path: tuple[Point, ...] = Field(min_length=1, max_length=500)
    speed: float = Field(1.0, ge=0.1, le=2)
    gives_way: bool = True
    starts: Seconds = 0
    to_and_fro: bool = False
    rests: Seconds = 3  # at each end, before walking the path again
    trousers: Trousers = "matt"


class Companion(Settings):
    """Walks along with the chair."""

    side: Side = "behind"
    gap: float = Field(0.3, ge=0.1, le=1.5)  # from the chair's outline to their body
    trousers: Trousers = "matt"


class Kick(Settings):
    """A caster that jams and turns the chair, unseen by the wheels."""

    time: Seconds = 0
    degrees: float = Field(ge=-45, le=45)  # to the left


class Kidnap(Settings):
    time: Seconds = 0
    to: tuple[Coordinate, Coordinate, Coordinate]


class Fault(Settings):
    kind: FaultKind
    time: Seconds = 0
    until: Seconds | None = None
    laser: str | None = None  # the chair's first, unless named

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        _require_order(self.time, self.until, "time and until")
        return self


class Scenario(Settings):
    objects: tuple[Object, ...] = Field((), max_length=MOST_OF_A_KIND)
    doors: tuple[Door, ...] = Field((), max_length=MOST_OF_A_KIND)
    people: tuple[Person, ...] = Field((), max_length=MOST_OF_A_KIND)
    kidnaps: tuple[Kidnap, ...] = Field((), max_length=MOST_OF_A_KIND)
    faults: tuple[Fault, ...] = Field((), max_length=MOST_OF_A_KIND)
    sills: tuple[Sill, ...] = Field((), max_length=MOST_OF_A_KIND)
    rugs: tuple[Rug, ...] = Field((), max_length=MOST_OF_A_KIND)
    kicks: tuple[Kick, ...] = Field((), max_length=MOST_OF_A_KIND)
    overhangs: tuple[Overhang, ...] = Field((), max_length=MOST_OF_A_KIND)
    companions: tuple[Companion, ...] = Field((), max_length=len(get_args(Side)))

    @model_validator(mode="after")
    def _has_one_companion_a_side(self) -> Self:
        if len({companion.side for companion in self.companions}) < len(self.companions):
            raise ValueError("companions: two walk on the same side")
        return self

    def require_fit(self, chair: Chair) -> None:
        for overhang in self.overhangs:
            if not shapely.Polygon(chair.outline).buffer(_FARTHEST_OVERHANG).covers(shapely.Polygon(overhang.outline)):
                raise GazewayError(f"an overhang is given in the chair's frame, within {_FARTHEST_OVERHANG} m of it")
        names = [laser.name for laser in chair.lasers]
        for fault in self.faults:
            if fault.kind not in faults_of(chair):
                raise GazewayError(f"the chair has no {fault.kind.split('_')[0]}, so it cannot have {fault.kind}")
            if fault.laser not in (None, *names):
                raise GazewayError(f"the chair has no laser named {fault.laser!r}; choose from: {', '.join(names)}")


def load_scenario(path: str | Path) -> Scenario:
    return read_toml(Path(path), Scenario)
