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

# Odometry that jumps.
_SURPRISE = 0.2  # metres or radians between two steps of the wheels, beyond which the last motion is tried too
_JUMP = 1.0  # metres or radians; a counter was reset if it jumps this much farther than the fastest chair moves
_FASTEST = 3.0  # m/s or rad/s
_BETTER_FITNESS = 0.05  # by which the last motion must fit better than the wheels; noise gives 0.03 on real logs
_COASTING_DEVIATIONS = (0.15, 0.15)  # metres and radians, of the guess that the chair has kept its last motion
_LOST_FITNESS = 0.4  # below which a match without odometry is no more than a guess

# The odometry's noise model. It is generous, since the wheels may not be calibrated yet.
_BASE_DEVIATION = 0.04  # metres or radians
_METRES_PER_METRE = 0.15  # of deviation in position, from driving
_METRES_PER_RADIAN = 0.05  # of deviation in position, from turning
_RADIANS_PER_RADIAN = 0.2  # of deviation in heading, from turning
_RADIANS_PER_METRE = 0.1  # of deviation in heading, from driving


class KeyframeOffset(NamedTuple):
    """A pose relative to a keyframe, so that it moves with that keyframe when a loop is closed."""

    keyframe: int  # -1 before the first, when the step is from the start
    step: Pose


class Mapper:
    def __init__(self) -> None:
        self.graph = PoseGraph()
        self._loop_closer = LoopCloser(self.graph)
        self.lost_at: list[KeyframeOffset] = []  # where neither the wheels nor the scan told the motion
        self._odometry: Pose | None = None
        self._t = -math.inf
        self._step = Pose()  # from the last keyframe
        self._motion = Pose()  # between the last two views
        self._last_wheels: Pose | None = None  # their last step, if it was believed
        self._recent_fitness = 1.0

    def add(self, view: View, has_odometry: bool = True) -> KeyframeOffset:
        wheels = self._wheel_step(view, has_odometry)
        points, before = surface_points_of(view), self._step
        is_usable = len(points) >= _FEWEST_POINTS
        match = self._match_scan(points, wheels) if is_usable and len(self.graph) else None
        self._step = match.pose if match else before.compose(wheels or self._motion)
        self._motion = before.between(self._step) if match or wheels else Pose()
        if len(self.graph) and not (wheels or (match and match.fitness > _LOST_FITNESS)):
            self.lost_at.append(KeyframeOffset(len(self.graph) - 1, self._step))
        if is_usable and not (match and match.pose.is_near(Pose(), _KEYFRAME_METRES, _KEYFRAME_RADIANS)):
            self._add_keyframe(points, match)
        return KeyframeOffset(len(self.graph) - 1, self._step)

    def forget_odometry(self) -> None:
        """Call it when the odometry restarts from a new origin while the chair stands still."""
        self._odometry, self._motion = None, Pose()

    def finish(self) -> None:
        if self.graph.loops:
            self.graph.optimize()

    def pose_of(self, offset: KeyframeOffset) -> Pose:
        return self.graph.pose(offset.keyframe).compose(offset.step) if offset.keyframe >= 0 else offset.step

    def _wheel_step(self, view: View, has_odometry: bool) -> Pose | None:
        """None unless the wheels have counted all the way since the last view."""
        last, seconds = self._odometry, max(view.t - self._t, 0.0)
        self._odometry, self._t = view.odometry if has_odometry else None, view.t
        if last is None or not has_odometry:
            return None
        step, farthest = last.between(view.odometry), _JUMP + _FASTEST * seconds
        is_at_origin = math.hypot(*view.odometry) < math.hypot(*self._motion) + _SURPRISE / 2
        was_reset = not step.is_near(Pose(), farthest, farthest) or (is_at_origin and self._is_surprising(step))
        return None if was_reset else step

    def _is_surprising(self, wheels: Pose) -> bool:
        return not wheels.is_near(self._last_wheels or self._motion, _SURPRISE, _SURPRISE)

    def _match_scan(self, points: Array, wheels: Pose | None) -> Alignment:
        match = self._match_with_wheels(points, wheels) if wheels else self._match_coasting(points)
        coasting = self._match_coasting(points) if wheels and self._is_surprising(wheels) else match
        if coasting.fitness > match.fitness + _BETTER_FITNESS:
            match, wheels = coasting, None
        self._last_wheels = wheels
        smoothed = _FITNESS_MEMORY * self._recent_fitness + _FITNESS_GAIN * match.fitness
        self._recent_fitness = max(match.fitness, smoothed)
        return match

    def _match_coasting(self, points: Array) -> Alignment:
        expected = self._step.compose(self._motion)
        match = align(self._submap, points, expected, expected, _COASTING_DEVIATIONS)
        if match.fitness < _GOOD_FITNESS_RATIO * self._recent_fitness:
            return min(match, self._search(points, expected, _COASTING_DEVIATIONS), key=lambda one: one.cost)
        return match

    def _match_with_wheels(self, points: Array, odometry_step: Pose) -> Alignment:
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
        return match

    def _search(self, points: Array, expected: Pose, deviations: tuple[float, float]) -> Alignment:
        window = SearchWindow(
            *(min(_MIN_WINDOW + _WINDOW_DEVIATIONS * deviation, _MAX_WINDOW) for deviation in deviations)
        )
        starts = best_poses(self._submap.points, points, expected, window, _INITIAL_GUESSES, _GUESS_SEPARATION)
        matches = (align(self._submap, points, start, expected, deviations) for start in starts or [expected])
        return min(matches, key=lambda one: one.cost)

    def _add_keyframe(self, points: Array, match: Alignment | None) -> None:
        graph, last = self.graph, len(self.graph)
        if match:
            metres, radians = (deviation / _ODOMETRY_TIGHTENING for deviation in _odometry_deviations(match.pose))
            odometry_information = np.diag([metres**-2, metres**-2, radians**-2])
            constraint = constraint_of(last - 1, last, Pose(), match.pose, match.information + odometry_information)
            graph.add_keyframe(points, constraint)
        else:
            graph.add_first_keyframe(points, self._step)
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
