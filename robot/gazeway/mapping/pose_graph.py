"""The SLAM back end: a pose graph of keyframes and the constraints between them, optimized with GTSAM."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import gtsam
import numpy as np
from scipy import sparse

from gazeway.geometry import Array, Pose
from gazeway.mapping.icp import transform_points, voxel_downsample

_LEAST_DEVIATIONS = np.array([0.01, 0.01, 0.003])  # metres, metres and radians; no scan match is trusted more
_LOOP_METRES = 1.0  # a loop closure counts as uncertain as this much driving
_CAUCHY_SCALE = 3.0  # deviations, of the robust loss that limits the harm of a false loop closure
_MIN_INFORMATION = 1e-2  # keeps a degenerate match's information matrix invertible
_ANCHOR_SIGMA = 1e-3  # metres and radians, of the prior that fixes the first keyframe
_MIN_EDGE_METRES = 1e-3  # keeps every edge's length above zero for the shortest-path search
_MAX_ITERATIONS = 15  # of Levenberg-Marquardt; trades accuracy against time
_RELATIVE_TOLERANCE = 1e-3  # the relative fall in error below which it stops
_INITIAL_DAMPING = 1e-7  # almost Gauss-Newton, since it starts from the last solution


class Constraint(NamedTuple):
    first: int
    second: int
    step: Pose
    information: Array  # along the axes of the second keyframe


def constraint_of(first: int, second: int, origin: Pose, pose: Pose, information: Array) -> Constraint:
    """A constraint from two poses in one frame, and the second's information matrix along that frame's axes."""
    cos, sin = math.cos(pose.theta), math.sin(pose.theta)
    axes = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
    covariance = np.linalg.inv(axes.T @ information @ axes + _MIN_INFORMATION * np.eye(3))
    covariance += np.diag(_LEAST_DEVIATIONS**2)
    return Constraint(first, second, origin.between(pose), np.linalg.inv(covariance))


class PoseGraph:
    def __init__(self) -> None:
        self.poses = np.empty((0, 3))
        self.surfaces: list[Array] = []
        self.driven: list[float] = []  # metres up to each keyframe, with a radian counted as a metre
        self.loops = 0
        self._factors = gtsam.NonlinearFactorGraph()
        self._edges: list[tuple[int, int, float]] = []

    def __len__(self) -> int:
        return len(self.surfaces)

    def pose(self, index: int) -> Pose:
        return Pose.of(self.poses[index])

    def add_first_keyframe(self, surfaces: Array, pose: Pose) -> None:
        self.poses, self.surfaces, self.driven = np.array([pose]), [surfaces], [0.0]
        noise = gtsam.noiseModel.Isotropic.Sigma(3, _ANCHOR_SIGMA)
        self._factors.add(gtsam.PriorFactorPose2(0, gtsam.Pose2(*pose), noise))

    def add_keyframe(self, surfaces: Array, constraint: Constraint) -> None:
        metres = math.hypot(*constraint.step)
        self.poses = np.vstack([self.poses, self.pose(-1).compose(constraint.step)])
        self.surfaces.append(surfaces)
        self.driven.append(self.driven[-1] + metres)
        self._factors.add(_factor(constraint, is_robust=False))
        self._edges.append((constraint.first, constraint.second, metres + _MIN_EDGE_METRES))

    def add_loop_closure(self, constraint: Constraint, is_well_constrained: bool) -> None:
        self._factors.add(_factor(constraint, is_robust=True))
        self.loops += 1
        if is_well_constrained:
            self._edges.append(
                (constraint.first, constraint.second, _LOOP_METRES + math.hypot(constraint.step.x, constraint.step.y))
            )

    def trial_optimize(self, constraints: Sequence[Constraint]) -> tuple[float, Array]:
        """How much the graph's chi-square would rise with these constraints added, and the poses that result."""
        factors = gtsam.NonlinearFactorGraph(self._factors)
        for constraint in constraints:
            factors.add(_factor(constraint, is_robust=False))
        values = self._values()
        solved = _optimized(factors, values)
        return 2 * (factors.error(solved) - self._factors.error(values)), gtsam.utilities.extractPose2(solved)

    def optimize(self) -> None:
        self.poses = gtsam.utilities.extractPose2(_optimized(self._factors, self._values()))

    def graph_distances(self) -> Array:
        """The shortest distance through the constraints to each keyframe. The possible drift grows with it."""
        first, second, metres = zip(*self._edges, strict=True)
        edges = sparse.csr_array((metres, (first, second)), (len(self),) * 2)
        return sparse.csgraph.dijkstra(edges, directed=False, indices=len(self) - 1)

    def merged_points(self, origin: int, keyframes: Iterable[int]) -> Array:
        """The merged surface points of some keyframes, in the frame of the keyframe `origin`."""
        pose = self.pose(origin)
        return voxel_downsample(
            np.vstack([transform_points(self.surfaces[one], pose.between(self.pose(one))) for one in keyframes])
        )

    def _values(self) -> Any:
        values = gtsam.Values()
        for index, pose in enumerate(self.poses.tolist()):
            values.insert(index, gtsam.Pose2(*pose))
        return values


def _factor(constraint: Constraint, is_robust: bool) -> Any:
    noise = gtsam.noiseModel.Gaussian.Information(constraint.information)
    if is_robust:
        noise = gtsam.noiseModel.Robust.Create(gtsam.noiseModel.mEstimator.Cauchy.Create(_CAUCHY_SCALE), noise)
    return gtsam.BetweenFactorPose2(constraint.first, constraint.second, gtsam.Pose2(*constraint.step), noise)


def _optimized(factors: Any, values: Any) -> Any:
    settings = gtsam.LevenbergMarquardtParams()
    settings.setMaxIterations(_MAX_ITERATIONS)
    settings.setRelativeErrorTol(_RELATIVE_TOLERANCE)
    settings.setlambdaInitial(_INITIAL_DAMPING)
    return gtsam.LevenbergMarquardtOptimizer(factors, values, settings).optimize()
