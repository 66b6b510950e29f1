"""The SLAM front end: matches each scan to a submap of the last keyframes, and adds a keyframe after enough motion."""

import math
from typing import NamedTuple

import numpy as np

from gazeway.geometry import Array, Pose
from gazeway.mapping.correlative_matching import SearchWindow, best_poses
from gazeway.mapping.icp import Alignment, align, submap_of, surface_points_of
from gazeway.mapping.loop_closure import RECENT_KEYFRAMES, LoopCloser
from gazeway.mapping.pose_graph import PoseGraph, constraint_of
from gazeway.perception.view import View

_KEYFRAME_METRES = 0.4  # between keyframes; trades the submap's overlap against the graph's size
_KEYFRAME_RADIANS = 0.4  # of turning between keyframes
_FEWEST_POINTS = 15  # a scan with fewer is not matched, and odometry is used alone
_GOOD_FITNESS_RATIO = 0.8  # of the recent fitness; a match below it is tried again with a correlative search
_MIN_WINDOW = 0.4  # metres or radians, of that search, to allow for wheel slip
_MAX_WINDOW = 1.0  # metres or radians; bounds the time of that search
_MAX_ICP_DEVIATION = 0.1  # metres or radians; from a less certain guess, ICP alone may not converge
_WINDOW_DEVIATIONS = 1.5  # of the odometry, added to the search window
_INITIAL_GUESSES = 3  # from the correlative search, which ICP refines
_GUESS_SEPARATION = 0.2  # metres between them
_FITNESS_MEMORY = 0.9  # for each scan; the recent fitness rises at once, and falls over about ten scans
_FITNESS_GAIN = 0.1  # the rest, which comes from the new match
_ODOMETRY_TIGHTENING = 3  # divides the deviations below when odometry is part of a constraint

# The odometry's noise model. It is generous, since the wheels may not be calibrated yet.
_BASE_DEVIATION = 0.04  # metres or radians
_METRES_PER_METRE = 0.15  # of deviation in position, from driving
_METRES_PER_RADIAN = 0.05  # of deviation in position, from turning
_RADIANS_PER_RADIAN = 0.2  # of deviation in heading, from turning
_RADIANS_PER_METRE = 0.1  # of deviation in heading, from driving


class KeyframeOffset(NamedTuple):
    """A pose relative to a keyframe, so that it moves with that keyframe when a loop is closed."""

    keyframe: int
    step: Pose


class Mapper:
    def __init__(self) -> None:
        self.graph = PoseGraph()
        self._loop_closer = LoopCloser(self.graph)
        self._odometry: Pose | None = None
        self._step = Pose()  # from the last keyframe
        self._recent_fitness = 1.0

    def add(self, view: View) -> KeyframeOffset:
        odometry_step, self._odometry = (self._odometry or view.odometry).between(view.odometry), view.odometry
        points = surface_points_of(view)
        if len(points) < _FEWEST_POINTS:
            self._step = self._step.compose(odometry_step) if len(self.graph) else Pose()
        elif len(self.graph):
            self._match_scan(points, odometry_step)
        else:
            self._add_keyframe(points, None)
        return KeyframeOffset(max(len(self.graph) - 1, 0), self._step)

    def forget_odometry(self) -> None:
        """Call it when the odometry restarts from a new origin while the chair stands still."""
        self._odometry = None

    def finish(self) -> None:
        if self.graph.loops:
            self.graph.optimize()

    def pose_of(self, offset: KeyframeOffset) -> Pose:
        return self.graph.pose(offset.keyframe).compose(offset.step) if len(self.graph) else offset.step

    def _match_scan(self, points: Array, odometry_step: Pose) -> None:
        expected, deviations = self._step.compose(odometry_step), _odometry_deviations(odometry_step)
        match = align(self._submap, points, expected, expected, deviations)
        # Wheels slip, and report late.
        if match.fitness < _GOOD_FITNESS_RATIO * self._recent_fitness or max(deviations) > _MAX_ICP_DEVIATION:
            match = min(match, self._search(points, expected, deviations), key=lambda one: one.cost)
        # Some encoders count reversing as driving ahead.
        if match.fitness < _GOOD_FITNESS_RATIO * self._recent_fitness:
            mirrored = Pose(-odometry_step.x, -odometry_step.y, odometry_step.theta)
            backwards = self._search(points, self._step.compose(mirrored), deviations)
            match = backwards if match.fitness < _GOOD_FITNESS_RATIO * backwards.fitness else match
        smoothed = _FITNESS_MEMORY * self._recent_fitness + _FITNESS_GAIN * match.fitness
        self._step, self._recent_fitness = match.pose, max(match.fitness, smoothed)
        if not match.pose.is_near(Pose(), _KEYFRAME_METRES, _KEYFRAME_RADIANS):
            self._add_keyframe(points, match)

    def _search(self, points: Array, expected: Pose, deviations: tuple[float, float]) -> Alignment:
        window = SearchWindow(
            *(min(_MIN_WINDOW + _WINDOW_DEVIATIONS * deviation, _MAX_WINDOW) for deviation in deviations)
        )
        starts = best_poses(self._submap.points, points, expected, window, _INITIAL_GUESSES, _GUESS_SEPARATION)
        matches = (align(self._submap, points, start, expected, deviations) for start in starts or [expected])
        return min(matches, key=lambda one: one.cost)

    def _add_keyframe(self, points: Array, match: Alignment | None) -> None:
        graph, last, constraint = self.graph, len(self.graph), None
        if match:
            metres, radians = (deviation / _ODOMETRY_TIGHTENING for deviation in _odometry_deviations(match.pose))
            odometry_information = np.diag([metres**-2, metres**-2, radians**-2])
            constraint = constraint_of(last - 1, last, Pose(), match.pose, match.information + odometry_information)
        graph.add_keyframe(points, constraint)
        self._loop_closer.update()
        self._submap, self._step = (
            submap_of(graph.merged_points(last, range(max(last - RECENT_KEYFRAMES, 0), last + 1))),
            Pose(),
        )


def _odometry_deviations(step: Pose) -> tuple[float, float]:
    metres, radians = math.hypot(step.x, step.y), abs(step.theta)
    return (
        _BASE_DEVIATION + _METRES_PER_METRE * metres + _METRES_PER_RADIAN * radians,
        _BASE_DEVIATION + _RADIANS_PER_RADIAN * radians + _RADIANS_PER_METRE * metres,
    )
