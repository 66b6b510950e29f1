"""Dijkstra's search over a grid. It is a kernel because scipy's holds the GIL, which would delay the guard."""

import math
from typing import NamedTuple

import numpy as np

from gazeway.compiled import integer, kernel
from gazeway.geometry import Array
from gazeway.planning.queue import pop, push


class Wavefront(NamedTuple):
    cost: Array  # [row, column]: of the cheapest way to a source; infinite without one
    way_x: Array  # the direction in which that way sets out, smoothed over a few cells
    way_y: Array


@kernel
def spread(tolls: Array, sources: Array, source_costs: Array) -> Wavefront:
    """`tolls` is the cost of a straight step onto each cell, and infinite along the rim. Sources are flat indices."""
    columns, toll = tolls.shape[1], tolls.ravel()
    cost = np.full(toll.size, np.inf, np.float32)
    way_x, way_y = np.zeros(toll.size, np.float32), np.zeros(toll.size, np.float32)
    done = np.zeros(toll.size, np.bool_)
    keys, cells = np.empty(4 * toll.size + len(sources)), np.empty(4 * toll.size + len(sources), np.int64)
    size = integer(0)
    for index in range(len(sources)):
        cost[sources[index]] = source_costs[index]
        size = push(keys, cells, size, source_costs[index], sources[index])
    while size > 0:
        cell, size = pop(keys, cells, size)
        if done[cell]:
            continue
        done[cell] = True
        for up in range(-1, 2):
            for across in range(-1, 2):
                neighbour = cell + up * columns + across
                stride = math.sqrt(2) if up != 0 and across != 0 else 1.0
                through_here = cost[cell] + stride * toll[neighbour]
                if through_here < cost[neighbour] and not done[neighbour]:
                    cost[neighbour] = through_here
                    way_x[neighbour] = 0.75 * way_x[cell] - 0.25 * across / stride
                    way_y[neighbour] = 0.75 * way_y[cell] - 0.25 * up / stride
                    size = push(keys, cells, size, through_here, neighbour)
    return Wavefront(cost.reshape(tolls.shape), way_x.reshape(tolls.shape), way_y.reshape(tolls.shape))
