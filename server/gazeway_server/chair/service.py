"""The service through which routes and the rider's menu use the chair. It dispatches the worker's messages."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Callable
from typing import Any

from gazeway.events import Event
from gazeway.geometry import Pose
from gazeway.mapping.observation import Observation
from gazeway.profile.chair import Chair
from gazeway.simulation.scenario import Scenario
from gazeway.trips.orders import Order, Stop
from gazeway.trips.snapshot import Answer, Status, TripEnded
from gazeway.world.floor_plan import FloorPlan
from gazeway_server.access.identity import Role, current_identity
from gazeway_server.chair.latches import Latches
from gazeway_server.chair.learnt_state import LearntState
from gazeway_server.chair.pending_orders import PendingOrders
from gazeway_server.chair.pose_search import PoseSearch
from gazeway_server.chair.simulated_home import SimulatedHome
from gazeway_server.chair.trip_log import TripLog
from gazeway_server.database.floor_repository import StoredMap
from gazeway_server.database.learnt_repository import LearntKey
from gazeway_server.database.map_rows import cells_digest
from gazeway_server.database.store import Store
from gazeway_server.database.write_queue import WriteQueue
from gazeway_server.rider.gaze_feed import GazeFeed
from gazeway_server.rider.rider_state import RiderState
from gazeway_server.runtime.settings import ServerSettings
from gazeway_server.supervision.alert_rules import AlertRules
from gazeway_server.supervision.alerts import Alerts
from gazeway_server.supervision.proposals import Proposals
from gazeway_server.supervision.viewers import Viewers
from gazeway_server.worker.messages import (
    DiscardLearnt,
    LearntReport,
    PlayScenario,
    SendObservations,
    WorkerConfig,
    WorkerReport,
)
from gazeway_server.worker.watchdog import WorkerWatchdog

_REPORT_TIMEOUT = 0.08  # s to wait for a report, so that a stream keeps its rate without a worker
_MAX_CANDIDATES = 20
_MOVING = (Status.STARTING, Status.DRIVING, Status.WAITING, Status.STOPPING)


class ChairService:
    def __init__(
        self,
        store: Store,
        stored_map: StoredMap,
        chair: Chair,
        settings: ServerSettings,
        world: FloorPlan | None = None,
    ) -> None:
        self.stored_map, self.plan, self.chair, self.settings = stored_map, stored_map.plan, chair, settings
        mapped_in = None if chair.drive.is_real else store.floors.world_of(self.plan.name)
        self.simulated_home = SimulatedHome(mapped_in or stored_map, world)
        self._on_observation: Callable[[Observation | None], None] | None = None
        self.writer = WriteQueue(store)
        self.alerts, self.viewers, self.proposals = Alerts(self.writer), Viewers(), Proposals()
        self._alert_rules = AlertRules(self.alerts, self.viewers, chair.drive.is_real)
        if store.close_open_trips():
            self._alert_rules.note_outcome(Event.INTERRUPTED)
        self.trips = TripLog(self.writer, stored_map)
        self.learnt = LearntState(self.writer, self.learnt_key(stored_map, mapped_in or stored_map))
        self.rider_state = RiderState(self.writer, self.alerts)
        self.gaze = GazeFeed()
        self.worker = WorkerWatchdog(self._make_config, self._on_message)
        self.orders = PendingOrders(self.worker, self.trips, self.proposals)
        self.pose_search = PoseSearch(self.send)
        self.on_outcome: Callable[[Event], None] = lambda _: None
        self.on_stop: Callable[[], None] = lambda: None
        self.on_map: Callable[[], None] = lambda: None
        self._latches, self._changed = Latches(store, self.writer), asyncio.Event()

    @property
    def report(self) -> WorkerReport | None:
        return self.worker.report

    @property
    def is_moving(self) -> bool:
        return self.orders.is_travelling or bool(self.report and self.report.snapshot.status in _MOVING)

    @property
    def is_at_rest(self) -> bool:
        is_still = bool(self.report and self.report.snapshot.twist.is_still)
        return is_still and not (self.is_moving or self.trips.current or self.orders.awaits_trip)

    @property
    def candidates(self) -> list[Pose]:
        """The likeliest poses, sorted by position so that each keeps its number while the rider decides."""
        likeliest = self.report.snapshot.estimate.candidates[:_MAX_CANDIDATES] if self.report else ()
        return sorted(likeliest, key=lambda pose: [round(value) for value in pose])

    @property
    def can_look_round(self) -> bool:
        return bool(self.report and self.candidates and Event.WHICH_PLACE not in self.report.snapshot.events)

    @contextlib.asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        try:
            async with self.worker.running():
                yield
        finally:
            self.close()

    def close(self) -> None:
        self.worker.close()
        self._interrupt()
        self.writer.close()

    def send(self, order: Order | SendObservations) -> None:
        self.worker.send(order)

    def play(self, scenario: Scenario) -> None:
        self.simulated_home.add(scenario)
        self.worker.send(PlayScenario(scenario))

    def clear_additions(self) -> None:
        self.simulated_home.clear()
        self.worker.send(PlayScenario(None))

    def stop(self, reason: Event = Event.STOPPED) -> None:
        self.send(Stop(reason))
        self.orders.forget_last_go()
        self.proposals.settle("withdrawn" if current_identity.get().role is Role.SUPERVISOR else "declined")
        self.on_stop()

    def discard_learnt(self) -> None:
        self.learnt.discard()
        self.worker.send(DiscardLearnt(self.learnt.epoch))

    def learnt_key(self, stored_map: StoredMap, world: StoredMap) -> LearntKey:
        digest = "" if self.chair.drive.is_real else cells_digest(self.simulated_home.world_on(world))
        return LearntKey(stored_map.frame_id or stored_map.id, digest)

    def change_map(self, stored_map: StoredMap, world: StoredMap, last_pose: Pose | None, learnt: bytes | None) -> None:
        """Restarts the worker on another map. `world` is a simulated chair's ground truth on that floor."""
        self.learnt.move_to(self.learnt_key(stored_map, world), learnt)
        self.simulated_home.move_to(world)
        self.orders.forget_last_go()
        self.stored_map, self.plan = stored_map, stored_map.plan
        self.trips.change_map(stored_map, last_pose)
        self.proposals.settle("withdrawn")
        self.on_map()
        self.worker.replace()

    def send_observations_to(self, receive: Callable[[Observation | None], None] | None) -> None:
        """`receive` is called with None when a worker has ended, since the next one's odometry starts from scratch."""
        self._on_observation = receive
        self.send(SendObservations(receive is not None))

    def save_settings(self, **changes: object) -> None:
        self.rider_state.save_settings(**changes)
        self.send(self.rider_state.settings.order)

    async def next_change(self) -> None:
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_REPORT_TIMEOUT):
                await self._changed.wait()

    def _make_config(self) -> WorkerConfig:
        home = self.simulated_home
        return WorkerConfig(
            plan=self.plan,
            chair=self.chair,
            last_pose=self.trips.last_pose,
            time_scale=self.settings.time_scale,
            latched=self._latches.events,
            preferences=self.rider_state.settings.order,
            recording_folder=self.settings.recording_folder if self.settings.record_mb else None,
            log_format=self.settings.log_format,
            world=None if self.chair.drive.is_real or home.map_id == self.stored_map.id else home.world,
            parked=home.true_pose,
            additions=home.hand_over(),
            sends_observations=self._on_observation is not None,
            learnt=self.learnt.data,
            learnt_epoch=self.learnt.epoch,
        )

    def _on_message(self, message: Any) -> None:
        match message:
            case WorkerReport():
                self._on_report(message)
            case Answer():
                self.orders.settle(message)
            case TripEnded():
                self.trips.end(message)
                self._alert_rules.note_outcome(message.outcome)
                self.on_outcome(message.outcome)
            case LearntReport():
                self.learnt.note(message)
            case Observation() if self._on_observation:
                self._on_observation(message)
            case None:
                if self._on_observation:
                    self._on_observation(None)
                self.on_stop()
                self.pose_search.note(None)
                self._interrupt()
                self._check_alert_rules()
                self.orders.refuse_all(Event.INTERRUPTED)

    def _interrupt(self) -> None:
        if self.trips.current:
            self.on_outcome(Event.INTERRUPTED)
            self._alert_rules.note_outcome(Event.INTERRUPTED)
        self.trips.interrupt()

    def _check_alert_rules(self) -> None:
        self._alert_rules.check(self.report, self.worker.is_being_replaced, self.writer.problem)

    def _on_report(self, report: WorkerReport) -> None:
        self._latches.update(report.snapshot.events)
        self.trips.update(report)
        self.simulated_home.note(report)
        self.pose_search.note(report)
        self._check_alert_rules()
        if self.gaze.has_lost_eyes(self.is_moving, self.rider_state.settings.eyes_lost_seconds):
            self.stop(Event.EYES_LOST)
        self._changed.set()
        self._changed.clear()
