"""Requests for routes, planned in the background and handed back in order."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from copy import copy
from functools import partial

from gazeway.control.speed_profile import speed_profile_of
from gazeway.events import Event
from gazeway.geometry import Array, Goal, Pose
from gazeway.planning.planner import Planner, Refusal, Route
from gazeway.profile.chair import Body, Limits
from gazeway.safety.manoeuvre_room import ManoeuvreRoom
from gazeway.trips.orders import Go, Preview, itinerary_of
from gazeway.trips.planning_jobs import plan_among_things
from gazeway.trips.snapshot import Answer

_MOST_WAITING = 8  # requests; docs/api.md promises this to clients


class PlanRequests:
    def __init__(self, planner: Planner, room: ManoeuvreRoom, limits: Limits, jobs: Executor) -> None:
        self.planner, self._room, self.limits, self._jobs = planner, room, limits, jobs
        self._waiting: deque[tuple[Go | Preview, Future[Answer]]] = deque()

    @property
    def is_full(self) -> bool:
        return len(self._waiting) >= _MOST_WAITING

    @property
    def has_trip(self) -> bool:
        return any(isinstance(order, Go) for order, _ in self._waiting)

    def request(self, order: Go | Preview, start: Pose, body: Body, things: Array) -> None:
        """`things` are the obstacles that are no people, learnt furniture among them."""
        plan_leg = partial(plan_among_things, self.planner.with_outline(body.outline), copy(self._room), body, things)
        self._waiting.append((order, self._jobs.submit(_answer, order, start, plan_leg, self.limits)))

    def answers(self) -> Iterator[tuple[Go | Preview, Answer]]:
        while self._waiting and self._waiting[0][1].done():
            order, job = self._waiting.popleft()
            yield order, job.result()

    def withdraw_trips(self, reason: Event) -> Iterator[Answer]:
        """A stop also stops what has not begun."""
        for order, job in [entry for entry in self._waiting if isinstance(entry[0], Go)]:
            job.cancel()
            self._waiting.remove((order, job))
            yield Answer(order.id, Refusal(reason))


def _answer(
    order: Go | Preview, start: Pose, plan_leg: Callable[[Pose, Goal], Route | Refusal], limits: Limits
) -> Answer:
    itinerary, routes = itinerary_of(order), list[Route]()
    for goal in (*itinerary.stops, *[Goal(*start)] * itinerary.and_back):
        result = plan_leg(routes[-1].end if routes else start, goal)
        if isinstance(result, Refusal):
            return Answer(order.id, result)
        routes.append(result)
    seconds = sum(float(speed_profile_of(route, limits).seconds_left[0]) for route in routes)
    return Answer(order.id, None, tuple(routes), seconds)
