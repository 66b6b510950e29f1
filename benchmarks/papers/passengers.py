"""Kalman filters that ride along on another localizer's trip, so that they are compared on the same readings."""

from collections.abc import Mapping

import numpy as np

from benchmarks.papers.common import error_of
from gazeway.geometry import Array, Pose
from gazeway.localization.papers.kalman_localizer import PoseFilter
from gazeway.perception.percept import Perception
from gazeway.perception.readings import Reading
from gazeway.simulation.ride import Ride

_AT_FIRST = np.array([0.02, 0.02, 0.005])


class Passengers:
    """Each starts with an error that is drawn from the covariance that it is given."""

    def __init__(self, ride: Ride, filters: Mapping[str, PoseFilter], seed: int) -> None:
        self._ride, self._filters, self._perception = ride, filters, Perception()
        self._first_error = _AT_FIRST * np.random.default_rng(seed).standard_normal(3)
        self.errors: dict[str, list[Array]] = {name: [] for name in filters}
        self.surprises: dict[str, list[float]] = {name: [] for name in filters}  # 3 on average, if errors fit
        ride.on_readings = self._ride_along

    def _ride_along(self, readings: list[Reading]) -> None:
        simulator = self._ride.simulator
        percept = self._perception.update(readings, simulator.now, self._ride.command)
        for name, one in self._filters.items():
            if not self.errors[name]:
                one.start(Pose.of(simulator.pose + self._first_error), np.diag(_AT_FIRST**2), percept)
            pose, covariance = one.follow(percept)
            error = error_of(pose, simulator.pose)
            self.errors[name].append(error)
            self.surprises[name].append(float(error @ np.linalg.solve(covariance, error)))
