"""The input of SLAM: the scan, reflectors and Wi-Fi signals of one moment of a mapping drive."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gazeway.geometry import Array, Pose
from gazeway.perception.percept import Percept
from gazeway.perception.readings import Scan
from gazeway.perception.reflectors import find_reflectors
from gazeway.perception.view import View
from gazeway.profile.chair import Chair

_MIN_METRES = 0.02  # of motion between observations, so that a standing chair adds none
_MIN_RADIANS = 0.015  # of turning that count as motion too
_INITIAL_OBSERVATIONS = 3  # that are taken without motion, so that a map appears at once
_ODOMETRY_TIMEOUT = 0.3  # seconds of silence; perception extrapolates the wheels no longer


class Observation(NamedTuple):
    view: View
    reflectors: Array  # points (n, 2) in the view's frame
    signals: Sequence[Mapping[str, float]] = ()
    has_odometry: bool = True  # otherwise the wheels are silent, and the view's odometry is a guess
    scans: Sequence[tuple[Scan, Pose]] = ()  # the newest in the view, each with its odometry


class ObservationSampler:
    """Picks the cycles in which the chair has moved or may have, or a Wi-Fi scan has arrived."""

    def __init__(self, chair: Chair) -> None:
        self._intensities = {laser.name: laser.reflector_intensity for laser in chair.lasers}
        self._last, self._count = Pose(), 0

    def of(self, percept: Percept) -> Observation | None:
        view = percept.view
        is_near_last = view.odometry.is_near(self._last, _MIN_METRES, _MIN_RADIANS)
        has_odometry = percept.t - percept.odometry_at < _ODOMETRY_TIMEOUT
        has_moved = self._count < _INITIAL_OBSERVATIONS or not is_near_last or not has_odometry
        if not (percept.signals or (percept.new_views and has_moved)):
            return None
        self._last, self._count = view.odometry, self._count + 1
        found = [
            view.odometry.between(odometry).transform(reflectors_in(scan, self._intensities[scan.sensor]))
            for scan, odometry in percept.scans
        ]
        reflectors, signals = np.vstack([np.empty((0, 2)), *found]), [signals.dbm for signals in percept.signals]
        return Observation(view, reflectors, signals, has_odometry, percept.scans)


def reflectors_in(scan: Scan, intensity: float | None) -> Array:
    """The reflectors in a scan, as points (n, 2) in the chair's frame."""
    ranges, bearings, _ = (find_reflectors(scan, intensity) if intensity else np.empty((0, 3))).T
    return scan.mounting.transform(np.c_[ranges * np.cos(bearings), ranges * np.sin(bearings)])
