"""A recovery manoeuvre from a pose that is too tight for the search, such as flush against a wall.

A chair that turns away from a wall swings its tail towards it. So it turns only as far as the clearance that it has
gained allows, until a straight run brings it clear. Where it is blocked, it changes between forward and reverse.
"""

import math

import numpy as np

from gazeway.compiled import inner_kernel, kernel
from gazeway.geometry import Array, Pose
from gazeway.planning.footprint import Footprint, clearance_at
from gazeway.world.distance import DistanceField

ESCAPED_CLEARANCE = 0.08  # metres of clearance from which the search can go on
DEEPEST_OVERLAP = 0.08  # metres: a cell of the map and the pose's error; a chair that overlaps more is misplaced
_STEP = 0.025  # metres between poses, as in a route
_MAX_STEPS = 160  # 4 m in all, after which it gives up
_MAX_RUN_STEPS = 16  # 0.4 m for the final straight run
_TAIL_SLACK = 0.003  # metres by which the tail may near the wall, since no turn could begin otherwise
_WALL_ROUGHNESS = 0.03  # metres by which a mapped wall is ragged; a chair that overlaps it may graze that too
_KEPT_CLEARANCE = 0.03  # metres; any clearance beyond this may be spent on turning
_CURVATURES = (3.0, 2.0, 1.3, 0.8, 0.5, 0.3, 0.2, 0.12, 0.07, 0.04, 0.02, 0.0)  # per metre, sharpest first


def escape(field: DistanceField, footprint: Footprint, start: Pose) -> Array | None:
    """The shortest manoeuvre found from the start to a pose with clearance, or None."""
    paths = [
        _manoeuvre(field, footprint, tuple(map(float, start)), gear, side)
        for gear in (1.0, -1.0)
        for side in (0.0, 1.0, -1.0)
    ]
    return min((path for path in paths if len(path)), key=len, default=None)


@kernel
def _manoeuvre(field: DistanceField, footprint: Footprint, start: tuple[float, ...], gear: float, side: float) -> Array:
    poses = np.empty((_MAX_STEPS + _MAX_RUN_STEPS + 1, 3))
    x, y, theta = start
    at_start = clearance_at(field, footprint, x, y, theta)
    min_turning = min(at_start - _TAIL_SLACK, _KEPT_CLEARANCE)
    min_straight = min_turning if at_start > 0 else min_turning - _WALL_ROUGHNESS
    for count in range(_MAX_STEPS):
        poses[count, 0], poses[count, 1], poses[count, 2] = x, y, theta
        run = _clear_run(field, footprint, x, y, theta, gear, min_straight)
        if run:
            for step in range(1, run + 1):
                x, y, theta = _integrate(x, y, theta, gear * _STEP, 0.0)
                poses[count + step, 0], poses[count + step, 1], poses[count + step, 2] = x, y, theta
            return poses[: count + run + 1]
        turn = _sharpest_turn(field, footprint, x, y, theta, gear, side, min_turning, min_straight)
        if math.isnan(turn):
            gear, side = -gear, -side
        else:
            x, y, theta = _integrate(x, y, theta, gear * _STEP, turn)
    return poses[:0]


@inner_kernel
def _integrate(x: float, y: float, theta: float, metres: float, turn: float) -> tuple[float, float, float]:
    return x + metres * math.cos(theta + turn / 2), y + metres * math.sin(theta + turn / 2), theta + turn


@inner_kernel
def _sharpest_turn(
    field: DistanceField,
    footprint: Footprint,
    x: float,
    y: float,
    theta: float,
    gear: float,
    side: float,
    min_turning: float,
    min_straight: float,
) -> float:
    """The largest turn in one step that keeps the clearance, or NaN if even a straight step is blocked."""
    for curvature in _CURVATURES:
        to_x, to_y, to_theta = _integrate(x, y, theta, gear * _STEP, side * curvature * _STEP)
        if clearance_at(field, footprint, to_x, to_y, to_theta) >= (
            min_turning if side * curvature != 0 else min_straight
        ):
            return side * curvature * _STEP
    return math.nan


@inner_kernel
def _clear_run(
    field: DistanceField, footprint: Footprint, x: float, y: float, theta: float, gear: float, min_straight: float
) -> int:
    """The number of straight steps that bring the chair clear, or zero if no straight run does."""
    for run in range(1, _MAX_RUN_STEPS + 1):
        to_x, to_y, _ = _integrate(x, y, theta, gear * run * _STEP, 0.0)
        clearance = clearance_at(field, footprint, to_x, to_y, theta)
        if clearance < min_straight:
            break
        if clearance >= ESCAPED_CLEARANCE and run >= _MAX_RUN_STEPS // 3:
            return run
    return 0
