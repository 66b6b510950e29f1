"""Brings the chair to one goal: follows the route, and plans again when it must."""

import math
from concurrent.futures import Executor, Future

import numpy as np

from gazeway.chair import Chair
from gazeway.control.follower import Follower, Leeway, Motion
from gazeway.control.pace import paced
from gazeway.events import Event
from gazeway.geometry import Array, Goal, Pose, Twist
from gazeway.planning.planner import Planner, Refusal, Route
from gazeway.trips.snapshot import Status

_ARRIVED_METRES, _ARRIVED_RADIANS = 0.035, math.radians(1.5)
_ASTRAY_METRES, _ASTRAY_RADIANS = 0.3, 0.4
_MOST_CORRECTIONS = 3
_RETRY_SECONDS, _PATIENCE_SECONDS = 2.0, 20.0


class Driver:
    def __init__(self, chair: Chair, planner: Planner, follower: Follower, jobs: Executor) -> None:
        self._limits, self._planner, self._follower, self._jobs = chair.limits, planner, follower, jobs
        self.begin(Goal(0, 0), None)

    def begin(self, goal: Goal, route: Route | None) -> None:
        self._goal = goal
        self._route: Route | None = None
        self._planning: Future[Route | Refusal] | None = None
        self._corrections = 0
        self._held_up: tuple[float, Pose] | None = None
        self._retry_at = -math.inf
        self.status = Status.PLANNING
        self.outcome: Event | None = None
        if route:
            self._take(route)

    def ahead(self) -> tuple[Array, float]:
        """The poses and the seconds still to go."""
        if self._route is None:
            return np.empty((0, 3)), 0.0
        index = min(int(self._route.progress.searchsorted(self._follower.progress)), len(self._seconds_left) - 1)
        return self._route.poses[index:], float(self._seconds_left[index])

    def ease_off(self, motion: Motion) -> Twist:
        """A gentle stop takes half a metre, so it keeps to the route."""
        return self._follower.steer(motion, Leeway(speed=0.0)) if self._route else Twist()

    def drive(self, now: float, motion: Motion, guard_is_braking: bool) -> Twist:
        if guard_is_braking and self._route:
            self._hold_up(now, motion.pose)
        is_still = motion.commanded == Twist() and motion.measured.is_still
        if self._route is None:
            if is_still and now >= self._retry_at:
                self._plan(motion.pose)
            return Twist()
        self.status = Status.DRIVING
        if self._follower.is_done and is_still:
            self._arrive(motion.pose, self._route.end)
            return Twist()
        if not motion.pose.is_near(Pose.of(self.ahead()[0][0]), _ASTRAY_METRES, _ASTRAY_RADIANS):
            self._correct()
            return Twist()
        return self._follower.steer(motion, Leeway())

    def _take(self, route: Route) -> None:
        self._route, self._seconds_left = route, paced(route, self._limits).seconds_left
        self._follower.follow(route)

    def _plan(self, pose: Pose) -> None:
        if self._planning is None:
            self._planning = self._jobs.submit(self._planner.plan, pose, self._goal)
        if self._planning.done():
            result, self._planning = self._planning.result(), None
            if isinstance(result, Refusal):
                self.outcome = result.reason
            else:
                self._take(result)

    def _hold_up(self, now: float, pose: Pose) -> None:
        if self._held_up is None or pose.distance_to(self._held_up[1]) > 0.5:
            self._held_up = now, pose
        if now - self._held_up[0] > _PATIENCE_SECONDS:
            self.outcome = Event.BLOCKED
        self._route, self._retry_at, self.status = None, now + _RETRY_SECONDS, Status.WAITING

    def _arrive(self, pose: Pose, end: Pose) -> None:
        if pose.is_near(end, _ARRIVED_METRES, math.pi if self._goal.theta is None else _ARRIVED_RADIANS):
            self.outcome = Event.ARRIVED
        else:
            self._correct()

    def _correct(self) -> None:
        self._route, self.status = None, Status.PLANNING
        self._corrections += 1
        if self._corrections > _MOST_CORRECTIONS:
            self.outcome = Event.OFF_ROUTE
