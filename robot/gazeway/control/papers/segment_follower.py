"""The base of the papers' followers, which take a route segment by segment and stop between segments.

Speed comes from a one-dimensional filter, and a turn is finished by a PI controller (Schneider and Westhoff, 2002).
"""

import math
from abc import ABC, abstractmethod

import numpy as np

from gazeway.control.follower import FollowerInput, MotionLimit
from gazeway.control.latency import LatencyCompensator
from gazeway.control.papers.segments import Segment
from gazeway.geometry import Pose, Twist, wrap
from gazeway.planning.planner import TURN_METRES, Route
from gazeway.profile.chair import CYCLE, Chair

_EASING_SECONDS = 0.55  # the last of a stop fades with this time constant, which jerk limits allow
_CREEP_SPEED = 0.003  # m/s, the slowest approach to a segment's end, so that the chair does arrive
_BRAKING_SHARE = 0.65  # of the acceleration limit
# Clearances in metres, and the speeds in m/s at which a follower that cuts corners stays inside. Tuned in simulation.
_SPEED_BY_CLEARANCE = ((0.02, 0.05, 0.1, 0.22, 0.35), (0.08, 0.16, 0.29, 0.5, 1.5))
_FINE_TURN = math.radians(1)  # the heading error below which the PI controller takes over
_FINAL_TURN_TOLERANCE = math.radians(0.1)  # for the turn at the goal; trades accuracy against time
_TURN_TOLERANCE = math.radians(0.7)  # for a turn between two segments
_TURN_GAIN = 2.0  # per second; tuned in simulation
_TURN_RESET_SECONDS = 2.0  # the PI controller's integral time; tuned in simulation
_LONGEST_FINE_TURN = 3.0  # seconds, after which a turn counts as done
_SHORTEST_BEARING = 0.1  # metres; the direction of anything nearer is mostly noise
_PROGRESS_WINDOW = 60  # poses (1.5 m) ahead among which the nearest is looked for
_CLEARANCE_WINDOW = 30  # poses (0.75 m) ahead whose clearance limits the speed
_FINAL_APPROACH = 0.3  # metres before a segment's end, within which the distance left is measured from the pose
_SIDE_ACCELERATION_SHARE = 0.9  # of the limit; the rest is headroom
_TURN_RATE_SHARE = 0.92  # of the limit; the rest is headroom


class PIController:
    """In the velocity form, so that it keeps only its last error and output."""

    def __init__(self, gain: float, reset_seconds: float) -> None:
        self._gain, self._reset_seconds = gain, reset_seconds
        self._error = self._output = self.seconds = 0.0

    def __call__(self, error: float) -> float:
        self._output += self._gain * (error - self._error + CYCLE / self._reset_seconds * self._error)
        self._error, self.seconds = error, self.seconds + CYCLE
        return self._output


def filtered_speed(distance: float, top_speed: float, braking: float) -> float:
    """The one-dimensional filter: the highest speed from which one can stop within a distance."""
    easing = braking * _EASING_SECONDS
    return min(top_speed, math.sqrt(easing**2 + 2 * braking * max(distance, 0.0)) - easing)


class SegmentFollower(ABC):
    tolerance: tuple[float, float]

    def __init__(self, chair: Chair) -> None:
        self._limits, self._latency = chair.limits, LatencyCompensator(chair.drive.longest_delay)
        self._braking = _BRAKING_SHARE * chair.limits.acceleration
        self._segments: list[Segment] = []
        self._is_segment_done = False
        self.progress = 0.0

    @abstractmethod
    def _segments_of(self, route: Route) -> list[Segment]: ...

    @abstractmethod
    def _aim(self, segment: Segment, pose: Pose) -> Pose:
        """The point to face before a segment is driven."""

    @abstractmethod
    def _drive(self, segment: Segment, pose: Pose, speed: float, motion: FollowerInput) -> Twist:
        """The command as if the segment were driven forwards. In reverse, `pose` is turned to face backwards."""

    @property
    def is_done(self) -> bool:
        return not self._segments

    def follow(self, route: Route, progress: float | None = 0.0) -> None:
        if progress is not None:
            self._latency.forget_commands()
            self.progress = progress
        self._route, segments = route, self._segments_of(route)
        first = next(
            (n for n, segment in enumerate(segments) if route.progress[segment.last] >= self.progress),
            len(segments) - 1,
        )
        self._segments = segments[first:]
        self._begin_segment()

    def steer(self, motion: FollowerInput, limit_ahead: MotionLimit) -> Twist:
        pose = self._latency.predict(motion)
        while self._segments:
            segment = self._segments[0]
            self._update_progress(segment, motion.pose)
            top_speed = filtered_speed(limit_ahead.progress - self.progress, limit_ahead.speed, self._braking)
            if limit_ahead.speed == 0:
                break
            request = None if self._is_segment_done else self._segment_command(segment, pose, top_speed, motion)
            if request is not None:
                return request
            self._is_segment_done = True
            if motion.commanded != Twist():
                break
            self.progress = max(self.progress, float(self._route.progress[segment.last]))
            del self._segments[0]
            self._begin_segment()
        return Twist()

    def _begin_segment(self) -> None:
        self._is_segment_done, self._fine_turn = False, PIController(_TURN_GAIN, _TURN_RESET_SECONDS)
        self._heading: float | None = None

    def _update_progress(self, segment: Segment, pose: Pose) -> None:
        """Advances the progress to the nearest pose a little way ahead."""
        route = self._route
        first = min(max(route.index_at(self.progress) - 1, segment.first), segment.last)
        gaps = route.poses[first : min(first + _PROGRESS_WINDOW, segment.last) + 1] - pose
        gaps[:, 2] = ((gaps[:, 2] + math.pi) % math.tau - math.pi) * (TURN_METRES / 4 if segment.gear else TURN_METRES)
        self.progress = max(self.progress, float(route.progress[first + np.square(gaps).sum(axis=1).argmin()]))

    def _segment_command(self, segment: Segment, pose: Pose, top_speed: float, motion: FollowerInput) -> Twist | None:
        """The command for this segment, or None at its end."""
        if segment.gear == 0:
            return self._turn(segment, pose, top_speed / TURN_METRES)
        route, limits, index = self._route, self._limits, self._route.index_at(self.progress)
        remaining = float(np.hypot(*np.diff(route.poses[index : segment.last + 1, :2], axis=0).T).sum())
        if remaining < _FINAL_APPROACH:
            remaining = -segment.gear * Pose.of(route.poses[segment.last]).between(pose).x
        if remaining <= 0:
            return None
        clearance_limit = self._speed_for_clearance(slice(index, index + _CLEARANCE_WINDOW))
        top_speed = min(top_speed, clearance_limit, limits.speed if segment.gear > 0 else limits.reverse_speed)
        speed = min(max(filtered_speed(remaining, top_speed, self._braking), _CREEP_SPEED), top_speed)
        request = self._drive(segment, pose if segment.gear > 0 else pose.compose(Pose(theta=math.pi)), speed, motion)
        overload = abs(request.speed * request.turn_rate) / (_SIDE_ACCELERATION_SHARE * limits.side_acceleration)
        return Twist(segment.gear * request.speed, request.turn_rate).scaled(1 / math.sqrt(max(1.0, overload)))

    def _speed_for_clearance(self, poses: slice) -> float:
        return float(np.interp(self._route.clearance[poses].min(), *_SPEED_BY_CLEARANCE))

    def _turn(self, segment: Segment, pose: Pose, top_rate: float) -> Twist | None:
        planned, is_last = self._route.poses[:, 2], len(self._segments) == 1
        if self._heading is None:
            self._heading = float(planned[segment.last])
            if not is_last and pose.distance_to(aim := self._aim(self._segments[1], pose)) > _SHORTEST_BEARING:
                bearing = math.atan2(aim.y - pose.y, aim.x - pose.x) + math.pi * (self._segments[1].gear < 0)
                self._heading += wrap(bearing - self._heading)
        # The route's headings are unwrapped, and say which way round there is room.
        near = float(planned[min(max(self._route.index_at(self.progress), segment.first), segment.last)])
        error = self._heading - near - wrap(pose.theta - near)
        if (
            abs(error) < (_FINAL_TURN_TOLERANCE if is_last else _TURN_TOLERANCE)
            or self._fine_turn.seconds > _LONGEST_FINE_TURN
        ):
            return None
        if abs(error) < _FINE_TURN:
            return Twist(0.0, self._fine_turn(error))
        clearance_limit = self._speed_for_clearance(slice(segment.first, segment.last + 1)) / TURN_METRES
        top_rate = min(top_rate, clearance_limit, _TURN_RATE_SHARE * self._limits.turn_rate)
        return Twist(0.0, math.copysign(filtered_speed(abs(error), top_rate, 2 * self._braking), error))
