"""Schneider and Westhoff (2002, chapter 5): turn on the spot, drive a straight line under a PI controller, turn."""

import math

from gazeway.control.follower import Motion
from gazeway.control.papers.segment_follower import PIController, SegmentFollower
from gazeway.control.papers.segments import Segment, straight_segments_of
from gazeway.geometry import Pose, Twist
from gazeway.planning.planner import Route

_GAIN, _RESET_SECONDS = 2.4, 50.0
_NEAREST_AIM, _AIM_SECONDS = 0.03, 1.3  # at which the approach to the line is just short of overshooting


class TurnDriveTurnFollower(SegmentFollower):
    tolerance = 0.3, 1.0

    def _legs_of(self, route: Route) -> list[Segment]:
        return straight_segments_of(route)

    def _begin_leg(self) -> None:
        super()._begin_leg()
        self._steering = PIController(_GAIN, _RESET_SECONDS)

    def _aim(self, leg: Segment, pose: Pose) -> Pose:
        return Pose.of(self._route.poses[leg.last])

    def _drive(self, leg: Segment, pose: Pose, speed: float, motion: Motion) -> Twist:
        (x, y), (to_x, to_y) = self._route.poses[[leg.first, leg.last], :2].tolist()
        off_line = Pose(x, y, math.atan2(to_y - y, to_x - x)).between(pose)
        aim = _NEAREST_AIM + _AIM_SECONDS * speed + 2 * abs(off_line.y)
        return Twist(speed, self._steering(-math.atan2(off_line.y, aim) - off_line.theta))
