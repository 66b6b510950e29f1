"""Holm and Pedersen (2008, section 6.1): waypoints on the generalised Voronoi diagram, joined by Dijkstra's search."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage, sparse, spatial

from gazeway.geometry import Array
from gazeway.planning.costmap import Costmap
from gazeway.planning.footprint import ROOMY
from gazeway.planning.papers.disc_planner import DiscPlanner, least_room, straightened
from gazeway.world.distance import Field
from gazeway.world.grid import FREE

_SITE_SPACING = 0.1
_NEIGHBOURS = 24
_NARROW_TOLL = 2.0  # how much dearer a metre is with no room to spare
_STRAIGHTENING = 0.05  # of room may be given up for a straight line


class _Roadmap(NamedTuple):
    waypoints: Array
    edges: Array  # pairs of waypoints
    costs: Array


class VoronoiPlanner(DiscPlanner[_Roadmap]):
    def _survey(self, costmap: Costmap, obstacles: Array) -> _Roadmap:
        """The walls are taken as points, and those ridges kept along which the disc fits."""
        is_floor = self._grid.cells == FREE
        sites = np.vstack([self._grid.centres(ndimage.binary_dilation(is_floor) & ~is_floor), obstacles[:, :2]])
        sites = sites[np.unique(np.floor(sites / _SITE_SPACING), axis=0, return_index=True)[1]]
        if len(sites) < 5:
            return _Roadmap(np.empty((0, 2)), np.empty((0, 2), int), np.empty(0))
        diagram, corner = spatial.Voronoi(sites - sites[0], qhull_options="QJ"), sites[0]
        vertices, ridges = diagram.vertices + corner, np.array(diagram.ridge_vertices)
        fits = least_room(costmap.fine, vertices, vertices) >= self._radius
        ridges = (np.cumsum(fits) - 1)[ridges[(ridges >= 0).all(axis=1) & fits[ridges].all(axis=1)]]
        waypoints = vertices[fits]
        junctions = np.flatnonzero(np.bincount(ridges.ravel(), minlength=len(waypoints)) != 2)
        edges = np.unique(np.sort(np.vstack([ridges, junctions[_neighbours(waypoints[junctions])]]), axis=1), axis=0)
        costs = self._costs(costmap.fine, waypoints[edges[:, 0]], waypoints[edges[:, 1]])
        return _Roadmap(waypoints, edges[np.isfinite(costs)], costs[np.isfinite(costs)])

    def _connect(self, roadmap: _Roadmap, field: Field, start: Array, goal: Array) -> Array | None:
        points = np.vstack([roadmap.waypoints, start, goal])
        first, last = len(points) - 2, len(points) - 1
        near = [np.argsort(np.hypot(*(roadmap.waypoints - point).T))[: 10 * _NEIGHBOURS] for point in (start, goal)]
        ramps = np.array(
            [
                (first, last),
                *((end, other) for end, others in zip((first, last), near, strict=True) for other in others),
            ]
        )
        edges, costs = np.vstack([roadmap.edges, ramps]), np.r_[roadmap.costs, self._costs(field, *points[ramps.T])]
        graph = sparse.csr_array((costs, tuple(edges.T)), shape=(len(points), len(points)))
        distances, parents = sparse.csgraph.dijkstra(graph, directed=False, indices=last, return_predecessors=True)
        if np.isinf(distances[first]):
            return None
        way = [first]
        while way[-1] != last:
            way.append(parents[way[-1]])
        room = np.minimum(least_room(field, points[way], points[way]), self._radius + ROOMY)
        room[[0, -1]] = np.maximum(room[[0, -1]], room[[1, -2]])  # a tight end is no reason to keep close all the way
        return straightened(field, points[way], np.maximum(room - _STRAIGHTENING, self._radius))

    def _costs(self, field: Field, starts: Array, ends: Array) -> Array:
        spare = least_room(field, starts, ends) - self._radius
        tolls = 1 + _NARROW_TOLL * np.clip(1 - spare / ROOMY, 0, 1)
        return np.where(spare >= 0, tolls * np.hypot(*(ends - starts).T) + 1e-9, np.inf)


def _neighbours(points: Array) -> Array:
    """Pairs of each point and those nearest to it."""
    count = min(_NEIGHBOURS, len(points))
    if count < 2:
        return np.empty((0, 2), int)
    others = spatial.KDTree(points).query(points, count)[1][:, 1:]
    return np.c_[np.repeat(np.arange(len(points)), count - 1), others.ravel()]
