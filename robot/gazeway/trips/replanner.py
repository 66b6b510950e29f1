"""Looks for a way round what stands on the route, and decides whether to take it yet."""

import math
from collections.abc import Iterator
from concurrent.futures import Executor, Future
from typing import NamedTuple

import numpy as np

from gazeway.events import Event
from gazeway.geometry import Array, Goal
from gazeway.perception.obstacle_memory import THING_ROOM
from gazeway.planning.planner import Planner, Route
from gazeway.safety.obstacle_gaps import as_near_as_now
from gazeway.safety.situation import Situation
from gazeway.safety.speed_limits import RouteCheck

_EVERY_SECONDS = 0.5
_IN_VAIN_SECONDS = (2.0, 5.0)  # after a search that found nothing: at first, and once the chair has long been waiting
_LEAD_SECONDS = 1.0
_LEAD_POSES = 9
_SWERVE_METRES = 3.0  # a detour that adds more than this is another way
_WAIT_BEFORE_ANOTHER_WAY = {Event.PERSON_IN_WAY: 8.0, Event.WAY_BLOCKED: 0.0}  # seconds
_MOST_OTHER_WAYS = 4
_FAR_METRES = 2.5
_OUT_OF_REACH = 1.5  # metres
_OLD_THING_SECONDS = 30.0  # out of sight, after which it may have gone
_OLD_PERSON_SECONDS = 2.0
_WAIT_BEFORE_LOOKING_AGAIN = 5.0  # seconds
_WIDER_BERTH = 0.05  # metres; it shuts a gap that only the search's guide thinks wide enough
_SQUEEZE = 0.04  # metres of clearance
_SQUEEZE_AFTER_METRES = 0.3
_WAIT_BEFORE_SQUEEZING = 13.0  # seconds


class Detour(NamedTuple):
    route: Route
    is_from_rest: bool  # otherwise it begins as the old route did
    is_another_way: bool


class Replanner:
    def __init__(self, planner: Planner, goal: Goal, jobs: Executor) -> None:
        self._planner, self._goal, self._jobs = planner, goal, jobs
        self._search: tuple[Future[Route | None], Route, int | None] | None = None
        self._due = -math.inf
        self._other_ways, self._began_at = 0, math.inf

    def seek(
        self, route: Route, progress: float, route_check: RouteCheck, situation: Situation, waited: float
    ) -> Detour | None:
        self._began_at = min(self._began_at, situation.now)
        if self._search is None and (route_check.blocked_by or route_check.is_cramped) and situation.now >= self._due:
            self._begin(route, progress, route_check, situation, waited)
        if self._search is None or not self._search[0].done():
            return None
        (job, old_route, fork), self._search = self._search, None
        found = job.result()
        self._due = situation.now + _IN_VAIN_SECONDS[waited > _WAIT_BEFORE_SQUEEZING]
        if found is None or old_route is not route:
            return None
        if not (situation.is_still if fork is None else progress < route.progress[fork]):
            self._due = situation.now
            return None
        least = found.clearance[found.progress > _SQUEEZE_AFTER_METRES].min(initial=math.inf)
        if least < min(_SQUEEZE, route.clearance.min() - 0.01) and waited < _WAIT_BEFORE_SQUEEZING:
            return None
        is_another_way = found.progress[-1] > route.progress[-1] - progress + _SWERVE_METRES
        if is_another_way:
            cause = route_check.blocked_by
            if cause is None or waited < _WAIT_BEFORE_ANOTHER_WAY[cause] or self._other_ways >= _MOST_OTHER_WAYS:
                return None
            self._other_ways += 1
        self._due = situation.now + _EVERY_SECONDS
        return Detour(found if fork is None else route.up_to(fork).followed_by(found), fork is None, is_another_way)

    def _begin(
        self, route: Route, progress: float, route_check: RouteCheck, situation: Situation, waited: float
    ) -> None:
        """A moving chair forks off a little ahead, where it has had time to slow for any bend."""
        pose, fork = situation.estimate.pose, None
        lead_in = np.array([pose])
        if not situation.is_still:
            fork_at = progress + 0.1 + _LEAD_SECONDS * abs(situation.commanded.speed)
            fork = int(route.progress.searchsorted(fork_at))
            if fork + _LEAD_POSES >= len(route.poses) or (
                route_check.blocked_by and fork_at > route_check.limit_ahead.progress
            ):
                return
            lead_in = route.poses[fork : fork + _LEAD_POSES]
        choices = [as_near_as_now(situation.body.corners, pose[:], one) for one in self._choices(situation, waited)]
        planner = self._planner.with_outline(situation.body.outline)
        self._search = self._jobs.submit(first_detour, planner, lead_in, self._goal, choices), route, fork

    def _choices(self, situation: Situation, waited: float) -> Iterator[Array]:
        """Sets of obstacles to find a way among, the most cautious first."""
        obstacles, pose = situation.obstacles, situation.estimate.pose
        distances, is_thing = (
            np.hypot(obstacles[:, 0] - pose.x, obstacles[:, 1] - pose.y),
            obstacles[:, 2] <= THING_ROOM,
        )
        # People farther off may have gone by the time that the chair comes.
        counts = (waited <= _WAIT_BEFORE_SQUEEZING) | (distances <= _FAR_METRES) | is_thing
        yield obstacles[counts]
        if waited > _WAIT_BEFORE_LOOKING_AGAIN:
            yield obstacles[counts] + (0, 0, _WIDER_BERTH)
            # So may what it has not seen for a while. Before it gives up for that, it goes to look.
            seen_at = np.full(len(obstacles), math.inf)
            seen_at[: len(situation.surroundings.obstacles)] = situation.surroundings.seen_at
            old_thing = min(self._began_at, situation.now - _OLD_THING_SECONDS)
            is_old = seen_at < np.where(is_thing, old_thing, situation.now - _OLD_PERSON_SECONDS)
            if (may_have_gone := counts & is_old & (distances > _OUT_OF_REACH)).any():
                yield obstacles[counts & ~may_have_gone]


def first_detour(planner: Planner, lead_in: Array, goal: Goal, choices: list[Array]) -> Route | None:
    """Among the first set of obstacles that leaves a way."""
    return next(filter(None, (planner.detour(lead_in, goal, choice) for choice in choices)), None)
