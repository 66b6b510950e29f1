"""Makes a localizer of a Kalman filter, which can keep a pose but neither find one nor tell that it is wrong.

Where the method has a laser, scan matching finds the pose and keeps watch: a gate would silently drop all that shows
a kidnap. Otherwise someone must say where the chair is.
"""

from typing import Protocol

import numpy as np

from gazeway.geometry import Array, Pose
from gazeway.localization.integrity import ConsistencyCheck, fit_at
from gazeway.localization.localizer import MOST_UNCERTAINTY, Estimate, Localizer, deviations_of, known_spots
from gazeway.localization.papers.sonar_model import SonarModel
from gazeway.perception.percept import Percept
from gazeway.perception.sonar import ping_rows
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.walls import walls_of

_AT_FIRST = np.diag([0.05, 0.05, 0.03]) ** 2
_SCANS_TO_SETTLE = 3
_APART_METRES, _APART_RADIANS = 0.08, 0.08
_ECHOES_JUDGED, _FEWEST_BEAMS = 32, 10


class PoseFilter(Protocol):
    def start(self, pose: Pose, covariance: Array, percept: Percept) -> None: ...

    def follow(self, percept: Percept) -> tuple[Pose, Array]:
        """The pose and its covariance."""


class KalmanLocalizer:
    def __init__(self, pose_filter: PoseFilter, plan: FloorPlan, finder: Localizer | None = None) -> None:
        self._filter, self._plan, self._finder, self._walls = pose_filter, plan, finder, walls_of(plan.grid)
        self._sonars = SonarModel(self._walls.rays)
        self._told: Pose | None = None
        self._has_started = self._is_trusted = self._finder_is_sure = False
        self._settled_scans = 0

    def place(self, pose: Pose) -> None:
        self.hint(pose)
        if self._finder:
            self._finder.place(pose)
        else:
            self._is_trusted = True

    def hint(self, pose: Pose) -> None:
        self._has_started, self._is_trusted, self._settled_scans = False, False, 0
        if self._finder:
            self._finder.hint(pose)
        else:
            self._told = Pose(*map(float, pose))

    def update(self, percept: Percept) -> Estimate:
        found = self._finder and self._finder.update(percept)
        if found and not self._is_trusted:
            self._settled_scans = self._settled_scans + bool(percept.new_views) if found.localized else 0
            if self._settled_scans >= _SCANS_TO_SETTLE:
                self._start(found.pose, _AT_FIRST + np.diag([1, 1, 0]) * found.uncertainty**2, percept)
                self._is_trusted = True
            return found
        if self._told:
            self._start(self._told, _AT_FIRST, percept)
        if not self._has_started:
            return Estimate(candidates=known_spots(self._plan, None), looking_helps=False)
        pose, covariance = self._filter.follow(percept)
        doubt = deviations_of(covariance)
        is_sound = self._agrees_with(found, pose, doubt[0]) if found else True
        if (
            self._is_trusted
            and is_sound
            and doubt[0] <= MOST_UNCERTAINTY
            and self._is_borne_out(pose, doubt[0], percept)
        ):
            return Estimate(pose, True, *doubt)
        self._is_trusted = False
        if self._finder:
            self._settled_scans = 0
            return Estimate(pose)
        return Estimate(pose, candidates=known_spots(self._plan, pose), looking_helps=False)

    def _start(self, pose: Pose, covariance: Array, percept: Percept) -> None:
        self._filter.start(pose, covariance, percept)
        self._told, self._has_started, self._agreement = None, True, ConsistencyCheck(_ECHOES_JUDGED)

    def _agrees_with(self, found: Estimate, pose: Pose, uncertainty: float) -> bool:
        """A finder that has only grown unsure, as along a bare corridor, has nothing to say."""
        was_sure, self._finder_is_sure = self._finder_is_sure, found.uncertainty < 0.8 * MOST_UNCERTAINTY
        if not found.localized:
            return not was_sure
        return found.pose.is_near(pose, _APART_METRES + 3 * (found.uncertainty + uncertainty), _APART_RADIANS)

    def _is_borne_out(self, pose: Pose, uncertainty: float, percept: Percept) -> bool:
        view = percept.view
        if percept.new_views and len(view.echoes) >= _FEWEST_BEAMS:
            return not fit_at(
                self._walls, view.echoes, pose.compose(percept.odometry.between(view.odometry))[:]
            ).cannot_be
        if percept.echoes:
            self._agreement.note(
                self._sonars.agrees(pose, ping_rows(percept.echoes, percept.odometry), 2 * uncertainty)
            )
        return not self._agreement.has_failed
