"""What every log reader gives: a sequence of scans, each with its odometry."""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

from gazeway.geometry import Pose
from gazeway.perception.readings import CameraFrame, GyroAngle, Scan
from gazeway.profile.sensors import Camera

MOST_BEAMS = 20_000
LASER_NAME = "laser"
MISSED_READINGS = 3  # periods of silence that make a sensor overdue, as 0.3 s does for a laser of 10 Hz


class _ScanWithOdometry(NamedTuple):
    scan: Scan
    odometry: Pose  # when the scan was taken


class LoggedScan(_ScanWithOdometry):
    """One scan of a log with all else from that moment. It unpacks as a pair of scan and odometry."""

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
    ) -> "LoggedScan":
        sweep = super().__new__(cls, scan, odometry)
        sweep.turning, sweep.picture, sweep.has_odometry = turning, picture, has_odometry
        return sweep


class LogOptions(NamedTuple):
    """The user's choices for what a log leaves out or leaves ambiguous."""

    scan_topic: str | None = None
    odometry_topic: str | None = None
    mounting: Pose | None = None
    sensors: tuple[str, ...] = ("laser",)  # that the localizer needs
    camera: Camera | None = None
    image_topic: str | None = None
    depth_topic: str | None = None
    imu_topic: str | None = None
    upside_down: bool = False  # of the laser, whatever the log says


class LogReader(Protocol):
    notes: list[str]  # what was doubtful or damaged; complete once the sweeps have ended
    share_read: float

    def sweeps(self) -> Iterator[LoggedScan]:
        """One for each scan of the log, in its order, read as they are asked for. A damaged scan has no beams."""
