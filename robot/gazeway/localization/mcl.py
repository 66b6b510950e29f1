"""The default localizer: a particle filter proposes, scan matching refines, and the whole map settles any doubt."""

import math
from collections import deque
from concurrent.futures import Executor, Future
from copy import copy

import numpy as np

from gazeway.geometry import Pose
from gazeway.localization.beam_model import BeamModel
from gazeway.localization.dead_reckoning import CLEARLY_BETTER, DeadReckoning
from gazeway.localization.global_search import GlobalSearch
from gazeway.localization.integrity import fit_at
from gazeway.localization.likelihood_field import LikelihoodField
from gazeway.localization.localizer import MOST_UNCERTAINTY, Estimate
from gazeway.localization.motion_model import predict
from gazeway.localization.papers.wlan import SignalHistory, signal_log_likelihood
from gazeway.localization.particle_filter import ParticleFilter
from gazeway.localization.pose_tracker import ROUGH_COVARIANCE, PoseTrack, PoseTracker, PreparedScan
from gazeway.localization.relocalization import Ranking, is_same_pose, rank_hypotheses
from gazeway.perception.percept import Percept
from gazeway.perception.view import View
from gazeway.profile.chair import Chair
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.grid import FREE
from gazeway.world.walls import walls_of

_FEWEST_ECHOES = 10
_DOUBTFUL_RISE, _DOUBTFUL_MISFIT = 0.09, 0.2
_KEPT_VIEWS = 12
_NEW_VIEW_METRES, _NEW_VIEW_RADIANS = 0.35, 0.35
_SCANS_BETWEEN_CONTESTS = 20  # while standing still


class MonteCarloLocalizer:
    def __init__(self, plan: FloorPlan, chair: Chair, random: np.random.Generator, jobs: Executor) -> None:
        grid, walls = plan.grid, walls_of(plan.grid)
        model = BeamModel(walls) if chair.mcl.laser_model == "beam" else LikelihoodField(walls)
        self._filter = ParticleFilter(model, grid.centres(grid.cells == FREE), chair.mcl, random)
        self._walls, self._tracker = walls, PoseTracker(walls)
        self._reckoning = DeadReckoning(self._tracker)
        self._search = GlobalSearch(grid, walls)
        self._jobs, self._signals, self._listener = jobs, plan.signals, SignalHistory()
        self._track: PoseTrack | None = None
        self._localized = False
        self._rivals: list[Pose] = []  # like the track, as of the last view
        self._odometry: Pose | None = None  # at the last view
        self._usual_misfit = 0.0
        self._evidence: deque[PreparedScan] = deque(maxlen=_KEPT_VIEWS)  # the views since doubt began
        self._contest: tuple[Future[Ranking | None], Pose] | None = None
        self._scans_since_contest = 0

    def place(self, pose: Pose) -> None:
        self.hint(pose)
        self._localized = True

    def hint(self, pose: Pose) -> None:
        self._track, self._localized = PoseTrack(Pose(*map(float, pose)), ROUGH_COVARIANCE), False
        self._odometry, self._contest, self._rivals = None, None, []
        self._evidence.clear()
        self._filter.seed([pose])

    def update(self, percept: Percept) -> Estimate:
        was_localized = self._localized
        self._listener.update(percept)
        if (percept.new_views or (self._track and self._odometry is None)) and len(
            percept.view.echoes
        ) >= _FEWEST_ECHOES:
            prepared = PreparedScan(percept.view)
            self._follow(prepared)
            if self._judge() or not self._localized:
                self._gather(prepared)
        elif percept.new_views:
            self._coast(percept.view.odometry)
        # A loss always shows for one update at least, so that no trip carries on from a new place unawares.
        if self._contest and self._contest[0].done() and self._localized == was_localized:
            self._heed_contest(percept.view)
        return self._estimate(percept.odometry)

    def _follow(self, prepared: PreparedScan) -> None:
        odometry = prepared.view.odometry
        reported = (self._odometry or odometry).between(odometry)
        step, before, is_first = self._reckoning.step(reported), self._track, self._odometry is None
        self._odometry = odometry
        proposal = self._filter.update(step, prepared.view.beams)
        if before is None:
            return
        nearby = proposal.is_near(before.pose.compose(step), 1.0, 1.0)
        after = self._tracker.follow(before, step, prepared, [proposal] if nearby else [])
        better = self._reckoning.second_opinion(before, step, after, prepared)
        if self._localized and self._reckoning.is_a_leap(step, before.pose.between((better or after).pose)):
            self._lose()  # it was carried, and this may only be the nearest of several places that fit
        if better:
            after, step = better, before.pose.between(better.pose)
            self._filter.seed([after.pose])
        self._track, self._rivals = after, [rival.compose(step) for rival in self._rivals]
        self._reckoning.note(reported, Pose() if is_first else before.pose.between(after.pose))

    def _coast(self, odometry: Pose) -> None:
        """With nothing in sight, odometry alone carries the pose, and doubt grows."""
        if not (self._track and self._odometry) or odometry == self._odometry:
            return
        step, self._odometry = self._odometry.between(odometry), odometry
        pose, covariance = predict(self._track.pose, self._track.covariance, step)
        self._track, self._rivals = (
            self._track._replace(pose=pose, covariance=covariance),
            [rival.compose(step) for rival in self._rivals],
        )
        self._filter.move(step)
        self._localized = self._localized and self._track.uncertainty <= MOST_UNCERTAINTY

    def _judge(self) -> bool:
        """Gives up a pose that cannot be right. Returns whether there is reason to look for a better one."""
        if not (self._track and self._localized):
            return True
        fit = self._track.fit
        if fit.cannot_be or self._track.uncertainty > MOST_UNCERTAINTY:
            self._lose()
            return True
        doubtful = fit.misfit > min(self._usual_misfit + _DOUBTFUL_RISE, _DOUBTFUL_MISFIT)
        self._usual_misfit += 0.05 * (fit.misfit - self._usual_misfit)
        if not doubtful:
            self._evidence.clear()
            self._tracker.learn_from(self._track)
            self._filter.anchor(self._track.pose)
        return doubtful

    def _lose(self) -> None:
        self._localized, self._contest = False, None
        self._evidence.clear()
        self._listener.forget()

    def _gather(self, prepared: PreparedScan) -> None:
        self._scans_since_contest += 1
        odometry = prepared.view.odometry
        if self._contest:
            return
        if self._evidence and odometry.is_near(self._evidence[-1].view.odometry, _NEW_VIEW_METRES, _NEW_VIEW_RADIANS):
            if self._scans_since_contest < _SCANS_BETWEEN_CONTESTS:
                return
            self._evidence.pop()
        self._evidence.append(prepared)
        self._scans_since_contest = 0
        hints = [self._track.pose, *self._rivals] if self._track else []
        job = self._jobs.submit(rank_hypotheses, self._search, copy(self._tracker), list(self._evidence), hints)
        self._contest = job, odometry

    def _heed_contest(self, view: View) -> None:
        assert self._contest and self._odometry
        (job, odometry_then), self._contest = self._contest, None
        standing = job.result()
        if standing is None:
            return
        if self._signals and not self._localized:
            spots = np.array([track.pose for track in standing.tracks])
            standing = standing.with_ties_broken(signal_log_likelihood(self._signals, self._listener.heard, spots))
        since = odometry_then.between(self._odometry)
        if self._track and self._localized:
            own = standing.misfit_near(self._track.pose.compose(since.inverse()))
            if not standing.is_believable or own < standing.misfits[0] + CLEARLY_BETTER:
                return
            self._localized = False
        else:
            # The search took time, and the chair may have been carried on meanwhile.
            leader = standing.tracks[0].pose.compose(since)
            self._localized = standing.is_decided and not fit_at(self._walls, view.echoes, leader[:]).cannot_be
        leader, *rivals = (track.pose.compose(since) for track in standing.contenders)
        self._rivals = rivals if standing.is_believable else []
        if not (self._track and is_same_pose(leader, self._track.pose)) or self._localized:
            self._track = standing.tracks[0]._replace(pose=leader)
        self._filter.seed([leader, *rivals])
        if self._localized:
            self._usual_misfit = standing.misfits[0]
            self._evidence.clear()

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
        rivals = [rival.compose(since) for rival in self._rivals]
        return Estimate(pose, particles=particles, candidates=(pose, *rivals) if rivals else ())
