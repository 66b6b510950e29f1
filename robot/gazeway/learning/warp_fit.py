"""Fits the warp by bundle adjustment: the lattice's shifts and the surveys' poses that put most echoes on walls.

Each fit is to the stored map itself, from raw points, so an early mistake is not handed on.
"""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from gazeway.compiled import kernel
from gazeway.geometry import Array, Pose
from gazeway.localization.particle_filter import evenly
from gazeway.localization.scan_matching import NORMAL_X, NORMAL_Y
from gazeway.perception.view import DX, DY, X, Y
from gazeway.world.grid import Grid
from gazeway.world.rays import RayMap, cast_ray
from gazeway.world.warp import Warp, bent_points, lattice_cell, straightened

_LEAST_SPACING = 2.5  # m between nodes: a small room
_MOST_NODES = 150  # bounds the time of a fit; a larger building gets a wider lattice
_SURVEYS_PER_SPACING = 2  # along each axis, so that every room has some
_POINTS = 100  # of a survey
_SEARCH_METRES = 0.4  # before and behind a point, in which its wall is sought: 5 % of a long view
_SCALES = (0.12, 0.06, 0.04)  # m of residual, well beyond which a point is on furniture; one for each iteration
_STRETCH_PER_STEP = 0.04  # of a wall's distance; a surface that is farther from it is a shelf, and bends nothing
_WALL_PIECE = 0.5  # m; all points on such a piece share its error, and count as one
_WALL_SIGMA = 0.02  # m, of such a piece: a map's cells, and skirting boards

# Deviations of the priors
_STRETCH = 0.03  # of the whole plan, along any axis: what estate agents' plans are off by
_BENDING = 0.02  # by which the stretch along an axis changes from cell to cell, as from room to room
_CURVING = 0.005  # by which it differs between cells side by side, which would make a straight wall curve
_TWIST = 0.002  # rad, of a cell; the plan's headings are kept
_SHIFT = 1.0  # m, of a node, which only pins the lattice
_FACE = 0.015  # m by which all walls are drawn too thick or too thin
_POSE = (0.2, 0.2, 0.1)  # m, m and rad of a survey's change, which only holds one that sees too few walls
_MOST_STRETCH = 0.08  # in any cell; a fit with more has gone wrong, or the plan needs a new scale


class Survey(NamedTuple):
    t: float
    pose: Pose
    points: Array  # rows of x, y and the normal that points into the surface, in the chair's frame


Surveys = Mapping[tuple[int, int], Survey]  # the newest from each square of the floor


class Fit(NamedTuple):
    warp: Warp
    surveys: Surveys  # with their poses under that warp
    support: float  # chi-squared: by how much worse the surveys would fit the plan as it is drawn


def flat_warp(grid: Grid) -> Warp:
    left, bottom, right, top = grid.bounds
    spacing = max(_LEAST_SPACING, math.sqrt((right - left) * (top - bottom) / _MOST_NODES))
    rows, columns = (max(2, math.ceil(side / spacing)) + 1 for side in (top - bottom, right - left))
    return Warp(np.zeros((rows, columns, 2)), spacing, left, bottom)


def square_of(pose: Pose, warp: Warp) -> tuple[int, int]:
    side = warp.spacing / _SURVEYS_PER_SPACING
    return math.floor(pose.x / side), math.floor(pose.y / side)


def survey_of(t: float, pose: Pose, surface_points: Array) -> Survey:
    normals = surface_points[:, [NORMAL_X, NORMAL_Y]]
    normals = normals * np.sign((normals * surface_points[:, [DX, DY]]).sum(axis=1, keepdims=True))
    return Survey(t, pose, evenly(np.c_[surface_points[:, [X, Y]], normals][normals.any(axis=1)], _POINTS))


def disagreement(warp: Warp, other: Warp, surveys: Surveys) -> float:
    """How far apart two warps put a typical point of a survey, in metres."""
    apart = (
        bent_points(warp, one.points, one.pose[:]) - bent_points(other, one.points, one.pose[:])
        for one in surveys.values()
    )
    return float(np.mean([np.median(np.hypot(offsets[:, X], offsets[:, Y])) for offsets in apart]))


def _stretches(warp: Warp) -> Array:
    """Every slope of the shifts, along both axes."""
    return np.concatenate([np.diff(warp.shifts, axis=axis).ravel() for axis in (0, 1)]) / warp.spacing


def fitted(warp: Warp, surveys: Surveys, walls: RayMap) -> Fit:
    """Gauss-Newton from the last fit. The unknowns are the shifts, the walls' face, and the poses' changes."""
    new, face, nodes = warp, 0.0, warp.shifts.size
    poses, counts = np.array([one.pose for one in surveys.values()]), [len(one.points) for one in surveys.values()]
    points, owners = np.vstack([one.points for one in surveys.values()]), np.repeat(np.arange(len(poses)), counts)
    on_others = sparse.diags(np.r_[_FACE, np.tile(_POSE, len(poses))] ** -2)
    priors = sparse.block_diag([_smoothness(warp.shifts.shape, warp.spacing), on_others])
    for scale in _SCALES:
        spots, residuals, columns, slopes = _linearized(new, walls, points, np.cumsum([0, *counts]), poses)
        columns[:, -3:] += 3 * owners[:, None]
        residuals -= face
        normals = -slopes[:, -3:-1]
        depths = np.abs(((spots - poses[owners, :2]) * normals).sum(axis=1))
        may_be_wall = np.abs(residuals) < _WALL_SIGMA + _STRETCH_PER_STEP * depths
        weights = _once_per_piece(spots, may_be_wall / (1 + (residuals / scale) ** 2) ** 2) / _WALL_SIGMA**2
        starts = np.arange(len(points) + 1) * columns.shape[1]
        rooted = (slopes * np.sqrt(weights)[:, None]).ravel()
        jacobian = sparse.csr_matrix((rooted, columns.ravel(), starts), (len(points), priors.shape[0]))
        state = np.r_[new.shifts.ravel(), face, np.zeros(poses.size)]
        gradient = jacobian.T @ (np.sqrt(weights) * residuals) + priors @ state
        step = spsolve((jacobian.T @ jacobian + priors).tocsc(), -gradient)
        change = new._replace(shifts=step[:nodes].reshape(new.shifts.shape))
        new, face = new._replace(shifts=new.shifts + change.shifts), face + step[nodes]
        poses += step[nodes + 1 :].reshape(-1, 3)
        poses[:, :2] -= straightened(change, poses) - poses[:, :2]
    if not np.abs(_stretches(new)).max() <= _MOST_STRETCH:
        return Fit(warp, surveys, math.nan)
    moved = {key: one._replace(pose=Pose.of(pose)) for (key, one), pose in zip(surveys.items(), poses, strict=True)}
    return Fit(new, moved, _unexplained(jacobian[:, :nodes] @ new.shifts.ravel(), jacobian[:, nodes:], on_others))


def _unexplained(residuals: Array, jacobian: sparse.csr_matrix, priors: sparse.dia_matrix) -> float:
    """The least squares that are left of some residuals, when the other unknowns make up for what they can."""
    gradient = jacobian.T @ residuals
    return float(residuals @ residuals - gradient @ spsolve((jacobian.T @ jacobian + priors).tocsc(), gradient))


def _once_per_piece(spots: Array, weights: Array) -> Array:
    _, pieces = np.unique(np.floor(spots / _WALL_PIECE) @ (1, 1j), return_inverse=True)
    return weights / np.maximum(np.bincount(pieces, weights > 0), 1)[pieces]


@lru_cache(maxsize=1)
def _smoothness(shape: tuple[int, ...], spacing: float) -> Array:
    """The information matrix of the priors on the shifts."""
    count = math.prod(shape)
    shifts = np.eye(count).reshape(*shape, count)
    by_y, by_x = (np.diff(shifts, axis=axis) / spacing for axis in (0, 1))
    by_y_in_cells, by_x_in_cells = (by_y[:, 1:] + by_y[:, :-1]) / 2, (by_x[1:] + by_x[:-1]) / 2
    of_whole = _STRETCH * math.sqrt(count / 2)
    terms = (
        shifts / _SHIFT,
        by_x / of_whole,
        by_y / of_whole,
        (by_x_in_cells[:, :, 1] - by_y_in_cells[:, :, 0]) / 2 / _TWIST,
        np.diff(by_x, axis=1) / _BENDING,
        np.diff(by_y, axis=0) / _BENDING,
        np.diff(by_x, axis=0) / _CURVING,
    )
    rows = sparse.csr_matrix(np.vstack([term.reshape(-1, count) for term in terms]))
    return rows.T @ rows


@kernel
def _linearized(
    warp: Warp, walls: RayMap, points: Array, starts: Array, poses: Array
) -> tuple[Array, Array, Array, Array]:
    """For each point: where it lies on the plan, how far before its wall, and its columns and slopes of the Jacobian.

    A ray along the point's normal finds the wall's near face; the nearest face might be the far one.
    """
    spots, residuals, face = np.empty((len(points), 2)), np.empty(len(points)), warp.shifts.size
    columns, slopes = np.empty((len(points), 12), np.int64), np.empty((len(points), 12))
    for survey in range(len(poses)):
        x, y, theta = poses[survey, 0], poses[survey, 1], poses[survey, 2]
        bent = bent_points(warp, points[starts[survey] : starts[survey + 1]], (x, y, theta))
        heading = complex(math.cos(theta), math.sin(theta))
        for own in range(len(bent)):
            arm, normal = heading * complex(bent[own, 0], bent[own, 1]), heading * complex(bent[own, 2], bent[own, 3])
            point, before = starts[survey] + own, complex(x, y) + arm - _SEARCH_METRES * normal
            spots[point, 0], spots[point, 1] = x + arm.real, y + arm.imag
            wall = cast_ray(walls, before.real, before.imag, normal.real, normal.imag, 2 * _SEARCH_METRES)
            residuals[point] = wall - _SEARCH_METRES if 0 < wall < math.inf else 100 * _SEARCH_METRES
            row, column, up, across = lattice_cell(warp, x + arm.real, y + arm.imag)
            for corner in range(4):
                node = (row + corner // 2) * warp.shifts.shape[1] + column + corner % 2
                share = (up if corner // 2 else 1 - up) * (across if corner % 2 else 1 - across)
                columns[point, 2 * corner], slopes[point, 2 * corner] = 2 * node, share * normal.real
                columns[point, 2 * corner + 1], slopes[point, 2 * corner + 1] = 2 * node + 1, share * normal.imag
            lever = normal.imag * arm.real - normal.real * arm.imag
            for index, slope in enumerate((1.0, normal.real, normal.imag, lever)):
                columns[point, 8 + index], slopes[point, 8 + index] = face + index, -slope
    return spots, residuals, columns, slopes
