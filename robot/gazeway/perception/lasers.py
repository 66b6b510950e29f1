"""The newest view of each laser. A frozen or blind scan is left out, so what was last seen stays where it was seen."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from gazeway.geometry import Pose
from gazeway.perception.readings import Scan
from gazeway.perception.view import EMPTY_VIEW, RANGE, View

_NO_ECHOES_SHARE = 0.01  # of the beams; so few may be noise
_FEW_ECHOES_SHARE = 0.2  # of the beams; with more, a laser is not called blind however suddenly the rest went
_SUDDEN_LOSS_SHARE = 0.1  # of the beams: more than a surface takes with it as it leaves the range or the view
_SURELY_IN_RANGE = 0.8  # of the laser's reach; nearer echoes cannot leave it within one scan
_LONGEST_TRANSIT = 0.15  # s, a scan and a half at 10 Hz; one that was longer on its way counts as that much older


@dataclass(frozen=True)
class LaserHealth:
    good_at: float = -math.inf  # when its last usable scan came
    flaw: Literal["frozen", "blind"] | None = None  # of what it has sent since


class Lasers:
    def __init__(self) -> None:
        self._scans: dict[str, Scan] = {}
        self._views: dict[str, View] = {}
        self.health: dict[str, LaserHealth] = {}
        self.view = EMPTY_VIEW

    def update_views(self, scans: Sequence[tuple[Scan, Pose]]) -> list[View]:
        """Takes usable scans with their odometry, and returns the newest view of each laser among them."""
        new_views = {scan.sensor: View.of(scan, odometry) for scan, odometry in scans}
        if new_views:
            self._views |= new_views
            self.view = View.merged(list(self._views.values()))
        return list(new_views.values())

    def is_usable(self, scan: Scan, now: float) -> bool:
        last, health = self._scans.get(scan.sensor), self.health.get(scan.sensor, LaserHealth())
        self._scans[scan.sensor] = scan
        if self._is_blind(scan):
            health = LaserHealth(health.good_at, "blind")
        elif last and _repeats(scan, last):
            health = LaserHealth(health.good_at, "frozen")
        else:
            health = LaserHealth(min(now, scan.t + _LONGEST_TRANSIT))
        self.health[scan.sensor] = health
        return health.flaw is None

    def _is_blind(self, scan: Scan) -> bool:
        """A hall, or a wall of glass, may leave few echoes, but they go bit by bit. A cover takes them all at once."""
        beams, last = len(scan.ranges), self._views.get(scan.sensor)
        echoes = int(np.count_nonzero(scan.has_reading & (scan.ranges < scan.max_range)))
        if last is None or np.count_nonzero(scan.has_reading) <= _NO_ECHOES_SHARE * beams:
            return echoes <= _NO_ECHOES_SHARE * beams
        near_before = int(np.count_nonzero(last.beams[:, RANGE] < _SURELY_IN_RANGE * scan.max_range))
        return echoes <= _FEW_ECHOES_SHARE * beams and near_before - echoes > _SUDDEN_LOSS_SHARE * beams


def _repeats(scan: Scan, last: Scan) -> bool:
    """Real echoes are never free of noise. A scan without any may well repeat, in a large hall."""
    has_echoes = bool(np.any(scan.has_reading & (scan.ranges < scan.max_range)))
    return has_echoes and scan.ranges.tobytes() == last.ranges.tobytes()
