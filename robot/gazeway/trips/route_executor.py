"""Brings the chair to one goal: plans, follows the route, replans, backs out of trouble, and says when it gives up."""

import math
from concurrent.futures import Executor, Future
from copy import copy

import numpy as np

from gazeway.control.follower import Follower, MotionLimit
from gazeway.control.speed_profile import speed_profile_of
from gazeway.events import Event
from gazeway.geometry import Array, Goal, Pose, Twist
from gazeway.localization.localizer import Estimate
from gazeway.planning.planner import Planner, Refusal, Route
from gazeway.profile.chair import CYCLE, Chair
from gazeway.safety.manoeuvre_room import ManoeuvreRoom
from gazeway.safety.situation import Situation
from gazeway.safety.speed_limits import RouteCheck, SpeedLimiter
from gazeway.trips.blind_spots import sweeps_unseen
from gazeway.trips.breadcrumbs import Breadcrumbs
from gazeway.trips.planning_jobs import plan_escape, plan_route
from gazeway.trips.progress_checker import ProgressChecker
from gazeway.trips.recovery import BACK_OFF_METRES, MAKE_WAY_METRES, SAME_SPOT_METRES, Recovery, is_wedged
from gazeway.trips.replanner import Replanner
from gazeway.trips.snapshot import Status
from gazeway.world.floor_plan import FloorPlan

_GOAL_METRES = 0.035  # the goal tolerance; with the pose's own error, the chair ends within 5 cm
_GOAL_RADIANS = math.radians(1.5)  # likewise, within 2 degrees
_GOAL_DEVIATIONS = 2.0  # of the pose's uncertainty; to correct a smaller error would be hunting
_START_TOLERANCE = 0.02  # metres and radians from a route's start, which is the planner's margin
_MOST_CORRECTIONS = 3  # new routes after straying or stopping short, so that it cannot hunt for ever
_HELD_METRES = 0.15  # from the end of its free route, which it creeps over; within this the chair counts as waiting
_CHECK_SECONDS = 1.5 * CYCLE  # the route is checked in every second cycle, as often as a 10 Hz laser has news
_LONGEST_LAST_RETREAT = 60.0  # seconds after giving up, by when the trip ends wherever the chair has backed to
_NEW_ROUTE_SHOWN_SECONDS = 5.0  # long enough for the rider to read it
_SLOWING_SHOWN_SECONDS = 1.0  # so that the words on the rider's screen do not flicker
_STAND = MotionLimit(speed=0.0)


class RouteExecutor:
    """Without a route it plans. With one it follows, either towards the goal or, in a retreat, out of a tight spot."""

    def __init__(
        self, plan: FloorPlan, chair: Chair, planner: Planner, room: ManoeuvreRoom, follower: Follower, jobs: Executor
    ) -> None:
        self._chair, self.planner, self._room, self._follower, self._jobs = chair, planner, room, follower, jobs
        self.limits = chair.limits  # as the rider has lowered them
        self._speed_limiter, self._breadcrumbs = SpeedLimiter(plan, chair, room), Breadcrumbs()
        self._route: Route | None = None
        self._route_check, self._is_retreating = RouteCheck(), False

    def begin(self, goal: Goal, route: Route | None, situation: Situation) -> None:
        """From rest. `route` was planned a moment ago, and is used if it still suits."""
        self._leave_route()
        self._goal, self._outline, pose = goal, situation.body.outline, situation.estimate.pose
        self._planning: Future[Route | Refusal] | None = None
        self._replanner, self._recovery = Replanner(self._room, goal, self._jobs), Recovery()
        self._progress_checker, self._corrections = ProgressChecker(), 0
        self._verdict: Event | None = None  # with which the trip ends, once the chair has backed out
        self._rerouted_at = -math.inf
        self._slowed_at: dict[Event, float] = {}
        self.status = Status.PLANNING
        self.events: tuple[Event, ...] = ()
        self.outcome = Event.ARRIVED if self._is_at(pose, Pose(goal.x, goal.y, goal.theta or 0.0)) else None
        is_current = route and pose.is_near(Pose.of(route.poses[0]), _START_TOLERANCE, _START_TOLERANCE)
        if route and is_current and not sweeps_unseen(route, situation.body, situation.unseen_obstacles):
            self._take(route)

    def ahead(self) -> tuple[Array, float]:
        """The poses and the seconds still to go."""
        if self._route is None:
            return np.empty((0, 3)), 0.0
        index = self._route.index_at(self._follower.progress)
        return self._route.poses[index:], float(speed_profile_of(self._route, self.limits).seconds_left[index])

    def ease_off(self, situation: Situation) -> Twist:
        is_following = self._route and not self._recovery.braked_for
        return self._follower.steer(situation.motion, _STAND) if is_following else Twist()

    def drive(self, situation: Situation, objection: Event | None) -> Twist:
        """One cycle. `objection` is why the chair is being braked in full, if it is."""
        if self.outcome:
            return Twist()
        self._has_outline_changed |= situation.body.outline != self._outline
        self._outline = situation.body.outline
        request, waits_for = Twist(), self._recover(situation, objection)
        if waits_for is None and self._route is None:
            self._plan(situation)
        elif waits_for is None and self._route:
            request, waits_for = self._follow(self._route, situation)
        self._report(self._check_progress(situation, waits_for), situation.now)
        return request

    def _recover(self, situation: Situation, objection: Event | None) -> Event | None:
        """After full braking the route is taken up again. Where the guard stops it twice, it backs out to plan anew."""
        recovery = self._recovery
        if objection:
            recovery.note_braking(objection, situation.now)
        cause = recovery.braked_for
        if cause and recovery.calm_down(situation) and self._route:
            if cause is Event.PERSON_IN_WAY or len(recovery.stops_here) == 1:
                self._follower.follow(self._route, self._follower.progress)
            elif self._is_retreating or not recovery.may_retreat:
                self._leave_route()
            else:
                self._retreat(situation)
        return cause

    def _plan(self, situation: Situation) -> None:
        stops_here = self._recovery.stops_here
        if self._planning is None and self._verdict:
            self.outcome = self._verdict
        elif self._planning is None and situation.is_still:
            self._planning = self._jobs.submit(
                plan_route, self.planner, copy(self._room), situation, self._goal, len(stops_here) > 1
            )
        if self._planning and self._planning.done():
            result, self._planning = self._planning.result(), None
            if isinstance(result, Route):
                self._take(result)
                if not self._is_retreating and self._progress_checker.restart_for(float(self._seconds_left[0])):
                    self._rerouted_at = situation.now
            elif self._is_retreating:
                self._leave_route()
            else:
                self._give_up(Event.BLOCKED if stops_here else result.reason, situation)

    def _follow(self, route: Route, situation: Situation) -> tuple[Twist, Event | None]:
        """The request, and what the chair waits for."""
        follower = self._follower
        has_strayed = not situation.estimate.pose.is_near(Pose.of(self.ahead()[0][0]), *follower.tolerance)
        if has_strayed or (follower.is_done and situation.is_still):
            self._finish_route(route, situation.estimate, has_strayed)
            return Twist(), None
        if self._has_outline_changed and not self._is_retreating:
            if situation.is_still:
                self._leave_route()
            return follower.steer(situation.motion, _STAND), None
        if situation.now - self._checked_at > _CHECK_SECONDS:
            self._check_route(route, situation)
        if not self._is_retreating:
            self._replan(route, situation)
        limit, waits_for = self._motion_limit(), self._route_check.waits_for
        is_held = limit.progress < follower.progress + _HELD_METRES
        if is_held and situation.is_still:
            return self._wait(situation), waits_for
        self._recovery.held_since = math.inf
        return follower.steer(situation.motion, limit), waits_for if is_held else None

    def _finish_route(self, route: Route, estimate: Estimate, has_strayed: bool) -> None:
        uncertainty = _GOAL_DEVIATIONS * estimate.uncertainty, _GOAL_DEVIATIONS * estimate.heading_uncertainty
        if not (self._is_retreating or has_strayed) and self._is_at(estimate.pose, route.end, *uncertainty):
            self.outcome = Event.ARRIVED
            return
        self._corrections += not self._is_retreating
        self._leave_route()
        if self._corrections > _MOST_CORRECTIONS:
            self.outcome = Event.OFF_ROUTE

    def _check_route(self, route: Route, situation: Situation) -> None:
        self._route_check = self._speed_limiter.check(
            route, self._follower.progress, situation, self._recovery.retreats > 0, self._is_retreating
        )
        self._checked_at = situation.now

    def _replan(self, route: Route, situation: Situation) -> None:
        waited = self._progress_checker.waited
        if detour := self._replanner.update(
            self.planner, route, self._follower.progress, self._route_check, situation, waited
        ):
            if detour.is_from_rest:
                self._leave_route()
            self._take(detour.route, 0.0 if detour.is_from_rest else None)
            self._check_route(detour.route, situation)
            if detour.is_another_way:
                self._rerouted_at, self._progress_checker = situation.now, ProgressChecker()

    def _motion_limit(self) -> MotionLimit:
        limit = self._route_check.limit
        is_slowed_by_rider = self.limits != self._chair.limits
        return limit._replace(speed=min(limit.speed, self.limits.speed)) if is_slowed_by_rider else limit

    def _wait(self, situation: Situation) -> Twist:
        """The chair stands before an obstacle. It backs off if it all but touches that, or keeps someone there."""
        recovery = self._recovery
        recovery.held_since = min(recovery.held_since, situation.now)
        if recovery.may_retreat and not self._is_retreating:
            is_near = self._route_check.blocked_at < self._follower.progress + SAME_SPOT_METRES
            if recovery.is_held(situation.now) and is_near and is_wedged(situation):
                self._retreat(situation)
                return Twist()
            if recovery.should_make_way(situation, self._progress_checker.waited):
                self._retreat(situation, MAKE_WAY_METRES)
                recovery.has_made_way, self._progress_checker = True, ProgressChecker()
                return Twist()
        return self._follower.steer(situation.motion, _STAND)

    def _retreat(self, situation: Situation, metres: float = BACK_OFF_METRES) -> None:
        """Back the way that it came or, if it was set down here, by any way out."""
        self._leave_route()
        self._recovery.held_since, self._is_retreating = math.inf, True
        self._recovery.retreats += 1
        self._planning = None  # a route that is still being planned begins where the chair will no longer be
        if way_back := self._breadcrumbs.take_way_back(situation.estimate.pose, metres):
            self._take(way_back)
        else:
            self._planning = self._jobs.submit(plan_escape, self.planner, situation)

    def _check_progress(self, situation: Situation, waits_for: Event | None) -> Event | None:
        """Gives up when it is time to. Returns what to tell the rider that the chair waits for."""
        seconds_left = None  # at the profile's own pace, so that a rider who slows down does not seem to be held up
        if self._route and not self._is_retreating:
            seconds_left = float(self._seconds_left[self._route.index_at(self._follower.progress)])
        now = situation.now
        waits_for = self._progress_checker.update(now, waits_for, seconds_left)
        if self._progress_checker.verdict and not self._verdict:
            self._give_up(self._progress_checker.verdict, situation)
        elif self._verdict and (now > self._gave_up_at + _LONGEST_LAST_RETREAT or self._recovery.is_held(now)):
            self.outcome = self._verdict
        return waits_for

    def _give_up(self, verdict: Event, situation: Situation) -> None:
        """The rider is not left wedged. Where the way is only a little narrower than mapped, no obstacle is blamed."""
        check, recovery = self._route_check, self._recovery
        if verdict is Event.BLOCKED and (check.is_grazed if check.blocked_by else recovery.stops_here):
            verdict = Event.TOO_TIGHT
        self._verdict, self._gave_up_at = verdict, situation.now
        if self._is_retreating and recovery.braked_for is None and recovery.held_since == math.inf:
            return
        if verdict in (Event.BLOCKED, Event.TOO_TIGHT) and situation.is_still and is_wedged(situation):
            self._retreat(situation)
        else:
            self.outcome = verdict

    def _report(self, waits_for: Event | None, now: float) -> None:
        self.status = Status.WAITING if waits_for else Status.DRIVING if self._route else Status.PLANNING
        self._slowed_at |= dict.fromkeys(self._route_check.slowed_by if self._route else (), now)
        news = [Event.NEW_ROUTE] * (now - self._rerouted_at < _NEW_ROUTE_SHOWN_SECONDS)
        news += [Event.BACKING_OUT] * self._is_retreating
        news += [event for event, t in self._slowed_at.items() if now - t < _SLOWING_SHOWN_SECONDS]
        self.events = (waits_for,) if waits_for else tuple(news)

    def _take(self, route: Route, progress: float | None = 0.0) -> None:
        """From rest at `progress`; with None, without slowing down."""
        self._route, self._seconds_left = route, speed_profile_of(route, self._chair.limits).seconds_left
        self._route_check, self._checked_at = RouteCheck(), -math.inf
        self._follower.follow(route, progress)

    def _leave_route(self) -> None:
        if self._route and not self._is_retreating:
            self._breadcrumbs.extend(self._route.up_to(self._route.index_at(self._follower.progress)))
        self._route, self._is_retreating, self._has_outline_changed = None, False, False

    def _is_at(self, pose: Pose, end: Pose, metres: float = 0.0, radians: float = 0.0) -> bool:
        radians = math.pi if self._goal.theta is None else max(_GOAL_RADIANS, radians)
        return pose.is_near(end, max(_GOAL_METRES, metres), radians)
