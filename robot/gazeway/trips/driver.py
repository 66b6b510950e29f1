"""Brings the chair to one goal: follows the route, gives way, goes round, and says when it cannot go on."""

import math
from concurrent.futures import Executor, Future

import numpy as np

from gazeway.chair import CYCLE, Chair
from gazeway.control.follower import Follower, Leeway
from gazeway.control.pace import paced
from gazeway.events import Event
from gazeway.geometry import Array, Goal, Pose, Twist
from gazeway.localization.localizer import Estimate
from gazeway.planning.planner import Planner, Refusal, Route
from gazeway.safety.guard import nearby_points
from gazeway.trips.blind_side import looking_first, sweeps_unseen
from gazeway.trips.detours import Detours, first_detour
from gazeway.trips.outlook import Lookout, Outlook, as_near_as_now
from gazeway.trips.patience import Patience
from gazeway.trips.situation import Situation
from gazeway.trips.snapshot import Status
from gazeway.world.floor_plan import FloorPlan

_ARRIVED_METRES, _ARRIVED_RADIANS = 0.035, math.radians(1.5)
_MOST_CORRECTIONS = 3
_CALM_SECONDS = 0.6  # after full braking
_BACK_OFF = 0.25
_NEWS_SECONDS = 5.0


class Driver:
    def __init__(self, plan: FloorPlan, chair: Chair, planner: Planner, follower: Follower, jobs: Executor) -> None:
        self._chair, self._corners = chair, chair.corners
        self._planner, self._follower, self._jobs = planner, follower, jobs
        self.limits = chair.limits  # as the rider has lowered them
        self._lookout = Lookout(plan, chair)
        self.begin(Goal(0, 0), None)

    def begin(self, goal: Goal, route: Route | None) -> None:
        """From rest."""
        self._goal, self._route = goal, route
        self._planning: Future[Route | Refusal] | None = None
        self._detours, self._patience = Detours(self._planner, self._corners, goal, self._jobs), Patience()
        self._corrections, self._is_backing_off, self._is_fresh = 0, False, True
        self._braked: tuple[float, Event] | None = None
        self._guarded_at: list[Pose] = []
        self._rerouted_at = -math.inf
        self.status = Status.PLANNING
        self.events: tuple[Event, ...] = ()
        self.outcome: Event | None = None
        if route:
            self._take(route)

    def can_take(self, route: Route, situation: Situation) -> bool:
        """Whether a route that was planned on the map alone, a moment ago, will do for setting out."""
        is_current = situation.estimate.pose.is_near(Pose.of(route.poses[0]), 0.02, 0.02)
        return is_current and not sweeps_unseen(route, self._corners, situation.unseen_obstacles)

    def ahead(self) -> tuple[Array, float]:
        """The poses and the seconds still to go."""
        if self._route is None:
            return np.empty((0, 3)), 0.0
        index = self._route.index_at(self._follower.progress)
        return self._route.poses[index:], float(paced(self._route, self.limits).seconds_left[index])

    def ease_off(self, situation: Situation) -> Twist:
        """A gentle stop takes half a metre, so it keeps to the route."""
        is_following = self._route and not self._braked
        return self._follower.steer(situation.motion, Leeway(speed=0.0)) if is_following else Twist()

    def drive(self, situation: Situation, objection: Event | None) -> Twist:
        """`objection` is why the chair is being braked in full, if it is."""
        if self._is_fresh and self._is_at(situation.estimate.pose, Pose(*self._goal[:2], self._goal.theta or 0.0)):
            self.outcome = Event.ARRIVED
            return Twist()
        self._is_fresh, waits_for = False, self._recover(situation, objection)
        wish = Twist()
        if waits_for is None and self._route is None:
            self._plan(situation)
        elif waits_for is None and self._route:
            wish, waits_for = self._follow(self._route, situation)
        to_go = None  # at the profile's own pace, so that a rider who slows down does not seem to be held up
        if self._route and not self._is_backing_off:
            to_go = float(self._seconds_left[self._route.index_at(self._follower.progress)])
        waits_for = self._patience.spend(situation, waits_for, to_go)
        self.outcome = self.outcome or self._patience.verdict
        self.status = Status.WAITING if waits_for else Status.DRIVING if self._route else Status.PLANNING
        news = [Event.NEW_ROUTE] if situation.now - self._rerouted_at < _NEWS_SECONDS else []
        self.events = (waits_for,) if waits_for else (*news, *(self._outlook.slowed_by if self._route else ()))
        return wish

    def _recover(self, situation: Situation, objection: Event | None) -> Event | None:
        """After full braking the route is taken up again. Where the guard stops it twice, it backs off to plan anew."""
        if objection:
            self._braked = situation.now, objection
        if self._braked is None:
            return None
        since, cause = self._braked
        if not situation.is_still or situation.now - since < _CALM_SECONDS:
            return cause
        self._braked, pose = None, situation.estimate.pose
        if cause is not Event.PERSON_IN_WAY:
            self._guarded_at = [*(spot for spot in self._guarded_at[-4:] if spot.distance_to(pose) < 0.3), pose]
        if self._route and (cause is Event.PERSON_IN_WAY or len(self._guarded_at) == 1):
            self._take(self._route, self._follower.progress)
        elif self._route and self._follower.progress > _BACK_OFF / 2 and not self._is_backing_off:
            self._take(self._route.retraced(self._follower.progress, _BACK_OFF, pose))
            self._is_backing_off = True
        else:
            self._route = None
        return cause

    def _follow(self, route: Route, situation: Situation) -> tuple[Twist, Event | None]:
        follower, pose = self._follower, situation.estimate.pose
        if self._is_backing_off:
            self._route = None if follower.is_done else route
            return follower.steer(situation.motion, Leeway()), Event.WAY_BLOCKED
        if follower.is_done and situation.is_still:
            self._arrive(situation.estimate, route.end)
            return Twist(), None
        if not pose.is_near(Pose.of(self.ahead()[0][0]), *follower.tolerance):
            self._correct()
            return Twist(), None
        if not self._is_surveyed or situation.now - self._surveyed_at > 1.5 * CYCLE:
            self._survey(route, situation)
        detour = self._detours.seek(route, follower.progress, self._outlook, situation, self._patience.waited)
        if detour:
            self._take(detour.route, 0.0 if detour.is_from_rest else None)
            self._survey(detour.route, situation)
            if detour.is_another_way:
                self._rerouted_at, self._patience = situation.now, Patience()
        leeway = self._outlook.leeway
        if self.limits != self._chair.limits:
            leeway = leeway._replace(speed=min(leeway.speed, self.limits.speed))
        is_held = leeway.progress < follower.progress + 0.15
        if is_held and situation.is_still:
            return follower.steer(situation.motion, Leeway(speed=0.0)), self._outlook.waits_for
        return follower.steer(situation.motion, leeway), self._outlook.waits_for if is_held else None

    def _survey(self, route: Route, situation: Situation) -> None:
        self._outlook = self._lookout.survey(route, self._follower.progress, situation)
        self._is_surveyed, self._surveyed_at = True, situation.now

    def _take(self, route: Route, progress: float | None = 0.0) -> None:
        """From rest at `progress`; with None, without slowing down."""
        self._route, self._seconds_left = route, paced(route, self._chair.limits).seconds_left
        self._outlook, self._is_surveyed = Outlook(), False
        self._follower.follow(route, progress)

    def _plan(self, situation: Situation) -> None:
        if self._planning is None and situation.is_still:
            pose, obstacles = situation.estimate.pose, situation.surroundings.obstacles
            self._is_backing_off = False
            choices = [obstacles] if len(obstacles) else []
            if len(self._guarded_at) > 1:
                # What stops the guard may stand too near a wall to count as an obstacle: a jamb, mapped a little off.
                points = pose.carry(nearby_points(situation.percept, 1.5))
                choices.insert(0, np.vstack([obstacles, np.c_[points, np.zeros(len(points))]]))
            choices = [as_near_as_now(self._corners, pose[:], choice) for choice in choices]
            self._planning = self._jobs.submit(self._best_route, situation, self._goal, choices)
        if self._planning and self._planning.done():
            result, self._planning = self._planning.result(), None
            if isinstance(result, Refusal):
                self.outcome = Event.BLOCKED if self._guarded_at else result.reason
            else:
                self._take(result)
                if self._patience.begins_anew(float(self._seconds_left[0])):
                    self._rerouted_at = situation.now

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
        self._route = None
        self._corrections += 1
        if self._corrections > _MOST_CORRECTIONS:
            self.outcome = Event.OFF_ROUTE

    def _best_route(self, situation: Situation, goal: Goal, choices: list[Array]) -> Route | Refusal:
        """Failing all else, the map's own route: the chair drives up to what blocks it, to see if it is still there."""
        planner, start, obstacles = self._planner, situation.estimate.pose, situation.surroundings.obstacles
        best = first_detour(planner, np.array([start]), goal, choices) or planner.plan(start, goal)
        if isinstance(best, Refusal):
            return best
        return looking_first(planner, best, goal, self._corners, situation.unseen_obstacles, obstacles)
