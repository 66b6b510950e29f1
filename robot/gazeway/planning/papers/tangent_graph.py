"""Schneider and Westhoff (2002, chapter 6): A* over the tangents between the walls' expanded lines."""

import heapq
import math
from functools import cached_property

import numpy as np
import shapely

from gazeway.geometry import Array
from gazeway.planning.costmap import KEEP_OUT_MARGIN, Costmap
from gazeway.planning.papers.disc_planner import DiscPlanner, least_room
from gazeway.world.distance import Field
from gazeway.world.grid import FREE, KEEP_OUT
from gazeway.world.lines import rings_of, shape_of

_SIDES = 3  # of the polygon round each quarter circle
_OUTSIDE = 1 / math.cos(math.pi / 4 / _SIDES)  # so that the polygon lies outside the circle
_SMOOTHING = 0.02


class TangentGraph:
    """The shortest ways within a polygon. Edges are found as the search needs them."""

    def __init__(self, free: shapely.Geometry) -> None:
        self.free, self._loose = free, free.buffer(1e-6, join_style="mitre")
        shapely.prepare(self._loose)
        rings = [ring[:-1, 0] + 1j * ring[:-1, 1] for ring in rings_of(free)]
        rows = [np.c_[ring, np.roll(ring, 1) - ring, np.roll(ring, -1) - ring] for ring in rings]
        corners = np.vstack([np.empty((0, 3), complex), *rows])
        self._corners = corners[(corners[:, 2] * corners[:, 1].conj()).imag > 0]  # those that jut into the free space

    def shortest_way(self, start: Array, goal: Array) -> Array | None:
        nodes, back, on = np.vstack([[complex(*start), 0, 0], [complex(*goal), 0, 0], self._corners]).T
        points, costs, parents = np.c_[nodes.real, nodes.imag], np.full(len(nodes), np.inf), {0: 0}
        costs[0], queue = 0.0, [(0.0, 0, 0.0)]
        while queue:
            _, node, cost = heapq.heappop(queue)
            if node == 1:
                way = [1]
                while way[-1]:
                    way.append(parents[way[-1]])
                return points[way[::-1]]
            if cost > costs[node]:
                continue
            ways = nodes - nodes[node]
            is_tangent = _is_tangent(ways, back, on) & _is_tangent(ways, back[node], on[node])
            others = np.flatnonzero(is_tangent & (cost + np.abs(ways) < costs - 1e-12))
            lines = shapely.linestrings(np.stack([np.tile(points[node], (len(others), 1)), points[others]], axis=1))
            for other in others[shapely.covers(self._loose, lines) | (ways[others] == 0)].tolist():
                costs[other], parents[other] = cost + abs(ways[other]), node
                heapq.heappush(queue, (costs[other] + abs(nodes[1] - nodes[other]), other, costs[other]))
        return None


def _is_tangent(ways: Array, back: Array, on: Array) -> Array:
    """A line touches a corner without entering it if both of the corner's neighbours lie to one side."""
    return (back * ways.conj()).imag * (on * ways.conj()).imag >= -1e-12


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
        floor = floor.simplify(_SMOOTHING)
        lines = shapely.linestrings(
            np.concatenate([np.stack([ring[:-1], ring[1:]], axis=1) for ring in rings_of(floor)])
        )
        expanded = shapely.buffer(lines, self._radius * _OUTSIDE + _SMOOTHING, quad_segs=_SIDES)
        return (floor - shapely.union_all(expanded)).simplify(_SMOOTHING)

    def _survey(self, costmap: Costmap, obstacles: Array) -> TangentGraph:
        radii = (self._radius + obstacles[:, 2]) * _OUTSIDE + _SMOOTHING
        blocked = shapely.union_all(shapely.buffer(shapely.points(obstacles[:, :2]), radii, quad_segs=_SIDES))
        return TangentGraph(self._free - blocked.simplify(_SMOOTHING) if len(obstacles) else self._free)

    def _connect(self, roadmap: TangentGraph, field: Field, start: Array, goal: Array) -> Array | None:
        """The polygons are a little larger than the discs that they stand for, so an end may lie just inside one."""
        if roadmap.free.is_empty:
            return None
        ends = np.array([start, goal])
        nearest = shapely.get_coordinates(shapely.shortest_line(roadmap.free, shapely.points(ends)))[::2]
        way = roadmap.shortest_way(*nearest) if np.hypot(*(nearest - ends).T).max() < 0.15 else None
        if way is None:
            return None
        direct = np.vstack([start, way[1:-1], goal])
        return (
            direct
            if least_room(field, direct[:-1], direct[1:]).min() >= self._radius
            else np.vstack([start, way, goal])
        )
