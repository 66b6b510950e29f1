"""Gathers readings into what the chair senses now."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from gazeway.geometry import Pose, Twist
from gazeway.perception.odometry import OdometryTrack
from gazeway.perception.readings import DriveStatus, Odometry, Reading, Scan
from gazeway.perception.view import NOTHING_SEEN, RANGE, View

_LEAST_READ_SHARE = 0.2
_CLOCK_TOLERANCE = 0.2  # a reading from further in the future has a broken stamp
_LONGEST_TRANSIT = 0.15  # a scan that was longer on its way counts as that much older


@dataclass(frozen=True)
class LaserHealth:
    good_at: float = -math.inf  # when its last usable scan came
    flaw: Literal["frozen", "blind"] | None = None  # of what it has sent since


@dataclass(frozen=True, eq=False)
class Percept:
    t: float
    odometry: Pose
    twist: Twist
    view: View  # the newest usable scan of every laser
    new_views: Sequence[View]  # one for each usable scan of this cycle
    lasers: Mapping[str, LaserHealth] = field(default_factory=dict)
    odometry_at: float = -math.inf
    statuses: Sequence[DriveStatus] = ()  # those of this cycle


class Perception:
    """A frozen or blind scan is left out, so what was last seen stays where it was seen."""

    def __init__(self) -> None:
        self._track = OdometryTrack()
        self._scans: dict[str, Scan] = {}
        self._views: dict[str, View] = {}
        self._health: dict[str, LaserHealth] = {}
        self._view = NOTHING_SEEN

    def update(self, readings: Sequence[Reading], now: float) -> Percept:
        track, readings = self._track, [reading for reading in readings if reading.t < now + _CLOCK_TOLERANCE]
        for reading in readings:
            if isinstance(reading, Odometry):
                track.add(reading)
        new_views = {
            scan.sensor: View.of(scan, track.at(scan.t))
            for scan in readings
            if isinstance(scan, Scan) and self._is_usable(scan, now)
        }
        if new_views:
            self._views |= new_views
            self._view = View.merged(list(self._views.values()))
        statuses = [reading for reading in readings if isinstance(reading, DriveStatus)]
        odometry_at = track.latest.t if track.latest else -math.inf
        views = list(new_views.values())
        return Percept(now, track.at(now), track.twist_at(now), self._view, views, self._health, odometry_at, statuses)

    def _is_usable(self, scan: Scan, now: float) -> bool:
        last, health = self._scans.get(scan.sensor), self._health.get(scan.sensor, LaserHealth())
        self._scans[scan.sensor] = scan
        if np.count_nonzero(scan.has_reading) <= _LEAST_READ_SHARE * len(scan.ranges) or self._lost_its_echoes(scan):
            health = LaserHealth(health.good_at, "blind")
        elif last and _repeats(scan, last):
            health = LaserHealth(health.good_at, "frozen")
        else:
            health = LaserHealth(min(now, scan.t + _LONGEST_TRANSIT))
        self._health[scan.sensor] = health
        return health.flaw is None

    def _lost_its_echoes(self, scan: Scan) -> bool:
        """A hall may be too large to echo, but its walls recede bit by bit."""
        if np.count_nonzero(scan.has_reading & (scan.ranges < scan.max_range)) > 0.01 * len(scan.ranges):
            return False
        last = self._views.get(scan.sensor)
        return last is None or int(np.count_nonzero(last.beams[:, RANGE] < 0.8 * scan.max_range)) > 0.1 * len(
            scan.ranges
        )


def _repeats(scan: Scan, last: Scan) -> bool:
    """Real echoes are never free of noise. A scan without any may well repeat, in a large hall."""
    return scan.ranges.tobytes() == last.ranges.tobytes() and bool(
        np.any(scan.has_reading & (scan.ranges < scan.max_range))
    )
