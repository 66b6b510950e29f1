"""The sensors of a chair profile. Noise is a data sheet's: the Kalman filters assume it, and the simulator makes it."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from gazeway.files.settings import Name, Settings
from gazeway.geometry import Array, Pose
from gazeway.profile.drives import Port

Offset = Annotated[float, Field(ge=-2, le=2)]
Angle = Annotated[float, Field(ge=-math.tau, le=math.tau)]


class Mounted(Settings):
    x: Offset
    y: Offset
    theta: Angle = 0.0

    @property
    def mounting(self) -> Pose:
        return Pose(self.x, self.y, self.theta)

    def faces(self, points: Array, half_angle: float) -> Array:
        """Which of the points (n, 2), in the chair's frame, lie within an angle of the sensor's axis."""
        x, y = self.mounting.inverse().transform(points).T
        return np.abs(np.arctan2(y, x)) <= half_angle


class Laser(Mounted):
    name: Name
    kind: Literal["simulated", "hokuyo", "rplidar", "ld06"] = "simulated"
    port: Port | None = None
    baud: int | None = Field(None, ge=1200, le=4_000_000)
    field_of_view: float = Field(math.radians(270), ge=0.5, le=6.2832)
    beams: int = Field(541, ge=30, le=10_000)
    max_range: float = Field(10.0, ge=1, le=100)
    rate: float = Field(10.0, ge=5, le=100)
    upside_down: bool = False
    no_echo_is_free: bool = False  # of a Hokuyo; otherwise such a beam tells nothing
    masked: tuple[tuple[Angle, Angle], ...] = Field((), max_length=32)  # sectors that show the chair, counter-clockwise
    noise: float = Field(0.01, ge=0.001, le=0.1)
    noise_per_metre: float = Field(0.001, ge=0, le=0.05)
    systematic_error: float = Field(0.0, ge=0, le=0.1)  # the most by which all its ranges may be off alike
    reflector_intensity: float | None = Field(None, gt=0)  # what a reflector sends back, if the laser tells

    @property
    def angles(self) -> Array:
        """The direction of each beam about the mounting's heading, seen from above."""
        half = self.field_of_view / 2
        angles = np.linspace(-half, half, self.beams) * (-1 if self.upside_down else 1)
        return angles[self.covers(angles)]

    def covers(self, angles: Array) -> Array:
        """Which directions, from -pi to pi, are in its field of view and not masked."""
        covered = np.abs(angles) <= self.field_of_view / 2 + 1e-9
        for first, last in self.masked:
            covered &= (angles - first) % math.tau > (last - first) % math.tau
        return covered

    def sees(self, points: Array) -> Array:
        x, y = self.mounting.inverse().transform(points).T
        return self.covers(np.arctan2(y, x))

    @model_validator(mode="after")
    def _can_be_used(self) -> Self:
        if (self.port is None) != (self.kind == "simulated"):
            raise ValueError(
                f"port is missing, which a {self.kind} laser needs" if self.port is None else "kind is missing"
            )
        if self.no_echo_is_free and self.kind not in ("simulated", "hokuyo"):
            raise ValueError(f"no_echo_is_free: a {self.kind} laser cannot tell no echo from something too near")
        if len(self.angles) < 0.1 * self.beams:
            raise ValueError("masked leaves almost nothing; each sector runs counter-clockwise from its first angle")
        return self


class Sonar(Mounted):
    cone: float = Field(math.radians(30), ge=0.1, le=1.2)
    max_range: float = Field(5.0, ge=1, le=10)
    period: float = Field(0.32, ge=0.05, le=0.5)  # between two pings of this sonar; those of a ring take turns


class Gyro(Settings):
    scale_error: float = Field(0.01, ge=0, le=0.1)  # at most
    drift: float = Field(1e-3, ge=0, le=0.05)  # radians a second, at most
    random_walk: float = Field(4e-4, ge=1e-6, le=0.05)  # radians per root second


class Camera(Mounted):
    """Colour and depth, pixel for pixel, looking level."""

    field_of_view: float = Field(math.radians(63), ge=0.3, le=2.2)
    width: int = Field(640, ge=160, le=4096)
    height: int = Field(480, ge=120, le=4096)
    rate: float = Field(4.0, ge=1, le=30)

    @property
    def focal_length(self) -> float:
        return self.width / 2 / math.tan(self.field_of_view / 2)


class Wifi(Settings):
    period: float = Field(1.0, ge=0.2, le=60)
    source: Literal["nmcli", "iw"] = "nmcli"  # on a real chair
    interface: str = Field("wlan0", pattern=r"^\w[\w.-]{0,14}$")
