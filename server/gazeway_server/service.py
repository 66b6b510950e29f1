"""The chair as the routes and the rider's menu see it: its newest report, and orders with their answers."""

import asyncio
import contextlib
import uuid
from collections.abc import AsyncIterator, Callable
from typing import Any, NamedTuple

from gazeway.chair import Chair
from gazeway.events import Event
from gazeway.geometry import Pose
from gazeway.mapping.glance import Glance
from gazeway.planning.planner import Refusal
from gazeway.trips.orders import Go, Nudge, Order, Preview, Resume, Stop
from gazeway.trips.snapshot import Answer, Status, TripEnded
from gazeway_server.access.identity import Role, acting
from gazeway_server.database.floors import StoredMap
from gazeway_server.database.models import ValueRow
from gazeway_server.database.store import Store
from gazeway_server.database.writer import Writer
from gazeway_server.journey import Journey
from gazeway_server.rider.care import Care, GazeFeed
from gazeway_server.settings import ServerSettings
from gazeway_server.supervision.alerts import Alerts
from gazeway_server.supervision.lookout import Lookout
from gazeway_server.supervision.proposals import Proposals
from gazeway_server.supervision.watchers import Watchers
from gazeway_server.trip_log import TripLog
from gazeway_server.worker.keeper import Keeper
from gazeway_server.worker.messages import Briefing, Glancing, Report, Stage

_LONGEST_WAIT = 0.08  # for a report, so that a stream keeps its rate without a worker
_MOST_CANDIDATES = 20
_MOVING = (Status.STARTING, Status.DRIVING, Status.WAITING, Status.STOPPING)


class _Asked(NamedTuple):
    journey: Journey | None  # if it is to be driven
    by: str
    answer: asyncio.Future[Answer]


class ChairService:
    def __init__(self, store: Store, stored_map: StoredMap, chair: Chair, settings: ServerSettings) -> None:
        self.stored_map, self.plan, self.chair, self.settings = stored_map, stored_map.plan, chair, settings
        self.world = (None if chair.drive.is_real else store.floors.world_of(self.plan.name)) or stored_map
        self._parked: Pose | None = None
        self._on_glance: Callable[[Glance | None], None] | None = None
        self.writer = Writer(store)
        self.alerts, self.watchers, self.proposals = Alerts(self.writer), Watchers(), Proposals()
        self._lookout = Lookout(self.alerts, self.watchers, chair.drive.is_real)
        if store.close_open_trips():
            self._lookout.note_outcome(Event.INTERRUPTED)
        self.trips, self.care, self.gaze = TripLog(self.writer, stored_map), Care(self.writer, self.alerts), GazeFeed()
        self.worker = Keeper(self._briefing, self._receive)
        self.on_outcome: Callable[[Event], None] = lambda _: None
        self.on_stop: Callable[[], None] = lambda: None
        self.on_map: Callable[[], None] = lambda: None
        self._latched = tuple(Event[name] for name in (store.value("latched") or {}).get("events", ()))
        self._changed = asyncio.Event()
        self._asked: dict[str, _Asked] = {}
        self._last_go: tuple[Journey, str, asyncio.Future[Answer]] | None = None

    @property
    def report(self) -> Report | None:
        return self.worker.report

    @property
    def is_travelling(self) -> bool:
        return bool(self.report and self.trips.current and self.report.snapshot.status is not Status.PAUSED)

    @property
    def is_moving(self) -> bool:
        return self.is_travelling or bool(self.report and self.report.snapshot.status in _MOVING)

    @property
    def is_at_rest(self) -> bool:
        is_still = bool(self.report and self.report.snapshot.twist.is_still)
        is_asked = any(asked.journey for asked in self._asked.values())
        return is_still and not (self.is_moving or self.trips.current or is_asked)

    @property
    def absence(self) -> Event:
        """Why there is no report."""
        return Event.CHANGING_MAP if self.worker.is_being_replaced else Event.INTERRUPTED

    @property
    def candidates(self) -> list[Pose]:
        """In order of position, so that each keeps its number while the rider decides."""
        likeliest = self.report.snapshot.estimate.candidates[:_MOST_CANDIDATES] if self.report else ()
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

    def send(self, order: Order | Stage | Glancing) -> None:
        self.worker.send(order)

    def stop(self, reason: Event = Event.STOPPED) -> None:
        self.send(Stop(reason))
        self._last_go = None
        self.proposals.settle("withdrawn" if acting.get().role is Role.SUPERVISOR else "declined")
        self.on_stop()

    def change_map(self, stored_map: StoredMap, world: StoredMap, last_pose: Pose | None) -> None:
        """A new worker takes over. `world` is where a simulated chair truly is."""
        truth = self.report.truth if self.report and world.plan.name == self.world.plan.name else None
        self._parked, self._last_go = truth and truth.pose, None
        self.stored_map, self.plan, self.world = stored_map, stored_map.plan, world
        self.trips.change_map(stored_map, last_pose)
        self.proposals.settle("withdrawn")
        self.on_map()
        self.worker.replace()

    def send_glances_to(self, receive: Callable[[Glance | None], None] | None) -> None:
        """`receive` gets None when a worker has ended, and its odometry with it."""
        self._on_glance = receive
        self.send(Glancing(receive is not None))

    def keep_settings(self, **changes: object) -> None:
        self.care.keep_settings(**changes)
        self.send(self.care.settings.order)

    async def preview(self, journey: Journey) -> Answer:
        return await asyncio.shield(self._ask(Preview(uuid.uuid4().hex, journey.itinerary)))

    async def go(self, journey: Journey, client: str) -> Answer:
        """Asking again for the trip that is being planned or driven gives that same trip."""
        if self._last_go and self._last_go[:2] == (journey, client):
            answer, trip = self._last_go[2], self.trips.current
            if not answer.done() or (trip and self.is_travelling and trip.id == answer.result().id):
                return await asyncio.shield(answer)
        self.trips.resumable = None
        self._last_go = journey, client, self._ask(Go(uuid.uuid4().hex, journey.itinerary, client), journey)
        return await asyncio.shield(self._last_go[2])

    async def resume(self, client: str) -> Answer:
        if self.trips.current:
            self.send(Resume(client))
            return Answer(self.trips.current.id)
        if (rest := self.trips.resumable) is None:
            return Answer("", Refusal(Event.NOTHING_TO_RESUME))
        answer = await self.go(rest, client)
        if answer.refusal and self._last_go and self._last_go[0] is rest:
            self.trips.resumable = rest
        return answer

    async def nudge(self, metres: float, radians: float, client: str) -> Answer:
        return await asyncio.shield(self._ask(Nudge(uuid.uuid4().hex, metres, radians, client)))

    async def next_change(self) -> None:
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(self._changed.wait(), _LONGEST_WAIT)

    def _ask(self, order: Go | Preview | Nudge, journey: Journey | None = None) -> asyncio.Future[Answer]:
        answer: asyncio.Future[Answer] = asyncio.get_running_loop().create_future()
        if self.report is None:
            answer.set_result(Answer(order.id, Refusal(self.absence)))
        else:
            self._asked[order.id] = _Asked(journey, acting.get().name, answer)
            self.send(order)
        return answer

    def _briefing(self) -> Briefing:
        basics = self.plan, self.chair, self.trips.last_pose, self.settings.time_scale, self._latched
        keeping = self.settings.shelf if self.settings.record_mb else None, self.settings.log_format
        parked, self._parked = self._parked, None
        world = None if self.world.id == self.stored_map.id else self.world.plan
        return Briefing(
            *basics,
            self.care.settings.order,
            *keeping,
            world=world,
            parked=parked,
            is_glancing=self._on_glance is not None,
        )

    def _receive(self, message: Any) -> None:
        match message:
            case Report():
                self._note(message)
            case Answer():
                journey, by, answer = self._asked.pop(message.id)
                if journey and message.refusal is None:
                    self.trips.begin(message, journey, by)
                    self.proposals.note_trip(journey)
                answer.set_result(message)
            case TripEnded():
                self.trips.end(message)
                self._lookout.note_outcome(message.outcome)
                self.on_outcome(message.outcome)
            case Glance() if self._on_glance:
                self._on_glance(message)
            case None:
                if self._on_glance:
                    self._on_glance(None)
                self.on_stop()
                self._interrupt()
                self._look_out()
                while self._asked:
                    order_id, (*_, answer) = self._asked.popitem()
                    answer.set_result(Answer(order_id, Refusal(Event.INTERRUPTED)))

    def _interrupt(self) -> None:
        if self.trips.current:
            self.on_outcome(Event.INTERRUPTED)
            self._lookout.note_outcome(Event.INTERRUPTED)
        self.trips.interrupt()

    def _look_out(self) -> None:
        self._lookout.check(self.report, self.worker.is_being_replaced, self.writer.problem)

    def _note(self, report: Report) -> None:
        if (latched := tuple(event for event in report.snapshot.events if event.latches)) != self._latched:
            self._latched = latched
            self.writer.keep(ValueRow(name="latched", value={"events": [event.name for event in latched]}))
        self.trips.note(report)
        self._look_out()
        if self.gaze.has_lost_eyes(self.is_moving, self.care.settings.eyes_lost_seconds):
            self.stop(Event.EYES_LOST)
        self._changed.set()
        self._changed.clear()
