"""Path smoothing with an elastic band, which also centres the route in doors.

Levenberg-Marquardt makes the band short, gently bent and evenly spaced, keeps it from sliding sideways (the
nonholonomic constraint), and pushes it away from obstacles. Each term touches at most three neighbouring poses, so the
normal equations are banded.
"""

import math
from typing import NamedTuple

import numpy as np

from gazeway.compiled import inner_kernel, integer, kernel
from gazeway.geometry import Array
from gazeway.planning.banded_cholesky import BAND, solve_banded
from gazeway.planning.footprint import MAX_CLEARANCE, Footprint, is_in_open_space, nearest_discs
from gazeway.planning.planner import TURN_METRES, progress_of
from gazeway.world.distance import DistanceField, distance_and_gradient

_INITIAL_DAMPING = 3.0  # of Levenberg-Marquardt; this schedule trades iterations against rejected steps
_DAMPING_DECREASE = 2.5  # divides the damping after a step that lowers the cost
_DAMPING_INCREASE = 6  # multiplies it after a step that does not
_CONVERGED_GAIN = 0.01  # a step that lowers the cost by less ends the stage
_CONVERGED_DAMPING = 30  # unless the damping is above this, which makes any step small
_MIN_STEPS = 5  # in a band, so that a very short one still has poses that can move


class SmoothingStage(NamedTuple):
    spacing: float  # metres between poses
    stiffness: float  # the weight against sliding sideways
    iterations: int
    barrier: float = 0.0  # the weight against using the last centimetres of clearance


# The quick stages let the band slide at first, and may leave it too near a corner. The careful one is the fallback.
QUICK_STAGES = (SmoothingStage(0.1, 20.0, 14), SmoothingStage(0.05, 90.0, 14))
CAREFUL_STAGES = (SmoothingStage(0.025, 200.0, 60, 30_000.0),)

_BARRIER_CLEARANCE = 0.028  # metres below which the barrier acts; a little over the planner's margin
_ROUTE_SPACING = 0.025  # metres between the poses of a finished route

# The weights of the cost's terms, against 1 for length. They were tuned in simulation.
_BEND_WEIGHT = 0.45  # against changes of speed and curvature
_SPACING_WEIGHT = 8.0  # against uneven spacing
_REVERSE_WEIGHT = 1.2  # against driving in reverse
_BLIND_REVERSE_FACTOR = 15  # multiplies that for a chair that cannot see behind it
_OBSTACLE_WEIGHT = 0.13  # against nearness to obstacles
_REPULSION_OFFSET = 0.01  # metres added to the clearance, which keeps the repulsion finite at contact
_SQUEEZE_CLEARANCE = 0.06  # metres; below this, gaining clearance outweighs the other terms
_SQUEEZE_REPULSION = 1000.0  # extra repulsion for each metre of clearance below that


def smooth(
    poses: Array,
    field: DistanceField,
    footprint: Footprint,
    stages: tuple[SmoothingStage, ...],
    is_moving: bool,
    avoids_reversing: bool,
) -> Array:
    """The first and last poses stay fixed. For a chair that is already moving, so does the second."""
    fixed, reverse_weight = 1 + is_moving, _REVERSE_WEIGHT * (_BLIND_REVERSE_FACTOR if avoids_reversing else 1)
    if progress_of(poses)[-1] < _ROUTE_SPACING:
        return np.linspace(poses[0], poses[-1], 3)
    for stage in stages:
        poses = _optimize(poses, field, footprint, stage, reverse_weight, fixed)
    return _upsampled(poses) if stages[-1].spacing > _ROUTE_SPACING else poses


def _upsampled(poses: Array) -> Array:
    """Inserts a pose between each two, by cubic interpolation through the four nearest."""
    before, after = 3 * (poses[0] - poses[1]) + poses[2], 3 * (poses[-1] - poses[-2]) + poses[-3]
    padded, upsampled = np.concatenate([before[None], poses, after[None]]), np.repeat(poses, 2, axis=0)[:-1]
    upsampled[1::2] = (9 * (poses[:-1] + poses[1:]) - padded[:-3] - padded[3:]) / 16
    return upsampled


def _resampled(poses: Array, spacing: float) -> tuple[Array, float]:
    """Evenly spaced poses, and their true spacing."""
    progress = progress_of(poses)
    steps = max(_MIN_STEPS, math.ceil(progress[-1] / spacing))
    stations, even = np.arange(steps + 1) / steps * progress[-1], np.empty((steps + 1, 3))
    for axis in range(3):
        even[:, axis] = np.interp(stations, progress, poses[:, axis])
    return even, float(progress[-1]) / steps


def _optimize(
    poses: Array, field: DistanceField, footprint: Footprint, stage: SmoothingStage, reverse_weight: float, fixed: int
) -> Array:
    damping, (poses, spacing) = _INITIAL_DAMPING, _resampled(poses, stage.spacing)
    cost, band, gradient = _normal_equations(poses, field, footprint, spacing, stage, reverse_weight)
    for _ in range(stage.iterations):
        trial = poses.copy()
        trial[fixed:-1] -= solve_banded(band[3 * fixed : -3], damping, gradient[3 * fixed : -3]).reshape(-1, 3)
        trial_cost, trial_band, trial_gradient = _normal_equations(
            trial, field, footprint, spacing, stage, reverse_weight
        )
        if trial_cost < cost:
            has_converged = cost - trial_cost < _CONVERGED_GAIN and damping < _CONVERGED_DAMPING
            poses, cost, band, gradient = trial, trial_cost, trial_band, trial_gradient
            damping /= _DAMPING_DECREASE
            if has_converged:
                break
        else:
            damping *= _DAMPING_INCREASE
    return poses


@inner_kernel
def _add_term(
    band: Array, gradient: Array, first: int, jacobian: Array, count: int, residual: float, weight: float
) -> float:
    for row in range(count):
        weighted, at = weight * jacobian[row], np.uint64(first + row)
        gradient[at] += weighted * residual
        for column in range(row, count):
            band[at, column - row] += weighted * jacobian[column]
    return weight * residual * residual


@kernel
def _normal_equations(
    poses: Array,
    field: DistanceField,
    footprint: Footprint,
    spacing: float,
    stage: SmoothingStage,
    reverse_weight: float,
) -> tuple[float, Array, Array]:
    steps = len(poses) - 1
    band, gradient = np.zeros((3 * len(poses), BAND)), np.zeros(3 * len(poses))
    # For each step, the distance driven, slid and turned, and their Jacobians in the two poses at its ends.
    motion, jacobian = np.empty((steps, 3)), np.zeros((steps, 3, 6))
    mean_length = 0.0
    for step in range(steps):
        dx, dy = poses[step + 1, 0] - poses[step, 0], poses[step + 1, 1] - poses[step, 1]
        heading = (poses[step, 2] + poses[step + 1, 2]) / 2
        cos, sin = math.cos(heading), math.sin(heading)
        driven, slid, turned = cos * dx + sin * dy, cos * dy - sin * dx, poses[step + 1, 2] - poses[step, 2]
        motion[step, 0], motion[step, 1], motion[step, 2] = driven, slid, TURN_METRES * turned
        for end in range(2):
            sign, at = 2.0 * end - 1, 3 * end
            jacobian[step, 0, at], jacobian[step, 0, at + 1] = sign * cos, sign * sin
            jacobian[step, 1, at], jacobian[step, 1, at + 1] = -sign * sin, sign * cos
            jacobian[step, 0, at + 2], jacobian[step, 1, at + 2] = slid / 2, -driven / 2
            jacobian[step, 2, at + 2] = sign * TURN_METRES
        mean_length += math.sqrt(driven**2 + slid**2 + motion[step, 2] ** 2) / steps

    cost, row, one, pair, triple = 0.0, np.zeros(BAND), integer(3), integer(6), integer(9)
    for step in range(steps):
        at, driven, turned = 3 * step, motion[step, 0], motion[step, 2]
        backwards = reverse_weight**2 if driven < 0 else 0.0
        cost += _add_term(band, gradient, at, jacobian[step, 0], pair, driven, (1 + backwards) / spacing)
        cost += _add_term(band, gradient, at, jacobian[step, 1], pair, motion[step, 1], stage.stiffness**2 / spacing)
        cost += _add_term(band, gradient, at, jacobian[step, 2], pair, turned, 1 / spacing)
        length = math.sqrt(driven**2 + turned**2) + 1e-9
        for index in range(6):
            row[index] = (driven * jacobian[step, 0, index] + turned * jacobian[step, 2, index]) / length
        cost += _add_term(band, gradient, at, row, pair, length - mean_length, _SPACING_WEIGHT**2 / spacing)
        if step + 1 < steps:
            for kind in (0, 2):
                for index in range(9):
                    after = jacobian[step + 1, kind, index - 3] if index >= 3 else 0.0
                    row[index] = after - (jacobian[step, kind, index] if index < 6 else 0.0)
                bend = motion[step + 1, kind] - motion[step, kind]
                cost += _add_term(band, gradient, at, row, triple, bend, _BEND_WEIGHT**2 / spacing**3)

        x, y, cos, sin = poses[step, 0], poses[step, 1], math.cos(poses[step, 2]), math.sin(poses[step, 2])
        if is_in_open_space(field, footprint, x, y, cos, sin):
            continue
        # Only the nearest obstacle in each quarter pushes, so that a thin jamb counts as much as a long wall.
        for disc in nearest_discs(field, footprint, x, y, cos, sin):
            if disc < 0:
                continue
            ahead, left, radius = footprint.lanes[0, disc], footprint.lanes[1, disc], footprint.lanes[2, disc]
            arm_x, arm_y = cos * ahead - sin * left, sin * ahead + cos * left
            distance, along_x, along_y = distance_and_gradient(field, x + arm_x, y + arm_y)
            clearance = distance - radius
            nearness = 1 / (max(clearance, 0.0) + _REPULSION_OFFSET)
            squeeze = _SQUEEZE_REPULSION if clearance < _SQUEEZE_CLEARANCE else 0.0
            barrier = stage.barrier if clearance < _BARRIER_CLEARANCE else 0.0
            push = nearness - 1 / (MAX_CLEARANCE + _REPULSION_OFFSET) + squeeze * (_SQUEEZE_CLEARANCE - clearance)
            push += barrier * (_BARRIER_CLEARANCE - clearance)
            slope = -(squeeze + barrier + (nearness**2 if clearance > 0 else 0.0))
            row[0], row[1], row[2] = slope * along_x, slope * along_y, slope * (along_y * arm_x - along_x * arm_y)
            cost += _add_term(band, gradient, at, row, one, push, _OBSTACLE_WEIGHT**2 * spacing)
    return cost, band, gradient
