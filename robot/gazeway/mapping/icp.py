"""Scan matching for SLAM: robust point-to-line ICP of surface points against a submap, with a prior on the pose."""

import math
from typing import NamedTuple

import numpy as np

from gazeway.compiled import inner_kernel, kernel, wrapped
from gazeway.geometry import Array, Pose
from gazeway.localization.scan_matching import invert, surface_points
from gazeway.perception.view import RANGE, View

# A point's columns are x, y, a unit normal, and this flag: 1 on a flat surface, 0 if the normal just faces the laser.
FLAT = 4
_MAX_RANGE = 30.0  # metres; farther echoes are not used
_VOXEL = 0.06  # metres, for downsampling; trades detail against time
_MAX_PAIR_DISTANCE = 0.3  # metres between corresponding points, and so the size of a submap's buckets
_KERNEL_SCALES = (0.15, 0.05)  # metres, of the robust kernel: first wide to converge, then narrow to be exact
_ITERATIONS = 10  # at most, for each scale
_POINT_SIGMA = 0.03  # metres, the assumed noise of a residual
_INDEPENDENT_POINTS = 60  # a scan's errors are correlated, so it counts as no more points than this
_CORNER_WEIGHT = 0.2  # of a point-to-point pair, against 1 for a point-to-line pair
_NOISE_INFORMATION = 0.015  # the share of a wall's information that noise alone seems to give along it
_INLIER_RESIDUAL = 0.08  # metres; a point with a smaller residual counts towards the fitness
_MIN_NORMAL_COSINE = 0.2  # corresponding points have normals within 78 degrees of each other
_QUADRANT_OFFSET = 0.3  # of a quarter turn; keeps walls along the axes off the boundary between two quadrants
_PRIOR_CHI_SQUARE = 9  # the scale of the Cauchy loss on the prior: three deviations, squared
_TURN_LEVER = 3  # metres at which a step's rotation is measured in the convergence test
_CONVERGED_SHARE = 0.01  # of the kernel's scale; a smaller step ends the iterations


class Submap(NamedTuple):
    """Points, sorted into square buckets."""

    points: Array
    starts: Array  # [row, column]: the index of each bucket's first point
    x: float
    y: float


class Alignment(NamedTuple):
    pose: Pose
    information: Array  # about the pose, from the points alone, along the submap's axes
    fitness: float  # the share of the points that are inliers
    cost: float  # comparable between fits of the same points with the same prior


def surface_points_of(view: View) -> Array:
    found = surface_points(view.echoes[view.echoes[:, RANGE] < _MAX_RANGE])
    beams, normals = found[:, 2:4], found[:, 4:]
    slant = (beams * normals).sum(axis=1, keepdims=True)
    return np.c_[found[:, :2], np.where(slant == 0, -beams, -np.sign(slant) * normals), slant != 0]


def transform_points(points: Array, pose: Pose) -> Array:
    return np.c_[pose.transform(points[:, :2]), Pose(theta=pose.theta).transform(points[:, 2:FLAT]), points[:, FLAT]]


def voxel_downsample(points: Array, voxel: float = _VOXEL) -> Array:
    """Averages the points that share a voxel and whose normals lie in the same quadrant."""
    columns, rows = np.floor(points[:, :2] / voxel).astype(np.int64).T
    quadrant = np.floor(np.arctan2(points[:, 3], points[:, 2]) / (np.pi / 2) + _QUADRANT_OFFSET).astype(np.int64) % 4
    keys = (((rows << 28) + columns) * 4 + quadrant) * 2 + points[:, FLAT].astype(np.int64)
    _, group, counts = np.unique(keys, return_inverse=True, return_counts=True)
    means = np.column_stack([np.bincount(group, column, len(counts)) / counts for column in points.T])
    means[:, 2:FLAT] /= np.hypot(means[:, 2:3], means[:, 3:FLAT])
    return means


def submap_of(points: Array) -> Submap:
    low = points[:, :2].min(axis=0) - 2.5 * _MAX_PAIR_DISTANCE
    columns, rows = ((points[:, :2] - low) / _MAX_PAIR_DISTANCE).astype(np.int64).T
    shape = int(rows.max()) + 3, int(columns.max()) + 3
    buckets = rows * shape[1] + columns
    counts = np.bincount(buckets, minlength=shape[0] * shape[1])
    starts = (counts.cumsum() - counts).reshape(shape)
    return Submap(points[np.argsort(buckets, kind="stable")], starts, float(low[0]), float(low[1]))


def align(submap: Submap, points: Array, start: Pose, prior: Pose, deviations: tuple[float, float]) -> Alignment:
    """Runs ICP from `start`. `deviations` are the prior's standard deviations, in metres and radians."""
    metres, radians = deviations
    precision = np.array([metres**-2, metres**-2, radians**-2])
    pose, information, fitness, cost = _gauss_newton(submap, points, np.array(start), np.array(prior), precision)
    return Alignment(Pose.of(pose), information, fitness, cost)


@inner_kernel
def _correspondence(submap: Submap, x: float, y: float, normal_x: float, normal_y: float) -> int:
    """The index of the corresponding point, or -1. Its normal must agree, since a wall has two sides."""
    column, row = int((x - submap.x) / _MAX_PAIR_DISTANCE), int((y - submap.y) / _MAX_PAIR_DISTANCE)
    nearest, least, points = -1, _MAX_PAIR_DISTANCE**2, submap.points
    if 1 <= row < submap.starts.shape[0] - 1 and 1 <= column < submap.starts.shape[1] - 2:
        for line in range(row - 1, row + 2):
            for index in range(submap.starts[line, column - 1], submap.starts[line, column + 2]):
                squared = (points[index, 0] - x) ** 2 + (points[index, 1] - y) ** 2
                if squared < least and points[index, 2] * normal_x + points[index, 3] * normal_y > _MIN_NORMAL_COSINE:
                    nearest, least = index, squared
    return nearest


@inner_kernel
def _add_residual(
    system: Array, weight: float, residual: float, x: float, y: float, arm_x: float, arm_y: float
) -> None:
    jacobian = (x, y, y * arm_x - x * arm_y, residual)
    for row in range(3):
        for column in range(4):
            system[row, column] += weight * jacobian[row] * jacobian[column]


@inner_kernel
def _build_system(submap: Submap, points: Array, pose: Array, scale: float, system: Array) -> tuple[int, float]:
    """Adds the normal equations to `system` (3, 4). Returns the number of inliers, and the robust cost in points."""
    cos, sin, inliers, misfit = math.cos(pose[2]), math.sin(pose[2]), 0, 0.0
    for point in range(len(points)):
        arm_x, arm_y = cos * points[point, 0] - sin * points[point, 1], sin * points[point, 0] + cos * points[point, 1]
        nx, ny = cos * points[point, 2] - sin * points[point, 3], sin * points[point, 2] + cos * points[point, 3]
        other = _correspondence(submap, pose[0] + arm_x, pose[1] + arm_y, nx, ny)
        if other < 0:
            misfit += 1
            continue
        dx, dy = pose[0] + arm_x - submap.points[other, 0], pose[1] + arm_y - submap.points[other, 1]
        is_flat = submap.points[other, FLAT] + points[point, FLAT] > 0
        if submap.points[other, FLAT] > 0:
            nx, ny = submap.points[other, 2], submap.points[other, 3]
        residual = nx * dx + ny * dy if is_flat else math.hypot(dx, dy)
        weight = 1 / (1 + (residual / scale) ** 2)
        if is_flat:
            _add_residual(system, weight**2, residual, nx, ny, arm_x, arm_y)
        else:
            _add_residual(system, _CORNER_WEIGHT * weight**2, dx, 1.0, 0.0, arm_x, arm_y)
            _add_residual(system, _CORNER_WEIGHT * weight**2, dy, 0.0, 1.0, arm_x, arm_y)
        inliers, misfit = inliers + (abs(residual) < _INLIER_RESIDUAL), misfit + 1 - weight
    return inliers, misfit


@inner_kernel
def _discount_degenerate_direction(system: Array) -> None:
    """Handles degeneracy: along a bare corridor, noisy normals give false information that holds the pose back."""
    weak = 0.5 * math.atan2(2 * system[0, 1], system[0, 0] - system[1, 1]) + math.pi / 2
    x, y = math.cos(weak), math.sin(weak)
    coupling = (
        x * system[0, 0] + y * system[1, 0],
        x * system[0, 1] + y * system[1, 1],
        x * system[0, 2] + y * system[1, 2],
        x * system[0, 3] + y * system[1, 3],
    )
    along = x * coupling[0] + y * coupling[1] + 1e-9
    spurious = min(1.0, _NOISE_INFORMATION * (system[0, 0] + system[1, 1]) / along)
    for row in range(3):
        for column in range(4):
            system[row, column] -= spurious * coupling[row] * coupling[column] / along


@kernel
def _gauss_newton(
    submap: Submap, points: Array, pose: Array, prior: Array, precision: Array
) -> tuple[Array, Array, float, float]:
    gain = min(1.0, _INDEPENDENT_POINTS / max(len(points), 1)) / _POINT_SIGMA**2
    information, hessian, inverse = np.zeros((3, 3)), np.zeros((3, 3)), np.zeros((3, 3))
    inliers, cost = 0, 0.0
    for scale in _KERNEL_SCALES:
        for _ in range(_ITERATIONS):
            system = np.zeros((3, 4))
            inliers, misfit = _build_system(submap, points, pose, scale, system)
            _discount_degenerate_direction(system)
            error = (pose[0] - prior[0], pose[1] - prior[1], wrapped(pose[2] - prior[2]))
            chi_square = precision[0] * error[0] ** 2 + precision[1] * error[1] ** 2 + precision[2] * error[2] ** 2
            weight = 1 / (1 + chi_square / _PRIOR_CHI_SQUARE)
            cost = gain * scale**2 * misfit + _PRIOR_CHI_SQUARE * math.log1p(chi_square / _PRIOR_CHI_SQUARE)
            for row in range(3):
                for column in range(3):
                    information[row, column] = hessian[row, column] = gain * system[row, column]
                hessian[row, row] += weight * precision[row]
            invert(hessian, inverse)
            moved = 0.0
            for row in range(3):
                step = 0.0
                for column in range(3):
                    step -= inverse[row, column] * (
                        gain * system[column, 3] + weight * precision[column] * error[column]
                    )
                pose[row], moved = pose[row] + step, moved + abs(step) * (_TURN_LEVER if row == 2 else 1)
            if moved < _CONVERGED_SHARE * scale:
                break
    return pose, information, inliers / max(len(points), 1), cost
