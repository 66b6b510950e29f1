"""Schneider and Westhoff (2002, chapter 5): turn on the spot, drive a straight line under a PI controller, turn."""

import math

from gazeway.control.follower import FollowerInput
from gazeway.control.papers.segment_follower import PIController, SegmentFollower
from gazeway.control.papers.segments import Segment, straight_segments_of
from gazeway.geometry import Pose, Twist
from gazeway.planning.planner import Route

_GAIN = 2.4  # per second, of the steering's PI controller; tuned in simulation
_RESET_SECONDS = 50.0  # its integral time; tuned in simulation
_MIN_LOOK_AHEAD = 0.03  # metres; short, so that the chair docks within a millimetre
_LOOK_AHEAD_SECONDS = 1.3  # at which the approach to the line is just short of overshooting
_LOOK_AHEAD_PER_ERROR = 2  # metres for each metre of cross-track error; keeps the approach under 27 degrees


class TurnDriveTurnFollower(SegmentFollower):
    tolerance = 0.3, 1.0

    def _segments_of(self, route: Route) -> list[Segment]:
        return straight_segments_of(route)

    def _begin_segment(self) -> None:
        super()._begin_segment()
        self._steering = PIController(_GAIN, _RESET_SECONDS)

    def _aim(self, segment: Segment, pose: Pose) -> Pose:
        return Pose.of(self._route.poses[segment.last])

    def _drive(self, segment: Segment, pose: Pose, speed: float, motion: FollowerInput) -> Twist:
        (x, y), (to_x, to_y) = self._route.poses[[segment.first, segment.last], :2].tolist()
        off_line = Pose(x, y, math.atan2(to_y - y, to_x - x)).between(pose)
        look_ahead = _MIN_LOOK_AHEAD + _LOOK_AHEAD_SECONDS * speed + _LOOK_AHEAD_PER_ERROR * abs(off_line.y)
        return Twist(speed, self._steering(-math.atan2(off_line.y, look_ahead) - off_line.theta))
