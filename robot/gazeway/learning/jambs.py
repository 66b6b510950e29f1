"""Measures where each doorway's jambs really are, from a one-dimensional occupancy grid across it."""

import math
from collections.abc import Mapping

import numpy as np

from gazeway.compiled import kernel
from gazeway.geometry import Array, Pose
from gazeway.perception.view import DX, DY, RANGE, X, Y, transformed_beams
from gazeway.world.doorways import Doorway
from gazeway.world.learnt_layer import MovedDoor

_BIN = 0.01  # m
_MOST_SHIFT = 0.35  # m along its wall by which a door may be drawn off
_MOST_WIDTH_ERROR = 0.15  # m; a gap that differs by more is another one, or has a person or a leaf in it
_LEAST_SHIFT = 0.03  # m of a jamb; less is within the errors of the pose and of the map's cells
_LEAST_CORRECTION = 0.015  # m, of a door that has been moved already, perhaps on a view from afar
_FARTHEST = 3.5  # m from the chair; beams are then 2 or 3 cm apart
_FACE = 0.04  # m before the wall, within which an echo is on it
_PAST = 0.2  # m that a beam must go on behind the wall's middle
_MOST_SCORE = 4  # keyframes, so that a change shows within as many
_SOLID_SCORE = 2  # keyframes; one may have had a mixed pixel
_LEAST_OPEN_SHARE = 0.4  # of the bins between the jambs that beams have passed; from the side, a wall hides the rest

JambScores = Mapping[int, Array]  # by the number of the doorway, for each bin: up for an echo, down for a passing beam


def with_beams(
    scores: JambScores, doors: tuple[MovedDoor, ...], doorways: tuple[Doorway, ...], beams: Array, chair: Pose
) -> tuple[JambScores, tuple[MovedDoor, ...]]:
    """A door that is shut or crowded keeps its last measure. `beams` are in the plan's frame."""
    scores, moved = dict(scores), {door.drawn: door for door in doors}
    for number, doorway in enumerate(doorways):
        if chair.distance_to(doorway.middle) > _FARTHEST:
            continue
        bins = 2 * round((doorway.width / 2 + _MOST_SHIFT + _MOST_WIDTH_ERROR) / _BIN)
        votes = _votes(transformed_beams(beams, doorway.middle.inverse()[:]), doorway.thickness / 2 + _FACE, bins)
        scores[number] = np.clip(scores.get(number, 0) + votes, -_MOST_SCORE, _MOST_SCORE)
        if door := _measured(doorway, scores[number]):
            if (
                doorway not in moved
                and _apart(door, MovedDoor(doorway, -doorway.width / 2, doorway.width / 2)) < _LEAST_SHIFT
            ):
                continue
            if doorway not in moved or _apart(door, moved[doorway]) >= _LEAST_CORRECTION:
                moved[doorway] = door
    return scores, tuple(moved.values())


def _apart(door: MovedDoor, other: MovedDoor) -> float:
    return max(abs(door.left - other.left), abs(door.right - other.right))


def _measured(doorway: Doorway, scores: Array) -> MovedDoor | None:
    """Never narrower than drawn: a leaf that stood ajar must not close a way for good. Obstacle memory sees to that."""
    solid = np.flatnonzero(scores >= _SOLID_SCORE)
    if len(solid) < 2:
        return None
    widest = int(np.diff(solid).argmax())
    first, last = solid[widest] + 1, solid[widest + 1]
    width, middle = (last - first) * _BIN, (first + last - len(scores)) / 2 * _BIN
    is_open = last > first and (scores[first:last] < 0).mean() >= _LEAST_OPEN_SHARE
    if not is_open or abs(width - doorway.width) > _MOST_WIDTH_ERROR or abs(middle) > _MOST_SHIFT:
        return None
    half = max(width, doorway.width) / 2
    return MovedDoor(doorway, float(middle - half), float(middle + half))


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
        elif y * dy < 0 and measured + y / dy > _PAST:
            crossing = (x - y / dy * dx) / _BIN + bins / 2
            if 0 <= crossing < bins:
                is_passed[int(crossing)] = 1
    return has_echo - is_passed
