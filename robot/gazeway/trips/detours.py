"""Looks for a way round what stands on the route, and decides whether to take it yet."""

import math
from concurrent.futures import Executor, Future
from typing import NamedTuple

import numpy as np

from gazeway.events import Event
from gazeway.geometry import Array, Goal
from gazeway.perception.memory import THING_ROOM
from gazeway.planning.planner import Planner, Route
from gazeway.trips.gaps import as_near_as_now
from gazeway.trips.outlook import Outlook
from gazeway.trips.situation import Situation

_EVERY_SECONDS, _EVERY_SECONDS_IN_VAIN = 0.5, 2.0
_LEAD_SECONDS, _LEAD_POSES = 1.0, 9
_SWERVE_METRES = 3.0  # a detour that adds more than this is another way
_WAIT_BEFORE_ANOTHER_WAY = {Event.PERSON_IN_WAY: 8.0, Event.WAY_BLOCKED: 0.0}
_MOST_OTHER_WAYS = 4
_FAR_METRES, _OUT_OF_REACH = 2.5, 1.5
_OLD_NEWS_SECONDS, _WAIT_BEFORE_LOOKING_AGAIN = 30.0, 5.0
_SQUEEZE, _SQUEEZE_AFTER_METRES, _WAIT_BEFORE_SQUEEZING = 0.04, 0.3, 13.0


class Detour(NamedTuple):
    route: Route
    is_from_rest: bool  # otherwise it begins as the old route did
    is_another_way: bool


class Detours:
    def __init__(self, planner: Planner, goal: Goal, jobs: Executor) -> None:
        self._planner, self._goal, self._jobs = planner, goal, jobs
        self._search: tuple[Future[Route | None], Route, int | None] | None = None
        self._due = -math.inf
        self._other_ways, self._began_at = 0, math.inf

    def seek(
        self, route: Route, progress: float, outlook: Outlook, situation: Situation, waited: float
    ) -> Detour | None:
        self._began_at = min(self._began_at, situation.now)
        if self._search is None and (outlook.blocked_by or outlook.is_cramped) and situation.now >= self._due:
            self._begin(route, progress, outlook, situation, waited)
        if self._search is None or not self._search[0].done():
            return None
        (job, old_route, fork), self._search = self._search, None
        found = job.result()
        self._due = situation.now + _EVERY_SECONDS_IN_VAIN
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
            cause = outlook.blocked_by
            if cause is None or waited < _WAIT_BEFORE_ANOTHER_WAY[cause] or self._other_ways >= _MOST_OTHER_WAYS:
                return None
            self._other_ways += 1
        self._due = situation.now + _EVERY_SECONDS
        return Detour(found if fork is None else route.up_to(fork).then(found), fork is None, is_another_way)

    def _begin(self, route: Route, progress: float, outlook: Outlook, situation: Situation, waited: float) -> None:
        """A moving chair forks off a little ahead, where it has had time to slow for any bend."""
        pose, fork = situation.estimate.pose, None
        lead_in = np.array([pose])
        if not situation.is_still:
            fork_at = progress + 0.1 + _LEAD_SECONDS * abs(situation.commanded.speed)
            fork = int(route.progress.searchsorted(fork_at))
            if fork + _LEAD_POSES >= len(route.poses) or (outlook.blocked_by and fork_at > outlook.leeway.progress):
                return
            lead_in = route.poses[fork : fork + _LEAD_POSES]
        obstacles = as_near_as_now(situation.body.corners, pose[:], situation.obstacles)
        distances = np.hypot(obstacles[:, 0] - pose.x, obstacles[:, 1] - pose.y)
        # People farther off may have gone by the time that the chair comes.
        counts = (waited <= _WAIT_BEFORE_SQUEEZING) | (distances <= _FAR_METRES) | (obstacles[:, 2] <= THING_ROOM)
        choices = [obstacles[counts]]
        # So may what it last saw before it set out. Before it gives up for that, it goes to look.
        lately = min(self._began_at, situation.now - _OLD_NEWS_SECONDS)
        seen_at = np.full(len(obstacles), math.inf)
        seen_at[: len(situation.surroundings.obstacles)] = situation.surroundings.seen_at
        is_old_news = counts & (seen_at < lately) & (distances > _OUT_OF_REACH)
        if waited > _WAIT_BEFORE_LOOKING_AGAIN and is_old_news.any():
            choices.append(obstacles[counts & ~is_old_news])
        planner = self._planner.with_outline(situation.body.outline)
        self._search = self._jobs.submit(first_detour, planner, lead_in, self._goal, choices), route, fork


def first_detour(planner: Planner, lead_in: Array, goal: Goal, choices: list[Array]) -> Route | None:
    """Among the first set of obstacles that leaves a way."""
    return next(filter(None, (planner.detour(lead_in, goal, choice) for choice in choices)), None)
