"""Turns a searched route into a smooth one that keeps to the middle of doors.

The poses are an elastic band, relaxed by Levenberg-Marquardt: short, gently bent, evenly spaced, never sliding
sideways, and pushed away from obstacles. Each term touches three neighbouring poses at most, so the system is banded.
"""

import math
from typing import NamedTuple

import numpy as np

from gazeway.compiled import inner_kernel, integer, kernel
from gazeway.geometry import Array
from gazeway.planning.banded_cholesky import BAND, solve_banded
from gazeway.planning.footprint import ROOMY, Footprint, is_roomy, nearest_discs
from gazeway.planning.planner import TURN_METRES, progress_of
from gazeway.world.distance import Field, slope_at


class Stage(NamedTuple):
    spacing: float
    stiffness: float  # against sliding sideways
    iterations: int
    barrier: float = 0.0  # against the last centimetres of clearance


# The quick way lets the band slide at first, and may leave it too near a corner; the careful way is for tight spots.
QUICKLY = (Stage(0.1, 20.0, 14), Stage(0.05, 90.0, 14))
CAREFULLY = (Stage(0.025, 200.0, 60, 30_000.0),)
_BARRIER_FROM = 0.028
_ROUTE_SPACING = 0.025
_BEND = 0.45
_EVENNESS = 8.0
_REVERSING = 1.2
_REPULSION = 0.13
_CUSHION = 0.01  # keeps the repulsion finite at contact
_SQUEEZE, _SQUEEZE_REPULSION = 0.06, 1000.0  # under this clearance, little but more of it matters


def smooth(
    poses: Array, field: Field, footprint: Footprint, stages: tuple[Stage, ...], is_moving: bool, shuns_reversing: bool
) -> Array:
    """The first and last poses stay where they are; for a chair that is moving, so does the first stride."""
    fixed, reversing = 1 + is_moving, _REVERSING * (15 if shuns_reversing else 1)
    if progress_of(poses)[-1] < _ROUTE_SPACING:
        return np.linspace(poses[0], poses[-1], 3)
    for stage in stages:
        poses = _relax(poses, field, footprint, stage, reversing, fixed)
    return _halved(poses) if stages[-1].spacing > _ROUTE_SPACING else poses


def _halved(poses: Array) -> Array:
    """With a pose between each two, on the cubic through the four nearest."""
    before, after = 3 * (poses[0] - poses[1]) + poses[2], 3 * (poses[-1] - poses[-2]) + poses[-3]
    padded, halved = np.concatenate([before[None], poses, after[None]]), np.repeat(poses, 2, axis=0)[:-1]
    halved[1::2] = (9 * (poses[:-1] + poses[1:]) - padded[:-3] - padded[3:]) / 16
    return halved


def _respaced(poses: Array, spacing: float) -> tuple[Array, float]:
    """Evenly spaced poses, and their true spacing."""
    progress = progress_of(poses)
    strides = max(5, math.ceil(progress[-1] / spacing))
    marks, even = np.arange(strides + 1) / strides * progress[-1], np.empty((strides + 1, 3))
    for axis in range(3):
        even[:, axis] = np.interp(marks, progress, poses[:, axis])
    return even, float(progress[-1]) / strides


def _relax(poses: Array, field: Field, footprint: Footprint, stage: Stage, reversing: float, fixed: int) -> Array:
    damping, (poses, spacing) = 3.0, _respaced(poses, stage.spacing)
    cost, band, gradient = _normal_equations(poses, field, footprint, spacing, stage, reversing)
    for _ in range(stage.iterations):
        trial = poses.copy()
        trial[fixed:-1] -= solve_banded(band[3 * fixed : -3], damping, gradient[3 * fixed : -3]).reshape(-1, 3)
        trial_cost, trial_band, trial_gradient = _normal_equations(trial, field, footprint, spacing, stage, reversing)
        if trial_cost < cost:
            settled = cost - trial_cost < 0.01 and damping < 30
            poses, cost, band, gradient, damping = trial, trial_cost, trial_band, trial_gradient, damping / 2.5
            if settled:
                break
        else:
            damping *= 6
    return poses


@inner_kernel
def _add_term(
    band: Array, gradient: Array, first: int, slopes: Array, count: int, residual: float, weight: float
) -> float:
    for row in range(count):
        weighted, at = weight * slopes[row], np.uint64(first + row)
        gradient[at] += weighted * residual
        for column in range(row, count):
            band[at, column - row] += weighted * slopes[column]
    return weight * residual * residual


@kernel
def _normal_equations(
    poses: Array, field: Field, footprint: Footprint, spacing: float, stage: Stage, reversing: float
) -> tuple[float, Array, Array]:
    steps = len(poses) - 1
    band, gradient = np.zeros((3 * len(poses), BAND)), np.zeros(3 * len(poses))
    # For each step, the distance driven, slid and turned, and their slopes in the two poses at its ends.
    motion, slopes = np.empty((steps, 3)), np.zeros((steps, 3, 6))
    mean_stride = 0.0
    for step in range(steps):
        dx, dy = poses[step + 1, 0] - poses[step, 0], poses[step + 1, 1] - poses[step, 1]
        heading = (poses[step, 2] + poses[step + 1, 2]) / 2
        cos, sin = math.cos(heading), math.sin(heading)
        driven, slid, turned = cos * dx + sin * dy, cos * dy - sin * dx, poses[step + 1, 2] - poses[step, 2]
        motion[step, 0], motion[step, 1], motion[step, 2] = driven, slid, TURN_METRES * turned
        for end in range(2):
            sign, at = 2.0 * end - 1, 3 * end
            slopes[step, 0, at], slopes[step, 0, at + 1], slopes[step, 0, at + 2] = sign * cos, sign * sin, slid / 2
            slopes[step, 1, at], slopes[step, 1, at + 1], slopes[step, 1, at + 2] = -sign * sin, sign * cos, -driven / 2
            slopes[step, 2, at + 2] = sign * TURN_METRES
        mean_stride += math.sqrt(driven**2 + slid**2 + motion[step, 2] ** 2) / steps

    cost, row, one, pair, triple = 0.0, np.zeros(BAND), integer(3), integer(6), integer(9)
    for step in range(steps):
        at, driven, turned = 3 * step, motion[step, 0], motion[step, 2]
        backwards = reversing**2 if driven < 0 else 0.0
        cost += _add_term(band, gradient, at, slopes[step, 0], pair, driven, (1 + backwards) / spacing)
        cost += _add_term(band, gradient, at, slopes[step, 1], pair, motion[step, 1], stage.stiffness**2 / spacing)
        cost += _add_term(band, gradient, at, slopes[step, 2], pair, turned, 1 / spacing)
        stride = math.sqrt(driven**2 + turned**2) + 1e-9
        for index in range(6):
            row[index] = (driven * slopes[step, 0, index] + turned * slopes[step, 2, index]) / stride
        cost += _add_term(band, gradient, at, row, pair, stride - mean_stride, _EVENNESS**2 / spacing)
        if step + 1 < steps:
            for kind in (0, 2):
                for index in range(9):
                    after = slopes[step + 1, kind, index - 3] if index >= 3 else 0.0
                    row[index] = after - (slopes[step, kind, index] if index < 6 else 0.0)
                bend = motion[step + 1, kind] - motion[step, kind]
                cost += _add_term(band, gradient, at, row, triple, bend, _BEND**2 / spacing**3)

        x, y, cos, sin = poses[step, 0], poses[step, 1], math.cos(poses[step, 2]), math.sin(poses[step, 2])
        if is_roomy(field, footprint, x, y, cos, sin):
            continue
        # Only the nearest obstacle in each quarter pushes, so that a thin jamb counts as much as a long wall.
        for disc in nearest_discs(field, footprint, x, y, cos, sin):
            if disc < 0:
                continue
            ahead, left, radius = footprint.lanes[0, disc], footprint.lanes[1, disc], footprint.lanes[2, disc]
            arm_x, arm_y = cos * ahead - sin * left, sin * ahead + cos * left
            distance, along_x, along_y = slope_at(field, x + arm_x, y + arm_y)
            clearance = distance - radius
            nearness = 1 / (max(clearance, 0.0) + _CUSHION)
            squeeze = _SQUEEZE_REPULSION if clearance < _SQUEEZE else 0.0
            barrier = stage.barrier if clearance < _BARRIER_FROM else 0.0
            push = nearness - 1 / (ROOMY + _CUSHION) + squeeze * (_SQUEEZE - clearance)
            push += barrier * (_BARRIER_FROM - clearance)
            slope = -(squeeze + barrier + (nearness**2 if clearance > 0 else 0.0))
            row[0], row[1], row[2] = slope * along_x, slope * along_y, slope * (along_y * arm_x - along_x * arm_y)
            cost += _add_term(band, gradient, at, row, one, push, _REPULSION**2 * spacing)
    return cost, band, gradient
