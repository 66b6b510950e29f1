"""Monte Carlo localisation on few and coarse measurements, which is what sonars and signs give.

It tracks with a particle filter. When lost it relocalizes by sampling, since a few hundred particles cannot cover a
floor.
"""

import math
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Sequence
from concurrent.futures import Executor, Future
from typing import Generic, Protocol, TypeVar

import numpy as np

from gazeway.geometry import Array, Pose
from gazeway.localization.integrity import ConsistencyCheck
from gazeway.localization.localizer import MOST_UNCERTAINTY, Estimate, Localizer, deviations_of, known_spots
from gazeway.localization.motion_model import diffusion
from gazeway.localization.papers.sampled_search import Peaks, PoseSampler, find_peaks
from gazeway.localization.particle_filter import ParticleFilter
from gazeway.perception.percept import Percept
from gazeway.profile.chair import Chair, FilterSettings
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.grid import FREE

_STEP_METRES = 0.04  # within which the chair counts as at rest: about a measurement's deviation
_STEP_RADIANS = 0.04  # likewise
_STEPS_TO_PREDICT = 4  # of those, after which the particles move without a measurement, so that uncertainty grows
_UPDATES_AT_REST = 5  # more would count the same errors again
_SLACK_DEVIATIONS = 2  # of the position, by which a measurement may miss and still agree
_FIRST_SEARCH_AFTER = 0.7  # s, in which each sonar pings twice
_SEARCH_EVERY = 1.5  # s; more often takes more of the processor, on much the same measurements
_SEARCHES_AT_REST = 3  # a search is random, so another may do better, but not for ever
_NEW_VIEW = 0.5  # metres or radians, about a sonar's cone, after which searches are counted anew
_KEPT_SECONDS = 25.0  # of measurements for a search: a slow turn on the spot
_KEPT_WINDOWS = 16  # of those measurements at most; bounds the memory
_LEAST_AGREEMENT = 0.6  # of the measurements with the only hypothesis: well above the share at which a pose is lost
_MOST_CANDIDATES = 12  # offered to the rider; more would take too long to go through

Measurement = TypeVar("Measurement")


class SparseSensorModel(Protocol):
    def log_likelihood(self, particles: Array, beams: Array, blur: float = 0.0) -> Array: ...

    def agrees(self, pose: Pose, beams: Array, slack: float) -> Array: ...


class SparseLocalizer(Localizer, ABC, Generic[Measurement]):
    BATCH: int  # measurements for one update
    WINDOW: int  # measurements by which the pose is judged, and with which it is sought

    def __init__(
        self, model: SparseSensorModel, plan: FloorPlan, chair: Chair, random: np.random.Generator, jobs: Executor
    ) -> None:
        count, grid = chair.methods.particles, plan.grid
        self._model, self._plan, self._random, self._jobs = model, plan, random, jobs
        self._floor = grid.centres(grid.cells == FREE)
        settings = FilterSettings(min_particles=count, max_particles=count, recovery=False)
        self._filter = ParticleFilter(model, self._floor, settings, random, diffusion(chair.odometry.noise))
        self._pose: Pose | None = None
        self._odometry: Pose | None = None  # at which the pose and the particles hold
        self._lose()

    @abstractmethod
    def _measure(self, percept: Percept) -> Sequence[Measurement]: ...

    @abstractmethod
    def _rows(self, measurements: list[Measurement], odometry: Pose) -> Array:
        """For the model, in the frame of the chair at `odometry`."""

    @abstractmethod
    def _sampler(self) -> PoseSampler:
        """It runs on another thread."""

    def _learn(self, pose: Pose, rows: Array) -> None:
        """About the sensor, from measurements whose pose is now known."""

    def place(self, pose: Pose) -> None:
        self.hint(pose)
        self._start_tracking(pose)

    def hint(self, pose: Pose) -> None:
        self._pose, self._odometry = Pose(*map(float, pose)), None
        self._lose()

    def update(self, percept: Percept) -> Estimate:
        self._odometry = self._odometry or percept.odometry
        measurements = self._measure(percept)
        if self._localized:
            self._batch += measurements
            self._track(percept.odometry)
        else:
            self._recent_measurements.extend((percept.t, measurement) for measurement in measurements)
            self._relocalize(percept)
        since, particles = self._odometry.between(percept.odometry), self._filter.particles.copy()
        pose = (self._pose or Pose()).compose(since)
        if self._localized:
            return Estimate(pose, True, *self._deviations, particles)
        candidates = tuple(candidate.compose(since) for candidate in self._candidates)
        return Estimate(pose, particles=particles, candidates=candidates)

    def _lose(self) -> None:
        self._localized, self._searches, self._search_due = False, 0, -math.inf
        self._recent_measurements: deque[tuple[float, Measurement]] = deque(maxlen=_KEPT_WINDOWS * self.WINDOW)
        self._search: tuple[Future[Peaks], Pose] | None = None
        self._candidates: tuple[Pose, ...] = ()

    def _start_tracking(self, pose: Pose) -> None:
        self._pose, self._localized, self._updates_at_rest = pose, True, 0
        self._rested_at: Pose | None = None
        self._batch: list[Measurement] = []
        self._agreement = ConsistencyCheck(self.WINDOW)
        self._filter.seed([pose])
        self._deviations = self._spread()

    def _track(self, odometry: Pose) -> None:
        assert self._pose and self._odometry
        step = self._odometry.between(odometry)
        if len(self._batch) >= self.BATCH:
            rows, self._batch = self._rows(self._batch, odometry), []
            slack = _SLACK_DEVIATIONS * self._deviations[0]
            self._agreement.note(self._model.agrees(self._pose.compose(step), rows, slack))
            if not (self._rested_at and odometry.is_near(self._rested_at, _STEP_METRES, _STEP_RADIANS)):
                self._rested_at, self._updates_at_rest = odometry, 0
            self._updates_at_rest += 1
            if self._updates_at_rest <= _UPDATES_AT_REST:
                self._pose, self._odometry = self._filter.update(step, rows), odometry
                self._learn(self._pose, rows)
        elif not step.is_near(Pose(), _STEPS_TO_PREDICT * _STEP_METRES, _STEPS_TO_PREDICT * _STEP_RADIANS):
            self._filter.move(step)
            self._pose, self._odometry = self._pose.compose(step), odometry
        if self._odometry is odometry:
            self._deviations = self._spread()
        if self._agreement.has_failed or self._deviations[0] > MOST_UNCERTAINTY:
            self._lose()

    def _spread(self) -> tuple[float, float]:
        particles = self._filter.particles
        turns = np.angle(np.exp(1j * (particles[:, 2] - particles[0, 2])))
        return deviations_of(np.cov(np.c_[particles[:, :2], turns].T))

    def _relocalize(self, percept: Percept) -> None:
        assert self._odometry
        if self._search_due == -math.inf:
            self._search_due = percept.t + _FIRST_SEARCH_AFTER
        if not percept.odometry.is_near(self._odometry, _NEW_VIEW, _NEW_VIEW):
            self._searches = 0
        if self._search is None and percept.t >= self._search_due and self._searches < _SEARCHES_AT_REST:
            self._search_due = percept.t + _SEARCH_EVERY
            self._begin_search(percept, self._odometry.between(percept.odometry))
        if self._search and self._search[0].done():
            (job, odometry), self._search = self._search, None
            self._finish_search(job.result(), odometry)

    def _begin_search(self, percept: Percept, since: Pose) -> None:
        recent = [measurement for t, measurement in self._recent_measurements if percept.t - t < _KEPT_SECONDS]
        guess = self._pose and self._pose.compose(since)
        spots = known_spots(self._plan, guess)
        if len(recent) < self.BATCH:
            self._pose, self._odometry, self._candidates = guess, percept.odometry, spots
            return
        rows, random = self._rows(recent, percept.odometry), self._random.spawn(1)[0]
        job = self._jobs.submit(find_peaks, self._model.log_likelihood, rows, self._sampler(), spots, random)
        self._search, self._searches = (job, percept.odometry), self._searches + 1

    def _finish_search(self, peaks: Peaks, odometry: Pose) -> None:
        hypotheses = peaks.hypotheses
        self._odometry, self._pose = odometry, hypotheses[0]
        if len(hypotheses) == 1 and self._model.agrees(hypotheses[0], peaks.rows, 0.0).mean() > _LEAST_AGREEMENT:
            self._start_tracking(hypotheses[0])
            return
        self._filter.seed(hypotheses)
        is_short_list = len(hypotheses) <= _MOST_CANDIDATES or not peaks.fitting_spots
        self._candidates = tuple(hypotheses[:_MOST_CANDIDATES] if is_short_list else peaks.fitting_spots)
