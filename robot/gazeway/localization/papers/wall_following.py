"""Agrenius (2012, section 4.4): odometry, corrected by a line fitted to what a side sonar measures along a wall.

The line's slope is the error in heading, and its height the error sideways. Any long wall of the map will do, so there
are no zones to draw. A sonar that faces a wall ahead corrects the distance driven, for which the paper stops to look.
"""

from collections import defaultdict

import numpy as np

from gazeway.geometry import Array, Pose
from gazeway.localization.papers.odometry_ekf import OdometryFilter
from gazeway.localization.papers.wall_ranges import PredictedRanges, WallRanges
from gazeway.perception.percept import Percept
from gazeway.perception.sonar import SONAR_NOISE, SONAR_NOISE_PER_METRE, SonarEcho, ping_rows
from gazeway.world.floor_plan import FloorPlan

_SHORTEST_WALL = 0.8  # m: about what the chair passes during one run of pings
_RUN = 8  # pings of one sonar for one line; more give a better slope, and correct less often
_FEWEST = 4  # of those on one wall: twice what a line needs, so that its roughness shows
_SHORTEST_BASE = 0.25  # m along the wall; over less, the noise of the ranges would decide the slope
_GATE = 3.0  # deviations of the innovation; chance seldom gives more
_UNEVEN = 2.0  # deviations of a range off the line, beyond which its slope is not used
_WALL_ERROR = 0.01  # m by which a wall may differ from its line on the map
_AT_REST = 0.01  # metres or radians over a run: no more than a range's noise
_RUNS_AT_REST = 2  # more would count the same errors again


class WallFollowingFilter(OdometryFilter):
    def __init__(self, plan: FloorPlan) -> None:
        self._walls = WallRanges(plan.wall_lines)

    def start(self, pose: Pose, covariance: Array, percept: Percept) -> None:
        super().start(pose, covariance, percept)
        self._runs: dict[int, list[SonarEcho]] = defaultdict(list)
        self._runs_at_rest: dict[int, int] = defaultdict(int)

    def _correct(self, percept: Percept) -> None:
        for echo in percept.echoes:
            sonar = echo.ping.sonar
            self._runs[sonar].append(echo)
            if len(self._runs[sonar]) == _RUN:
                run = self._runs.pop(sonar)
                is_at_rest = run[0].odometry.is_near(echo.odometry, _AT_REST, _AT_REST)
                self._runs_at_rest[sonar] = (self._runs_at_rest[sonar] + 1) * is_at_rest
                if self._runs_at_rest[sonar] <= _RUNS_AT_REST:
                    self._fit(self._walls.of_pings(Pose.of(self._belief.mean), ping_rows(run, percept.odometry)))

    def _fit(self, predicted: PredictedRanges) -> None:
        residuals, slopes = predicted.measured - predicted.expected, np.pad(predicted.slopes, ((0, 0), (0, 3)))
        noise = SONAR_NOISE + SONAR_NOISE_PER_METRE * predicted.measured
        kept = np.abs(residuals) < _GATE * self._belief.deviations(slopes, noise**2 + _WALL_ERROR**2)
        kept &= self._walls.lengths[predicted.wall] >= _SHORTEST_WALL
        if kept.any():
            kept &= predicted.wall == np.bincount(predicted.wall[kept]).argmax()
        if kept.sum() < _FEWEST:
            return
        along, residuals, sigma = (
            predicted.along[kept] - predicted.along[kept].mean(),
            residuals[kept],
            noise[kept].mean(),
        )
        basis = np.c_[np.ones(len(along)), along][:, : 1 + (np.ptp(along) > _SHORTEST_BASE)]
        roughness = float(np.std(residuals - basis @ np.linalg.lstsq(basis, residuals)[0]))
        fit = np.linalg.pinv(basis[:, :1] if roughness > _UNEVEN * sigma else basis)
        covariance = max(sigma, roughness) ** 2 * fit @ fit.T + _WALL_ERROR**2 * np.eye(len(fit))
        self._belief.correct(fit @ residuals, fit @ slopes[kept], covariance)
