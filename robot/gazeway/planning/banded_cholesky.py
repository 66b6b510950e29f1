"""A Cholesky solver for narrow banded systems. LAPACK's suits wide bands, and took a quarter of the smoothing time."""

import numpy as np

from gazeway.compiled import kernel
from gazeway.geometry import Array

BAND = 9  # the bandwidth: three neighbouring poses of three coordinates each


@kernel
def solve_banded(band: Array, damping: float, right_side: Array) -> Array:
    """`band[row, k]` is a symmetric positive matrix's entry at (row, row + k); `damping` is added to its diagonal."""
    size = len(right_side)
    upper, solution = np.zeros((size + BAND, BAND)), np.zeros(size + BAND)
    for row in range(size):
        solution[row] = right_side[row]
        for offset in range(BAND):
            upper[row, offset] = band[row, offset]
    for row in range(size):
        upper[row, 0] = 1 / (upper[row, 0] + damping)
        for below in range(1, BAND):
            factor, target = upper[row, below] * upper[row, 0], np.uint64(row + below)
            solution[target] -= factor * solution[row]
            for offset in range(BAND - below):
                upper[target, offset] -= factor * upper[row, below + offset]
    solution[size:] = 0
    for row in range(size - 1, -1, -1):
        rest = solution[row]
        for offset in range(1, BAND):
            rest -= upper[row, offset] * solution[row + offset]
        solution[row] = rest * upper[row, 0]
    return solution[:size]
