"""A chair that cannot see its own flanks pulls ahead before it turns, so that it turns in space that it has seen."""

import numpy as np

from gazeway.geometry import Array, Goal, Pose
from gazeway.planning.planner import Planner, Route, steps_of
from gazeway.profile.chair import Body
from gazeway.safety.obstacle_gaps import gaps_along

_FIRST_STRETCH = 2.0  # metres, by the end of which the lasers have covered the flanks, whichever way the chair went
_SAME_REVERSING = 0.05  # metres; if pulling ahead first would add more reversing than this, the chair does not


def sweeps_unseen(route: Route, body: Body, unseen: Array) -> bool:
    """`unseen` holds obstacles in the map's frame."""
    poses = route.poses[: route.index_at(_FIRST_STRETCH) + 1]
    return len(unseen) > 0 and bool(gaps_along(body, poses, unseen).metres.min() < 0)


def looking_first(planner: Planner, route: Route, goal: Goal, body: Body, unseen: Array, obstacles: Array) -> Route:
    """The route as it is, if it needs no look or there is no room for one."""
    if not sweeps_unseen(route, body, unseen):
        return route
    clear_of_start = Pose.of(route.poses[0]).compose(Pose(float(np.ptp(body.corners[:, 0]))))
    ahead = planner.detour(route.poses[:1], Goal(*clear_of_start), np.vstack([obstacles, unseen]))
    onward = ahead and planner.detour(np.array([clear_of_start]), goal, obstacles)
    if ahead is None or onward is None or _reversed(ahead) + _reversed(onward) > _reversed(route) + _SAME_REVERSING:
        return route
    return ahead.followed_by(onward)


def _reversed(route: Route) -> float:
    return float(-steps_of(route.poses)[0].clip(max=0).sum())
