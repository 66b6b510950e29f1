"""Gathers readings into what the chair senses now."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from gazeway.geometry import Pose, Twist
from gazeway.perception.odometry import OdometryTrack
from gazeway.perception.readings import Odometry, Reading, Scan
from gazeway.perception.view import NOTHING_SEEN, View


@dataclass(frozen=True, eq=False)
class Percept:
    t: float
    odometry: Pose
    twist: Twist
    view: View  # the newest scan of every laser
    view_is_new: bool
    readings: Sequence[Reading] = ()  # those that came in this cycle
    scans: Mapping[str, Scan] = field(default_factory=dict)


class Perception:
    def __init__(self) -> None:
        self._track = OdometryTrack()
        self._scans: dict[str, Scan] = {}
        self._views: dict[str, View] = {}
        self._view = NOTHING_SEEN

    def update(self, readings: Sequence[Reading], now: float) -> Percept:
        for reading in readings:
            if isinstance(reading, Odometry):
                self._track.add(reading)
        scans = [reading for reading in readings if isinstance(reading, Scan)]
        for scan in scans:
            self._scans[scan.sensor] = scan
            self._views[scan.sensor] = View.of(scan, self._track.at(scan.t))
        if scans:
            self._view = View.merged(list(self._views.values()))
        return Percept(now, self._track.at(now), self._track.twist, self._view, bool(scans), readings, self._scans)
