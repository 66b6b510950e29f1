"""Measures where each doorway's jambs really are, from a one-dimensional occupancy grid across it."""

import math
from collections.abc import Mapping

import numpy as np

from gazeway.compiled import kernel
from gazeway.geometry import Array, Pose
from gazeway.perception.view import DX, DY, RANGE, X, Y, transformed_beams
from gazeway.world.doorways import Doorway, doorways_in_walls
from gazeway.world.grid import Grid
from gazeway.world.learnt_layer import MovedDoor

_BIN = 0.01  # m
_MOST_SHIFT = 0.35  # m along its wall by which a door may be drawn off
_MOST_WIDTH_ERROR = 0.06  # m; a gap that differs by more is another one, or has a person or a leaf in it
_POSE_ERROR = 0.01  # m. A door is moved if off by this and a cell; once moved, it is corrected for less
_FARTHEST = 3.5  # m from the chair; beams are then 2 or 3 cm apart
_FACE = 0.04  # m before the wall, within which an echo is on it
_PAST = 0.2  # m behind the wall's middle that a beam must reach, in case the wall is drawn a little off
_MOST_SCORE = 4  # keyframes, so that a change shows within as many
_SURE_SCORE = 2  # keyframes in which beams passed; one may have had a poor pose
_WIDEST_DOUBT = 0.045  # m between the last beam that passed a jamb and the first echo on it

JambScores = Mapping[int, Array]  # by the number of the doorway, for each bin: up for an echo, down for a passing beam


def with_beams(
    scores: JambScores, doors: tuple[MovedDoor, ...], stored: Grid, beams: Array, chair: Pose
) -> tuple[JambScores, tuple[MovedDoor, ...]]:
    """A door that is shut or crowded keeps its last measure. `beams` are in the plan's frame."""
    scores, moved = dict(scores), dict(doors)
    for number, doorway in enumerate(doorways_in_walls(stored)):
        if chair.distance_to(doorway.middle) > _FARTHEST:
            continue
        bins = 2 * round((doorway.width / 2 + _MOST_SHIFT + _MOST_WIDTH_ERROR) / _BIN)
        votes = _votes(transformed_beams(beams, doorway.middle.inverse()[:]), doorway.thickness / 2 + _FACE, bins)
        scores[number] = np.clip(scores.get(number, 0) + votes, -_MOST_SCORE, _MOST_SCORE)
        shift, last = _measured_shift(doorway, scores[number]), moved.get(doorway, 0.0)
        slack = _POSE_ERROR + stored.resolution / 4
        if shift is None:
            if _has_lost_a_jamb(doorway, last, scores[number]):
                moved.pop(doorway, None)
        elif abs(shift) < slack:
            moved.pop(doorway, None)
        elif abs(shift - last) > (slack if doorway in moved else _POSE_ERROR + stored.resolution):
            moved[doorway] = shift
    return scores, tuple(MovedDoor(*door) for door in moved.items())


def _has_lost_a_jamb(doorway: Doorway, shift: float, scores: Array) -> bool:
    """As a gap between two cupboards does, when one of them is taken away."""
    behind_jambs = shift + np.array([-1, 1]) * (doorway.width / 2 + _FACE)
    return bool((scores.take((behind_jambs / _BIN + len(scores) / 2).astype(int), mode="clip") == -_MOST_SCORE).any())


def _measured_shift(doorway: Doorway, scores: Array) -> float | None:
    solid = np.flatnonzero(scores > 0)
    if len(solid) < 2:
        return None
    before, after = solid[np.diff(solid).argmax() :][:2]
    passed = before + np.flatnonzero(scores[before:after] <= -_SURE_SCORE)
    if not len(passed) or max(passed[0] - before, after - passed[-1]) * _BIN > _WIDEST_DOUBT:
        return None
    left, right = (np.array([before + passed[0] + 1, passed[-1] + after + 1]) - len(scores)) * _BIN / 2
    width, middle = right - left, (left + right) / 2
    if abs(width - doorway.width) > _MOST_WIDTH_ERROR or abs(middle) > _MOST_SHIFT:
        return None
    return float(middle)


@kernel
def _votes(beams: Array, half_thickness: float, bins: int) -> Array:
    """`beams` are in the doorway's frame."""
    has_echo, is_passed = np.zeros(bins, np.int64), np.zeros(bins, np.int64)
    for beam in range(len(beams)):
        x, y, dx, dy, measured = beams[beam, X], beams[beam, Y], beams[beam, DX], beams[beam, DY], beams[beam, RANGE]
        if measured == math.inf:
            continue
        end = (x + measured * dx) / _BIN + bins / 2
        if abs(y + measured * dy) < half_thickness and 0 <= end < bins:
            has_echo[int(end)] = 1
        elif y * dy < 0 and abs(y + measured * dy) > _PAST and y * (y + measured * dy) < 0:
            near, far = x - (y - half_thickness + _FACE) / dy * dx, x - (y + half_thickness - _FACE) / dy * dx
            first, last = min(near, far) / _BIN + bins / 2, max(near, far) / _BIN + bins / 2
            for crossed in range(int(min(max(first, 0), bins)), int(min(max(last + 1, 0), bins))):
                is_passed[crossed] = 1
    return has_echo - is_passed
