"""Keyframes, and what is known of the steps between them."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import gtsam
import numpy as np
from scipy import sparse

from gazeway.geometry import Array, Pose
from gazeway.mapping.icp import placed, thinned

_LEAST_DEVIATIONS = np.array([0.01, 0.01, 0.003])  # no match is better, whatever its points say
_LOOP_METRES = 1.0  # a loop is as uncertain as so much driving
_OUTLIER = 3.0


class Constraint(NamedTuple):
    first: int
    second: int
    step: Pose
    information: Array  # along the axes of the second keyframe


def constraint_of(first: int, second: int, origin: Pose, pose: Pose, information: Array) -> Constraint:
    """From two poses in one frame, and the information about the second along that frame's axes."""
    cos, sin = math.cos(pose.theta), math.sin(pose.theta)
    axes = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
    covariance = np.linalg.inv(axes.T @ information @ axes + 1e-2 * np.eye(3)) + np.diag(_LEAST_DEVIATIONS**2)
    return Constraint(first, second, origin.between(pose), np.linalg.inv(covariance))


class PoseGraph:
    def __init__(self) -> None:
        self.poses = np.empty((0, 3))
        self.surfaces: list[Array] = []
        self.driven: list[float] = []  # up to each keyframe, turns included
        self.loops = 0
        self._factors = gtsam.NonlinearFactorGraph()
        self._factors.add(gtsam.PriorFactorPose2(0, gtsam.Pose2(), gtsam.noiseModel.Isotropic.Sigma(3, 1e-3)))
        self._ways: list[tuple[int, int, float]] = []

    def __len__(self) -> int:
        return len(self.surfaces)

    def pose(self, index: int) -> Pose:
        return Pose.of(self.poses[index])

    def extend(self, surfaces: Array, link: Constraint | None) -> None:
        metres = math.hypot(*link.step) if link else 0.0
        self.poses = np.vstack([self.poses, self.pose(-1).compose(link.step) if link else Pose()])
        self.surfaces.append(surfaces)
        self.driven.append(self.driven[-1] + metres if link else 0.0)
        if link:
            self._factors.add(_factor(link, is_robust=False))
            self._ways.append((link.first, link.second, metres + 1e-3))

    def close_loop(self, link: Constraint, holds_all_ways: bool) -> None:
        self._factors.add(_factor(link, is_robust=True))
        self.loops += 1
        if holds_all_ways:
            self._ways.append((link.first, link.second, _LOOP_METRES + math.hypot(link.step.x, link.step.y)))

    def strain_of(self, links: Sequence[Constraint]) -> tuple[float, Array]:
        """How much the whole would have to give, as chi-square, for these to hold; and the poses then."""
        factors = gtsam.NonlinearFactorGraph(self._factors)
        for link in links:
            factors.add(_factor(link, is_robust=False))
        values = self._values()
        solved = _solved(factors, values)
        return 2 * (factors.error(solved) - self._factors.error(values)), gtsam.utilities.extractPose2(solved)

    def relax(self) -> None:
        self.poses = gtsam.utilities.extractPose2(_solved(self._factors, self._values()))

    def metres_from_last(self) -> Array:
        """To each keyframe, by the shortest way through the links. Doubt about where it lies grows with that."""
        first, second, metres = zip(*self._ways, strict=True)
        ways = sparse.csr_array((metres, (first, second)), (len(self),) * 2)
        return sparse.csgraph.dijkstra(ways, directed=False, indices=len(self) - 1)

    def seen_from(self, origin: int, keyframes: Iterable[int]) -> Array:
        """The surfaces of some keyframes, in the frame of one."""
        pose = self.pose(origin)
        return thinned(np.vstack([placed(self.surfaces[one], pose.between(self.pose(one))) for one in keyframes]))

    def _values(self) -> Any:
        values = gtsam.Values()
        for index, pose in enumerate(self.poses.tolist()):
            values.insert(index, gtsam.Pose2(*pose))
        return values


def _factor(link: Constraint, is_robust: bool) -> Any:
    noise = gtsam.noiseModel.Gaussian.Information(link.information)
    if is_robust:
        noise = gtsam.noiseModel.Robust.Create(gtsam.noiseModel.mEstimator.Cauchy.Create(_OUTLIER), noise)
    return gtsam.BetweenFactorPose2(link.first, link.second, gtsam.Pose2(*link.step), noise)


def _solved(factors: Any, values: Any) -> Any:
    settings = gtsam.LevenbergMarquardtParams()
    settings.setMaxIterations(15)
    settings.setRelativeErrorTol(1e-3)
    settings.setlambdaInitial(1e-7)
    return gtsam.LevenbergMarquardtOptimizer(factors, values, settings).optimize()
