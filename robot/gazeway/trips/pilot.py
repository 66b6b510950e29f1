"""The state machine: orders and events decide whether there is a trip, and how the chair stops when there is none."""

import math
from collections.abc import Callable, Iterable, Set
from concurrent.futures import Executor

import numpy as np

from gazeway.control.follower import Follower
from gazeway.control.speed_profile import speed_profile_of
from gazeway.control.velocity_smoother import VelocitySmoother, braked
from gazeway.events import Consequence, Event, gravest_first
from gazeway.geometry import Array, Pose, Twist
from gazeway.planning.planner import Planner, Refusal, Route
from gazeway.profile.chair import Chair
from gazeway.safety.heartbeats import HEARTBEAT_TIMEOUT, HeartbeatWatchdog
from gazeway.safety.people_braking import PeopleBraking, is_anyone_leaning
from gazeway.safety.situation import Situation
from gazeway.trips.modes.attendant import Attendant
from gazeway.trips.modes.look_round import LookRound
from gazeway.trips.modes.nudge import Nudger
from gazeway.trips.orders import Attend, Go, Heartbeat, Nudge, Order, Pause, Prefer, Preview, Resume, SetPose, Stop
from gazeway.trips.plan_requests import PlanRequests
from gazeway.trips.route_executor import RouteExecutor
from gazeway.trips.snapshot import Answer, Notice, Snapshot, Status
from gazeway.trips.trip import Trip
from gazeway.world.floor_plan import FloorPlan


class Pilot:
    def __init__(
        self, plan: FloorPlan, chair: Chair, planner: Planner, follower: Follower, executor: Callable[[], Executor]
    ) -> None:
        self._limits, self._people = chair.limits, PeopleBraking(chair)
        self._desk = PlanRequests(planner, chair.limits, executor())
        self._driver = RouteExecutor(plan, chair, planner, follower, executor())
        self._look_round = LookRound(chair, plan.grid)
        self._nudger = Nudger(chair, plan.grid)
        self._attendant = Attendant(chair)
        self._warning_seconds = 0.0
        self._comfort = VelocitySmoother(chair.limits)
        self._presence = HeartbeatWatchdog(any_client_will_do=not chair.drive.is_real)
        self._trip: Trip | None = None
        self._is_driving = False  # the driver has the trip's next stop in hand
        self._is_on_route = False  # the chair is moving along the driver's route
        self._first_route: Route | None = None
        self._stopping = Consequence.NONE  # holds until the chair stands
        self._notices: list[Notice] = []

    def sense(self, situation: Situation, events: Set[Event]) -> None:
        self._situation, self._events = situation, gravest_first(events)
        localized = situation.estimate.localized
        if situation.is_still:
            self._stopping = Consequence.NONE
        if situation.is_still or not localized:
            self._is_on_route = False
        if localized:
            self._look_round.forget()
            if self._trip:
                self._trip.must_look_round = False
        if fault := self._fault():
            self._halt(fault)
        elif not (localized or self._attendant.is_holding or (self._trip and self._trip.must_look_round)):
            self._halt(Event.POSE_LOST)

    def obey(self, orders: Iterable[Order], wall_time: float) -> None:
        self._presence.advance(wall_time)
        self._attendant.advance(wall_time)
        for order in orders:
            match order:
                case Stop(reason):
                    self._halt(reason)
                case Prefer(speed_share, warning_seconds):
                    self._desk.limits = self._driver.limits = self._limits.slowed(speed_share)
                    self._warning_seconds = warning_seconds
                case Nudge():
                    self._nudge(order)
                case Attend():
                    self._attendant.hear(order)
                case SetPose():
                    self._halt(Event.POSE_SET)
                case Pause():
                    self._pause()
                case Resume(client) if self._trip and self._trip.paused_until > self._situation.now:
                    self._trip.client, self._trip.paused_until = client, -math.inf
                    self._trip.heartbeat_due = wall_time + HEARTBEAT_TIMEOUT
                case Heartbeat(client):
                    self._presence.hear(client)
                case Go() | Preview():
                    self._request(order)
        if self._fault() or self._trip or self._desk.has_trip:
            self._attendant.overrule()
        for request, answer in self._desk.answers():
            self._answer(request, answer)

    def steer(self, objection: Event | None) -> Twist:
        """`objection` is the guard's, to the last wish."""
        situation = self._situation
        corners, around, pose = situation.body.corners, situation.surroundings, situation.estimate.pose
        dark_obstacles = situation.unseen.dark_obstacles
        yielding = self._people.deceleration(corners, around, dark_obstacles, pose, situation.commanded, situation.now)
        if yielding == self._limits.emergency_deceleration or is_anyone_leaning(corners, around, pose):
            objection = Event.PERSON_IN_WAY
        if objection and situation.commanded != Twist():
            self._stopping = Consequence.STOP_AT_ONCE
        request = self._wish(objection)
        return (
            braked(situation.commanded, yielding) if yielding and self._stopping < Consequence.STOP_FIRMLY else request
        )

    def _wish(self, objection: Event | None) -> Twist:
        situation, trip = self._situation, self._trip
        if self._attendant.is_holding and not trip:
            self._is_on_route, steered = False, self._attendant.steer(situation, objection)
            if not self._stopping:
                return self._comfort.smooth(steered, situation.commanded)
        elif trip and not trip.awaits_rider:
            if self._presence.has(trip.client):
                trip.heartbeat_due = self._presence.now
                if (request := self._travel(trip, objection)) is not None and not self._stopping:
                    return self._comfort.smooth(request, situation.commanded)
            elif self._presence.now >= trip.heartbeat_due:
                self._end(Event.NO_HEARTBEAT)
        return self._slow_down()

    def snapshot(self, battery: float | None) -> Snapshot:
        percept, estimate, surroundings, *_ = self._situation
        trip, status = self._trip, self._status()
        notices, self._notices = tuple(self._notices), []
        events = [*self._events, *self._attendant.events]
        if trip and self._is_driving:
            events += self._driver.events
        elif trip and status is Status.LOCATING:
            events.append(Event.LOOKING_ROUND)
        elif estimate.candidates and not self._look_round.could_help(estimate):
            events.append(Event.WHICH_PLACE)
        view = percept.ranging[0] if percept.ranging else percept.view
        scan = estimate.pose.compose(percept.odometry.between(view.odometry)).transform(view.points)
        progress = trip.progress(*self._ahead(trip), percept.t) if trip and not trip.is_nudge else None
        happening = tuple(gravest_first(events))
        return Snapshot(
            percept.t,
            status,
            estimate,
            percept.twist,
            scan,
            progress,
            happening,
            notices,
            surroundings,
            battery,
            tuple(percept.outages),
        )

    def _ahead(self, trip: Trip) -> tuple[Array, float]:
        if self._first_route:
            return self._first_route.poses, float(
                speed_profile_of(self._first_route, self._driver.limits).seconds_left[0]
            )
        return (np.empty((0, 3)), 0.0) if trip.must_look_round else self._driver.ahead()

    def _status(self) -> Status:
        situation, trip = self._situation, self._trip
        if trip and self._is_driving:
            return self._driver.status
        if self._stopping and not situation.is_still:
            return Status.STOPPING
        if trip and trip.paused_until > situation.now:
            return Status.PAUSED
        if trip and trip.starts_at is not None and situation.now < trip.starts_at:
            return Status.STARTING
        if (trip and trip.is_nudge) or self._attendant.is_holding or (not trip and situation.commanded != Twist()):
            return Status.DRIVING
        if self._fault():
            return Status.FAULT
        if not situation.estimate.localized:
            return Status.LOCATING
        return Status.PLANNING if trip or self._desk.has_trip else Status.READY

    def _fault(self) -> Event | None:
        return next((event for event in self._events if event.consequence >= Consequence.STOP_GENTLY), None)

    def _request(self, order: Go | Preview) -> None:
        estimate = self._situation.estimate
        if reason := self._fault() or (
            Event.BUSY if self._desk.is_full or (isinstance(order, Go) and self._attendant.is_holding) else None
        ):
            self._notices.append(Answer(order.id, Refusal(reason)))
        elif estimate.localized:
            self._desk.request(order, estimate.pose, self._situation.body.outline)
        elif isinstance(order, Go) and self._look_round.could_help(estimate):
            self._answer(order, Answer(order.id))
        else:
            asks = estimate.candidates and isinstance(order, Go)
            self._notices.append(Answer(order.id, Refusal(Event.WHICH_PLACE if asks else Event.NOT_LOCALIZED)))

    def _nudge(self, order: Nudge) -> None:
        situation = self._situation
        reason = self._fault() or (None if situation.estimate.localized else Event.NOT_LOCALIZED)
        if self._trip or self._desk.has_trip or self._attendant.is_holding or not situation.is_still:
            reason = reason or Event.BUSY
        elif not (reason or self._nudger.begin(Pose(order.metres, 0, order.radians), situation)):
            reason = Event.NO_ROOM_TO_NUDGE
        self._answer(order, Answer(order.id, Refusal(reason) if reason else None))

    def _answer(self, order: Go | Preview | Nudge, answer: Answer) -> None:
        if not isinstance(order, Preview) and answer.refusal is None:
            self._end(Event.REPLACED)
            self._trip = Trip(
                order,
                self._situation.now,
                self._presence.now + HEARTBEAT_TIMEOUT,
                isinstance(order, Go) and not answer.routes,
            )
            self._first_route = answer.routes[0] if answer.routes else None
        self._notices.append(answer)

    def _travel(self, trip: Trip, objection: Event | None) -> Twist | None:
        situation = self._situation
        if situation.now < trip.paused_until:
            return None
        if trip.starts_at is None:
            trip.starts_at = situation.now + self._warning_seconds
        if situation.now < trip.starts_at:
            return None
        if trip.is_nudge:
            step = self._nudger.steer(situation, objection)
            if isinstance(step, Twist):
                return step
            self._end(step)
            return None
        if not situation.estimate.localized:
            request = self._look_round.turn(situation, is_hindered=objection is not None)
            if request is None:
                self._end(Event.WHICH_PLACE)
            return request
        if not self._is_driving:
            if not situation.is_still:
                self._brake(Consequence.STOP_GENTLY)
                return None
            route, self._first_route, self._is_driving = self._first_route, None, True
            trip.record(situation.now, situation.estimate.pose)
            self._driver.begin(trip.goal, route if route and self._driver.can_take(route, situation) else None)
        trip.record(situation.now, situation.estimate.pose)
        request = self._driver.drive(situation, objection, self._events)
        outcome, self._is_on_route = self._driver.outcome, True
        if outcome is Event.ARRIVED and not trip.reach_stop(situation.now):
            self._is_driving = False
        elif outcome:
            self._end(outcome)
        return request

    def _pause(self) -> None:
        self._attendant.overrule()
        self._notices.extend(self._desk.withdraw_trips(Event.STOPPED))
        if self._trip and self._trip.is_nudge:
            self._end(Event.STOPPED)
        elif self._trip:
            self._trip.paused_until, self._trip.starts_at = math.inf, None
            self._brake(Consequence.STOP_GENTLY)

    def _halt(self, reason: Event) -> None:
        if reason is not Event.POSE_LOST:
            self._attendant.overrule()
        self._notices.extend(self._desk.withdraw_trips(reason))
        self._end(reason)

    def _end(self, outcome: Event) -> None:
        self._brake(outcome.consequence)
        if self._trip:
            estimate = self._situation.estimate
            self._notices.append(
                self._trip.ended(outcome, self._situation.now, estimate.pose if estimate.localized else None)
            )
            self._trip = None

    def _brake(self, how: Consequence) -> None:
        self._is_driving = False
        if self._situation.commanded != Twist():
            self._stopping = max(self._stopping, how, Consequence.STOP_GENTLY)

    def _slow_down(self) -> Twist:
        commanded = self._situation.commanded
        match self._stopping:
            case Consequence.STOP_AT_ONCE:
                return braked(commanded, self._limits.emergency_deceleration)
            case Consequence.STOP_GENTLY if commanded != Twist():
                request = self._driver.ease_off(self._situation) if self._is_on_route else Twist()
                return self._comfort.smooth(request, commanded)
        return braked(commanded, self._limits.stop_deceleration)
