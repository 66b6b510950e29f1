"""The way out of a spot that is too close to something for the search, such as flush against a wall.

A chair that turns away from a wall swings its tail towards it. So it turns only as far as the room that it has gained
allows, which grows exponentially, until a straight run brings it clear. Where it is blocked, it changes gear.
"""

import math

import numpy as np

from gazeway.compiled import inner_kernel, kernel
from gazeway.geometry import Array, Pose
from gazeway.planning.footprint import Footprint, clearance_at
from gazeway.world.distance import Field

CLEAR = 0.08  # metres of clearance from which the search can go on
DEEPEST_OVERLAP = 0.08  # metres: a cell of the map and the pose's error; a chair that overlaps more is misplaced
_STRIDE = 0.025  # metres, as in a route
_LONGEST_STRIDES = 160
_RUN_STRIDES = 16
_SLACK = 0.003  # metres by which the tail may near the wall, since no turn could begin otherwise
_ROUGHNESS = 0.03  # metres by which a mapped wall is ragged; a chair that overlaps it may graze that too
_ENOUGH = 0.03  # metres; with more clearance than this, the rest may be spent on turning
_CURVATURES = (3.0, 2.0, 1.3, 0.8, 0.5, 0.3, 0.2, 0.12, 0.07, 0.04, 0.02, 0.0)


def escape(field: Field, footprint: Footprint, start: Pose) -> Array | None:
    """Poses from the start to a spot with room."""
    ways = [
        _way_out(field, footprint, tuple(map(float, start)), gear, side)
        for gear in (1.0, -1.0)
        for side in (0.0, 1.0, -1.0)
    ]
    return min((way for way in ways if len(way)), key=len, default=None)


@kernel
def _way_out(field: Field, footprint: Footprint, start: tuple[float, ...], gear: float, side: float) -> Array:
    poses = np.empty((_LONGEST_STRIDES + _RUN_STRIDES + 1, 3))
    x, y, theta = start
    at_start = clearance_at(field, footprint, x, y, theta)
    floor = min(at_start - _SLACK, _ENOUGH)
    lowest = floor if at_start > 0 else floor - _ROUGHNESS
    for count in range(_LONGEST_STRIDES):
        poses[count, 0], poses[count, 1], poses[count, 2] = x, y, theta
        run = _clear_run(field, footprint, x, y, theta, gear, lowest)
        if run:
            for step in range(1, run + 1):
                x, y, theta = _driven(x, y, theta, gear * _STRIDE, 0.0)
                poses[count + step, 0], poses[count + step, 1], poses[count + step, 2] = x, y, theta
            return poses[: count + run + 1]
        turn = _sharpest_turn(field, footprint, x, y, theta, gear, side, floor, lowest)
        if math.isnan(turn):
            gear, side = -gear, -side
        else:
            x, y, theta = _driven(x, y, theta, gear * _STRIDE, turn)
    return poses[:0]


@inner_kernel
def _driven(x: float, y: float, theta: float, metres: float, turn: float) -> tuple[float, float, float]:
    return x + metres * math.cos(theta + turn / 2), y + metres * math.sin(theta + turn / 2), theta + turn


@inner_kernel
def _sharpest_turn(
    field: Field,
    footprint: Footprint,
    x: float,
    y: float,
    theta: float,
    gear: float,
    side: float,
    floor: float,
    lowest: float,
) -> float:
    """In one stride; NaN if even a straight one is blocked."""
    for curvature in _CURVATURES:
        to_x, to_y, to_theta = _driven(x, y, theta, gear * _STRIDE, side * curvature * _STRIDE)
        if clearance_at(field, footprint, to_x, to_y, to_theta) >= (floor if side * curvature != 0 else lowest):
            return side * curvature * _STRIDE
    return math.nan


@inner_kernel
def _clear_run(field: Field, footprint: Footprint, x: float, y: float, theta: float, gear: float, lowest: float) -> int:
    """How many strides straight on bring the chair clear; zero if none do."""
    for run in range(1, _RUN_STRIDES + 1):
        to_x, to_y, _ = _driven(x, y, theta, gear * run * _STRIDE, 0.0)
        clearance = clearance_at(field, footprint, to_x, to_y, theta)
        if clearance < lowest:
            break
        if clearance >= CLEAR and run >= _RUN_STRIDES // 3:
            return run
    return 0
