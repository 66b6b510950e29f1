"""Dijkstra's search over a grid. It is a kernel because scipy's holds the GIL, which would delay the guard.

Cells wait in buckets as wide as the cheapest step (Dial, 1969). None can improve another in its bucket, so
none is sorted.
"""

import math
from typing import NamedTuple

import numpy as np

from gazeway.compiled import kernel
from gazeway.geometry import Array

_BUCKETS = 256  # a ring, which must span the dearest step and the dearest source


class Wavefront(NamedTuple):
    cost: Array  # [row, column]: of the cheapest way to a source; infinite without one
    way_x: Array  # the direction in which that way sets out, smoothed over a few cells
    way_y: Array


@kernel
def spread(tolls: Array, cheapest: float, sources: Array, source_costs: Array) -> Wavefront:
    """`tolls` is the cost of a straight step onto each cell, and infinite along the rim. Sources are flat indices."""
    columns, toll = tolls.shape[1], tolls.ravel()
    cost = np.full(toll.size, np.inf, np.float32)
    way_x, way_y = np.zeros(toll.size, np.float32), np.zeros(toll.size, np.float32)
    done, heads = np.zeros(toll.size, np.bool_), np.full(_BUCKETS, -1, np.int32)
    cells, links = np.empty(8 * toll.size + len(sources), np.uint32), np.empty(8 * toll.size + len(sources), np.int32)
    for entry in range(len(sources)):
        cost[sources[entry]], bucket = source_costs[entry], int(source_costs[entry] / cheapest) % _BUCKETS
        cells[entry], links[entry], heads[bucket] = sources[entry], heads[bucket], entry
    entered, handled, level = len(sources), 0, 0
    while handled < entered:
        entry = heads[level % _BUCKETS]
        if entry < 0:
            level += 1
            continue
        cell, heads[level % _BUCKETS], handled = cells[entry], links[entry], handled + 1
        if done[cell]:
            continue
        done[cell], so_far = True, cost[cell]
        for up in range(-1, 2):
            for across in range(-1, 2):
                neighbour = np.uint64(cell + up * columns + across)
                stride = math.sqrt(2) if up != 0 and across != 0 else 1.0
                through_here = so_far + np.float32(stride) * toll[neighbour]
                if through_here < cost[neighbour] and not done[neighbour]:
                    cost[neighbour], bucket = through_here, max(int(through_here / cheapest), level) % _BUCKETS
                    way_x[neighbour] = 0.75 * way_x[cell] - 0.25 * across / stride
                    way_y[neighbour] = 0.75 * way_y[cell] - 0.25 * up / stride
                    cells[entered], links[entered], heads[bucket] = neighbour, heads[bucket], entered
                    entered += 1
    return Wavefront(cost.reshape(tolls.shape), way_x.reshape(tolls.shape), way_y.reshape(tolls.shape))
