"""Cholesky's method for a narrow band. LAPACK's, made for wide ones, took a quarter of a route's smoothing."""

import numpy as np

from gazeway.compiled import kernel
from gazeway.geometry import Array

BAND = 9


@kernel
def solve_banded(band: Array, damping: float, right: Array) -> Array:
    """`band[row, k]` is a symmetric positive matrix's entry at (row, row + k); `damping` is added to its diagonal."""
    size = len(right)
    upper, solution = np.zeros((size + BAND, BAND)), np.zeros(size + BAND)
    for row in range(size):
        solution[row] = right[row]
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
