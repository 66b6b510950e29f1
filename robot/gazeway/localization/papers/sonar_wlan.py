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

_STARTS = 20_000
# A look-alike place fits the sonars, so while tracking each Wi-Fi reading is also held against the whole floor.
_SAMPLES, _ODD, _MOST_ODD_READINGS = 500, math.log(2000), 4


class _Region(NamedTuple):
    floor: Array
    signals: SignalMap
    heard: Mapping[str, float]

    def starts(self, rows: Array, random: np.random.Generator) -> Array:
        """Drawn more widely than the signals suggest, so that a bad reading does not hide the truth."""
        spots = self.floor[random.integers(len(self.floor), size=_STARTS)]
        priors = self.log_prior(spots)
        weights = np.exp((priors - priors.max()) / 2)
        chosen = random.choice(spots, _STARTS, p=weights / weights.sum()) + random.normal(0, 0.05, (_STARTS, 2))
        return np.c_[chosen, random.uniform(-math.pi, math.pi, _STARTS)]

    def log_prior(self, poses: Array) -> Array:
        return signal_log_likelihood(self.signals, self.heard, poses)


class SonarWlanLocalizer(SparseLocalizer[SonarEcho]):
    BATCH, WINDOW = 12, 32

    def __init__(self, plan: FloorPlan, chair: Chair, random: np.random.Generator, jobs: Executor) -> None:
        assert plan.signals
        self._signals, self._listener, self._odd_readings = plan.signals, SignalHistory(), 0
        super().__init__(SonarModel(ray_map(plan.grid)), plan, chair, random, jobs)
        self._samples = evenly(self._floor, _SAMPLES)

    def _lose(self) -> None:
        super()._lose()
        self._listener.forget()
        self._odd_readings = 0

    def _measure(self, percept: Percept) -> Sequence[SonarEcho]:
        self._listener.update(percept)
        for signals in percept.signals if self._localized else ():
            *elsewhere, here = signal_log_likelihood(
                self._signals, signals.dbm, np.vstack([self._samples, (self._pose or Pose())[:2]])
            )
            self._odd_readings = max(self._odd_readings + (1 if here < max(elsewhere) - _ODD else -1), 0)
        if self._odd_readings >= _MOST_ODD_READINGS:
            self._lose()
        return percept.echoes

    def _rows(self, measurements: list[SonarEcho], odometry: Pose) -> Array:
        return ping_rows(measurements, odometry)

    def _prospector(self) -> PoseSampler:
        return _Region(self._floor, self._signals, self._listener.heard)
