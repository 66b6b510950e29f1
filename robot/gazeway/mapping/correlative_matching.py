"""Tries points at every pose of a window, for a start from which ICP can finish (Olson, 2009)."""

import math
from typing import NamedTuple

import numpy as np

from gazeway.compiled import kernel
from gazeway.geometry import Array, Pose

_MOST_POINTS = 200
_FINEST, _MOST_STEPS = 0.1, 60


class Window(NamedTuple):
    metres: float
    radians: float


def peaks(targets: Array, points: Array, around: Pose, window: Window, most: int, apart: float) -> list[Pose]:
    """The poses at which the points lie best on the targets, best first, and some metres apart."""
    cell = max(_FINEST, window.metres / _MOST_STEPS)
    points = np.ascontiguousarray(points[:: -(-len(points) // _MOST_POINTS), :2])
    arms = np.hypot(*points.T)
    turns = math.ceil(window.radians * max(float(np.percentile(arms, 80)), 2.0) / (1.5 * cell))
    headings, steps = (
        around.theta + np.linspace(-window.radians, window.radians, 2 * turns + 1),
        math.ceil(window.metres / cell),
    )
    half = math.ceil(arms.max() / cell) + steps + 2
    nearness = _nearness(np.ascontiguousarray((targets[:, :2] - around[:2]) / cell + half), 2 * half + 1)
    scores, best = _scores(nearness, points / cell, headings, steps)
    found, clear = list[Pose](), math.ceil(apart / cell)
    while len(found) < most and scores.max() > 0:
        row, column = (int(index) for index in np.unravel_index(scores.argmax(), scores.shape))
        x, y = around.x + (column - steps) * cell, around.y + (row - steps) * cell
        found.append(Pose(x, y, float(headings[best[row, column]])))
        scores[max(row - clear, 0) : row + clear + 1, max(column - clear, 0) : column + clear + 1] = 0
    return found


@kernel
def _nearness(targets: Array, side: int) -> Array:
    nearness = np.zeros((side, side), np.uint8)
    for target in range(len(targets)):
        x, y = targets[target, 0], targets[target, 1]
        for row in range(max(int(y) - 2, 0), min(int(y) + 4, side)):
            for column in range(max(int(x) - 2, 0), min(int(x) + 4, side)):
                value = int(255 * math.exp(-0.4 * ((column - x) ** 2 + (row - y) ** 2)))
                nearness[row, column] = max(int(nearness[row, column]), value)
    return nearness


@kernel
def _scores(nearness: Array, points: Array, headings: Array, steps: int) -> tuple[Array, Array]:
    """For each position, the best score and the index of its heading."""
    side, first = 2 * steps + 1, len(nearness) // 2 - steps + 0.5
    scores, best = np.zeros((side, side), np.int32), np.zeros((side, side), np.int32)
    for turn in range(len(headings)):
        cos, sin, sums = math.cos(headings[turn]), math.sin(headings[turn]), np.zeros((side, side), np.int32)
        for point in range(len(points)):
            left = np.uint64(int(first + cos * points[point, 0] - sin * points[point, 1]))
            bottom = int(first + sin * points[point, 0] + cos * points[point, 1])
            for row in range(side):
                for column in range(side):
                    sums[row, column] += nearness[bottom + row, left + np.uint64(column)]
        for row in range(side):
            for column in range(side):
                if sums[row, column] > scores[row, column]:
                    scores[row, column], best[row, column] = sums[row, column], turn
    return scores, best
