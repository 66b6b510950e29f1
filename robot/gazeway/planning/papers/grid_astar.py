"""Agrenius (2012, chapter 2): A* over an eight-connected 10 cm grid of the inflated ("contracted") map."""

import math
from typing import NamedTuple

import numpy as np

from gazeway.compiled import integer, kernel
from gazeway.geometry import Array
from gazeway.planning.costmap import Costmap
from gazeway.planning.papers.disc_planner import DiscPlanner, min_distances_along, shortcut
from gazeway.planning.priority_queue import pop, push
from gazeway.world.distance import DistanceField

_CELL = 0.1  # metres, as in the paper
_SIGHT_TOLERANCE = 0.01  # metres by which the line from an end to its first cell may fall short of the radius


class _InflatedGrid(NamedTuple):
    is_free: Array
    spacing: float


class GridPlanner(DiscPlanner[_InflatedGrid]):
    def _build_roadmap(self, costmap: Costmap, obstacles: Array) -> _InflatedGrid:
        stride = max(1, round(_CELL / costmap.fine.spacing))
        return _InflatedGrid(costmap.fine.metres[::stride, ::stride] >= self._radius, stride * costmap.fine.spacing)

    def _connect(self, roadmap: _InflatedGrid, field: DistanceField, start: Array, goal: Array) -> Array | None:
        """Shortcuts the grid path, whose staircase would make the chair zigzag."""
        first, last = (self._cell_near(roadmap, field, point) for point in (start, goal))
        cells = None if first is None or last is None else shortest_path(roadmap.is_free, first, last)
        if cells is None:
            return None
        points = np.vstack([start, cells[:, ::-1] * roadmap.spacing + (field.x, field.y), goal])
        return shortcut(field, points, np.full(len(points), self._radius))

    def _cell_near(self, roadmap: _InflatedGrid, field: DistanceField, point: Array) -> tuple[int, int] | None:
        nearest = np.round((point - (field.x, field.y)) / roadmap.spacing).astype(int)
        cells = np.clip(nearest + np.argwhere(np.ones((5, 5))) - 2, 0, np.array(roadmap.is_free.shape[::-1]) - 1)
        spots = cells * roadmap.spacing + (field.x, field.y)
        in_sight = min_distances_along(field, np.tile(point, (len(spots), 1)), spots) >= self._radius - _SIGHT_TOLERANCE
        distances = np.where(in_sight & roadmap.is_free[cells[:, 1], cells[:, 0]], np.hypot(*(spots - point).T), np.inf)
        column, row = cells[distances.argmin()].tolist()
        return (row, column) if distances.min() < np.inf else None


def shortest_path(is_free: Array, start: tuple[int, int], goal: tuple[int, int]) -> Array | None:
    """The rows and columns of a shortest path that cuts no corner."""
    width = is_free.shape[1] + 2
    first, last = ((row + 1) * width + column + 1 for row, column in (start, goal))
    parents, cells = _search(np.pad(is_free, 1).ravel(), width, first, last), [last]
    if parents[last] < 0:
        return None
    while cells[-1] != first:
        cells.append(int(parents[cells[-1]]))
    return np.column_stack(np.divmod(cells[::-1], width)) - 1


@kernel
def _search(is_free: Array, width: int, start: int, goal: int) -> Array:
    """Each reached cell's parent. The heuristic is the octile distance, which is tighter than the Euclidean."""
    costs, parents = np.full(len(is_free), np.inf), np.full(len(is_free), -1, np.int32)
    done, keys, queued = (
        np.zeros(len(is_free), np.bool_),
        np.empty(8 * len(is_free)),
        np.empty(8 * len(is_free), np.int64),
    )
    costs[start], parents[start], size = 0.0, start, push(keys, queued, integer(0), 0.0, start)
    while size > 0 and not done[goal]:
        cell, size = pop(keys, queued, size)
        if done[cell]:
            continue
        done[cell], rows_left, columns_left = True, goal // width - cell // width, goal % width - cell % width
        for up in range(-1, 2):
            for across in range(-1, 2):
                neighbour, cost = cell + up * width + across, costs[cell] + math.sqrt(up * up + across * across)
                if (
                    is_free[neighbour]
                    and is_free[cell + across]
                    and is_free[cell + up * width]
                    and cost < costs[neighbour] - 1e-9
                ):
                    rows, columns = abs(rows_left - up), abs(columns_left - across)
                    costs[neighbour], parents[neighbour] = cost, cell
                    size = push(
                        keys,
                        queued,
                        size,
                        cost + max(rows, columns) + (math.sqrt(2) - 1) * min(rows, columns),
                        neighbour,
                    )
    return parents
