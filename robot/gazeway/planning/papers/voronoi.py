"""Holm and Pedersen (2008, section 6.1): waypoints on the generalised Voronoi diagram, joined by Dijkstra's search."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage, sparse, spatial

from gazeway.geometry import Array
from gazeway.planning.costmap import Costmap
from gazeway.planning.footprint import MAX_CLEARANCE
from gazeway.planning.papers.disc_planner import DiscPlanner, min_distances_along, shortcut
from gazeway.world.distance import DistanceField
from gazeway.world.grid import FREE

_SITE_SPACING = 0.1  # metres between the points that stand for a wall; trades accuracy against time
_NEIGHBOURS = 24  # nearest junctions to which each junction is joined
_NARROW_COST = 2.0  # extra cost of a metre with no clearance to spare; trades length against clearance
_SHORTCUT_SLACK = 0.05  # metres of clearance that a shortcut may give up
_MIN_SITES = 5  # with fewer, the roadmap is left empty
_END_NEIGHBOURS = 10 * _NEIGHBOURS  # nearest waypoints to which the start and the goal are joined


class _VoronoiRoadmap(NamedTuple):
    waypoints: Array
    edges: Array  # pairs of waypoints
    costs: Array


class VoronoiPlanner(DiscPlanner[_VoronoiRoadmap]):
    def _build_roadmap(self, costmap: Costmap, obstacles: Array) -> _VoronoiRoadmap:
        """Samples the walls as points, and keeps the Voronoi ridges along which the disc fits."""
        is_floor = self._grid.cells == FREE
        sites = np.vstack([self._grid.centres(ndimage.binary_dilation(is_floor) & ~is_floor), obstacles[:, :2]])
        sites = sites[np.unique(np.floor(sites / _SITE_SPACING), axis=0, return_index=True)[1]]
        if len(sites) < _MIN_SITES:
            return _VoronoiRoadmap(np.empty((0, 2)), np.empty((0, 2), int), np.empty(0))
        diagram, corner = spatial.Voronoi(sites - sites[0], qhull_options="QJ"), sites[0]
        vertices, ridges = diagram.vertices + corner, np.array(diagram.ridge_vertices)
        fits = min_distances_along(costmap.fine, vertices, vertices) >= self._radius
        ridges = (np.cumsum(fits) - 1)[ridges[(ridges >= 0).all(axis=1) & fits[ridges].all(axis=1)]]
        waypoints = vertices[fits]
        junctions = np.flatnonzero(np.bincount(ridges.ravel(), minlength=len(waypoints)) != 2)
        edges = np.unique(np.sort(np.vstack([ridges, junctions[_neighbours(waypoints[junctions])]]), axis=1), axis=0)
        costs = self._costs(costmap.fine, waypoints[edges[:, 0]], waypoints[edges[:, 1]])
        return _VoronoiRoadmap(waypoints, edges[np.isfinite(costs)], costs[np.isfinite(costs)])

    def _connect(self, roadmap: _VoronoiRoadmap, field: DistanceField, start: Array, goal: Array) -> Array | None:
        points = np.vstack([roadmap.waypoints, start, goal])
        first, last = len(points) - 2, len(points) - 1
        near = [np.argsort(np.hypot(*(roadmap.waypoints - point).T))[:_END_NEIGHBOURS] for point in (start, goal)]
        end_edges = np.array(
            [
                (first, last),
                *((end, other) for end, others in zip((first, last), near, strict=True) for other in others),
            ]
        )
        edges = np.vstack([roadmap.edges, end_edges])
        costs = np.r_[roadmap.costs, self._costs(field, *points[end_edges.T])]
        graph = sparse.csr_array((costs, tuple(edges.T)), shape=(len(points), len(points)))
        distances, parents = sparse.csgraph.dijkstra(graph, directed=False, indices=last, return_predecessors=True)
        if np.isinf(distances[first]):
            return None
        path = [first]
        while path[-1] != last:
            path.append(parents[path[-1]])
        clearance = np.minimum(min_distances_along(field, points[path], points[path]), self._radius + MAX_CLEARANCE)
        # A tight start or goal is no reason to keep close to the walls all the way.
        clearance[[0, -1]] = np.maximum(clearance[[0, -1]], clearance[[1, -2]])
        return shortcut(field, points[path], np.maximum(clearance - _SHORTCUT_SLACK, self._radius))

    def _costs(self, field: DistanceField, starts: Array, ends: Array) -> Array:
        spare = min_distances_along(field, starts, ends) - self._radius
        cost_per_metre = 1 + _NARROW_COST * np.clip(1 - spare / MAX_CLEARANCE, 0, 1)
        return np.where(spare >= 0, cost_per_metre * np.hypot(*(ends - starts).T) + 1e-9, np.inf)


def _neighbours(points: Array) -> Array:
    """Pairs of each point and those nearest to it."""
    count = min(_NEIGHBOURS, len(points))
    if count < 2:
        return np.empty((0, 2), int)
    others = spatial.KDTree(points).query(points, count)[1][:, 1:]
    return np.c_[np.repeat(np.arange(len(points)), count - 1), others.ravel()]
