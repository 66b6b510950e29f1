"""Makes a localizer of a Kalman filter, which can keep a pose but neither find one nor tell that it is wrong.

Where the method has a laser, scan matching relocalizes and checks the pose: a gate would silently drop all that
shows a kidnap. Otherwise someone must say where the chair is.
"""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from gazeway.geometry import Array, Pose
from gazeway.localization.integrity import FEWEST_ECHOES, ConsistencyCheck, fit_at, spread_along_surfaces
from gazeway.localization.localizer import MOST_UNCERTAINTY, Estimate, Localizer, deviations_of, known_spots
from gazeway.localization.papers.sonar_model import SonarModel
from gazeway.perception.percept import Percept
from gazeway.perception.sonar import ping_rows
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.walls import walls_of

_FIRST_COVARIANCE = np.diag([0.05, 0.05, 0.03]) ** 2  # m, m and rad: about a map's cell
_SCANS_TO_SETTLE = 3  # localized in a row, by when scan matching has refined a rough pose
_APART_METRES = 0.08  # between the filter and scan matching, whatever their deviations: the grid's own error
_APART_DEVIATIONS = 3  # of both poses, on top of that; chance seldom gives more
_APART_RADIANS = 0.08  # several times the error in heading of either
_SURE_UNCERTAINTY = 0.8 * MOST_UNCERTAINTY  # m; a pose that is lost from below this did not merely grow uncertain
_SLACK_DEVIATIONS = 2  # of the position, by which a sonar's echo may miss its wall
_ECHOES_JUDGED = 32  # two rounds of a ring of 16 sonars


class PoseFilter(Protocol):
    def start(self, pose: Pose, covariance: Array, percept: Percept) -> None: ...

    def follow(self, percept: Percept) -> tuple[Pose, Array]:
        """The pose and its covariance."""


class KalmanLocalizer(Localizer):
    def __init__(self, pose_filter: PoseFilter, plan: FloorPlan, relocalizer: Localizer | None = None) -> None:
        self._filter, self._plan, self._relocalizer, self._walls = pose_filter, plan, relocalizer, walls_of(plan.grid)
        self._sonars = SonarModel(self._walls.rays)
        self._given_pose: Pose | None = None
        self._has_started = self._is_trusted = self._relocalizer_is_sure = False
        self._settled_scans = 0

    def place(self, pose: Pose) -> None:
        self.hint(pose)
        if self._relocalizer:
            self._relocalizer.place(pose)
        else:
            self._is_trusted = True

    def hint(self, pose: Pose) -> None:
        self._has_started, self._is_trusted, self._settled_scans = False, False, 0
        if self._relocalizer:
            self._relocalizer.hint(pose)
        else:
            self._given_pose = Pose(*map(float, pose))

    def search_within(self, room: Sequence[tuple[float, float]]) -> None:
        if self._relocalizer:
            self._relocalizer.search_within(room)

    def update(self, percept: Percept) -> Estimate:
        found = self._relocalizer and self._relocalizer.update(percept)
        if found and not self._is_trusted:
            self._settled_scans = self._settled_scans + bool(percept.new_views) if found.localized else 0
            if self._settled_scans >= _SCANS_TO_SETTLE:
                self._start(found.pose, _FIRST_COVARIANCE + np.diag([1, 1, 0]) * found.uncertainty**2, percept)
                self._is_trusted = True
            return found
        if self._given_pose:
            self._start(self._given_pose, _FIRST_COVARIANCE, percept)
        if not self._has_started:
            return Estimate(candidates=known_spots(self._plan, None), looking_helps=False)
        pose, covariance = self._filter.follow(percept)
        deviations = deviations_of(covariance)
        is_consistent = self._agrees_with(found, pose, deviations[0]) if found else True
        if (
            self._is_trusted
            and is_consistent
            and deviations[0] <= MOST_UNCERTAINTY
            and self._fits_the_ranges(pose, deviations[0], percept)
        ):
            return Estimate(pose, True, *deviations)
        self._is_trusted = False
        if self._relocalizer:
            self._settled_scans = 0
            return Estimate(pose)
        return Estimate(pose, candidates=known_spots(self._plan, pose), looking_helps=False)

    def _start(self, pose: Pose, covariance: Array, percept: Percept) -> None:
        self._filter.start(pose, covariance, percept)
        self._given_pose, self._has_started, self._agreement = None, True, ConsistencyCheck(_ECHOES_JUDGED)

    def _agrees_with(self, found: Estimate, pose: Pose, uncertainty: float) -> bool:
        """A scan matcher that has only grown uncertain, as along a bare corridor, does not disagree."""
        was_sure, self._relocalizer_is_sure = self._relocalizer_is_sure, found.uncertainty < _SURE_UNCERTAINTY
        if not found.localized:
            return not was_sure
        return found.pose.is_near(
            pose, _APART_METRES + _APART_DEVIATIONS * (found.uncertainty + uncertainty), _APART_RADIANS
        )

    def _fits_the_ranges(self, pose: Pose, uncertainty: float, percept: Percept) -> bool:
        view = percept.view
        if percept.new_views and len(view.echoes) >= FEWEST_ECHOES:
            viewpoint = pose.compose(percept.odometry.between(view.odometry))
            return not fit_at(self._walls, spread_along_surfaces(view.echoes), viewpoint[:]).is_implausible
        if percept.echoes:
            self._agreement.note(
                self._sonars.agrees(pose, ping_rows(percept.echoes, percept.odometry), _SLACK_DEVIATIONS * uncertainty)
            )
        return not self._agreement.has_failed
