"""Follows a drive scan by scan: each is laid on the last few keyframes, and now and then becomes one."""

import math
from typing import NamedTuple

import numpy as np

from gazeway.geometry import Array, Pose
from gazeway.mapping.correlative_matching import Window, peaks
from gazeway.mapping.icp import Alignment, align, submap_of, surfaces_of
from gazeway.mapping.loop_closure import RECENT, LoopCloser
from gazeway.mapping.pose_graph import PoseGraph, constraint_of
from gazeway.perception.view import View

_KEYFRAME_METRES, _KEYFRAME_RADIANS = 0.4, 0.4
_FEWEST_POINTS = 15
_GOOD_SHARE = 0.8
_SLIP, _MOST_SLIP = 0.4, 1.0  # metres or radians
_WITHIN_REACH = 0.1  # of ICP, from a start with this deviation


class KeyframeOffset(NamedTuple):
    """A pose that moves with its keyframe, as loops are closed."""

    keyframe: int
    step: Pose


class Mapper:
    def __init__(self) -> None:
        self.graph = PoseGraph()
        self._loops = LoopCloser(self.graph)
        self._odometry: Pose | None = None
        self._step = Pose()  # from the last keyframe
        self._share = 1.0

    def add(self, view: View) -> KeyframeOffset:
        rolled, self._odometry = (self._odometry or view.odometry).between(view.odometry), view.odometry
        points = surfaces_of(view)
        if len(points) < _FEWEST_POINTS:
            self._step = self._step.compose(rolled) if len(self.graph) else Pose()
        elif len(self.graph):
            self._follow(points, rolled)
        else:
            self._keep(points, None)
        return KeyframeOffset(max(len(self.graph) - 1, 0), self._step)

    def forget_odometry(self) -> None:
        """The wheels begin a new count, and the chair has not moved."""
        self._odometry = None

    def finish(self) -> None:
        if self.graph.loops:
            self.graph.relax()

    def pose_of(self, spot: KeyframeOffset) -> Pose:
        return self.graph.pose(spot.keyframe).compose(spot.step) if len(self.graph) else spot.step

    def _follow(self, points: Array, rolled: Pose) -> None:
        expected, deviations = self._step.compose(rolled), _deviations_of(rolled)
        found = align(self._patch, points, expected, expected, deviations)
        if found.share < _GOOD_SHARE * self._share or max(deviations) > _WITHIN_REACH:  # wheels slip, and report late
            found = min(found, self._search(points, expected, deviations), key=lambda one: one.cost)
        if found.share < _GOOD_SHARE * self._share:  # and some count reversing as driving ahead
            backwards = self._search(points, self._step.compose(Pose(-rolled.x, -rolled.y, rolled.theta)), deviations)
            found = backwards if found.share < _GOOD_SHARE * backwards.share else found
        self._step, self._share = found.pose, max(found.share, 0.9 * self._share + 0.1 * found.share)
        if not found.pose.is_near(Pose(), _KEYFRAME_METRES, _KEYFRAME_RADIANS):
            self._keep(points, found)

    def _search(self, points: Array, expected: Pose, deviations: tuple[float, float]) -> Alignment:
        window = Window(*(min(_SLIP + 1.5 * deviation, _MOST_SLIP) for deviation in deviations))
        starts = peaks(self._patch.points, points, expected, window, 3, 0.2) or [expected]
        return min(
            (align(self._patch, points, start, expected, deviations) for start in starts), key=lambda one: one.cost
        )

    def _keep(self, points: Array, found: Alignment | None) -> None:
        graph, last, link = self.graph, len(self.graph), None
        if found:
            metres, radians = _deviations_of(found.pose)
            wheels = np.diag([(metres / 3) ** -2, (metres / 3) ** -2, (radians / 3) ** -2])
            link = constraint_of(last - 1, last, Pose(), found.pose, found.information + wheels)
        graph.extend(points, link)
        self._loops.update()
        self._patch, self._step = submap_of(graph.seen_from(last, range(max(last - RECENT, 0), last + 1))), Pose()


def _deviations_of(step: Pose) -> tuple[float, float]:
    metres, radians = math.hypot(step.x, step.y), abs(step.theta)
    return 0.04 + 0.15 * metres + 0.05 * radians, 0.04 + 0.2 * radians + 0.1 * metres
