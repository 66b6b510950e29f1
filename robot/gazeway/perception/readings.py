"""What devices, the simulator and logs hand to the navigator. Times are seconds on one clock."""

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


Reading = Scan | Odometry | DriveStatus
