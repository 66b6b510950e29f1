"""The likelihood field (Thrun, Burgard and Fox, 2005, section 6.4): a beam is likely if it ends near a wall."""

import math

import numpy as np

from gazeway.compiled import kernel
from gazeway.geometry import Array
from gazeway.perception.view import RANGE, end_points
from gazeway.world.walls import FARTHEST_WALL, Walls

_HIT_SIGMA = 0.1  # m: two of a map's usual cells; narrower needs more particles, and scan matching refines anyway
_RANDOM_SHARE = 0.1  # of the beams, for what the map lacks; it bounds what one beam costs a particle
_WORST = -math.log(_RANDOM_SHARE)
_LEVELS = 255  # of cost, in a byte


class LikelihoodField:
    def __init__(self, walls: Walls) -> None:
        distances = np.linspace(0, FARTHEST_WALL, 256)
        likelihood = (1 - _RANDOM_SHARE) * np.exp(-0.5 * (distances / _HIT_SIGMA) ** 2) + _RANDOM_SHARE
        self._costs = tabulate(walls.field.metres, np.round(-np.log(likelihood) / _WORST * _LEVELS).astype(np.uint8))
        self._rays = walls.rays

    def log_likelihood(self, particles: Array, beams: Array) -> Array:
        rays = self._rays
        points = end_points(beams[np.isfinite(beams[:, RANGE])]).T / rays.resolution
        costs = _sum_costs(
            self._costs, rays.resolution, rays.x, rays.y, particles, points.astype(np.float32, order="C")
        )
        return costs * (-_WORST / _LEVELS)


@kernel
def tabulate(metres: Array, by_distance: Array) -> Array:
    """A byte for each cell, from a table that spans distances from 0 to FARTHEST_WALL."""
    table = np.empty(metres.shape, np.uint8)
    for row in range(metres.shape[0]):
        for column in range(metres.shape[1]):
            table[row, column] = by_distance[min(int(abs(metres[row, column]) / FARTHEST_WALL * 255 + 0.5), 255)]
    return table


@kernel
def _sum_costs(costs: Array, resolution: float, x: float, y: float, particles: Array, points: Array) -> Array:
    """Single precision, and the cells found apart from their look-up, let the compiler use vector instructions."""
    flat, width, zero = costs.ravel(), np.uint32(costs.shape[1]), np.float32(0)
    last_column, last_row = np.float32(costs.shape[1] - 1), np.float32(costs.shape[0] - 1)
    ahead, left = points[0], points[1]
    cells, sums = np.empty(len(ahead), np.uint32), np.empty(len(particles))
    for index in range(len(particles)):
        u, v = np.float32((particles[index, 0] - x) / resolution), np.float32((particles[index, 1] - y) / resolution)
        cos, sin = np.cos(np.float32(particles[index, 2])), np.sin(np.float32(particles[index, 2]))
        for beam in range(len(ahead)):
            column = min(max(u + cos * ahead[beam] - sin * left[beam], zero), last_column)
            row = min(max(v + sin * ahead[beam] + cos * left[beam], zero), last_row)
            cells[beam] = np.uint32(np.int32(row)) * width + np.uint32(np.int32(column))
        total = 0
        for beam in range(len(ahead)):
            total += flat[cells[beam]]
        sums[index] = total
    return sums
