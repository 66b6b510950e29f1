"""The last metres of the routes that the chair has followed, along which it can back out of a tight spot."""

import numpy as np

from gazeway.geometry import Pose, wrap
from gazeway.planning.planner import Route
from gazeway.safety.speed_limits import ROOM_TO_WAIT

_KEPT_METRES = 4.0  # longer than any passage in which a chair cannot turn
_REJOINS_METRES = 0.6  # over which it steers back onto the way that it came; more than a follower needs to settle
_ON_IT = 0.1  # metres and radians from the breadcrumbs' end, which is more than a follower strays


class Breadcrumbs:
    def __init__(self) -> None:
        self._route: Route | None = None

    def extend(self, driven: Route) -> None:
        if self._route and self._route.end.is_near(Pose.of(driven.poses[0]), _ON_IT, _ON_IT):
            driven = self._route.followed_by(driven)
        self._route = driven.part(slice(driven.index_at(driven.progress[-1] - _KEPT_METRES), None))

    def take_way_back(self, pose: Pose, least_metres: float) -> Route | None:
        """To the last spot with room. None if the chair did not come along the trail."""
        trail = self._route
        if trail is None or trail.progress[-1] < _ON_IT or not trail.end.is_near(pose, _ON_IT, _ON_IT):
            return None
        back = trail.part(slice(None, None, -1))
        has_room = (back.progress >= least_metres) & (back.clearance >= ROOM_TO_WAIT)
        back = back.up_to(int(has_room.argmax())) if has_room.any() else back
        self._route = trail.up_to(len(trail.poses) - len(back.poses))
        x, y, theta = back.poses[0]
        fading = np.clip(1 - back.progress / _REJOINS_METRES, 0, 1)
        offset = np.outer(fading, (pose.x - x, pose.y - y, wrap(pose.theta - theta)))
        return Route(back.poses + offset, back.clearance, back.safe_pace)
