"""A picture of a localized recording: where it went, where it was unsure, and its scans laid on the map."""

from pathlib import Path

import numpy as np

from gazeway.geometry import Pose
from gazeway.localization.localizer import Estimate
from gazeway.logs.localizing import percept_of
from gazeway.logs.recording import LoggedScan
from gazeway.world.grid import Grid
from gazeway.world.plot import AMBER, RED, TEAL, Plot

_SCAN_EVERY_METRES = 1.5
_MAX_JUMP = 2.0  # metres; poses that are farther apart are not joined by a line


class TrackPlot:
    def __init__(self, grid: Grid) -> None:
        self._plot = Plot(grid)
        self._last: Pose | None = None
        self._last_scan: Pose | None = None

    def add(self, sweep: LoggedScan, estimate: Estimate) -> None:
        pose, last, self._last = estimate.pose, self._last, estimate.pose if estimate.localized else None
        if not estimate.localized:
            self._plot.dots(np.array([pose]), RED, 3)
            return
        if self._last_scan is None or pose.distance_to(self._last_scan) > _SCAN_EVERY_METRES:
            self._plot.dots(pose.transform(percept_of(sweep).view.points), AMBER, 0.7)
            self._last_scan = pose
        if last and last.distance_to(pose) < _MAX_JUMP:
            self._plot.line(np.array([last, pose]), TEAL)

    def save(self, path: Path, summary: str) -> None:
        self._plot.save(path, f"{summary} Green: the track. Amber: scans. Red: not localized.")
