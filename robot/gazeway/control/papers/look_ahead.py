"""Agrenius (2012, chapter 3): drives towards a point on the route some way ahead, which rounds its corners."""

import math

import numpy as np

from gazeway.control.follower import Motion
from gazeway.control.papers.segment_follower import SegmentFollower
from gazeway.control.papers.segments import Segment, segments_of
from gazeway.geometry import Pose, Twist
from gazeway.planning.planner import Route

_ROUNDED_TURN = 0.9
_POSES_SEEN = 80


class LookAheadFollower(SegmentFollower):
    tolerance = 0.4, 1.1
    DISTANCES = 0.25, 0.6  # the tighter the way, the nearer it looks, and the less of a corner it cuts

    def _legs_of(self, route: Route) -> list[Segment]:
        return segments_of(route, _ROUNDED_TURN)

    def _aim(self, leg: Segment, pose: Pose) -> Pose:
        """Past the leg's end, the point runs on straight, so that the chair comes in along the route."""
        route = self._route
        first = min(max(route.index_at(self.progress), leg.first), leg.last)
        ahead = slice(first, min(first + _POSES_SEEN, leg.last) + 1)
        distance = float(np.interp(route.clearance[ahead].min(), (0.08, 0.3), self.DISTANCES))
        gaps = np.hypot(*(route.poses[ahead, :2] - pose[:2]).T)
        if (far_enough := np.flatnonzero(gaps >= distance)).size:
            return Pose.of(route.poses[first + far_enough[0]])
        return Pose.of(route.poses[ahead][-1]).compose(Pose(leg.gear * max(self.DISTANCES[0] - gaps[-1], 0.0)))

    def _target(self, leg: Segment, pose: Pose, motion: Motion) -> Pose:
        """What to steer for, as seen from the pose."""
        return pose.between(self._aim(leg, pose))

    def _drive(self, leg: Segment, pose: Pose, speed: float, motion: Motion) -> Twist:
        x, y, _ = self._target(leg, pose, motion)
        speed *= max(math.cos(math.atan2(y, x)), 0.3) ** 2
        return Twist(speed, speed * 2 * y / max(x**2 + y**2, 0.01))
