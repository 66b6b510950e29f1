"""Brings the chair to one goal: follows the route, gives way, goes round, and says when it cannot go on."""

import math
from collections.abc import Collection
from concurrent.futures import Executor, Future

import numpy as np

from gazeway.control.follower import Follower, MotionLimit
from gazeway.control.speed_profile import speed_profile_of
from gazeway.events import Event
from gazeway.geometry import Array, Goal, Pose, Twist
from gazeway.localization.localizer import Estimate
from gazeway.perception.obstacle_memory import THING_ROOM
from gazeway.planning.escape import CLEAR
from gazeway.planning.planner import Planner, Refusal, Route
from gazeway.profile.chair import CYCLE, Chair
from gazeway.safety.guard import nearby_points
from gazeway.safety.obstacle_gaps import as_near_as_now
from gazeway.safety.situation import Situation
from gazeway.safety.speed_limits import RouteCheck, SpeedLimiter
from gazeway.trips.blind_spots import looking_first, sweeps_unseen
from gazeway.trips.breadcrumbs import Breadcrumbs
from gazeway.trips.progress_checker import ProgressChecker
from gazeway.trips.replanner import Replanner, first_detour
from gazeway.trips.snapshot import Status
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.polygon import least_gap

_ARRIVED_METRES = 0.035
_ARRIVED_RADIANS = math.radians(1.5)
_MOST_CORRECTIONS = 3
_MOST_RETREATS = 4  # in one trip
_BACK_OFF = 0.25  # metres, enough to see a spot from farther off
_MAKING_WAY = 1.5  # metres
_WAIT_BEFORE_MAKING_WAY = 16.0  # seconds, by when a squeeze has been tried
_CLOSE = 0.65  # metres to someone's legs; nearer than the chair stops by itself
_LONGEST_RETREAT = 60.0  # seconds, at the end of a trip
_CALM_SECONDS = 0.6  # after full braking
_NEWS_SECONDS = 5.0
_STILL_SHOWN_SECONDS = 1.0  # so that the words on the rider's screen do not flicker
_SAME_SPOT = 0.3  # metres
_HEMMED_IN_SECONDS = 1.5  # of waiting for something that all but touches the chair, after which it moves clear


class RouteExecutor:
    def __init__(self, plan: FloorPlan, chair: Chair, planner: Planner, follower: Follower, jobs: Executor) -> None:
        self._chair, self._planner, self._follower, self._jobs = chair, planner, follower, jobs
        self.limits = chair.limits  # as the rider has lowered them
        self._speed_limiter, self._breadcrumbs = SpeedLimiter(plan, chair), Breadcrumbs()
        self._route: Route | None = None
        self._is_retreating, self._route_check, self._outline = False, RouteCheck(), chair.outline
        self.begin(Goal(0, 0), None)

    def begin(self, goal: Goal, route: Route | None) -> None:
        """From rest."""
        self._leave_route()
        self._goal = goal
        self._planning: Future[Route | Refusal] | None = None
        self._replanner, self._progress_checker = Replanner(self._planner, goal, self._jobs), ProgressChecker()
        self._corrections, self._retreats, self._is_fresh = 0, 0, True
        self._braked: tuple[float, Event] | None = None
        self._guarded_at: list[Pose] = []
        self._verdict: Event | None = None  # with which the trip ends, once the chair has backed out
        self._rerouted_at, self._held_since = -math.inf, math.inf
        self._has_made_way = False
        self._slowed_at: dict[Event, float] = {}
        self.status = Status.PLANNING
        self.events: tuple[Event, ...] = ()
        self.outcome: Event | None = None
        if route:
            self._take(route)

    def can_take(self, route: Route, situation: Situation) -> bool:
        """Whether a route that was planned on the map alone, a moment ago, will do for setting out."""
        is_current = situation.estimate.pose.is_near(Pose.of(route.poses[0]), 0.02, 0.02)
        return is_current and not sweeps_unseen(route, situation.body, situation.unseen_obstacles)

    def ahead(self) -> tuple[Array, float]:
        """The poses and the seconds still to go."""
        if self._route is None:
            return np.empty((0, 3)), 0.0
        index = self._route.index_at(self._follower.progress)
        return self._route.poses[index:], float(speed_profile_of(self._route, self.limits).seconds_left[index])

    def ease_off(self, situation: Situation) -> Twist:
        """A gentle stop takes half a metre, so it keeps to the route."""
        is_following = self._route and not self._braked
        return self._follower.steer(situation.motion, MotionLimit(speed=0.0)) if is_following else Twist()

    def drive(self, situation: Situation, objection: Event | None, events: Collection[Event]) -> Twist:
        """`objection` is why the chair is being braked in full, if it is. `events` may slow it."""
        if self._is_fresh and self._is_at(situation.estimate.pose, Pose(*self._goal[:2], self._goal.theta or 0.0)):
            self.outcome = Event.ARRIVED
            return Twist()
        self._is_outgrown |= not self._is_fresh and situation.body.outline != self._outline
        self._outline = situation.body.outline
        self._is_fresh, waits_for = False, self._recover(situation, objection)
        request = Twist()
        if waits_for is None and self._route is None:
            self._plan(situation)
        elif waits_for is None and self._route:
            request, waits_for = self._follow(self._route, situation, events)
        to_go = None  # at the profile's own pace, so that a rider who slows down does not seem to be held up
        if self._route and not self._is_retreating:
            to_go = float(self._seconds_left[self._route.index_at(self._follower.progress)])
        waits_for = self._progress_checker.spend(situation, waits_for, to_go)
        if self._progress_checker.verdict and not self._verdict:
            self._give_up(self._progress_checker.verdict, situation)
        elif self._verdict and (situation.now > self._gave_up_at + _LONGEST_RETREAT or self._is_held(situation)):
            self.outcome = self._verdict
        self.status = Status.WAITING if waits_for else Status.DRIVING if self._route else Status.PLANNING
        news = [Event.NEW_ROUTE] if situation.now - self._rerouted_at < _NEWS_SECONDS else []
        news += [Event.BACKING_OUT] * self._is_retreating
        self._slowed_at |= dict.fromkeys(self._route_check.slowed_by if self._route else (), situation.now)
        slowed_by = (event for event, t in self._slowed_at.items() if situation.now - t < _STILL_SHOWN_SECONDS)
        self.events = (waits_for,) if waits_for else (*news, *slowed_by)
        return request

    def _recover(self, situation: Situation, objection: Event | None) -> Event | None:
        """After full braking the route is taken up again. Where the guard stops it twice, it backs out to plan anew."""
        if objection:
            self._braked = situation.now, objection
        if self._braked is None:
            return None
        since, cause = self._braked
        if not situation.is_still or situation.now - since < _CALM_SECONDS:
            return cause
        self._braked, pose = None, situation.estimate.pose
        if cause is not Event.PERSON_IN_WAY:
            self._guarded_at = [*(spot for spot in self._guarded_at[-4:] if spot.distance_to(pose) < _SAME_SPOT), pose]
        if self._route and (cause is Event.PERSON_IN_WAY or len(self._guarded_at) == 1):
            self._follower.follow(self._route, self._follower.progress)
        elif self._route and (self._is_retreating or not self._retreat(situation)):
            self._leave_route()
        return cause

    def _follow(self, route: Route, situation: Situation, events: Collection[Event]) -> tuple[Twist, Event | None]:
        follower, pose = self._follower, situation.estimate.pose
        has_strayed = not pose.is_near(Pose.of(self.ahead()[0][0]), *follower.tolerance)
        if has_strayed or (follower.is_done and situation.is_still):
            if self._is_retreating:
                self._leave_route()
            elif has_strayed:
                self._correct()
            else:
                self._arrive(situation.estimate, route.end)
            return Twist(), None
        if self._is_outgrown and not self._is_retreating:
            if situation.is_still:
                self._leave_route()
            return follower.steer(situation.motion, MotionLimit(speed=0.0)), None
        if not self._is_surveyed or situation.now - self._surveyed_at > 1.5 * CYCLE:
            self._survey(route, situation, events)
        if not self._is_retreating:
            self._seek_detour(route, situation, events)
        limit_ahead = self._route_check.limit_ahead
        if self.limits != self._chair.limits:
            limit_ahead = limit_ahead._replace(speed=min(limit_ahead.speed, self.limits.speed))
        if self._is_retreating and self._route_check.waits_for is Event.WAY_BLOCKED and self._route_check.is_grazed:
            limit_ahead = limit_ahead._replace(
                progress=math.inf
            )  # it is already this near, so the guard's word will do
        is_held = limit_ahead.progress < follower.progress + 0.15
        if not (is_held and situation.is_still):
            self._held_since = math.inf
            return follower.steer(situation.motion, limit_ahead), self._route_check.waits_for if is_held else None
        self._held_since, waits_for = min(self._held_since, situation.now), self._route_check.waits_for
        is_against_it = self._route_check.blocked_at < follower.progress + _SAME_SPOT and self._is_hemmed_in(situation)
        if self._is_held(situation) and is_against_it and not self._is_retreating and self._retreat(situation):
            return Twist(), waits_for
        if self._should_make_way(situation) and self._retreat(situation, _MAKING_WAY):
            self._has_made_way, self._progress_checker = True, ProgressChecker()
            return Twist(), waits_for
        return follower.steer(situation.motion, MotionLimit(speed=0.0)), waits_for

    def _should_make_way(self, situation: Situation) -> bool:
        """Once in a trip, after a long wait close to someone: the chair may be what keeps them there."""
        if self._has_made_way or self._is_retreating or self._progress_checker.waited < _WAIT_BEFORE_MAKING_WAY:
            return False
        around, pose = situation.surroundings, situation.estimate.pose
        legs = pose.inverse().transform(around.obstacles[around.obstacles[:, 2] > THING_ROOM, :2])
        return least_gap(situation.body.corners, legs, _CLOSE) < _CLOSE

    def _seek_detour(self, route: Route, situation: Situation, events: Collection[Event]) -> None:
        detour = self._replanner.seek(
            route, self._follower.progress, self._route_check, situation, self._progress_checker.waited
        )
        if detour:
            if detour.is_from_rest:
                self._leave_route()
            self._take(detour.route, 0.0 if detour.is_from_rest else None)
            self._survey(detour.route, situation, events)
            if detour.is_another_way:
                self._rerouted_at, self._progress_checker = situation.now, ProgressChecker()

    def _survey(self, route: Route, situation: Situation, events: Collection[Event]) -> None:
        self._route_check = self._speed_limiter.survey(
            route, self._follower.progress, situation, events, self._retreats > 0
        )
        self._is_surveyed, self._surveyed_at = True, situation.now

    def _take(self, route: Route, progress: float | None = 0.0) -> None:
        """From rest at `progress`; with None, without slowing down."""
        self._route, self._seconds_left = route, speed_profile_of(route, self._chair.limits).seconds_left
        self._route_check, self._is_surveyed = RouteCheck(), False
        self._follower.follow(route, progress)

    def _leave_route(self) -> None:
        if self._route and not self._is_retreating:
            self._breadcrumbs.extend(self._route.up_to(self._route.index_at(self._follower.progress)))
        self._route, self._is_retreating, self._is_outgrown = None, False, False

    def _is_held(self, situation: Situation) -> bool:
        return situation.now - self._held_since > _HEMMED_IN_SECONDS

    def _is_hemmed_in(self, situation: Situation) -> bool:
        body = situation.body
        return least_gap(body.corners, nearby_points(situation.percept, body.radius + CLEAR), CLEAR) < CLEAR

    def _retreat(self, situation: Situation, metres: float = _BACK_OFF, is_last: bool = False) -> bool:
        """Back the way that it came or, if it was set down here, by any way out. Returns whether it tries."""
        if self._retreats >= _MOST_RETREATS and not is_last:
            return False
        self._leave_route()
        self._held_since = math.inf
        self._retreats, self._is_retreating, pose = self._retreats + 1, True, situation.estimate.pose
        if way_back := self._breadcrumbs.take_way_back(pose, metres):
            self._take(way_back)
        else:
            self._planning = self._jobs.submit(self._way_out, situation)
        return True

    def _give_up(self, verdict: Event, situation: Situation) -> None:
        """The rider is not left wedged. Where the way is only a little narrower than mapped, no obstacle is blamed."""
        is_tight = self._route_check.is_grazed if self._route_check.blocked_by else self._guarded_at
        if verdict is Event.BLOCKED and is_tight:
            verdict = Event.TOO_TIGHT
        self._gave_up_at = situation.now
        self._verdict, is_wedged = verdict, situation.is_still and self._is_hemmed_in(situation)
        if self._is_retreating and self._braked is None and self._held_since == math.inf:
            return
        if (
            verdict not in (Event.BLOCKED, Event.TOO_TIGHT)
            or not is_wedged
            or not self._retreat(situation, is_last=True)
        ):
            self.outcome = verdict

    def _plan(self, situation: Situation) -> None:
        if self._planning is None and self._verdict:
            self.outcome = self._verdict
        elif self._planning is None and situation.is_still:
            self._planning = self._jobs.submit(self._best_route, situation, self._goal, len(self._guarded_at) > 1)
        if self._planning and self._planning.done():
            result, self._planning = self._planning.result(), None
            if isinstance(result, Route):
                self._take(result)
                if not self._is_retreating and self._progress_checker.begins_anew(float(self._seconds_left[0])):
                    self._rerouted_at = situation.now
            elif self._is_retreating:
                self._leave_route()
            else:
                self._give_up(Event.BLOCKED if self._guarded_at else result.reason, situation)

    def _is_at(self, pose: Pose, end: Pose, metres: float = 0.0, radians: float = 0.0) -> bool:
        radians = math.pi if self._goal.theta is None else max(_ARRIVED_RADIANS, radians)
        return pose.is_near(end, max(_ARRIVED_METRES, metres), radians)

    def _arrive(self, estimate: Estimate, end: Pose) -> None:
        """To correct an error that is no larger than the pose's own would be hunting."""
        if self._is_at(estimate.pose, end, 2 * estimate.uncertainty, 2 * estimate.heading_uncertainty):
            self.outcome = Event.ARRIVED
        else:
            self._correct()

    def _correct(self) -> None:
        self._leave_route()
        self._corrections += 1
        if self._corrections > _MOST_CORRECTIONS:
            self.outcome = Event.OFF_ROUTE

    def _way_out(self, situation: Situation) -> Route | Refusal:
        planner, pose = self._planner.with_outline(situation.body.outline), situation.estimate.pose
        obstacles = situation.obstacles.copy()
        obstacles[:, 2] = 0.0
        return planner.escape_route(pose, obstacles) or Refusal(Event.START_BLOCKED)

    def _best_route(self, situation: Situation, goal: Goal, was_guarded: bool) -> Route | Refusal:
        """Failing all else, the map's own route: the chair drives up to what blocks it, to see if it is still there."""
        body, start, obstacles = situation.body, situation.estimate.pose, situation.obstacles
        planner, choices = self._planner.with_outline(body.outline), [obstacles] if len(obstacles) else []
        if was_guarded:
            # What stops the guard may stand too near a wall to count as an obstacle: a jamb, mapped a little off.
            points = start.transform(nearby_points(situation.percept, body.radius + 1.5))
            choices.insert(0, np.vstack([obstacles, np.c_[points, np.zeros(len(points))]]))
        choices = [as_near_as_now(body.corners, start[:], choice) for choice in choices]
        best = first_detour(planner, np.array([start]), goal, choices) or planner.plan(start, goal)
        if isinstance(best, Refusal):
            return best
        return looking_first(planner, best, goal, body, situation.unseen_obstacles, obstacles)
