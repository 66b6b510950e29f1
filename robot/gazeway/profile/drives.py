"""The drive of a chair profile."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from gazeway.files.settings import Settings

Port = Annotated[str, Field(min_length=1, max_length=300, pattern=r"^[^\x00]*$")]
WheelScale = Annotated[float, Field(ge=0.8, le=1.25)]

WHILL_TRACK = 0.496  # metres


class Motor(Settings):
    """A DC motor with half of the chair, as felt at the wheel's rim."""

    resistance: float = Field(ge=0.01, le=100)
    inductance: float = Field(ge=1e-5, le=1)
    motor_constant: float = Field(ge=0.01, le=500)  # volts for each m/s, and newtons for each ampere
    mass: float = Field(ge=0.001, le=500)
    friction: float = Field(ge=0, le=1000)  # newtons for each m/s
    max_volts: float = Field(ge=1, le=100)


class CanBus(Settings):
    """As python-can opens it."""

    interface: str = Field("socketcan", min_length=1, max_length=40)
    channel: Port
    bitrate: int = Field(500_000, ge=10_000, le=1_000_000)


class CanNode(Settings):
    """One wheel's CiA 402 drive. Position and velocity are negative if it counts down as the chair goes ahead."""

    node: int = Field(ge=1, le=126)
    position_per_metre: float = Field(ge=-1e9, le=1e9)
    velocity_per_metre_a_second: float = Field(ge=-1e8, le=1e8)
    acceleration_per_metre_a_second_squared: float | None = Field(None, gt=0, le=1e8)  # unless set, as the velocity

    @model_validator(mode="after")
    def _counts_one_way(self) -> Self:
        if self.position_per_metre * self.velocity_per_metre_a_second <= 0:
            raise ValueError("position_per_metre and velocity_per_metre_a_second must have one sign, and not be zero")
        return self


class TakeOverSwitch(Settings):
    """It joins DTR to a status line while nobody presses it, so a broken wire counts as a hand."""

    port: Port
    line: Literal["cts", "dsr", "cd", "ri"] = "cts"


class DriveProfile(Settings):
    kind: Literal["simulated", "whill-cr", "whill-cr2", "canopen", "can-board"] = "simulated"
    track_width: float = Field(0.55, ge=0.1, le=1.5)
    longest_delay: float = Field(0.3, ge=0.05, le=1.5)  # from a reading to the wheels' answer, at worst
    encoder_step: float = Field(0.0002, ge=1e-5, le=0.02)  # metres at the rim
    time_constant: float = Field(0.08, ge=0.01, le=1)  # of a drive that takes speeds
    motor: Motor | None = None  # of a drive that takes volts, and whose tachometers do not tell the direction
    left_scale: WheelScale = 1.0  # what a real wheel truly rolls, for each metre that it counts
    right_scale: WheelScale = 1.0
    port: Port | None = None
    bus: CanBus | None = None
    left: CanNode | None = None
    right: CanNode | None = None
    takes: Literal["speeds", "volts", "steps"] | None = None  # of a CAN board; volts if there is a motor, else speeds
    take_over: TakeOverSwitch | None = None

    @property
    def is_real(self) -> bool:
        return self.kind != "simulated"

    @model_validator(mode="before")
    @classmethod
    def _knows_a_whills_track(cls, values: Any) -> Any:
        is_whill = isinstance(values, dict) and str(values.get("kind")).lower().startswith("whill")
        return {"track_width": WHILL_TRACK, **values} if is_whill else values

    @model_validator(mode="after")
    def _has_what_its_kind_needs(self) -> Self:
        needed, allowed = _KEYS[self.kind]
        for key in ("port", "bus", "left", "right", "takes", "motor", "take_over"):
            if key == "take_over" and key in needed and not self.take_over:
                raise ValueError(
                    f"take_over is missing: a {self.kind} drive cannot report a hand on the joystick, "
                    "so it needs a take-over switch"
                )
            if key in needed and getattr(self, key) is None:
                raise ValueError(f"{key} is missing, which a {self.kind} drive needs")
            if key not in needed + allowed and getattr(self, key) is not None:
                raise ValueError(f"a {self.kind} drive has no {key}")
        if self.takes and (self.takes == "volts") != bool(self.motor):
            raise ValueError("a board that takes volts needs a motor, and one that has a motor takes volts")
        if self.left and self.right and self.left.node == self.right.node:
            raise ValueError("left and right have the same node")
        return self


# For each kind, the keys that it needs and those that it may have.
_KEYS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "simulated": ((), ("motor",)),
    "whill-cr": (("port",), ("take_over",)),
    "whill-cr2": (("port", "take_over"), ()),
    "canopen": (("bus", "left", "right", "take_over"), ()),
    "can-board": (("bus",), ("takes", "motor", "take_over")),
}
