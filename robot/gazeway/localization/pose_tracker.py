"""Carries one pose from scan to scan: predict by odometry, match to the map, judge the fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gazeway.geometry import Array, Pose
from gazeway.localization.integrity import THICKER_BY, ScanFit, fit_at, spread_along_surfaces
from gazeway.localization.localizer import deviations_of
from gazeway.localization.motion_model import predict
from gazeway.localization.scan_map import ScanMap
from gazeway.localization.scan_matching import (
    COARSE_TO_FINE,
    ONLY_FINE,
    Match,
    match_scan,
    posterior_covariance,
    surface_points,
)
from gazeway.perception.bending import bent_beams
from gazeway.perception.view import View
from gazeway.world.warp import bent_points

ROUGH_COVARIANCE = np.diag([0.15, 0.15, 0.1]) ** 2  # m, m and rad: of a pose from the global search, or from a person
_SAME_START_METRES = 0.04  # from the prior: half the fine scale of a match, so that both would end alike
_SAME_START_RADIANS = 0.02  # which moves a point at 2 m by as much
_WELL_PREDICTED = 0.03  # m, one deviation, at which the true pose is within the reach of a match's fine scale
_WORTH_A_LEAP = 0.02  # in misfit: a few beams, so that chance does not overrule the wheels
_DEEP_FACES = (-0.4 * THICKER_BY, -0.8 * THICKER_BY)  # m; a match's fine scale reaches from one to the next
_MOSTLY_EMBEDDED = 0.5  # of a scan; a pose that is merely told roughly embeds one side's echoes, and not the other's
_FULL_RATE_UPDATES = 5  # of `face`, that are taken in full; after them, the rate falls as for a mean
_SLOWEST_LEARNING = 0.02  # per scan: an average over 5 s at 10 Hz


@dataclass(frozen=True, eq=False)
class PreparedScan:
    """A view, made ready for matching."""

    view: View

    @cached_property
    def points(self) -> Array:
        return surface_points(self.view.echoes)

    @cached_property
    def samples(self) -> Array:
        return spread_along_surfaces(self.view.echoes)


class PoseTrack(NamedTuple):
    pose: Pose
    covariance: Array
    fit: ScanFit = ScanFit(1.0, 0.0, 0.0, 0.0, 0.0)
    offset: float = 0.0

    @property
    def uncertainty(self) -> float:
        return deviations_of(self.covariance)[0]


class PoseTracker:
    """In a drawn map a wall's surface is the edge of its cells; in a surveyed one it is their middle.

    The difference is half a cell, which matters in a door, so `face` is learnt from the scans.
    """

    def __init__(self, scan_map: ScanMap) -> None:
        self.map = scan_map
        self._face = scan_map.walls.field.spacing / 4
        self._face_updates = 0

    def predict_and_match(
        self, track: PoseTrack, step: Pose, prepared: PreparedScan, other_starts: Sequence[Pose] = ()
    ) -> PoseTrack:
        prior, covariance = predict(track.pose, track.covariance, step)
        field, points = self.map.walls.field, bent_points(self.map.layer.warp, prepared.points, prior[:])

        def best_of(starts: Sequence[Pose], scales: tuple[float, float]) -> tuple[Match, ScanFit]:
            matches = (match_scan(field, points, one[:], prior[:], covariance, self._face, scales) for one in starts)
            match = min(matches, key=lambda one: one.cost)
            return match, self.fit_at(prepared, Pose(*match[:3]))

        others = [one for one in other_starts if not one.is_near(prior, _SAME_START_METRES, _SAME_START_RADIANS)]
        is_well_predicted = deviations_of(covariance)[0] < _WELL_PREDICTED
        best, fit = best_of([prior], ONLY_FINE) if is_well_predicted else best_of([prior, *others], COARSE_TO_FINE)
        if is_well_predicted and (others or fit.misfit > track.fit.misfit + _WORTH_A_LEAP):
            # On a bare plan the coarse scale pulls the furniture onto the walls, so it has to prove itself.
            leap, leap_fit = best_of([prior, *others], COARSE_TO_FINE)
            if leap_fit.misfit < fit.misfit - _WORTH_A_LEAP:
                best, fit = leap, leap_fit
        covariance = posterior_covariance(field, points, best[:3], covariance)
        if step == Pose() and covariance.trace() > track.covariance.trace():
            covariance = track.covariance  # a chair at rest grows no less certain
        return PoseTrack(Pose(*best[:3]), covariance, fit, best.offset)

    def fit_at(self, prepared: PreparedScan, pose: Pose) -> ScanFit:
        return fit_at(self.map.walls, bent_beams(self.map.layer.warp, prepared.samples, pose[:]), pose[:])

    def measure_face(self, pose: Pose, prepared: PreparedScan) -> None:
        """From a pose that was told. Walls that are drawn far too thick are beyond the reach of `learn_from`."""
        field, fit = self.map.walls.field, self.fit_at(prepared, pose)
        if fit.embedded > _MOSTLY_EMBEDDED:
            costs = {
                face: match_scan(field, prepared.points, pose[:], pose[:], ROUGH_COVARIANCE, face, COARSE_TO_FINE).cost
                for face in (field.spacing / 4, *_DEEP_FACES)
            }
            self._face, self._face_updates = min(costs, key=costs.__getitem__), 0

    def learn_from(self, track: PoseTrack) -> None:
        self._face_updates += 1
        rate = max(_SLOWEST_LEARNING, min(1.0, _FULL_RATE_UPDATES / self._face_updates))
        deepest = -THICKER_BY if self._face < 0 else 0.0
        self._face = min(max(self._face + rate * track.offset, deepest), self.map.walls.field.spacing / 2)
