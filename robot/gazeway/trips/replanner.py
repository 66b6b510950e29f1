"""Replanning: looks for a way round what stands on the route, and decides whether to take it yet."""

import math
from collections.abc import Iterator
from concurrent.futures import Executor, Future
from typing import NamedTuple

import numpy as np

from gazeway.events import Event
from gazeway.geometry import Array, Goal
from gazeway.perception.obstacle_memory import are_people
from gazeway.planning.planner import Planner, Route
from gazeway.safety.manoeuvre_room import ManoeuvreRoom
from gazeway.safety.obstacle_gaps import as_near_as_now
from gazeway.safety.situation import Situation
from gazeway.safety.speed_limits import RouteCheck

_EVERY_SECONDS = 0.5  # after a detour was taken; a search takes a few cycles of one core
_RETRY_SECONDS = 2.0  # after a search that found nothing, which costs far more
_LATE_RETRY_SECONDS = 5.0  # likewise, once the chair has waited so long that little is changing
_LEAD_METRES = 0.1  # a detour forks off at least this far ahead of a moving chair: a few poses
_LEAD_SECONDS = 1.0  # of driving beyond that, for the search and to slow for any bend
_LEAD_POSES = 9  # of the old route with which a detour begins, so that the two join smoothly

_SWERVE_METRES = 3.0  # a detour that adds more than this is another way, as through another door; tuned in simulation
_WAIT_BEFORE_ANOTHER_WAY = {  # seconds
    Event.PERSON_IN_WAY: 8.0,  # people often move on
    Event.WAY_BLOCKED: 0.0,  # things do not
}
_MOST_OTHER_WAYS = 4  # so that it cannot go to and fro for ever

_WAIT_BEFORE_LOOKING_AGAIN = 5.0  # seconds, after which old obstacles are doubted; tuned on the benchmark `crowds`
_OLD_THING_SECONDS = 30.0  # out of sight, after which a thing may have gone; likewise
_OLD_PERSON_SECONDS = 2.0  # the same for a person, who walks 2 m in that time
_OUT_OF_REACH = 1.5  # metres; a nearer obstacle is never doubted, since a turn could sweep it
_WIDER_BERTH = 0.05  # metres added to each obstacle, so that the search is not drawn into a gap just too narrow

_WAIT_BEFORE_SQUEEZING = 13.0  # seconds, which leaves time to set out before the progress checker gives up
_SQUEEZE = 0.04  # metres of clearance, twice the planner's margin
_SQUEEZE_SLACK = 0.01  # metres by which a detour may be tighter than the route and yet be no squeeze
_SQUEEZE_AFTER_METRES = 0.3  # of a detour, which must first leave the spot where the chair stands
_FAR_METRES = 2.5  # after that wait, people farther off are ignored: they have 5 s or more in which to leave


class Detour(NamedTuple):
    route: Route
    is_from_rest: bool  # otherwise it begins as the old route did
    is_another_way: bool


class Replanner:
    def __init__(self, room: ManoeuvreRoom, goal: Goal, jobs: Executor) -> None:
        self._room, self._goal, self._jobs = room, goal, jobs
        self._search: tuple[Future[Route | None], Route, int | None] | None = None
        self._due = -math.inf
        self._other_ways, self._began_at = 0, math.inf

    def update(
        self,
        planner: Planner,
        route: Route,
        progress: float,
        route_check: RouteCheck,
        situation: Situation,
        waited: float,
    ) -> Detour | None:
        self._began_at = min(self._began_at, situation.now)
        is_due = self._search is None and route_check.is_cramped and situation.now >= self._due
        if is_due and (start := _start_of_detour(route, progress, route_check, situation)):
            lead_in, fork = start
            self._search = self._submit(planner, lead_in, situation, waited), route, fork
        if self._search is None or not self._search[0].done():
            return None
        (job, old_route, fork), self._search = self._search, None
        found = job.result()
        self._due = situation.now + (_LATE_RETRY_SECONDS if waited > _WAIT_BEFORE_SQUEEZING else _RETRY_SECONDS)
        if found is None or old_route is not route:
            return None
        if not (situation.is_still if fork is None else progress < route.progress[fork]):
            self._due = situation.now
            return None
        if is_a_squeeze(found, route) and waited < _WAIT_BEFORE_SQUEEZING:
            return None
        is_another_way = found.progress[-1] > route.progress[-1] - progress + _SWERVE_METRES
        if is_another_way:
            cause = route_check.blocked_by
            if cause is None or waited < _WAIT_BEFORE_ANOTHER_WAY[cause] or self._other_ways >= _MOST_OTHER_WAYS:
                return None
            self._other_ways += 1
        self._due = situation.now + _EVERY_SECONDS
        return Detour(found if fork is None else route.up_to(fork).followed_by(found), fork is None, is_another_way)

    def _submit(self, planner: Planner, lead_in: Array, situation: Situation, waited: float) -> Future[Route | None]:
        body, pose = situation.body, situation.estimate.pose
        choices = [as_near_as_now(body.corners, pose[:], one) for one in self._choices(situation, waited)]
        goal = self._room.nearest_fit(self._goal, body, situation.surroundings.things)
        return self._jobs.submit(first_detour, planner.with_outline(body.outline), lead_in, goal, choices)

    def _choices(self, situation: Situation, waited: float) -> Iterator[Array]:
        """Sets of obstacles to find a way among, the most cautious first."""
        obstacles, pose = situation.obstacles, situation.estimate.pose
        distances = np.hypot(obstacles[:, 0] - pose.x, obstacles[:, 1] - pose.y)
        is_thing = ~are_people(obstacles)
        counts = (waited <= _WAIT_BEFORE_SQUEEZING) | (distances <= _FAR_METRES) | is_thing
        yield obstacles[counts]
        if waited > _WAIT_BEFORE_LOOKING_AGAIN:
            yield obstacles[counts] + (0, 0, _WIDER_BERTH)
            # If the only obstacle is an old memory, the chair goes to check before it gives up.
            seen_at = np.full(len(obstacles), math.inf)
            seen_at[: len(situation.surroundings.obstacles)] = situation.surroundings.seen_at
            old_thing = min(self._began_at, situation.now - _OLD_THING_SECONDS)
            is_old = seen_at < np.where(is_thing, old_thing, situation.now - _OLD_PERSON_SECONDS)
            if (may_have_gone := counts & is_old & (distances > _OUT_OF_REACH)).any():
                yield obstacles[counts & ~may_have_gone]


def _start_of_detour(
    route: Route, progress: float, route_check: RouteCheck, situation: Situation
) -> tuple[Array, int | None] | None:
    """Its first poses, and where a moving chair forks off: a little ahead, once it has had time to slow for a bend."""
    if situation.is_still:
        return np.array([situation.estimate.pose]), None
    fork_at = progress + _LEAD_METRES + _LEAD_SECONDS * abs(situation.commanded.speed)
    fork = int(route.progress.searchsorted(fork_at))
    is_past_the_stop = route_check.blocked_by and fork_at > route_check.limit.progress
    if fork + _LEAD_POSES >= len(route.poses) or is_past_the_stop:
        return None
    return route.poses[fork : fork + _LEAD_POSES], fork


def is_a_squeeze(detour: Route, route: Route) -> bool:
    least = detour.clearance[detour.progress > _SQUEEZE_AFTER_METRES].min(initial=math.inf)
    return bool(least < min(_SQUEEZE, route.clearance.min() - _SQUEEZE_SLACK))


def first_detour(planner: Planner, lead_in: Array, goal: Goal, choices: list[Array]) -> Route | None:
    """Among the first set of obstacles that leaves a way."""
    return next(filter(None, (planner.detour(lead_in, goal, choice) for choice in choices)), None)
