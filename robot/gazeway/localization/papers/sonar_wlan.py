"""Laaksonen (2007): Monte Carlo localisation on a ring of sonars; when it is lost, Wi-Fi says where to look."""

import math
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from gazeway.geometry import Array, Pose
from gazeway.localization.papers.sampled_search import PoseSampler
from gazeway.localization.papers.sonar_model import SonarModel
from gazeway.localization.papers.sparse_mcl import SparseLocalizer
from gazeway.localization.papers.wlan import SignalHistory, signal_log_likelihood
from gazeway.localization.particle_filter import evenly
from gazeway.perception.percept import Percept
from gazeway.perception.sonar import SonarEcho, ping_rows
from gazeway.profile.chair import Chair
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.rays import ray_map
from gazeway.world.signals import SignalMap

_STARTS = 20_000  # poses that a search scores; more find a narrow peak more surely, and take longer
_START_SPREAD = 0.05  # m round a cell's middle: a map's usual cell
_TEMPERING = 2  # the root of the signals' likelihood by which starts are drawn
# A look-alike place fits the sonars, so while tracking each Wi-Fi reading is also held against the whole floor.
_SAMPLES = 500  # spots of the floor; Wi-Fi tells places apart only to a metre or two
_OUTLIER = math.log(2000)  # the likelihood ratio by which another spot must be better; a body in the way gives less
_MOST_OUTLIERS = 4  # more than the readings that fit; fewer notice a kidnap sooner, and raise false alarms


class _Region(NamedTuple):
    floor: Array
    signals: SignalMap
    heard: Mapping[str, float]

    def starts(self, rows: Array, random: np.random.Generator) -> Array:
        """Drawn more widely than the signals suggest, so that a bad reading does not hide the truth."""
        spots = self.floor[random.integers(len(self.floor), size=_STARTS)]
        priors = self.log_prior(spots)
        weights = np.exp((priors - priors.max()) / _TEMPERING)
        chosen = random.choice(spots, _STARTS, p=weights / weights.sum()) + random.normal(
            0, _START_SPREAD, (_STARTS, 2)
        )
        return np.c_[chosen, random.uniform(-math.pi, math.pi, _STARTS)]

    def log_prior(self, poses: Array) -> Array:
        return signal_log_likelihood(self.signals, self.heard, poses)


class SonarWlanLocalizer(SparseLocalizer[SonarEcho]):
    BATCH = 12  # pings: most of a ring, so that one update looks several ways
    WINDOW = 32  # pings: two rounds of a ring of 16

    def __init__(self, plan: FloorPlan, chair: Chair, random: np.random.Generator, jobs: Executor) -> None:
        assert plan.signals
        self._signals, self._signal_history, self._outliers = plan.signals, SignalHistory(), 0
        super().__init__(SonarModel(ray_map(plan.grid)), plan, chair, random, jobs)
        self._samples = evenly(self._floor, _SAMPLES)

    def _lose(self) -> None:
        super()._lose()
        self._signal_history.forget()
        self._outliers = 0

    def _measure(self, percept: Percept) -> Sequence[SonarEcho]:
        self._signal_history.update(percept)
        for signals in percept.signals if self._localized else ():
            *elsewhere, here = signal_log_likelihood(
                self._signals, signals.dbm, np.vstack([self._samples, (self._pose or Pose())[:2]])
            )
            self._outliers = max(self._outliers + (1 if here < max(elsewhere) - _OUTLIER else -1), 0)
        if self._outliers >= _MOST_OUTLIERS:
            self._lose()
        return percept.echoes

    def _rows(self, measurements: list[SonarEcho], odometry: Pose) -> Array:
        return ping_rows(measurements, odometry)

    def _sampler(self) -> PoseSampler:
        return _Region(self._floor, self._signals, self._signal_history.heard)
