"""Relocalization: ranks the hypotheses of where the chair is, by how well its last few scans fit at each."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from gazeway.geometry import Array, Pose
from gazeway.localization.integrity import ScanFit
from gazeway.localization.localizer import is_same_pose
from gazeway.localization.pose_tracker import ROUGH_COVARIANCE, PoseTrack, PoseTracker, PreparedScan
from gazeway.perception.view import end_points

_BELIEVABLE_MISFIT = 0.3  # more accepts a pose among more clutter, and also more wrong ones
_LEAST_HIT = 0.3  # of the surfaces in view: the least that walls make up in the proving ground's furnished homes
_MOST_THROUGH = 0.2  # of them; a true pose on a month-old map seldom has more
# A hypothesis is ruled out when its misfit exceeds the best by both of two margins. One is for chance, and narrows with
# more views. The other is for what the map lacks, which misleads every view alike.
_CHANCE_MARGIN = 0.05  # six beams of those cast
_MAP_MARGIN = 0.4  # of the best misfit; on bare plans of furnished homes, a wrong pose has led by 0.31 of it
_NEAR_ROOM = 0.3  # m outside a room at which the chair counts as in it, as in its doorway
_RULED_OUT = math.log(300)  # the likelihood ratio that breaks a tie; high, since Wi-Fi readings can be far off
_RESTART_METRES = 0.12  # about a wall's thickness
_RESTART_ANGLES = np.linspace(0, math.tau, 6, endpoint=False).tolist()  # one is within 30 degrees of any normal


class Hypothesis(NamedTuple):
    track: PoseTrack  # at the time of the newest view
    fit: ScanFit  # the mean over the views that count


class Ranking(NamedTuple):
    hypotheses: list[Hypothesis]  # best first
    views: int

    @property
    def best(self) -> Hypothesis:
        return self.hypotheses[0]

    @property
    def limit(self) -> float:
        """The misfit at which a hypothesis is ruled out, even with the benefit of the doubt."""
        misfit, through = self.best.fit.misfit, self.best.fit.through
        return misfit + max((_CHANCE_MARGIN + through) / math.sqrt(self.views), _MAP_MARGIN * (misfit + through))

    @property
    def plausible(self) -> list[Hypothesis]:
        return [one for one in self.hypotheses if one.fit.least_misfit < self.limit]

    @property
    def is_believable(self) -> bool:
        fit = self.best.fit
        return fit.misfit < _BELIEVABLE_MISFIT and fit.hit > _LEAST_HIT and fit.through < _MOST_THROUGH

    @property
    def is_decided(self) -> bool:
        return self.is_believable and len(self.plausible) == 1

    def where(self, holds: Callable[[Pose], bool]) -> "Ranking | None":
        """The plausible hypotheses that agree with other evidence. That never brings in one that fits worse."""
        kept = [one for one in self.plausible if holds(one.track.pose)]
        return Ranking(kept, self.views) if kept else None

    def with_ties_broken(self, log_likelihood: Callable[[Array], Array]) -> "Ranking":
        poses = [one.track.pose for one in self.plausible]
        by_pose = dict(zip(poses, log_likelihood(np.array(poses)).tolist(), strict=True))
        return self.where(lambda pose: by_pose[pose] > max(by_pose.values()) - _RULED_OUT) or self

    def lead_over(self, pose: Pose) -> float:
        """By how much the best hypothesis fits better than a pose; nothing, unless that rules the pose out."""
        own = (one.fit.least_misfit for one in self.hypotheses if is_same_pose(one.track.pose, pose))
        misfit = min(own, default=math.inf)
        return misfit - self.best.fit.misfit if self.is_believable and misfit >= self.limit else 0.0


def room_of(corners: Sequence[tuple[float, float]]) -> shapely.Geometry:
    return shapely.make_valid(shapely.Polygon(corners)).buffer(_NEAR_ROOM, quad_segs=2)


def rank_hypotheses(
    tracker: PoseTracker, prepared_scans: Sequence[PreparedScan], hints: Sequence[Pose], room: shapely.Geometry | None
) -> Ranking | None:
    """The scans run from old to new. The chair may have been carried between two, so only a recent run may count.

    A `room` is searched once more by itself, so that none of its poses is crowded out by others'.
    """
    newest, search = prepared_scans[-1], tracker.map.search
    points = end_points(newest.samples)
    poses = [*hints, *search.find(points), *(search.within(room).find(points) if room else ())]
    tracks = [tracker.predict_and_match(PoseTrack(pose, ROUGH_COVARIANCE), Pose(), newest) for pose in poses]
    if not tracks:
        return None
    fits = np.array([_fits_going_back(tracker, track, prepared_scans) for track in tracks])
    misfits = ScanFit(*fits.transpose(2, 0, 1)).misfit
    views = max(1, int(np.cumprod(misfits < _BELIEVABLE_MISFIT, axis=1).sum(axis=1).max()))
    means = [ScanFit(*shares) for shares in fits[:, :views].mean(axis=1).tolist()]
    distinct: list[Hypothesis] = []
    for one in sorted(map(Hypothesis, tracks, means), key=lambda one: one.fit.misfit):
        if not any(is_same_pose(one.track.pose, better.track.pose) for better in distinct):
            distinct.append(one)
    distinct[0] = distinct[0]._replace(track=_on_the_near_faces(tracker, distinct[0].track, newest))
    return Ranking(distinct, views)


def _on_the_near_faces(tracker: PoseTracker, track: PoseTrack, prepared: PreparedScan) -> PoseTrack:
    """The search is as coarse as a wall is thick, so a match from it can settle on a wall's far face."""
    shifts = (Pose(_RESTART_METRES * math.cos(angle), _RESTART_METRES * math.sin(angle)) for angle in _RESTART_ANGLES)
    others = (
        tracker.predict_and_match(PoseTrack(track.pose.compose(shift), ROUGH_COVARIANCE), Pose(), prepared)
        for shift in shifts
    )
    return min([track, *others], key=lambda candidate: candidate.fit.misfit)


def _fits_going_back(tracker: PoseTracker, track: PoseTrack, prepared_scans: Sequence[PreparedScan]) -> list[ScanFit]:
    fits = [track.fit]
    for later, earlier in zip(prepared_scans[:0:-1], prepared_scans[-2::-1], strict=True):
        track = tracker.predict_and_match(track, later.view.odometry.between(earlier.view.odometry), earlier)
        fits.append(track.fit)
    return fits
