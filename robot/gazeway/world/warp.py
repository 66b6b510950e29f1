"""The warp: a smooth field of shifts that takes each spot of a plan to where the lasers measure it.

The chair works in the plan's frame throughout, so places, zones and clients' goals stay as they are stored. It is the
scans that are bent to the plan.
"""

import math
from typing import NamedTuple

import numpy as np

from gazeway.compiled import inner_kernel, kernel
from gazeway.geometry import Array

_BASELINE = 1.0  # m to each side of the chair, over which its heading is carried across; about a door's width
_INVERSE_STEPS = 2  # each makes the error some thirty times smaller


class Warp(NamedTuple):
    shifts: Array  # metres [row, column, axis], at the nodes of a lattice
    spacing: float
    x: float  # of the first node
    y: float


NO_WARP = Warp(np.zeros((2, 2, 2)), 1.0, 0.0, 0.0)


@inner_kernel
def lattice_cell(warp: Warp, x: float, y: float) -> tuple[int, int, float, float]:
    """Its row and column, and the shares of the way up and across it. Past the rim, the last cell is carried on."""
    u, v = (x - warp.x) / warp.spacing, (y - warp.y) / warp.spacing
    row = int(min(max(v, 0.0), warp.shifts.shape[0] - 2))
    column = int(min(max(u, 0.0), warp.shifts.shape[1] - 2))
    return row, column, v - row, u - column


@inner_kernel
def _node(warp: Warp, row: int, column: int) -> complex:
    return complex(warp.shifts[row, column, 0], warp.shifts[row, column, 1])


@inner_kernel
def _shift_at(warp: Warp, spot: complex) -> complex:
    row, column, up, across = lattice_cell(warp, spot.real, spot.imag)
    low = (1 - across) * _node(warp, row, column) + across * _node(warp, row, column + 1)
    high = (1 - across) * _node(warp, row + 1, column) + across * _node(warp, row + 1, column + 1)
    return (1 - up) * low + up * high


@inner_kernel
def _drawn_at(warp: Warp, measured: complex, guess: complex) -> complex:
    for _ in range(_INVERSE_STEPS):
        guess = measured - _shift_at(warp, guess)
    return guess


@kernel
def straightened(warp: Warp, points: Array) -> Array:
    """Where points (n, 2) of the plan truly lie."""
    moved = np.empty((len(points), 2))
    for point in range(len(points)):
        shift = _shift_at(warp, complex(points[point, 0], points[point, 1]))
        moved[point, 0], moved[point, 1] = points[point, 0] + shift.real, points[point, 1] + shift.imag
    return moved


@kernel
def bent_points(warp: Warp, points: Array, pose: tuple[float, float, float]) -> Array:
    """Takes rows that begin with x and y in the chair's frame, and moves those to where the plan has them."""
    bent = points.copy()
    axle, forward = complex(pose[0], pose[1]), complex(math.cos(pose[2]), math.sin(pose[2]))
    true_axle, ahead = axle + _shift_at(warp, axle), _BASELINE * forward
    true_forward = 2 * ahead + _shift_at(warp, axle + ahead) - _shift_at(warp, axle - ahead)
    true_forward, to_chair = true_forward / abs(true_forward), complex(forward.real, -forward.imag)
    for point in range(len(points)):
        offset = complex(points[point, 0], points[point, 1])
        offset = (_drawn_at(warp, true_axle + true_forward * offset, axle + forward * offset) - axle) * to_chair
        bent[point, 0], bent[point, 1] = offset.real, offset.imag
    return bent
