"""What a mapping drive notes at one moment."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gazeway.geometry import Array, Pose
from gazeway.perception.percept import Percept
from gazeway.perception.readings import Scan
from gazeway.perception.reflectors import find_reflectors
from gazeway.perception.view import View
from gazeway.profile.chair import Chair

_APART_METRES, _APART_RADIANS = 0.02, 0.015
_FIRST_GLANCES = 3


class Observation(NamedTuple):
    view: View
    reflectors: Array  # points (n, 2) in the view's frame
    signals: Sequence[Mapping[str, float]] = ()


class Observer:
    """Picks the cycles that tell something new."""

    def __init__(self, chair: Chair) -> None:
        self._intensities = {laser.name: laser.reflector_intensity for laser in chair.lasers}
        self._last, self._count = Pose(), 0

    def of(self, percept: Percept) -> Observation | None:
        view = percept.view
        has_moved = self._count < _FIRST_GLANCES or not view.odometry.is_near(self._last, _APART_METRES, _APART_RADIANS)
        if not (percept.signals or (percept.new_views and has_moved)):
            return None
        self._last, self._count = view.odometry, self._count + 1
        found = [
            view.odometry.between(odometry).transform(reflectors_in(scan, self._intensities[scan.sensor]))
            for scan, odometry in percept.scans
        ]
        return Observation(view, np.vstack([np.empty((0, 2)), *found]), [signals.dbm for signals in percept.signals])


def reflectors_in(scan: Scan, intensity: float | None) -> Array:
    """In the chair's frame."""
    ranges, bearings, _ = (find_reflectors(scan, intensity) if intensity else np.empty((0, 3))).T
    return scan.mounting.transform(np.c_[ranges * np.cos(bearings), ranges * np.sin(bearings)])
