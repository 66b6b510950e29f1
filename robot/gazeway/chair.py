"""The chair profile: outline, limits, sensors and methods. The defaults describe a mid-wheel chair."""

import math
from pathlib import Path
from typing import Annotated, Literal, Self

import numpy as np
import shapely
from pydantic import Field, field_validator, model_validator

from gazeway.files.settings import Name, Settings, read_toml
from gazeway.geometry import Array, Pose

CYCLE = 0.05  # seconds between drive commands

Offset = Annotated[float, Field(ge=-2, le=2)]


class Limits(Settings):
    speed: float = Field(0.5, ge=0.05, le=1.5)
    reverse_speed: float = Field(0.2, ge=0.05, le=0.5)
    turn_rate: float = Field(0.6, ge=0.1, le=2)
    acceleration: float = Field(0.4, ge=0.1, le=2)
    side_acceleration: float = Field(0.25, ge=0.05, le=2)
    jerk: float = Field(0.8, ge=0.1, le=10)
    stop_deceleration: float = Field(1.0, ge=0.2, le=5)
    emergency_deceleration: float = Field(1.5, ge=0.2, le=5)

    def slowed(self, share: float) -> "Limits":
        return self.model_copy(
            update={"speed": self.speed * min(share, 1.0), "turn_rate": self.turn_rate * min(share, 1.0)}
        )


class DriveProfile(Settings):
    kind: Literal["simulated"] = "simulated"
    track_width: float = Field(0.55, ge=0.1, le=1.5)
    longest_delay: float = Field(0.3, ge=0.05, le=1.5)  # from a reading to the wheels' answer, at worst


class Laser(Settings):
    name: Name
    x: Offset
    y: Offset
    theta: float = Field(0.0, ge=-math.tau, le=math.tau)
    field_of_view: float = Field(math.radians(270), ge=0.5, le=6.2832)
    beams: int = Field(541, ge=30, le=10_000)
    max_range: float = Field(10.0, ge=1, le=100)
    rate: float = Field(10.0, ge=5, le=100)
    upside_down: bool = False

    @property
    def mounting(self) -> Pose:
        return Pose(self.x, self.y, self.theta)

    @property
    def angles(self) -> Array:
        """The direction of each beam about the mounting's heading, seen from above."""
        half = self.field_of_view / 2
        return np.linspace(-half, half, self.beams) * (-1 if self.upside_down else 1)


class Methods(Settings):
    localizer: str = "mcl"
    planner: str = "outline"
    follower: str = "predictive"


class FilterSettings(Settings):
    """Equal particle counts give plain MCL, unequal ones KLD sampling; `recovery` makes it augmented."""

    laser_model: Literal["likelihood-field", "beam"] = "likelihood-field"
    min_particles: int = Field(300, ge=20, le=100_000)
    max_particles: int = Field(2000, ge=20, le=100_000)
    beams: int = Field(60, ge=10, le=2000)
    recovery: bool = True

    @model_validator(mode="after")
    def _counts_are_in_order(self) -> Self:
        if self.min_particles > self.max_particles:
            raise ValueError("min_particles is more than max_particles")
        return self


class Chair(Settings):
    outline: tuple[tuple[Offset, Offset], ...] = Field(
        ((0.65, 0.325), (-0.45, 0.325), (-0.45, -0.325), (0.65, -0.325)), min_length=3, max_length=64
    )
    limits: Limits = Limits()
    drive: DriveProfile = DriveProfile()
    lasers: tuple[Laser, ...] = Field(
        (
            Laser(name="front", x=0.65, y=0.325, theta=math.radians(45)),
            Laser(name="rear", x=-0.45, y=-0.325, theta=math.radians(-135)),
        ),
        min_length=1,
        max_length=8,
    )
    turn_to_locate: bool | None = None  # unless set, only a simulated chair may
    methods: Methods = Methods()
    mcl: FilterSettings = FilterSettings()

    @field_validator("outline")
    @classmethod
    def _outline_is_a_body(cls, outline: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
        body = shapely.Polygon(outline)
        if not body.is_valid:
            raise ValueError("the corners must go round the chair without crossing")
        if not body.contains(shapely.Point(0, 0).buffer(0.05)):
            raise ValueError("the middle of the drive axle, (0, 0), must lie inside the outline")
        return outline

    @field_validator("lasers")
    @classmethod
    def _names_differ(cls, lasers: tuple[Laser, ...]) -> tuple[Laser, ...]:
        if len({laser.name for laser in lasers}) < len(lasers):
            raise ValueError("two lasers have the same name")
        return lasers

    @property
    def may_turn_to_locate(self) -> bool:
        return self.drive.kind == "simulated" if self.turn_to_locate is None else self.turn_to_locate

    def in_view(self, points: Array) -> Array:
        """Which of the points (n, 2), in the chair's frame, lie within some laser's field of view."""
        seen = np.zeros(len(points), bool)
        for laser in self.lasers:
            x, y = laser.mounting.inverse().carry(points).T
            seen |= np.abs(np.arctan2(y, x)) <= laser.field_of_view / 2
        return seen

    def leading_edge(self, direction: float) -> Array:
        """Points along the part of the outline that goes first, ahead (1) or in reverse (-1)."""
        body = shapely.Polygon(self.outline)
        rim = shapely.get_coordinates(body.buffer(-0.01, join_style="mitre").segmentize(0.04))
        return rim[~shapely.intersects_xy(body, rim[:, 0] + 0.05 * direction, rim[:, 1])]

    @property
    def sees_behind(self) -> bool:
        return bool(self.in_view(self.leading_edge(-1) - (0.1, 0)).all())

    @property
    def corners(self) -> Array:
        return np.array(self.outline, dtype=np.float64)

    @property
    def swept_radius(self) -> float:
        return max(math.hypot(x, y) for x, y in self.outline)


def load_chair(path: str | Path | None = None) -> Chair:
    """The chair of a TOML profile, or the default chair."""
    return Chair() if path is None else read_toml(Path(path), Chair)
