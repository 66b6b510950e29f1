"""The state machine: orders and events decide whether there is a trip, and how the chair stops when there is none."""

from collections.abc import Callable, Iterable, Set
from concurrent.futures import Executor

from gazeway.chair import Chair
from gazeway.control.follower import Follower, Motion
from gazeway.control.ramp import Comfort, braked
from gazeway.events import Consequence, Event, gravest_first
from gazeway.geometry import Pose, Twist
from gazeway.localization.localizer import Estimate
from gazeway.perception.percept import Percept
from gazeway.planning.planner import Planner, Refusal
from gazeway.trips.desk import Desk
from gazeway.trips.driver import Driver
from gazeway.trips.orders import Go, Heartbeat, Order, Preview, Stop
from gazeway.trips.presence import HEARTBEAT_TIMEOUT, Presence
from gazeway.trips.snapshot import Answer, Notice, Snapshot, Status, TripProgress
from gazeway.trips.trip import Trip


class Pilot:
    def __init__(self, chair: Chair, planner: Planner, follower: Follower, executor: Callable[[], Executor]) -> None:
        self._limits = chair.limits
        self._desk = Desk(planner, chair.limits, executor())
        self._driver = Driver(chair, planner, follower, executor())
        self._comfort = Comfort(chair.limits)
        self._presence = Presence(any_client_will_do=chair.drive.kind == "simulated")
        self._trip: Trip | None = None
        self._stopping = Consequence.NONE  # holds until the chair stands
        self._notices: list[Notice] = []

    def sense(self, percept: Percept, estimate: Estimate, events: Set[Event], commanded: Twist) -> None:
        self._percept, self._estimate, self._events = percept, estimate, gravest_first(events)
        self._motion = Motion(estimate.pose, percept.twist, commanded)
        if commanded == Twist() and percept.twist.is_still:
            self._stopping = Consequence.NONE
        if fault := self._fault():
            self._halt(fault)
        elif not estimate.localized:
            self._halt(Event.POSE_LOST)

    def obey(self, orders: Iterable[Order], wall_time: float) -> None:
        self._presence.advance(wall_time)
        for order in orders:
            match order:
                case Stop():
                    self._halt(Event.STOPPED)
                case Heartbeat(client):
                    self._presence.hear(client)
                case Go() | Preview():
                    self._request(order)
        for request, answer in self._desk.answers():
            if isinstance(request, Go) and answer.refusal is None:
                self._begin(request, answer)
            self._notices.append(answer)

    def steer(self, guard_is_braking: bool) -> Twist:
        trip, motion = self._trip, self._motion
        if trip and self._presence.has(trip.order.client):
            trip.heartbeat_due = self._presence.now
            trip.record(self._percept.t, motion.pose)
            if not self._stopping:
                wish = self._driver.drive(self._percept.t, motion, guard_is_braking)
                if self._driver.outcome:
                    self._end(self._driver.outcome)
                return self._comfort.soften(wish, motion.commanded)
        elif trip and self._presence.now >= trip.heartbeat_due:
            self._end(Event.NO_HEARTBEAT)
        return self._slow_down(motion)

    def snapshot(self) -> Snapshot:
        percept, estimate = self._percept, self._estimate
        notices, self._notices = tuple(self._notices), []
        trip = TripProgress(*self._driver.ahead()) if self._trip else None
        status = self._status()
        events = (*self._events, *([Event.WAY_BLOCKED] if status is Status.WAITING else []))
        scan = estimate.pose.then(percept.odometry.step_to(percept.view.odometry)).carry(percept.view.points)
        return Snapshot(percept.t, status, estimate, percept.twist, scan, trip, events, notices)

    def _status(self) -> Status:
        if self._stopping and not (self._motion.commanded == Twist() and self._motion.measured.is_still):
            return Status.STOPPING
        if self._trip:
            return self._driver.status
        if self._fault():
            return Status.FAULT
        if not self._estimate.localized:
            return Status.LOCATING
        return Status.PLANNING if self._desk.has_trip else Status.READY

    def _fault(self) -> Event | None:
        return next((event for event in self._events if event.consequence >= Consequence.STOP_GENTLY), None)

    def _request(self, order: Go | Preview) -> None:
        reason = self._fault() or (None if self._estimate.localized else Event.NOT_LOCALIZED)
        if reason or self._desk.is_full:
            self._notices.append(Answer(order.id, Refusal(reason or Event.BUSY)))
        else:
            self._desk.request(order, self._estimate.pose)

    def _begin(self, order: Go, answer: Answer) -> None:
        self._end(Event.REPLACED)
        self._trip = Trip(order, self._percept.t, self._presence.now + HEARTBEAT_TIMEOUT)
        route = answer.route
        is_current = (
            route
            and self._motion.commanded == Twist()
            and self._motion.pose.is_near(Pose.of(route.poses[0]), 0.02, 0.02)
        )
        self._driver.begin(order.goal, route if is_current else None)

    def _halt(self, reason: Event) -> None:
        self._notices.extend(self._desk.withdraw_trips(reason))
        self._end(reason)

    def _end(self, outcome: Event) -> None:
        if self._motion.commanded != Twist():
            self._stopping = max(self._stopping, outcome.consequence, Consequence.STOP_GENTLY)
        if self._trip:
            pose = self._estimate.pose if self._estimate.localized else None
            self._notices.append(self._trip.ended(outcome, self._percept.t, pose))
            self._trip = None

    def _slow_down(self, motion: Motion) -> Twist:
        match self._stopping:
            case Consequence.STOP_AT_ONCE:
                return braked(motion.commanded, self._limits.emergency_deceleration)
            case Consequence.STOP_GENTLY if motion.commanded != Twist():
                return self._comfort.soften(self._driver.ease_off(motion), motion.commanded)
        return braked(motion.commanded, self._limits.stop_deceleration)
