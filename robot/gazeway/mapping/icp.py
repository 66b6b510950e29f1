"""Surfaces as points, and laying one set of them on another: robust point-to-line ICP."""

import math
from typing import NamedTuple

import numpy as np

from gazeway.compiled import inner_kernel, kernel, wrapped
from gazeway.geometry import Array, Pose
from gazeway.localization.scan_matching import invert, surface_points
from gazeway.perception.view import RANGE, View

# The columns of a point: x, y, the way that it faces, and 1 if that is a flat surface's normal.
FLAT = 4
_FARTHEST = 30.0
_VOXEL, _REACH = 0.06, 0.3
_SCALES, _ITERATIONS = (0.15, 0.05), 10
_POINT_SIGMA, _INDEPENDENT_POINTS = 0.03, 60
_CORNER_WEIGHT = 0.2
_ROUGHNESS = 0.015  # the share of a wall's information that noise alone would seem to give along it
_HIT = 0.08


class Submap(NamedTuple):
    """Points, sorted into square buckets."""

    points: Array
    starts: Array  # [row, column]: the index of each bucket's first point
    x: float
    y: float


class Alignment(NamedTuple):
    pose: Pose
    information: Array  # about the pose, from the points alone, along the patch's axes
    share: float  # of the points that lie on the patch
    cost: float  # comparable between fits of the same points with the same prior


def surfaces_of(view: View) -> Array:
    found = surface_points(view.echoes[view.echoes[:, RANGE] < _FARTHEST])
    beams, normals = found[:, 2:4], found[:, 4:]
    slant = (beams * normals).sum(axis=1, keepdims=True)
    return np.c_[found[:, :2], np.where(slant == 0, -beams, -np.sign(slant) * normals), slant != 0]


def placed(points: Array, pose: Pose) -> Array:
    return np.c_[pose.transform(points[:, :2]), Pose(theta=pose.theta).transform(points[:, 2:FLAT]), points[:, FLAT]]


def thinned(points: Array, voxel: float = _VOXEL) -> Array:
    """Those that share a small square and face one way are averaged."""
    columns, rows = np.floor(points[:, :2] / voxel).astype(np.int64).T
    facing = np.floor(np.arctan2(points[:, 3], points[:, 2]) / (np.pi / 2) + 0.3).astype(np.int64) % 4
    keys = (((rows << 28) + columns) * 4 + facing) * 2 + points[:, FLAT].astype(np.int64)
    _, group, counts = np.unique(keys, return_inverse=True, return_counts=True)
    means = np.column_stack([np.bincount(group, column, len(counts)) / counts for column in points.T])
    means[:, 2:FLAT] /= np.hypot(means[:, 2:3], means[:, 3:FLAT])
    return means


def submap_of(points: Array) -> Submap:
    low = points[:, :2].min(axis=0) - 2.5 * _REACH
    columns, rows = ((points[:, :2] - low) / _REACH).astype(np.int64).T
    shape = int(rows.max()) + 3, int(columns.max()) + 3
    buckets = rows * shape[1] + columns
    counts = np.bincount(buckets, minlength=shape[0] * shape[1])
    starts = (counts.cumsum() - counts).reshape(shape)
    return Submap(points[np.argsort(buckets, kind="stable")], starts, float(low[0]), float(low[1]))


def align(patch: Submap, points: Array, start: Pose, prior: Pose, deviations: tuple[float, float]) -> Alignment:
    """`deviations` are the prior's, in metres and radians."""
    metres, radians = deviations
    belief = np.array([metres**-2, metres**-2, radians**-2])
    pose, information, share, cost = _fit(patch, points, np.array(start), np.array(prior), belief)
    return Alignment(Pose.of(pose), information, share, cost)


@inner_kernel
def _nearest(patch: Submap, x: float, y: float, facing_x: float, facing_y: float) -> int:
    """Among those that face the same way, since a wall has two sides. It is -1 if none is in reach."""
    column, row = int((x - patch.x) / _REACH), int((y - patch.y) / _REACH)
    nearest, least, points = -1, _REACH**2, patch.points
    if 1 <= row < patch.starts.shape[0] - 1 and 1 <= column < patch.starts.shape[1] - 2:
        for line in range(row - 1, row + 2):
            for index in range(patch.starts[line, column - 1], patch.starts[line, column + 2]):
                squared = (points[index, 0] - x) ** 2 + (points[index, 1] - y) ** 2
                if squared < least and points[index, 2] * facing_x + points[index, 3] * facing_y > 0.2:
                    nearest, least = index, squared
    return nearest


@inner_kernel
def _add(sums: Array, weight: float, residual: float, x: float, y: float, arm_x: float, arm_y: float) -> None:
    slopes = (x, y, y * arm_x - x * arm_y, residual)
    for row in range(3):
        for column in range(4):
            sums[row, column] += weight * slopes[row] * slopes[column]


@inner_kernel
def _gather(patch: Submap, points: Array, pose: Array, scale: float, sums: Array) -> tuple[int, float]:
    """Adds the normal equations to `sums` (3, 4). Returns the hits, and the misfit in points."""
    cos, sin, hits, misfit = math.cos(pose[2]), math.sin(pose[2]), 0, 0.0
    for point in range(len(points)):
        arm_x, arm_y = cos * points[point, 0] - sin * points[point, 1], sin * points[point, 0] + cos * points[point, 1]
        nx, ny = cos * points[point, 2] - sin * points[point, 3], sin * points[point, 2] + cos * points[point, 3]
        other = _nearest(patch, pose[0] + arm_x, pose[1] + arm_y, nx, ny)
        if other < 0:
            misfit += 1
            continue
        dx, dy = pose[0] + arm_x - patch.points[other, 0], pose[1] + arm_y - patch.points[other, 1]
        is_flat = patch.points[other, FLAT] + points[point, FLAT] > 0
        if patch.points[other, FLAT] > 0:
            nx, ny = patch.points[other, 2], patch.points[other, 3]
        residual = nx * dx + ny * dy if is_flat else math.hypot(dx, dy)
        trust = 1 / (1 + (residual / scale) ** 2)
        if is_flat:
            _add(sums, trust**2, residual, nx, ny, arm_x, arm_y)
        else:
            _add(sums, _CORNER_WEIGHT * trust**2, dx, 1.0, 0.0, arm_x, arm_y)
            _add(sums, _CORNER_WEIGHT * trust**2, dy, 0.0, 1.0, arm_x, arm_y)
        hits, misfit = hits + (abs(residual) < _HIT), misfit + 1 - trust
    return hits, misfit


@inner_kernel
def _discount_roughness(sums: Array) -> None:
    """Along a bare corridor, noise in the normals would feign information, and hold the chair back."""
    weak = 0.5 * math.atan2(2 * sums[0, 1], sums[0, 0] - sums[1, 1]) + math.pi / 2
    x, y = math.cos(weak), math.sin(weak)
    coupling = (
        x * sums[0, 0] + y * sums[1, 0],
        x * sums[0, 1] + y * sums[1, 1],
        x * sums[0, 2] + y * sums[1, 2],
        x * sums[0, 3] + y * sums[1, 3],
    )
    along = x * coupling[0] + y * coupling[1] + 1e-9
    feigned = min(1.0, _ROUGHNESS * (sums[0, 0] + sums[1, 1]) / along)
    for row in range(3):
        for column in range(4):
            sums[row, column] -= feigned * coupling[row] * coupling[column] / along


@kernel
def _fit(patch: Submap, points: Array, pose: Array, prior: Array, belief: Array) -> tuple[Array, Array, float, float]:
    gain = min(1.0, _INDEPENDENT_POINTS / max(len(points), 1)) / _POINT_SIGMA**2
    information, hessian, inverse = np.zeros((3, 3)), np.zeros((3, 3)), np.zeros((3, 3))
    hits, cost = 0, 0.0
    for scale in _SCALES:
        for _ in range(_ITERATIONS):
            sums = np.zeros((3, 4))
            hits, misfit = _gather(patch, points, pose, scale, sums)
            _discount_roughness(sums)
            error = (pose[0] - prior[0], pose[1] - prior[1], wrapped(pose[2] - prior[2]))
            surprise = belief[0] * error[0] ** 2 + belief[1] * error[1] ** 2 + belief[2] * error[2] ** 2
            trust, cost = 1 / (1 + surprise / 9), gain * scale**2 * misfit + 9 * math.log1p(surprise / 9)
            for row in range(3):
                for column in range(3):
                    information[row, column] = hessian[row, column] = gain * sums[row, column]
                hessian[row, row] += trust * belief[row]
            invert(hessian, inverse)
            moved = 0.0
            for row in range(3):
                step = 0.0
                for column in range(3):
                    step -= inverse[row, column] * (gain * sums[column, 3] + trust * belief[column] * error[column])
                pose[row], moved = pose[row] + step, moved + abs(step) * (3 if row == 2 else 1)
            if moved < 0.01 * scale:
                break
    return pose, information, hits / max(len(points), 1), cost
