"""Pure pursuit, after Agrenius (2012, chapter 3): steers for a look-ahead point on the route, which rounds corners."""

import math

import numpy as np

from gazeway.control.follower import FollowerInput
from gazeway.control.papers.segment_follower import SegmentFollower
from gazeway.control.papers.segments import Segment, segments_of
from gazeway.geometry import Pose, Twist
from gazeway.planning.planner import Route

_ROUNDED_TURN = 0.9  # radians; a smaller turn on the spot is driven through without stopping
_SEARCH_POSES = 80  # ahead (2 m), among which the look-ahead point is chosen
_LOOK_AHEAD_CLEARANCES = (0.08, 0.3)  # metres at which the shortest and the longest look-ahead apply
_MIN_ALIGNMENT = 0.3  # the floor of the bearing's cosine, by which the chair slows for a point to one side
_MIN_SQUARED_DISTANCE = 0.01  # m2; bounds the curvature when the point is within 10 cm


class LookAheadFollower(SegmentFollower):
    tolerance = 0.4, 1.1
    LOOK_AHEAD_RANGE = 0.25, 0.6  # metres; with less clearance it looks less far, and cuts corners less

    def _segments_of(self, route: Route) -> list[Segment]:
        return segments_of(route, _ROUNDED_TURN)

    def _aim(self, segment: Segment, pose: Pose) -> Pose:
        """The look-ahead point. Past the segment's end it runs on straight, so that the chair arrives in line."""
        route = self._route
        first = min(max(route.index_at(self.progress), segment.first), segment.last)
        ahead = slice(first, min(first + _SEARCH_POSES, segment.last) + 1)
        distance = float(np.interp(route.clearance[ahead].min(), _LOOK_AHEAD_CLEARANCES, self.LOOK_AHEAD_RANGE))
        gaps = np.hypot(*(route.poses[ahead, :2] - pose[:2]).T)
        if (far_enough := np.flatnonzero(gaps >= distance)).size:
            return Pose.of(route.poses[first + far_enough[0]])
        return Pose.of(route.poses[ahead][-1]).compose(
            Pose(segment.gear * max(self.LOOK_AHEAD_RANGE[0] - gaps[-1], 0.0))
        )

    def _target(self, segment: Segment, pose: Pose, motion: FollowerInput) -> Pose:
        """The point to steer for, in the frame of `pose`."""
        return pose.between(self._aim(segment, pose))

    def _drive(self, segment: Segment, pose: Pose, speed: float, motion: FollowerInput) -> Twist:
        x, y, _ = self._target(segment, pose, motion)
        speed *= max(math.cos(math.atan2(y, x)), _MIN_ALIGNMENT) ** 2
        return Twist(speed, speed * 2 * y / max(x**2 + y**2, _MIN_SQUARED_DISTANCE))
