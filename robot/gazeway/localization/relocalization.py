"""Decides between the places where the chair could be, by how well its last few views fit at each."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gazeway.geometry import Array, Pose
from gazeway.localization.global_search import GlobalSearch
from gazeway.localization.pose_tracker import ROUGH_COVARIANCE, PoseTrack, PoseTracker, PreparedScan

_SAME_METRES, _SAME_RADIANS = 0.35, 0.2
_BELIEVABLE_MISFIT = 0.25
_LEAST_HIT = 0.4
# A rival is ruled out when its misfit exceeds the leader's by this share and this amount; more views need less.
_RIVAL_SHARE, _RIVAL_AMOUNT = 1.0, 0.05
_RULED_OUT = math.log(300)
_NUDGE, _NUDGE_ANGLES = 0.12, np.linspace(0, math.tau, 6, endpoint=False).tolist()


class Ranking(NamedTuple):
    """Candidates at the time of the newest view, best first."""

    tracks: list[PoseTrack]
    misfits: list[float]
    views: int

    @property
    def contenders(self) -> list[PoseTrack]:
        """The leader, and every rival that fits about as well."""
        lead = self.misfits[0]
        limit = lead + (_RIVAL_SHARE * lead + _RIVAL_AMOUNT) / math.sqrt(self.views)
        return [track for track, misfit in zip(self.tracks, self.misfits, strict=True) if misfit < limit]

    @property
    def is_believable(self) -> bool:
        return self.misfits[0] < _BELIEVABLE_MISFIT and self.tracks[0].fit.hit > _LEAST_HIT

    @property
    def is_decided(self) -> bool:
        return self.is_believable and len(self.contenders) == 1

    def with_ties_broken(self, log_likelihoods: Array) -> "Ranking":
        """Without the contenders that other evidence all but rules out. It never brings in one that fits worse."""
        among = log_likelihoods[: len(self.contenders)]
        kept = np.flatnonzero(among > among.max() - _RULED_OUT).tolist()
        return Ranking([self.tracks[index] for index in kept], [self.misfits[index] for index in kept], self.views)

    def misfit_near(self, pose: Pose) -> float:
        near = (
            misfit for track, misfit in zip(self.tracks, self.misfits, strict=True) if is_same_pose(track.pose, pose)
        )
        return min(near, default=math.inf)


def is_same_pose(pose: Pose, other: Pose) -> bool:
    return pose.is_near(other, _SAME_METRES, _SAME_RADIANS)


def rank_hypotheses(
    search: GlobalSearch, tracker: PoseTracker, prepared_scans: Sequence[PreparedScan], hints: Sequence[Pose]
) -> Ranking | None:
    """`glimpses` run from old to new. The chair may have been carried between two, so only a recent run may count."""
    newest = prepared_scans[-1]
    tracks = [
        tracker.follow(PoseTrack(pose, ROUGH_COVARIANCE), Pose(), newest)
        for pose in [*hints, *search.find(newest.points[:, :2])]
    ]
    if not tracks:
        return None
    misfits = np.array([_misfits_going_back(tracker, track, prepared_scans) for track in tracks])
    views = max(1, int(np.cumprod(misfits < _BELIEVABLE_MISFIT, axis=1).sum(axis=1).max()))
    means = misfits[:, :views].mean(axis=1)
    distinct: list[int] = []
    for index in np.argsort(means, kind="stable").tolist():
        if not any(is_same_pose(tracks[index].pose, tracks[better].pose) for better in distinct):
            distinct.append(index)
    leader, *rivals = (tracks[index] for index in distinct)
    return Ranking([_on_the_near_faces(tracker, leader, newest), *rivals], means[distinct].tolist(), views)


def _on_the_near_faces(tracker: PoseTracker, track: PoseTrack, prepared: PreparedScan) -> PoseTrack:
    """The search is as coarse as a wall is thick, so a match from it can settle on a wall's far face."""
    nudged = (track.pose.compose(Pose(_NUDGE * math.cos(angle), _NUDGE * math.sin(angle))) for angle in _NUDGE_ANGLES)
    others = (tracker.follow(PoseTrack(pose, ROUGH_COVARIANCE), Pose(), prepared) for pose in nudged)
    return min([track, *others], key=lambda candidate: candidate.fit.misfit)


def _misfits_going_back(tracker: PoseTracker, track: PoseTrack, prepared_scans: Sequence[PreparedScan]) -> list[float]:
    misfits = [track.fit.misfit]
    for later, earlier in zip(prepared_scans[:0:-1], prepared_scans[-2::-1], strict=True):
        track = tracker.follow(track, later.view.odometry.between(earlier.view.odometry), earlier)
        misfits.append(track.fit.misfit)
    return misfits
