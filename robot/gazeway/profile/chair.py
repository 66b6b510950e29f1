"""The chair profile: outline, limits, sensors and methods. The defaults describe a mid-wheel chair."""

import math
from pathlib import Path
from typing import Any, Literal, NamedTuple, Self

import numpy as np
import shapely
from pydantic import Field, field_validator, model_validator

import gazeway
from gazeway.errors import GazewayError
from gazeway.files.settings import Settings, read_toml
from gazeway.geometry import Array, Outline, wrap
from gazeway.profile.drives import DriveProfile
from gazeway.profile.sensors import Camera, Gyro, Laser, Offset, Sonar, Wifi
from gazeway.resources import bundled_folder

CYCLE = 0.05  # seconds between drive commands

SONAR_SPEED = 0.3  # m/s, the most for a chair without a laser

_BUNDLED = bundled_folder(gazeway.__file__, "chairs", "chairs")
_SONAR_HALF_ANGLE = math.radians(50)  # about a sonar's axis: as the chair moves, its cone sweeps about this much

_WHILL_MAX_DECELERATION = 1.7  # m/s2


class Body(NamedTuple):
    """The chair's footprint polygon, as a tuple and as an array, with its circumscribed radius."""

    outline: Outline
    corners: Array
    radius: float  # that it sweeps in a turn on the spot

    @classmethod
    def of(cls, outline: Outline) -> "Body":
        return cls(outline, np.array(outline, dtype=np.float64), max(math.hypot(x, y) for x, y in outline))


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


class OdometrySettings(Settings):
    """The corrections of Agrenius (2012, section 4.1.1), as shares of the distance driven and the angle turned."""

    drift: float = Field(0.0, ge=-0.2, le=0.2)  # to the left
    translation: float = Field(0.0, ge=-0.2, le=0.2)
    rotation: float = Field(0.0, ge=-0.2, le=0.2)
    noise: float = Field(0.05, ge=0.005, le=0.5)  # after a metre or a radian; for sonar-wlan and landmarks


class Methods(Settings):
    localizer: str = "mcl"
    planner: str = "outline"
    follower: str = "predictive"
    safety_ring: float = Field(0.1, ge=0.03, le=1)  # round the disc, for the planners that take the chair for one
    ekf_ranges: Literal["laser", "sonar", "none"] = "laser"  # what gyro-laser-ekf measures the walls with
    particles: int = Field(500, ge=50, le=100_000)  # for sonar-wlan and landmarks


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
        max_length=8,
    )
    sonars: tuple[Sonar, ...] = Field((), max_length=32)
    gyro: Gyro | None = None
    camera: Camera | None = None
    wifi: Wifi | None = None
    odometry: OdometrySettings = OdometrySettings()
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

    @model_validator(mode="before")
    @classmethod
    def _slow_without_a_laser(cls, values: Any) -> Any:
        if isinstance(values, dict) and values.get("lasers") in ([], ()) and isinstance(values.get("limits", {}), dict):
            return {**values, "limits": {"speed": SONAR_SPEED, **values.get("limits", {})}}
        return values

    @model_validator(mode="after")
    def _sees_where_it_goes(self) -> Self:
        if not self.lasers and not any(abs(wrap(sonar.theta)) < _SONAR_HALF_ANGLE for sonar in self.sonars):
            raise ValueError("lasers: the chair needs at least one, or else sonars that face ahead")
        if not self.lasers and self.limits.speed > SONAR_SPEED:
            raise ValueError(f"limits.speed: with sonars alone, it may be {SONAR_SPEED} at most")
        return self

    @model_validator(mode="after")
    def _is_all_real_or_all_simulated(self) -> Self:
        kind = self.drive.kind
        for number, laser in enumerate(self.lasers, 1):
            if (laser.kind != "simulated") != self.drive.is_real:
                raise ValueError(f"lasers[{number}].kind: a {laser.kind} laser cannot go with a {kind} drive")
        if kind.startswith("whill") and self.limits.emergency_deceleration > _WHILL_MAX_DECELERATION:
            raise ValueError(f"limits.emergency_deceleration: a WHILL brakes at {_WHILL_MAX_DECELERATION} at most")
        if self.drive.is_real and self.camera:
            raise ValueError("camera: there is no driver for a real camera")
        if self.drive.is_real and kind != "can-board" and (self.sonars or self.gyro):
            raise ValueError(f"sonars, gyro: only a can-board reports them, and not a {kind} drive")
        return self

    def using(self, **methods: object) -> "Chair":
        """The same chair with other methods."""
        return self.model_copy(update={"methods": self.methods.model_copy(update=methods)})

    @property
    def may_turn_to_locate(self) -> bool:
        return not self.drive.is_real if self.turn_to_locate is None else self.turn_to_locate

    def in_view(self, points: Array) -> Array:
        """Which of the points (n, 2), in the chair's frame, lie within some laser's field of view."""
        return _any_of([laser.sees(points) for laser in self.lasers], points)

    def in_sonar_view(self, points: Array) -> Array:
        """Which of the points no laser covers, but a sonar faces."""
        is_faced = _any_of([sonar.faces(points, _SONAR_HALF_ANGLE) for sonar in self.sonars], points)
        return is_faced & ~self.in_view(points)

    def leading_edge(self, direction: float) -> Array:
        """Points along the part of the outline that goes first, ahead (1) or in reverse (-1)."""
        body = shapely.Polygon(self.outline)
        rim = shapely.get_coordinates(body.buffer(-0.01, join_style="mitre").segmentize(0.04))
        return rim[~shapely.intersects_xy(body, rim[:, 0] + 0.05 * direction, rim[:, 1])]

    @property
    def sees_behind(self) -> bool:
        behind = self.leading_edge(-1) - (0.1, 0)
        return bool((self.in_view(behind) | self.in_sonar_view(behind)).all())

    @property
    def body(self) -> Body:
        return Body.of(self.outline)

    @property
    def corners(self) -> Array:
        return self.body.corners

    @property
    def swept_radius(self) -> float:
        return self.body.radius


def _any_of(masks: list[Array], points: Array) -> Array:
    return np.any([np.zeros(len(points), bool), *masks], axis=0)


def load_chair(path: str | Path | None = None) -> Chair:
    """The chair of a TOML profile or of a bundled name, or the default chair."""
    if path is None:
        return Chair()
    bundled = {file.stem: file for file in sorted(_BUNDLED.glob("*.toml"))}
    if Path(path).is_file() or Path(path).suffix:
        return read_toml(Path(path), Chair)
    if str(path) not in bundled and not Path(path).exists():
        raise GazewayError(f"{path} does not exist, and is no bundled chair ({', '.join(bundled)})")
    return read_toml(bundled.get(str(path), Path(path)), Chair)
