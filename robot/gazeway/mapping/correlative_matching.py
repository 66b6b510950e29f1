"""Correlative scan matching (Olson, 2009): scores every pose in a window, to give ICP its initial guesses."""

import math
from typing import NamedTuple

import numpy as np

from gazeway.compiled import kernel
from gazeway.geometry import Array, Pose

_MOST_POINTS = 200  # of a scan that are scored; trades robustness against time
_MIN_CELL = 0.1  # metres; well within ICP's correspondence distance
_MOST_STEPS = 60  # cells to each side; a wider window gets coarser cells, which bounds the time
_RANGE_PERCENTILE = 80  # of the points' ranges, which sets the angular step
_MIN_RANGE = 2.0  # metres, the least range that the angular step is set for
_CELLS_PER_ANGULAR_STEP = 1.5  # by which a point at that range moves from one heading to the next
_LIKELIHOOD_DECAY = 0.4  # per squared cell: a Gaussian with a deviation of 1.1 cells


class SearchWindow(NamedTuple):
    metres: float
    radians: float


def best_poses(
    targets: Array, points: Array, around: Pose, window: SearchWindow, max_count: int, separation: float
) -> list[Pose]:
    """Up to `max_count` poses at which the points best fit the targets, best first and `separation` metres apart."""
    cell = max(_MIN_CELL, window.metres / _MOST_STEPS)
    points = np.ascontiguousarray(points[:: -(-len(points) // _MOST_POINTS), :2])
    ranges = np.hypot(*points.T)
    typical_range = max(float(np.percentile(ranges, _RANGE_PERCENTILE)), _MIN_RANGE)
    turns = math.ceil(window.radians * typical_range / (_CELLS_PER_ANGULAR_STEP * cell))
    headings, steps = (
        around.theta + np.linspace(-window.radians, window.radians, 2 * turns + 1),
        math.ceil(window.metres / cell),
    )
    half = math.ceil(ranges.max() / cell) + steps + 2
    likelihoods = _likelihood_grid(np.ascontiguousarray((targets[:, :2] - around[:2]) / cell + half), 2 * half + 1)
    scores, best = _scores(likelihoods, points / cell, headings, steps)
    found, radius = list[Pose](), math.ceil(separation / cell)
    while len(found) < max_count and scores.max() > 0:
        row, column = (int(index) for index in np.unravel_index(scores.argmax(), scores.shape))
        x, y = around.x + (column - steps) * cell, around.y + (row - steps) * cell
        found.append(Pose(x, y, float(headings[best[row, column]])))
        scores[max(row - radius, 0) : row + radius + 1, max(column - radius, 0) : column + radius + 1] = 0
    return found


@kernel
def _likelihood_grid(targets: Array, side: int) -> Array:
    likelihoods = np.zeros((side, side), np.uint8)
    for target in range(len(targets)):
        x, y = targets[target, 0], targets[target, 1]
        for row in range(max(int(y) - 2, 0), min(int(y) + 4, side)):
            for column in range(max(int(x) - 2, 0), min(int(x) + 4, side)):
                value = int(255 * math.exp(-_LIKELIHOOD_DECAY * ((column - x) ** 2 + (row - y) ** 2)))
                likelihoods[row, column] = max(int(likelihoods[row, column]), value)
    return likelihoods


@kernel
def _scores(likelihoods: Array, points: Array, headings: Array, steps: int) -> tuple[Array, Array]:
    """For each position, the best score and the index of its heading."""
    side, first = 2 * steps + 1, len(likelihoods) // 2 - steps + 0.5
    scores, best = np.zeros((side, side), np.int32), np.zeros((side, side), np.int32)
    for turn in range(len(headings)):
        cos, sin, sums = math.cos(headings[turn]), math.sin(headings[turn]), np.zeros((side, side), np.int32)
        for point in range(len(points)):
            left = np.uint64(int(first + cos * points[point, 0] - sin * points[point, 1]))
            bottom = int(first + sin * points[point, 0] + cos * points[point, 1])
            for row in range(side):
                for column in range(side):
                    sums[row, column] += likelihoods[bottom + row, left + np.uint64(column)]
        for row in range(side):
            for column in range(side):
                if sums[row, column] > scores[row, column]:
                    scores[row, column], best[row, column] = sums[row, column], turn
    return scores, best
