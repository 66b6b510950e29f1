"""What devices, the simulator and logs hand to the navigator. Times are seconds on one clock."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from gazeway.geometry import Array, Pose, Twist


@dataclass(frozen=True, eq=False)
class Scan:
    """One sweep of a laser. A range of infinity is no echo; NaN, zero or less is no reading."""

    t: float
    sensor: str
    mounting: Pose
    angles: Array  # about the mounting's heading, seen from above
    ranges: Array
    max_range: float
    intensities: Array | None = None
    ages: Array | None = None  # how long before `t` each beam was measured, if the sweep took time

    @property
    def has_reading(self) -> Array:
        return np.greater(self.ranges, 0)


@dataclass(frozen=True)
class Odometry:
    t: float
    pose: Pose
    twist: Twist


@dataclass(frozen=True)
class DriveStatus:
    """It holds until the next one."""

    t: float
    battery: float | None = None  # the share of a full charge
    charging: bool = False
    fault: bool = False
    bumper: bool = False
    drop_off: bool = False
    emergency_stop: bool = False


@dataclass(frozen=True)
class SonarPing:
    """One sonar's range, by the rules of a scan's."""

    t: float
    sonar: int  # its place in the profile
    mounting: Pose
    cone: float
    range: float
    max_range: float


@dataclass(frozen=True)
class GyroAngle:
    """All that a gyro has turned through since it began."""

    t: float
    angle: float


@dataclass(frozen=True)
class WifiScan:
    t: float
    dbm: Mapping[str, float]  # by each access point's address, in lower case


@dataclass(frozen=True, eq=False)
class CameraFrame:
    t: float
    mounting: Pose
    colour: Array  # uint8 [row, column, red green blue], the top row first
    depth: Array  # metres along the camera's axis; zero or NaN for no reading
    focal_length: float  # in pixels
    centre: float  # the column that looks straight ahead


@dataclass(frozen=True)
class SignDetection:
    """Of a sign, about the camera."""

    t: float
    mounting: Pose
    letter: str
    range: float
    bearing: float


@dataclass(frozen=True)
class TakeOver:
    """A hand is on the attendant's joystick, or on the take-over switch."""

    t: float


@dataclass(frozen=True)
class DeviceOutage:
    """A device is not connected. It is reported in every cycle for as long as that lasts."""

    t: float
    device: str
    cause: str


@dataclass(frozen=True)
class CommandLapse:
    """The last command was withheld, since the drive may have stopped by itself before it."""

    t: float


Reading = (
    Scan
    | Odometry
    | DriveStatus
    | TakeOver
    | CommandLapse
    | DeviceOutage
    | SonarPing
    | GyroAngle
    | WifiScan
    | CameraFrame
    | SignDetection
)
