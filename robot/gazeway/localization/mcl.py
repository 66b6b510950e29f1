"""The default localizer: a particle filter proposes a pose, scan matching refines it, and in doubt it relocalizes."""

import math
from collections import deque
from collections.abc import Callable
from concurrent.futures import Executor, Future
from copy import copy

import numpy as np

from gazeway.geometry import Pose
from gazeway.localization.beam_model import BeamModel
from gazeway.localization.dead_reckoning import CLEARLY_BETTER, DeadReckoning
from gazeway.localization.global_search import GlobalSearch
from gazeway.localization.integrity import FEWEST_ECHOES, fit_at
from gazeway.localization.likelihood_field import LikelihoodField
from gazeway.localization.localizer import MOST_UNCERTAINTY, Estimate, is_same_pose
from gazeway.localization.motion_model import predict
from gazeway.localization.papers.wlan import SignalHistory, signal_log_likelihood
from gazeway.localization.particle_filter import ParticleFilter, SensorModel
from gazeway.localization.pose_tracker import ROUGH_COVARIANCE, PoseTrack, PoseTracker, PreparedScan
from gazeway.localization.relocalization import Ranking, rank_hypotheses
from gazeway.perception.percept import Percept
from gazeway.perception.view import View
from gazeway.profile.chair import Chair
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.grid import FREE
from gazeway.world.walls import Walls, walls_of

_DOUBTFUL_RISE = 0.09  # in misfit over the usual; a doubt costs only a search in the background, so this is low
_DOUBTFUL_MISFIT = 0.2  # whatever is usual: a little under the most that relocalization believes
_USUAL_MISFIT_RATE = 0.05  # per scan: an average over 2 s at 10 Hz
_NEAR_PROPOSAL = 1.0  # metres or radians from the prediction; only relocalization may move the pose farther
_KEPT_VIEWS = 12  # for relocalization: some 4 m of driving, or most of a turn on the spot
_NEW_VIEW_METRES = 0.35  # between two of them; nearer views show the same, and would count it twice
_NEW_VIEW_RADIANS = 0.35  # likewise
_SCANS_BETWEEN_SEARCHES = 20  # at rest: 2 s at 10 Hz, in which people may have moved out of the way

_LASER_MODELS: dict[str, Callable[[Walls], SensorModel]] = {"likelihood-field": LikelihoodField, "beam": BeamModel}


class MonteCarloLocalizer:
    def __init__(self, plan: FloorPlan, chair: Chair, random: np.random.Generator, jobs: Executor) -> None:
        grid, walls = plan.grid, walls_of(plan.grid)
        model = _LASER_MODELS[chair.mcl.laser_model](walls)
        self._filter = ParticleFilter(model, grid.centres(grid.cells == FREE), chair.mcl, random)
        self._walls, self._tracker = walls, PoseTracker(walls)
        self._dead_reckoning = DeadReckoning(self._tracker)
        self._search = GlobalSearch(grid, walls)
        self._jobs, self._signals, self._signal_history = jobs, plan.signals, SignalHistory()
        self._track: PoseTrack | None = None
        self._localized = False
        self._alternatives: list[Pose] = []  # other hypotheses, as of the last view
        self._odometry: Pose | None = None  # at the last view
        self._usual_misfit = 0.0
        self._recent_scans: deque[PreparedScan] = deque(maxlen=_KEPT_VIEWS)  # the views since doubt began
        self._relocalization: tuple[Future[Ranking | None], Pose] | None = None
        self._scans_since_search = 0

    def place(self, pose: Pose) -> None:
        self.hint(pose)
        self._localized = True

    def hint(self, pose: Pose) -> None:
        self._track, self._localized = PoseTrack(Pose(*map(float, pose)), ROUGH_COVARIANCE), False
        self._odometry, self._relocalization, self._alternatives = None, None, []
        self._recent_scans.clear()
        self._filter.seed([pose])

    def update(self, percept: Percept) -> Estimate:
        was_localized = self._localized
        self._signal_history.update(percept)
        is_due = percept.new_views or (self._track and self._odometry is None)
        if is_due and len(percept.view.echoes) >= FEWEST_ECHOES:
            prepared = PreparedScan(percept.view)
            self._track_pose(prepared)
            if self._check_integrity() or not self._localized:
                self._start_relocalization(prepared)
        elif percept.new_views:
            self._predict_only(percept.view.odometry)
        # A loss always shows for one update at least, so that no trip carries on from a new place unawares.
        if self._relocalization and self._relocalization[0].done() and self._localized == was_localized:
            self._finish_relocalization(percept.view)
        return self._estimate(percept.odometry)

    def _track_pose(self, prepared: PreparedScan) -> None:
        odometry = prepared.view.odometry
        reported = (self._odometry or odometry).between(odometry)
        step, before, is_first = self._dead_reckoning.step(reported), self._track, self._odometry is None
        self._odometry = odometry
        proposal = self._filter.update(step, prepared.view.beams)
        if before is None:
            return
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
        self._localized = self._localized and self._track.uncertainty <= MOST_UNCERTAINTY

    def _check_integrity(self) -> bool:
        """Gives up a pose that cannot be right. Returns whether there is reason to relocalize."""
        if not (self._track and self._localized):
            return True
        fit = self._track.fit
        if fit.is_implausible or self._track.uncertainty > MOST_UNCERTAINTY:
            self._lose()
            return True
        doubtful = fit.misfit > min(self._usual_misfit + _DOUBTFUL_RISE, _DOUBTFUL_MISFIT)
        self._usual_misfit += _USUAL_MISFIT_RATE * (fit.misfit - self._usual_misfit)
        if not doubtful:
            self._recent_scans.clear()
            self._tracker.learn_from(self._track)
            self._filter.anchor(self._track.pose)
        return doubtful

    def _lose(self) -> None:
        self._localized, self._relocalization = False, None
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
        job = self._jobs.submit(rank_hypotheses, self._search, copy(self._tracker), list(self._recent_scans), hints)
        self._relocalization = job, odometry

    def _finish_relocalization(self, view: View) -> None:
        """Relocalizes if one hypothesis is clearly best, and gives up a tracked pose that another clearly beats."""
        assert self._relocalization and self._odometry
        (job, odometry_then), self._relocalization = self._relocalization, None
        ranking = job.result()
        if ranking is None:
            return
        if self._signals and not self._localized:
            spots = np.array([track.pose for track in ranking.tracks])
            ranking = ranking.with_ties_broken(signal_log_likelihood(self._signals, self._signal_history.heard, spots))
        since = odometry_then.between(self._odometry)
        if self._track and self._localized:
            own = ranking.misfit_near(self._track.pose.compose(since.inverse()))
            if not ranking.is_believable or own < ranking.misfits[0] + CLEARLY_BETTER:
                return
            self._localized = False
        else:
            # The search took time, and the chair may have been carried on meanwhile.
            best = ranking.tracks[0].pose.compose(since)
            self._localized = ranking.is_decided and not fit_at(self._walls, view.echoes, best[:]).is_implausible
        best, *alternatives = (track.pose.compose(since) for track in ranking.plausible)
        self._alternatives = alternatives if ranking.is_believable else []
        if not (self._track and is_same_pose(best, self._track.pose)) or self._localized:
            self._track = ranking.tracks[0]._replace(pose=best)
        self._filter.seed([best, *alternatives])
        if self._localized:
            self._usual_misfit = ranking.misfits[0]
            self._recent_scans.clear()

    def _estimate(self, odometry: Pose) -> Estimate:
        track, particles = self._track, self._filter.particles.copy()
        if track is None:
            return Estimate(particles=particles)
        if self._odometry is None:
            return Estimate(track.pose, particles=particles)
        since = self._odometry.between(odometry)
        pose = track.pose.compose(since)
        if self._localized:
            return Estimate(pose, True, track.uncertainty, math.sqrt(track.covariance[2, 2]), particles)
        alternatives = [other.compose(since) for other in self._alternatives]
        return Estimate(pose, particles=particles, candidates=(pose, *alternatives) if alternatives else ())
