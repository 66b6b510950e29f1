"""Turns orders and events into triggers of the state machine in `states.py`, and runs the mode that the state names."""

import math
from collections.abc import Callable, Iterable
from concurrent.futures import Executor

from gazeway.control.follower import Follower
from gazeway.events import Consequence, Event, gravest_first
from gazeway.geometry import Pose, Twist
from gazeway.planning.planner import Planner, Refusal
from gazeway.profile.chair import Chair
from gazeway.safety.braking import Brakes, gravest_fault, reason_to_stop
from gazeway.safety.heartbeats import HeartbeatWatchdog
from gazeway.safety.hold_to_run import HoldToRun
from gazeway.safety.manoeuvre_room import ManoeuvreRoom
from gazeway.safety.situation import Situation
from gazeway.trips.modes.attendant import AttendantMode
from gazeway.trips.modes.follow_route import TripMode
from gazeway.trips.modes.look_round import LookRoundMode
from gazeway.trips.modes.mode import Mode, Step
from gazeway.trips.modes.nudge import NudgeMode
from gazeway.trips.orders import Attend, Go, Heartbeat, Nudge, Order, Pause, Prefer, Preview, Resume, SetPose, Stop
from gazeway.trips.plan_requests import PlanRequests
from gazeway.trips.route_executor import RouteExecutor
from gazeway.trips.snapshot import Answer, Notice, Snapshot, Status
from gazeway.trips.states import NUDGE_STATES, TRIP_STATES, PilotState, StateMachine, Trigger
from gazeway.trips.trip import ActiveTrip
from gazeway.world.distance import DistanceField
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.warp import Warp, bent_points


class Pilot:
    """Each cycle calls `sense`, `obey`, `steer` and `snapshot`, in that order."""

    def __init__(
        self, plan: FloorPlan, chair: Chair, planner: Planner, follower: Follower, make_jobs: Callable[[], Executor]
    ) -> None:
        self._limits, self._warning_seconds = chair.limits, 0.0
        self._machine, self._brakes, self._control = StateMachine(), Brakes(chair), HoldToRun()
        self._heartbeats = HeartbeatWatchdog(any_client_will_do=not chair.drive.is_real)
        self._room = room = ManoeuvreRoom(chair.outline, plan.grid)
        self._plan_requests = PlanRequests(planner, room, chair.limits, make_jobs())
        self._trip_mode = TripMode(RouteExecutor(plan, chair, planner, room, follower, make_jobs()))
        self._look_round, self._nudge = LookRoundMode(chair, room), NudgeMode(room)
        self._modes: dict[PilotState, Mode] = {
            PilotState.FOLLOWING: self._trip_mode,
            PilotState.LOOKING_ROUND: self._look_round,
            PilotState.NUDGING: self._nudge,
            PilotState.ATTENDED: AttendantMode(chair, self._control),
        }
        self._trip: ActiveTrip | None = None  # in every state but IDLE and ATTENDED
        self._step = Step()
        self._notices: list[Notice] = []

    @property
    def state(self) -> PilotState:
        return self._machine.state

    def use_map(self, planner: Planner, clearance: DistanceField) -> None:
        self._plan_requests.planner = self._trip_mode.route_executor.planner = planner
        self._room.field = clearance

    def sense(self, situation: Situation) -> None:
        self._situation, trip = situation, self._trip
        self._brakes.release_if_still(situation)
        if situation.is_still or not situation.estimate.localized:
            self._trip_mode.stop_easing_along_route()
        if situation.estimate.localized:
            self._look_round.reset()
            if trip:
                trip.awaits_pose = False
        needs_pose = self.state is not PilotState.ATTENDED and not (trip and trip.awaits_pose)
        if reason := reason_to_stop(situation, needs_pose):
            self._cancel(reason)
        self._end_wait_if_due()

    def obey(self, orders: Iterable[Order], wall_time: float) -> None:
        self._heartbeats.advance(wall_time)
        self._control.advance(wall_time)
        for order in orders:
            match order:
                case Go() | Preview():
                    self._request_route(order)
                case Nudge():
                    self._request_nudge(order)
                case Attend(ahead, left):
                    self._control.hear(ahead, left)
                case Stop(reason):
                    self._cancel(reason)
                case SetPose():
                    self._cancel(Event.POSE_SET)
                case Pause():
                    self._pause()
                case Resume(client):
                    if self._machine.fire(Trigger.RESUME):
                        self._heartbeats.watch(client)
                case Heartbeat(client):
                    self._heartbeats.hear(client)
                case Prefer(speed_share, warning_seconds):
                    self._plan_requests.limits = self._trip_mode.route_executor.limits = self._limits.slowed(
                        speed_share
                    )
                    self._warning_seconds = warning_seconds
        if self._fault or self._trip or self._plan_requests.has_trip:
            self._control.overrule()
        for order, answer in self._plan_requests.answers():
            self._answer(order, answer)
        self._machine.fire(Trigger.CONTROL_HELD if self._control.is_held else Trigger.CONTROL_RELEASED)

    def steer(self, guard_objection: Event | None) -> Twist:
        """`guard_objection` is to the last cycle's request."""
        objection, self._step = self._brakes.check(self._situation, guard_objection), Step()
        if self.state is PilotState.ATTENDED:
            self._trip_mode.stop_easing_along_route()
            self._run_mode(objection)
        elif self._trip and self.state is not PilotState.PAUSED:
            if self._heartbeats.check():
                self._set_out(self._trip)
                self._run_mode(objection)
            elif self._heartbeats.has_expired:
                self._end(Event.NO_HEARTBEAT)
        return self._brakes.limit(self._step.request, self._situation, self._trip_mode.ease_off)

    def snapshot(self, battery: float | None, warp: Warp) -> Snapshot:
        situation, status = self._situation, self._status()
        percept, estimate, trip = situation.percept, situation.estimate, self._trip
        notices, self._notices = tuple(self._notices), []
        view = percept.ranging[0] if percept.ranging else percept.view
        viewpoint = estimate.pose.compose(percept.odometry.between(view.odometry))
        return Snapshot(
            percept.t,
            status,
            estimate,
            percept.twist,
            viewpoint.transform(bent_points(warp, view.points, viewpoint[:]) if estimate.localized else view.points),
            trip.progress(*self._trip_mode.ahead(trip), percept.t) if trip and self.state in TRIP_STATES else None,
            tuple(gravest_first([*situation.events, *self._step.events, *self._news(status)])),
            notices,
            situation.surroundings,
            battery,
            tuple(percept.outages),
        )

    @property
    def _fault(self) -> Event | None:
        return gravest_fault(self._situation.events)

    def _request_route(self, order: Go | Preview) -> None:
        estimate, is_trip = self._situation.estimate, isinstance(order, Go)
        is_busy = self._plan_requests.is_full or (is_trip and self._control.is_held)
        if reason := self._fault or (Event.BUSY if is_busy else None):
            self._answer(order, Answer(order.id, Refusal(reason)))
        elif estimate.localized:
            self._plan_requests.request(order, estimate.pose, self._situation.body, self._situation.surroundings.things)
        elif is_trip and self._look_round.could_help(estimate):
            self._answer(order, Answer(order.id))
        else:
            reason = Event.WHICH_PLACE if is_trip and estimate.candidates else Event.NOT_LOCALIZED
            self._answer(order, Answer(order.id, Refusal(reason)))

    def _request_nudge(self, order: Nudge) -> None:
        situation = self._situation
        reason = self._fault or (None if situation.estimate.localized else Event.NOT_LOCALIZED)
        if self._trip or self._plan_requests.has_trip or self._control.is_held or not situation.is_still:
            reason = reason or Event.BUSY
        elif not (reason or self._nudge.begin(Pose(order.metres, 0, order.radians), situation)):
            reason = Event.NO_ROOM_TO_NUDGE
        self._answer(order, Answer(order.id, Refusal(reason) if reason else None))

    def _answer(self, order: Go | Preview | Nudge, answer: Answer) -> None:
        if not isinstance(order, Preview) and answer.refusal is None:
            self._end(Event.REPLACED)
            self._trip = ActiveTrip(order, self._situation.now, answer.routes[0] if answer.routes else None)
            self._heartbeats.watch(order.client)
            self._machine.fire(Trigger.TRIP_ACCEPTED if isinstance(order, Go) else Trigger.NUDGE_ACCEPTED)
        self._notices.append(answer)

    def _set_out(self, trip: ActiveTrip) -> None:
        """Takes each transition on the way to moving that is due. It may take them all in one cycle."""
        situation = self._situation
        if self.state in (PilotState.TRIP_WARNING, PilotState.NUDGE_WARNING):
            if trip.warning_ends_at is None:
                trip.warning_ends_at = situation.now + self._warning_seconds
            if situation.now >= trip.warning_ends_at:
                self._machine.fire(Trigger.WARNED)
        if situation.estimate.localized:
            self._machine.fire(Trigger.LOCALIZED)
        if situation.is_still and self._machine.fire(Trigger.STANDING):
            self._trip_mode.begin(trip, situation)
        if self.state is PilotState.SETTLING:
            self._brakes.engage(Consequence.STOP_GENTLY, situation)

    def _run_mode(self, objection: Event | None) -> None:
        if mode := self._modes.get(self.state):
            self._step = mode.step(self._situation, objection)
        if self._trip and self._step.outcome is Event.ARRIVED:
            self._reach_stop(self._trip)
        elif self._step.outcome:
            self._end(self._step.outcome)

    def _reach_stop(self, trip: ActiveTrip) -> None:
        trip.reach_stop(self._situation.now)
        if trip.is_complete:
            self._end(Event.ARRIVED)
        else:
            self._machine.fire(Trigger.PAUSE if trip.wait_ends_at == math.inf else Trigger.STOP_REACHED)
            self._end_wait_if_due()

    def _end_wait_if_due(self) -> None:
        if self._trip and self.state is PilotState.AT_STOP and self._situation.now >= self._trip.wait_ends_at:
            self._machine.fire(Trigger.RESUME)

    def _pause(self) -> None:
        """Only a trip can be taken up again. Any other move ends."""
        self._control.overrule()
        self._notices.extend(self._plan_requests.withdraw_trips(Event.STOPPED))
        if self._trip and self._machine.fire(Trigger.PAUSE):
            self._trip.warning_ends_at = None
            self._brakes.engage(Consequence.STOP_GENTLY, self._situation)
        elif self._trip:
            self._end(Event.STOPPED)

    def _cancel(self, reason: Event) -> None:
        """Ends the move under way, and any trip that is still being planned. An attendant needs no pose."""
        if reason is not Event.POSE_LOST:
            self._control.overrule()
        self._notices.extend(self._plan_requests.withdraw_trips(reason))
        self._end(reason)

    def _end(self, outcome: Event) -> None:
        estimate, trip, self._trip = self._situation.estimate, self._trip, None
        self._machine.fire(Trigger.END)
        self._brakes.engage(outcome.consequence, self._situation)
        if trip:
            self._notices.append(
                trip.ended(outcome, self._situation.now, estimate.pose if estimate.localized else None)
            )

    def _status(self) -> Status:
        situation, trip = self._situation, self._trip
        if self.state is PilotState.FOLLOWING:
            return self._trip_mode.route_executor.status
        if self._brakes.stop and not situation.is_still:
            return Status.STOPPING
        if self.state in (PilotState.AT_STOP, PilotState.PAUSED):
            return Status.PAUSED
        if trip and trip.warning_ends_at is not None and situation.now < trip.warning_ends_at:
            return Status.STARTING
        if self.state in (*NUDGE_STATES, PilotState.ATTENDED) or (not trip and situation.commanded != Twist()):
            return Status.DRIVING
        if self._fault:
            return Status.FAULT
        if not situation.estimate.localized:
            return Status.LOCATING
        return Status.PLANNING if trip or self._plan_requests.has_trip else Status.READY

    def _news(self, status: Status) -> tuple[Event, ...]:
        estimate = self._situation.estimate
        if self.state is PilotState.FOLLOWING:
            return self._trip_mode.route_executor.events
        if self._trip and status is Status.LOCATING:
            return (Event.LOOKING_ROUND,)
        return (Event.WHICH_PLACE,) if estimate.candidates and not self._look_round.could_help(estimate) else ()
