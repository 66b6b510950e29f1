"""The default localizer: a particle filter proposes a pose, scan matching refines it, and in doubt it relocalizes."""

from collections import deque
from collections.abc import Sequence
from concurrent.futures import Executor, Future
from copy import copy
from functools import partial

import numpy as np
import shapely

from gazeway.geometry import Pose
from gazeway.localization.dead_reckoning import DeadReckoning
from gazeway.localization.doubt import Doubt
from gazeway.localization.integrity import FEWEST_ECHOES
from gazeway.localization.localizer import MOST_UNCERTAINTY, Estimate, deviations_of, is_same_pose
from gazeway.localization.motion_model import predict
from gazeway.localization.papers.wlan import SignalHistory, signal_log_likelihood
from gazeway.localization.particle_filter import ParticleFilter
from gazeway.localization.pose_tracker import ROUGH_COVARIANCE, PoseTrack, PoseTracker, PreparedScan
from gazeway.localization.relocalization import Ranking, rank_hypotheses, room_of
from gazeway.localization.scan_map import ScanMap, scan_map_of
from gazeway.perception.percept import Percept
from gazeway.profile.chair import Chair
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.grid import FREE

_NEAR_PROPOSAL = 1.0  # metres or radians from the prediction; only relocalization may move the pose farther
_KEPT_VIEWS = 12  # for relocalization: some 4 m of driving, or most of a turn on the spot
_NEW_VIEW_METRES = 0.35  # between two of them; nearer views show the same, and would count it twice
_NEW_VIEW_RADIANS = 0.35  # likewise
_SCANS_BETWEEN_SEARCHES = 20  # at rest: 2 s at 10 Hz, in which people may have moved out of the way
_DRIFT_DEVIATIONS = 3.0  # within which a chair is sought whose pose has only grown too uncertain
_DRIFT_RADIANS = 0.5  # likewise; the walls of a bare corridor hold the heading far better than that
_LEFT_ROOM = 2.0  # m of driving, after which the chair may no longer be in the room that it was said to be in


class MonteCarloLocalizer:
    def __init__(self, plan: FloorPlan, chair: Chair, random: np.random.Generator, jobs: Executor) -> None:
        grid, scan_map = plan.grid, scan_map_of(plan.grid, chair.mcl.laser_model)
        self._filter = ParticleFilter(scan_map.model, grid.centres(grid.cells == FREE), chair.mcl, random)
        self._tracker = PoseTracker(scan_map)
        self._dead_reckoning = DeadReckoning(self._tracker)
        self._jobs, self._signals, self._signal_history = jobs, plan.signals, SignalHistory()
        self._track: PoseTrack | None = None
        self._localized = False
        self._alternatives: list[Pose] = []  # other hypotheses, as of the last view
        self._odometry: Pose | None = None  # at the last view
        self._doubt = Doubt()
        self._drift = 0.0  # the uncertainty of a pose that is lost by that alone, at its greatest
        self._room: tuple[shapely.Geometry, Pose] | None = None  # with the odometry at which it was named
        self._recent_scans: deque[PreparedScan] = deque(maxlen=_KEPT_VIEWS)  # the views since doubt began
        self._relocalization: tuple[Future[Ranking | None], Pose] | None = None
        self._scans_since_search = 0

    def place(self, pose: Pose) -> None:
        self.hint(pose)
        self._localized = True

    def hint(self, pose: Pose) -> None:
        self._track, self._localized = PoseTrack(Pose(*map(float, pose)), ROUGH_COVARIANCE), False
        self._odometry, self._relocalization, self._alternatives = None, None, []
        self._doubt, self._room, self._drift = Doubt(), None, 0.0
        self._recent_scans.clear()
        self._filter.seed([pose])

    def search_within(self, room: Sequence[tuple[float, float]]) -> None:
        if not self._localized:
            self._room, self._relocalization, self._alternatives = (room_of(room), self._odometry or Pose()), None, []
            self._scans_since_search = _SCANS_BETWEEN_SEARCHES

    def use_map(self, scan_map: ScanMap) -> None:
        self._tracker.map, self._filter.model = scan_map, scan_map.model

    def update(self, percept: Percept) -> Estimate:
        was_localized = self._localized
        self._signal_history.update(percept)
        is_due = percept.new_views or (self._track and self._odometry is None)
        if is_due and len(percept.view.echoes) >= FEWEST_ECHOES:
            prepared = PreparedScan(percept.view)
            self._track_pose(prepared)
            if self._check_integrity():
                self._start_relocalization(prepared)
        elif percept.new_views:
            self._predict_only(percept.view.odometry)
        # A loss always shows for one update at least, so that no trip carries on from a new place unawares.
        if self._relocalization and self._relocalization[0].done() and self._localized == was_localized:
            self._finish_relocalization(PreparedScan(percept.view))
        return self._estimate(percept.odometry)

    def _track_pose(self, prepared: PreparedScan) -> None:
        odometry = prepared.view.odometry
        reported = (self._odometry or odometry).between(odometry)
        step, before, is_first = self._dead_reckoning.step(reported), self._track, self._odometry is None
        self._odometry = odometry
        proposal = self._filter.update(step, prepared.view.beams)
        if before is None:
            return
        if is_first and self._localized:
            self._tracker.measure_face(before.pose, prepared)
        nearby = proposal.is_near(before.pose.compose(step), _NEAR_PROPOSAL, _NEAR_PROPOSAL)
        after = self._tracker.predict_and_match(before, step, prepared, [proposal] if nearby else [])
        better = self._dead_reckoning.try_constant_velocity(before, step, after, prepared)
        if self._localized and self._dead_reckoning.is_jump(step, before.pose.between((better or after).pose)):
            self._lose()  # it was kidnapped, and this may only be the nearest of several places that fit
        if better:
            after, step = better, before.pose.between(better.pose)
            self._filter.seed([after.pose])
        self._track, self._alternatives = after, [other.compose(step) for other in self._alternatives]
        self._dead_reckoning.note(reported, Pose() if is_first else before.pose.between(after.pose))

    def _predict_only(self, odometry: Pose) -> None:
        """With nothing in sight, odometry alone carries the pose, and its uncertainty grows."""
        if not (self._track and self._odometry) or odometry == self._odometry:
            return
        step, self._odometry = self._odometry.between(odometry), odometry
        pose, covariance = predict(self._track.pose, self._track.covariance, step)
        self._track, self._alternatives = (
            self._track._replace(pose=pose, covariance=covariance),
            [other.compose(step) for other in self._alternatives],
        )
        self._filter.move(step)
        self._check_drift(self._track)

    def _check_drift(self, track: PoseTrack) -> None:
        if self._drift or (self._localized and track.uncertainty > MOST_UNCERTAINTY):
            self._localized, self._drift = False, max(self._drift, track.uncertainty)

    def _check_integrity(self) -> bool:
        """Gives up a pose that cannot be right. Returns whether there is reason to relocalize."""
        if not self._track:
            return True
        fit = self._track.fit
        if (self._localized or self._drift) and fit.is_implausible:
            self._lose()
        self._check_drift(self._track)
        if not self._localized:
            return True
        self._doubt.note(fit.misfit)
        if self._doubt.is_settled:
            self._recent_scans.clear()
        if not self._doubt.holds:
            self._tracker.learn_from(self._track)
            self._filter.anchor(self._track.pose)
        return not self._doubt.is_settled

    def _lose(self) -> None:
        self._localized, self._relocalization, self._drift = False, None, 0.0
        self._recent_scans.clear()
        self._signal_history.forget()

    def _start_relocalization(self, prepared: PreparedScan) -> None:
        """Starts to relocalize on the whole map, in the background, unless that is under way or nothing is new."""
        self._scans_since_search += 1
        odometry = prepared.view.odometry
        if self._relocalization:
            return
        if self._recent_scans and odometry.is_near(
            self._recent_scans[-1].view.odometry, _NEW_VIEW_METRES, _NEW_VIEW_RADIANS
        ):
            if self._scans_since_search < _SCANS_BETWEEN_SEARCHES:
                return
            self._recent_scans.pop()
        self._recent_scans.append(prepared)
        self._scans_since_search = 0
        hints = [self._track.pose, *self._alternatives] if self._track else []
        if self._room and self._room[1].distance_to(odometry) > _LEFT_ROOM:
            self._room = None
        room = self._room[0] if self._room else None
        if self._drift and not room:
            room = shapely.Point(hints[0][:2]).buffer(_DRIFT_DEVIATIONS * self._drift)
        job = self._jobs.submit(rank_hypotheses, copy(self._tracker), list(self._recent_scans), hints, room)
        self._relocalization = job, odometry

    def _finish_relocalization(self, latest: PreparedScan) -> None:
        """Relocalizes if one hypothesis is clearly best, and gives up a tracked pose that another clearly beats."""
        assert self._relocalization and self._odometry
        (job, odometry_then), self._relocalization = self._relocalization, None
        ranking, since = job.result(), odometry_then.between(self._odometry)
        own = self._track and self._track.pose.compose(since.inverse())
        if ranking and not self._localized:
            ranking = self._narrowed(ranking, own)
        if ranking is None:
            return
        best, *alternatives = (one.track.pose.compose(since) for one in ranking.plausible)
        if self._track and own and self._localized:
            if not self._doubt.is_borne_out(ranking, own):
                return
            self._localized, self._scans_since_search = False, _SCANS_BETWEEN_SEARCHES
        else:
            # The search took time, and the chair may have been carried on meanwhile.
            self._localized = ranking.is_decided and not self._tracker.fit_at(latest, best).is_implausible
        self._alternatives = alternatives if ranking.is_believable or self._room else []
        if self._localized or not (self._drift or (self._track and is_same_pose(best, self._track.pose))):
            self._track = ranking.best.track._replace(pose=best)
        self._filter.seed([best, *alternatives])
        if self._localized:
            self._doubt, self._room, self._drift = Doubt(ranking.best.fit.misfit), None, 0.0
            self._recent_scans.clear()

    def _narrowed(self, ranking: Ranking, own: Pose | None) -> Ranking | None:
        """By all else that is known: Wi-Fi, how far the pose can have drifted, and the room that someone named."""
        if self._signals:
            ranking = ranking.with_ties_broken(
                partial(signal_log_likelihood, self._signals, self._signal_history.heard)
            )
        if self._drift and own:
            near = ranking.where(lambda pose: pose.is_near(own, _DRIFT_DEVIATIONS * self._drift, _DRIFT_RADIANS))
            ranking, self._drift = (near, self._drift) if near else (ranking, 0.0)
        if (room := self._room and self._room[0]) and not ranking.is_decided:
            return ranking.where(lambda pose: room.contains(shapely.Point(pose[:2])))
        return ranking

    def _estimate(self, odometry: Pose) -> Estimate:
        track, particles = self._track, self._filter.particles.copy()
        if track is None:
            return Estimate(particles=particles)
        if self._odometry is None:
            return Estimate(track.pose, particles=particles)
        since = self._odometry.between(odometry)
        pose = track.pose.compose(since)
        if self._localized:
            deviations = deviations_of(track.covariance)
            return Estimate(pose, True, *deviations, particles, is_sure=self._doubt.is_settled)
        alternatives = [other.compose(since) for other in self._alternatives]
        return Estimate(pose, particles=particles, candidates=(pose, *alternatives) if alternatives else ())
