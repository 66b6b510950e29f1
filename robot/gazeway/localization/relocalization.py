"""Relocalization: ranks the hypotheses of where the chair is, by how well its last few scans fit at each."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gazeway.geometry import Array, Pose
from gazeway.localization.global_search import GlobalSearch
from gazeway.localization.localizer import is_same_pose
from gazeway.localization.pose_tracker import ROUGH_COVARIANCE, PoseTrack, PoseTracker, PreparedScan

_BELIEVABLE_MISFIT = 0.25  # more accepts a pose among more clutter, and also more wrong ones
_LEAST_HIT = 0.4  # of the beams: twice the share at which a pose is given up
# A hypothesis is ruled out when its misfit exceeds the best by these two margins together; more views need less.
_MARGIN_SHARE = 1.0  # of the best misfit; less decides sooner, and more often for a look-alike place
_MARGIN_MISFIT = 0.05  # six beams of those cast, so that chance does not decide between two good fits
_RULED_OUT = math.log(300)  # the likelihood ratio that breaks a tie; high, since Wi-Fi readings can be far off
_RESTART_METRES = 0.12  # about a wall's thickness
_RESTART_ANGLES = np.linspace(0, math.tau, 6, endpoint=False).tolist()  # one is within 30 degrees of any normal


class Ranking(NamedTuple):
    """Hypotheses at the time of the newest view, best first."""

    tracks: list[PoseTrack]
    misfits: list[float]
    views: int

    @property
    def plausible(self) -> list[PoseTrack]:
        """The best hypothesis, and every other that fits about as well."""
        least = self.misfits[0]
        limit = least + (_MARGIN_SHARE * least + _MARGIN_MISFIT) / math.sqrt(self.views)
        return [track for track, misfit in zip(self.tracks, self.misfits, strict=True) if misfit < limit]

    @property
    def is_believable(self) -> bool:
        return self.misfits[0] < _BELIEVABLE_MISFIT and self.tracks[0].fit.hit > _LEAST_HIT

    @property
    def is_decided(self) -> bool:
        return self.is_believable and len(self.plausible) == 1

    def with_ties_broken(self, log_likelihoods: Array) -> "Ranking":
        """Without the hypotheses that other evidence all but rules out. It never brings in one that fits worse."""
        among = log_likelihoods[: len(self.plausible)]
        kept = np.flatnonzero(among > among.max() - _RULED_OUT).tolist()
        return Ranking([self.tracks[index] for index in kept], [self.misfits[index] for index in kept], self.views)

    def misfit_near(self, pose: Pose) -> float:
        near = (
            misfit for track, misfit in zip(self.tracks, self.misfits, strict=True) if is_same_pose(track.pose, pose)
        )
        return min(near, default=math.inf)


def rank_hypotheses(
    search: GlobalSearch, tracker: PoseTracker, prepared_scans: Sequence[PreparedScan], hints: Sequence[Pose]
) -> Ranking | None:
    """The scans run from old to new. The chair may have been carried between two, so only a recent run may count."""
    newest = prepared_scans[-1]
    tracks = [
        tracker.predict_and_match(PoseTrack(pose, ROUGH_COVARIANCE), Pose(), newest)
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
    best, *alternatives = (tracks[index] for index in distinct)
    return Ranking([_on_the_near_faces(tracker, best, newest), *alternatives], means[distinct].tolist(), views)


def _on_the_near_faces(tracker: PoseTracker, track: PoseTrack, prepared: PreparedScan) -> PoseTrack:
    """The search is as coarse as a wall is thick, so a match from it can settle on a wall's far face."""
    shifts = (Pose(_RESTART_METRES * math.cos(angle), _RESTART_METRES * math.sin(angle)) for angle in _RESTART_ANGLES)
    others = (
        tracker.predict_and_match(PoseTrack(track.pose.compose(shift), ROUGH_COVARIANCE), Pose(), prepared)
        for shift in shifts
    )
    return min([track, *others], key=lambda candidate: candidate.fit.misfit)


def _misfits_going_back(tracker: PoseTracker, track: PoseTrack, prepared_scans: Sequence[PreparedScan]) -> list[float]:
    misfits = [track.fit.misfit]
    for later, earlier in zip(prepared_scans[:0:-1], prepared_scans[-2::-1], strict=True):
        track = tracker.predict_and_match(track, later.view.odometry.between(earlier.view.odometry), earlier)
        misfits.append(track.fit.misfit)
    return misfits
