"""Schneider and Westhoff (2002, chapter 6): A* over the tangent graph (reduced visibility graph) of inflated walls."""

import heapq
import math
from functools import cached_property

import numpy as np
import shapely

from gazeway.geometry import Array
from gazeway.planning.costmap import KEEP_OUT_MARGIN, Costmap
from gazeway.planning.papers.disc_planner import DiscPlanner, min_distances_along
from gazeway.world.distance import DistanceField
from gazeway.world.grid import FREE, KEEP_OUT
from gazeway.world.lines import rings_of, shape_of

_SIDES = 3  # of the polygon round each quarter circle
_CIRCUMSCRIBE = 1 / math.cos(math.pi / 4 / _SIDES)  # so that the polygon lies outside the circle
_SIMPLIFY_TOLERANCE = 0.02  # metres; trades the polygons' accuracy against the number of corners
_MAX_SNAP = 0.15  # metres by which a start or a goal may be moved into free space


class TangentGraph:
    """Shortest paths within a polygon. Edges are found lazily, as the search needs them."""

    def __init__(self, free: shapely.Geometry) -> None:
        self.free, self._loose = free, free.buffer(1e-6, join_style="mitre")
        shapely.prepare(self._loose)
        rings = [ring[:-1, 0] + 1j * ring[:-1, 1] for ring in rings_of(free)]
        rows = [np.c_[ring, np.roll(ring, 1) - ring, np.roll(ring, -1) - ring] for ring in rings]
        corners = np.vstack([np.empty((0, 3), complex), *rows])
        self._corners = corners[(corners[:, 2] * corners[:, 1].conj()).imag > 0]  # those that jut into the free space

    def shortest_path(self, start: Array, goal: Array) -> Array | None:
        nodes, to_previous, to_next = np.vstack([[complex(*start), 0, 0], [complex(*goal), 0, 0], self._corners]).T
        points, costs, parents = np.c_[nodes.real, nodes.imag], np.full(len(nodes), np.inf), {0: 0}
        costs[0], queue = 0.0, [(0.0, 0, 0.0)]
        while queue:
            _, node, cost = heapq.heappop(queue)
            if node == 1:
                path = [1]
                while path[-1]:
                    path.append(parents[path[-1]])
                return points[path[::-1]]
            if cost > costs[node]:
                continue
            offsets = nodes - nodes[node]
            is_tangent = _is_tangent(offsets, to_previous, to_next)
            is_tangent &= _is_tangent(offsets, to_previous[node], to_next[node])
            others = np.flatnonzero(is_tangent & (cost + np.abs(offsets) < costs - 1e-12))
            lines = shapely.linestrings(np.stack([np.tile(points[node], (len(others), 1)), points[others]], axis=1))
            for other in others[shapely.covers(self._loose, lines) | (offsets[others] == 0)].tolist():
                costs[other], parents[other] = cost + abs(offsets[other]), node
                heapq.heappush(queue, (costs[other] + abs(nodes[1] - nodes[other]), other, costs[other]))
        return None


def _is_tangent(offsets: Array, to_previous: Array, to_next: Array) -> Array:
    """A line touches a corner without entering it if both of the corner's neighbours lie to one side."""
    return (to_previous * offsets.conj()).imag * (to_next * offsets.conj()).imag >= -1e-12


class TangentPlanner(DiscPlanner[TangentGraph]):
    @cached_property
    def _free(self) -> shapely.Geometry:
        grid, zones = self._grid, self._grid.cells == KEEP_OUT
        floor = shape_of(grid, grid.cells == FREE)
        if zones.any():
            floor -= shape_of(grid, zones).buffer(KEEP_OUT_MARGIN, join_style="mitre")
        if floor.is_empty:
            return floor
        # Line by line, since GEOS takes many seconds to shrink a ragged floor as a whole.
        floor = floor.simplify(_SIMPLIFY_TOLERANCE)
        lines = shapely.linestrings(
            np.concatenate([np.stack([ring[:-1], ring[1:]], axis=1) for ring in rings_of(floor)])
        )
        inflated = shapely.buffer(lines, self._radius * _CIRCUMSCRIBE + _SIMPLIFY_TOLERANCE, quad_segs=_SIDES)
        return (floor - shapely.union_all(inflated)).simplify(_SIMPLIFY_TOLERANCE)

    def _build_roadmap(self, costmap: Costmap, obstacles: Array) -> TangentGraph:
        radii = (self._radius + obstacles[:, 2]) * _CIRCUMSCRIBE + _SIMPLIFY_TOLERANCE
        blocked = shapely.union_all(shapely.buffer(shapely.points(obstacles[:, :2]), radii, quad_segs=_SIDES))
        return TangentGraph(self._free - blocked.simplify(_SIMPLIFY_TOLERANCE) if len(obstacles) else self._free)

    def _connect(self, roadmap: TangentGraph, field: DistanceField, start: Array, goal: Array) -> Array | None:
        """The polygons are a little larger than the discs that they stand for, so an end may lie just inside one."""
        if roadmap.free.is_empty:
            return None
        ends = np.array([start, goal])
        nearest = shapely.get_coordinates(shapely.shortest_line(roadmap.free, shapely.points(ends)))[::2]
        path = roadmap.shortest_path(*nearest) if np.hypot(*(nearest - ends).T).max() < _MAX_SNAP else None
        if path is None:
            return None
        direct = np.vstack([start, path[1:-1], goal])
        return (
            direct
            if min_distances_along(field, direct[:-1], direct[1:]).min() >= self._radius
            else np.vstack([start, path, goal])
        )
