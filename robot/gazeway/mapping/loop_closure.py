"""Loop closure: finds older keyframes that show the same place as the newest, and adds constraints between them.

A small loop is closed by ICP alone. A large one needs a correlative search, and several matches that agree.
"""

import math
from typing import NamedTuple

import numpy as np

from gazeway.geometry import Array, Pose
from gazeway.mapping.correlative_matching import SearchWindow, best_poses
from gazeway.mapping.icp import Alignment, align, submap_of, voxel_downsample
from gazeway.mapping.pose_graph import Constraint, PoseGraph, constraint_of

RECENT_KEYFRAMES = 20  # make the front end's submap, and so are no candidates for a loop closure

# Choosing and judging candidates.
_NEIGHBOURHOOD = 2.5  # metres within which two keyframes see much the same
_VISIT_GAP = 5  # keyframes between two candidates that part one visit from the next
_MAX_VISITS = 2  # earlier visits that are tried for each keyframe; bounds the time
_MIN_FITNESS = 0.45  # the share of inliers that a match needs; trades missed loops against false ones
_MIN_INFORMATION = 1 / 0.04**2  # in the weakest direction: a deviation of 4 cm

# Small loops.
_SMALL_LOOP = 15.0  # metres, over which the drift is within ICP's reach
_SUBMAP_KEYFRAMES = 4  # on each side of the old keyframe, in a small loop's submap
_SMALL_LOOP_PRIOR = (0.3, 0.1)  # deviations in metres and radians
_NEGLIGIBLE_CORRECTION = 0.05  # metres or radians of each small loop's correction that do not count
_OPTIMIZE_AFTER = 10 * _NEGLIGIBLE_CORRECTION  # the sum of corrections at which the graph is optimized

# Searching for large loops.
_SEARCH_EVERY = 3  # keyframes; trades time against how soon a large loop is closed
_MIN_DETOUR_RATIO = 2  # of graph distance to straight distance, below which the path is no loop
_DRIFT = 0.05  # metres at worst, for each metre of graph distance between two keyframes
_HEADING_DRIFT = 0.002  # radians at worst, for each such metre
_MIN_WINDOW = SearchWindow(0.3, 0.1)  # metres and radians, to which the drift is added
_MAX_WINDOW = SearchWindow(25.0, 0.6)  # metres and radians; bounds the time of a search
_TARGET_METRES = 6  # of driving on each side of the old keyframe, in a large loop's submap
_TARGET_GROWTH = 1.5  # further metres for each metre of the search window
_QUERY_METRES = 3  # of the latest driving that are matched to it, plus the search window
_MAX_QUERY_METRES = 8  # since the latest keyframes drift too
_QUERY_VOXEL = 0.2  # metres; trades detail against time
_INITIAL_GUESSES = 5  # from the correlative search, which ICP refines
_GUESS_SEPARATION = 0.5  # metres between them
_LARGE_LOOP_PRIOR = (1.0, 0.3)  # deviations in metres and radians; loose, so that the points decide

# Rejecting false large loops.
_AMBIGUITY_RATIO = 0.8  # of the best fitness; a different pose that fits this well makes a match ambiguous
_DISTINCT_METRES = 0.4  # between two matches that count as different poses
_MIN_CONSISTENT_MATCHES = 2  # that close a large loop
_CONSISTENT_METRES = 0.25  # within which two matches must put the newest keyframe
_CONSISTENT_RADIANS = 0.05  # within which they must agree on its heading
_CANDIDATE_METRES = 12.0  # of driving, after which an unconfirmed match is dropped
_MAX_CHI_SQUARE_RISE = 60.0  # that a large loop may add to the graph; trades missed loops against false ones


class _LoopCandidate(NamedTuple):
    constraint: Constraint
    driven: float


class LoopCloser:
    def __init__(self, graph: PoseGraph) -> None:
        self._graph = graph
        self._candidates: list[_LoopCandidate] = []
        self._pending_correction = 0.0  # from the small loops since the last optimization

    def update(self) -> None:
        graph, last = self._graph, len(self._graph) - 1
        if last <= RECENT_KEYFRAMES:
            return
        graph_metres = graph.graph_distances()[:-RECENT_KEYFRAMES]
        apart = np.hypot(*(graph.poses[:-RECENT_KEYFRAMES, :2] - graph.poses[-1, :2]).T)
        is_close = (graph_metres < _SMALL_LOOP) & (apart < _NEIGHBOURHOOD)
        turned = 1 - np.cos(graph.poses[:-RECENT_KEYFRAMES, 2] - graph.poses[-1, 2])
        for old in _best_of_each_visit(is_close, apart + turned)[:_MAX_VISITS]:
            self._close_small_loop(old)
        if last % _SEARCH_EVERY == 0:
            drift = np.minimum(_DRIFT * graph_metres, _MAX_WINDOW.metres)
            is_possible = (graph_metres >= _SMALL_LOOP) & (apart < _NEIGHBOURHOOD + drift)
            is_possible &= graph_metres > _MIN_DETOUR_RATIO * apart
            visits = sorted(_best_of_each_visit(is_possible, apart), key=lambda old: apart[old] / graph_metres[old])
            for old in visits[:_MAX_VISITS]:
                self._search_large_loop(old, float(graph_metres[old]))
        if self._pending_correction > _OPTIMIZE_AFTER:
            graph.optimize()
            self._pending_correction = 0.0

    def _close_small_loop(self, old: int) -> None:
        graph, last = self._graph, len(self._graph) - 1
        expected = graph.pose(old).between(graph.pose(last))
        submap = submap_of(
            graph.merged_points(old, range(max(old - _SUBMAP_KEYFRAMES, 0), old + _SUBMAP_KEYFRAMES + 1))
        )
        match = align(submap, graph.surfaces[last], expected, expected, _SMALL_LOOP_PRIOR)
        if match.fitness > _MIN_FITNESS:
            constraint = constraint_of(old, last, Pose(), match.pose, match.information)
            graph.add_loop_closure(constraint, _is_well_constrained(match))
            self._pending_correction += max(math.hypot(*expected.between(match.pose)) - _NEGLIGIBLE_CORRECTION, 0.0)

    def _search_large_loop(self, old: int, metres: float) -> None:
        graph, last = self._graph, len(self._graph) - 1
        window = SearchWindow(
            min(_MIN_WINDOW.metres + _DRIFT * metres, _MAX_WINDOW.metres),
            min(_MIN_WINDOW.radians + _HEADING_DRIFT * metres, _MAX_WINDOW.radians),
        )
        driven, expected = np.array(graph.driven), graph.pose(old).between(graph.pose(last))
        old_keyframes = np.flatnonzero(
            np.abs(driven[:-RECENT_KEYFRAMES] - driven[old]) < _TARGET_METRES + _TARGET_GROWTH * window.metres
        )
        new_keyframes = np.flatnonzero(driven > driven[-1] - min(_QUERY_METRES + window.metres, _MAX_QUERY_METRES))
        targets = graph.merged_points(old, old_keyframes.tolist())
        points = voxel_downsample(graph.merged_points(last, new_keyframes.tolist()), _QUERY_VOXEL)
        submap = submap_of(targets)
        fits = [
            align(submap, points, start, start, _LARGE_LOOP_PRIOR)
            for start in best_poses(targets, points, expected, window, _INITIAL_GUESSES, _GUESS_SEPARATION)
        ]
        best = max(fits, key=lambda one: one.fitness, default=None)
        if not (best and best.fitness > _MIN_FITNESS and _is_well_constrained(best)):
            return
        if not any(
            one.fitness > _AMBIGUITY_RATIO * best.fitness and one.pose.distance_to(best.pose) > _DISTINCT_METRES
            for one in fits
        ):
            here = graph.pose(old).compose(best.pose)
            nearest = int(old_keyframes[np.hypot(*(graph.poses[old_keyframes, :2] - here[:2]).T).argmin()])
            origin = graph.pose(old).between(graph.pose(nearest))
            self._add_candidate(constraint_of(nearest, last, origin, best.pose, best.information))

    def _add_candidate(self, constraint: Constraint) -> None:
        """Closes the loop once several matches agree and fit the rest of the graph. One alone may be a look-alike."""
        graph = self._graph
        recent = [one for one in self._candidates if graph.driven[-1] - one.driven < _CANDIDATE_METRES]
        self._candidates = [*recent, _LoopCandidate(constraint, graph.driven[-1])]
        constraints = [one.constraint for one in self._candidates if self._are_consistent(one.constraint, constraint)]
        if len(constraints) >= _MIN_CONSISTENT_MATCHES:
            chi_square_rise, poses = graph.trial_optimize(constraints)
            if chi_square_rise < _MAX_CHI_SQUARE_RISE:
                graph.poses, self._candidates, self._pending_correction = poses, [], 0.0
                for one in constraints:
                    graph.add_loop_closure(one, is_well_constrained=True)

    def _are_consistent(self, earlier: Constraint, later: Constraint) -> bool:
        pose = self._graph.pose
        predicted = pose(earlier.first).compose(earlier.step).compose(pose(earlier.second).between(pose(later.second)))
        return predicted.is_near(pose(later.first).compose(later.step), _CONSISTENT_METRES, _CONSISTENT_RADIANS)


def _is_well_constrained(match: Alignment) -> bool:
    return bool(np.linalg.eigvalsh(match.information[:2, :2])[0] > _MIN_INFORMATION)


def _best_of_each_visit(is_candidate: Array, costs: Array) -> list[int]:
    """The cheapest candidate of each visit (a run of consecutive keyframes), oldest first."""
    candidates = np.flatnonzero(is_candidate)
    visits = np.split(candidates, np.flatnonzero(np.diff(candidates) > _VISIT_GAP) + 1) if len(candidates) else []
    return [int(visit[costs[visit].argmin()]) for visit in visits]
