"""Notices that the newest keyframe shows a place that was seen before, and ties the two together."""

import math
from typing import NamedTuple

import numpy as np

from gazeway.geometry import Array, Pose
from gazeway.mapping.correlative_matching import Window, peaks
from gazeway.mapping.icp import Alignment, align, submap_of, thinned
from gazeway.mapping.pose_graph import Constraint, PoseGraph, constraint_of

RECENT = 20  # keyframes, against which each scan is matched
_NEIGHBOURHOOD = 2.5  # metres within which two keyframes see much the same
_DRIFT, _HEADING_DRIFT = 0.05, 0.002  # at worst, for each metre between two keyframes by way of the links
_WIDEST = Window(25.0, 0.6)
_SMALL_LOOP = 15.0  # metres, over which the drift is within ICP's reach
_SEARCH_EVERY = 3
_LEAST_SHARE, _RIVAL_SHARE = 0.45, 0.8
_FIRM = 1 / 0.04**2  # information in the weakest direction
_WITNESSES, _WITNESS_METRES = 2, 12.0
_MOST_STRAIN = 60.0
_SLACK = 0.05


class _LoopCandidate(NamedTuple):
    link: Constraint
    driven: float


class LoopCloser:
    def __init__(self, graph: PoseGraph) -> None:
        self._graph = graph
        self._suspicions: list[_LoopCandidate] = []
        self._slack = 0.0  # what the links that were added since the last solution would move

    def update(self) -> None:
        graph, last = self._graph, len(self._graph) - 1
        if last <= RECENT:
            return
        ways, apart = graph.metres_from_last()[:-RECENT], np.hypot(*(graph.poses[:-RECENT, :2] - graph.poses[-1, :2]).T)
        is_close = (ways < _SMALL_LOOP) & (apart < _NEIGHBOURHOOD)
        turned = 1 - np.cos(graph.poses[:-RECENT, 2] - graph.poses[-1, 2])
        for old in _best_of_each_visit(is_close, apart + turned)[:2]:
            self._tie(old)
        if last % _SEARCH_EVERY == 0:
            is_possible = (ways >= _SMALL_LOOP) & (apart < _NEIGHBOURHOOD + np.minimum(_DRIFT * ways, _WIDEST.metres))
            is_possible &= ways > 2 * apart
            for old in sorted(_best_of_each_visit(is_possible, apart), key=lambda old: apart[old] / ways[old])[:2]:
                self._search(old, float(ways[old]))
        if self._slack > 10 * _SLACK:
            graph.relax()
            self._slack = 0.0

    def _tie(self, old: int) -> None:
        graph, last = self._graph, len(self._graph) - 1
        expected = graph.pose(old).between(graph.pose(last))
        patch = submap_of(graph.seen_from(old, range(max(old - 4, 0), old + 5)))
        found = align(patch, graph.surfaces[last], expected, expected, (0.3, 0.1))
        if found.share > _LEAST_SHARE:
            graph.close_loop(constraint_of(old, last, Pose(), found.pose, found.information), _is_firm(found))
            self._slack += max(math.hypot(*expected.between(found.pose)) - _SLACK, 0.0)

    def _search(self, old: int, metres: float) -> None:
        graph, last = self._graph, len(self._graph) - 1
        window = Window(min(0.3 + _DRIFT * metres, _WIDEST.metres), min(0.1 + _HEADING_DRIFT * metres, _WIDEST.radians))
        driven, expected = np.array(graph.driven), graph.pose(old).between(graph.pose(last))
        then = np.flatnonzero(np.abs(driven[:-RECENT] - driven[old]) < 6 + 1.5 * window.metres)
        now = np.flatnonzero(driven > driven[-1] - min(3 + window.metres, 8))
        targets, points = graph.seen_from(old, then.tolist()), thinned(graph.seen_from(last, now.tolist()), 0.2)
        patch = submap_of(targets)
        fits = [
            align(patch, points, start, start, (1.0, 0.3)) for start in peaks(targets, points, expected, window, 5, 0.5)
        ]
        best = max(fits, key=lambda one: one.share, default=None)
        if not (best and best.share > _LEAST_SHARE and _is_firm(best)):
            return
        if not any(one.share > _RIVAL_SHARE * best.share and one.pose.distance_to(best.pose) > 0.4 for one in fits):
            here = graph.pose(old).compose(best.pose)
            nearest = int(then[np.hypot(*(graph.poses[then, :2] - here[:2]).T).argmin()])
            origin = graph.pose(old).between(graph.pose(nearest))
            self._suspect(constraint_of(nearest, last, origin, best.pose, best.information))

    def _suspect(self, link: Constraint) -> None:
        """One match may be a look-alike. Several that agree, and that the rest of the graph can bear, are a loop."""
        graph = self._graph
        recent = [one for one in self._suspicions if graph.driven[-1] - one.driven < _WITNESS_METRES]
        self._suspicions = [*recent, _LoopCandidate(link, graph.driven[-1])]
        links = [one.link for one in self._suspicions if self._agree(one.link, link)]
        if len(links) >= _WITNESSES:
            strain, poses = graph.strain_of(links)
            if strain < _MOST_STRAIN:
                graph.poses, self._suspicions, self._slack = poses, [], 0.0
                for one in links:
                    graph.close_loop(one, holds_all_ways=True)

    def _agree(self, earlier: Constraint, link: Constraint) -> bool:
        pose = self._graph.pose
        foretold = pose(earlier.first).compose(earlier.step).compose(pose(earlier.second).between(pose(link.second)))
        return foretold.is_near(pose(link.first).compose(link.step), 0.25, 0.05)


def _is_firm(found: Alignment) -> bool:
    return bool(np.linalg.eigvalsh(found.information[:2, :2])[0] > _FIRM)


def _best_of_each_visit(is_candidate: Array, costs: Array) -> list[int]:
    """A visit is a run of keyframes. The oldest comes first."""
    candidates = np.flatnonzero(is_candidate)
    visits = np.split(candidates, np.flatnonzero(np.diff(candidates) > 5) + 1) if len(candidates) else []
    return [int(visit[costs[visit].argmin()]) for visit in visits]
