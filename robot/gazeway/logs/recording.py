"""What every reader of a log gives."""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

from gazeway.geometry import Pose
from gazeway.perception.readings import CameraFrame, GyroAngle, Scan
from gazeway.profile.sensors import Camera

MOST_BEAMS = 20_000
LASER_NAME = "laser"
MISSED_READINGS = 3  # periods of silence that make a sensor overdue, as 0.3 s does for a laser of 10 Hz


class _Pair(NamedTuple):
    scan: Scan
    odometry: Pose  # when the scan was taken


class Sweep(_Pair):
    """It unpacks as a scan and its odometry, whatever else the log held for that moment."""

    turning: GyroAngle | None = None
    picture: CameraFrame | None = None  # then the scan has no beams
    has_odometry: bool = True  # otherwise the wheels are overdue, and `odometry` is a guess

    def __new__(
        cls,
        scan: Scan,
        odometry: Pose,
        turning: GyroAngle | None = None,
        picture: CameraFrame | None = None,
        has_odometry: bool = True,
    ) -> "Sweep":
        sweep = super().__new__(cls, scan, odometry)
        sweep.turning, sweep.picture, sweep.has_odometry = turning, picture, has_odometry
        return sweep


class LogOptions(NamedTuple):
    """What a user says where a log is silent or ambiguous."""

    scan_topic: str | None = None
    odometry_topic: str | None = None
    mounting: Pose | None = None
    sensors: tuple[str, ...] = ("laser",)  # that the localizer needs
    camera: Camera | None = None
    image_topic: str | None = None
    depth_topic: str | None = None
    imu_topic: str | None = None


class Recording(Protocol):
    notes: list[str]  # what was doubtful or damaged; complete once the sweeps have ended
    share_read: float

    def sweeps(self) -> Iterator[Sweep]:
        """One for each scan of the log, in its order, read as they are asked for. A damaged scan has no beams."""
