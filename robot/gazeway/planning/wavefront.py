"""Dijkstra's search over a grid (wavefront). It is a kernel because scipy's holds the GIL, which delays the guard.

The queue is a ring of buckets, each as wide as the cheapest step (Dial, 1969). No cell can improve another in its own
bucket, so nothing needs sorting.
"""

import math
from typing import NamedTuple

import numpy as np

from gazeway.compiled import kernel
from gazeway.geometry import Array

_BUCKETS = 256  # the ring must span the costliest step and the costliest source
_DIRECTION_MEMORY = 0.75  # the share of a cell's direction that it inherits, which smooths the grid's staircase
_DIRECTION_GAIN = 0.25  # the rest, which comes from its own step


class Wavefront(NamedTuple):
    cost: Array  # [row, column]: the cost of the cheapest path to a source, or infinity
    direction_x: Array  # the direction in which that path sets out, smoothed over a few cells
    direction_y: Array


@kernel
def propagate_wavefront(step_costs: Array, cheapest: float, sources: Array, source_costs: Array) -> Wavefront:
    """`step_costs` is the cost of a straight step onto each cell, infinite on the rim. Sources are flat indices."""
    columns, step_cost = step_costs.shape[1], step_costs.ravel()
    cost = np.full(step_cost.size, np.inf, np.float32)
    direction_x, direction_y = np.zeros(step_cost.size, np.float32), np.zeros(step_cost.size, np.float32)
    done, heads = np.zeros(step_cost.size, np.bool_), np.full(_BUCKETS, -1, np.int32)
    cells = np.empty(8 * step_cost.size + len(sources), np.uint32)
    next_entries = np.empty(len(cells), np.int32)
    for entry in range(len(sources)):
        cost[sources[entry]], bucket = source_costs[entry], int(source_costs[entry] / cheapest) % _BUCKETS
        cells[entry], next_entries[entry], heads[bucket] = sources[entry], heads[bucket], entry
    entered, handled, level = len(sources), 0, 0
    while handled < entered:
        entry = heads[level % _BUCKETS]
        if entry < 0:
            level += 1
            continue
        cell, heads[level % _BUCKETS], handled = cells[entry], next_entries[entry], handled + 1
        if done[cell]:
            continue
        done[cell], so_far = True, cost[cell]
        for up in range(-1, 2):
            for across in range(-1, 2):
                neighbour = np.uint64(cell + up * columns + across)
                length = math.sqrt(2) if up != 0 and across != 0 else 1.0
                through_here = so_far + np.float32(length) * step_cost[neighbour]
                if through_here < cost[neighbour] and not done[neighbour]:
                    cost[neighbour], bucket = through_here, max(int(through_here / cheapest), level) % _BUCKETS
                    direction_x[neighbour] = _DIRECTION_MEMORY * direction_x[cell] - _DIRECTION_GAIN * across / length
                    direction_y[neighbour] = _DIRECTION_MEMORY * direction_y[cell] - _DIRECTION_GAIN * up / length
                    cells[entered], next_entries[entered], heads[bucket] = neighbour, heads[bucket], entered
                    entered += 1
    return Wavefront(
        cost.reshape(step_costs.shape), direction_x.reshape(step_costs.shape), direction_y.reshape(step_costs.shape)
    )
