"""The chair as the routes see it: the newest snapshot, orders and their answers, and a worker that is kept alive."""

import asyncio
import contextlib
import logging
import threading
import time
import uuid
from collections.abc import AsyncIterator
from typing import Any

from gazeway.chair import Chair
from gazeway.errors import GazewayError
from gazeway.events import Event
from gazeway.geometry import Pose
from gazeway.planning.planner import Refusal
from gazeway.trips.orders import Go, Order, Preview
from gazeway.trips.snapshot import Answer, TripEnded
from gazeway_server.database.store import Store, StoredMap
from gazeway_server.journey import Journey
from gazeway_server.trip_log import TripLog
from gazeway_server.worker.link import WorkerLink
from gazeway_server.worker.messages import Briefing, CannotStart, Report, Stage

_log = logging.getLogger(__name__)
_CHECK_EVERY, _MOST_SILENT_CHECKS = 0.5, 5
_RESTART_AFTER, _LONGEST_START = 1.0, 300.0
_LONGEST_WAIT = 0.08  # for a snapshot, so that a stream keeps its rate without a worker


class ChairService:
    def __init__(self, store: Store, stored_map: StoredMap, chair: Chair, time_scale: float) -> None:
        self.stored_map, self.plan, self.chair = stored_map, stored_map.plan, chair
        self.trips = TripLog(store, stored_map.id)
        self.report: Report | None = None  # None while there is no worker
        self._time_scale = time_scale
        self._link: WorkerLink | None = None
        self._loop: asyncio.AbstractEventLoop | None = None
        self._latched: tuple[Event, ...] = ()
        self._first_word: Any = None
        self._died_early = False
        self._has_spoken = threading.Event()
        self._changed = asyncio.Event()
        self._asked: dict[str, tuple[Go | Preview, Journey, asyncio.Future[Answer]]] = {}

    def brief(self, link: WorkerLink) -> None:
        self._link, self._briefed_at = link, time.monotonic()
        link.brief(
            Briefing(self.plan, self.chair, self.trips.last_pose, self._time_scale, self._latched), self._deliver
        )

    def wait_for_worker(self) -> None:
        self._has_spoken.wait()
        if not isinstance(self._first_word, Report):
            raise GazewayError(getattr(self._first_word, "cause", "the navigation process ended while starting"))
        self.report = self._first_word

    @contextlib.asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        self._loop = asyncio.get_running_loop()
        if self._died_early:
            self._receive(None)
        watchdog = asyncio.create_task(self._watch())
        try:
            yield
        finally:
            watchdog.cancel()
            self.close()

    def close(self) -> None:
        self._loop = None
        if self._link:
            self._link.close()
        self.trips.close()

    def send(self, order: Order | Stage) -> None:
        if self._link and self.report:
            self._link.send(order)

    async def preview(self, journey: Journey) -> Answer:
        return await self._ask(Preview(uuid.uuid4().hex, journey.itinerary), journey)

    async def go(self, journey: Journey, client: str) -> Answer:
        self.trips.resumable = None
        return await self._ask(Go(uuid.uuid4().hex, journey.itinerary, client), journey)

    async def next_change(self) -> None:
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(self._changed.wait(), _LONGEST_WAIT)

    async def _ask(self, order: Go | Preview, journey: Journey) -> Answer:
        if self.report is None:
            return Answer(order.id, Refusal(Event.INTERRUPTED))
        answer: asyncio.Future[Answer] = asyncio.get_running_loop().create_future()
        self._asked[order.id] = order, journey, answer
        self.send(order)
        return await asyncio.shield(answer)

    def _restart(self) -> None:
        if self._loop:
            self.brief(WorkerLink())

    def _deliver(self, message: Any) -> None:
        """On the link's thread."""
        if loop := self._loop:
            loop.call_soon_threadsafe(self._receive, message)
        elif not self._has_spoken.is_set():
            self._first_word = message
            self._has_spoken.set()
        elif message is None:
            self._died_early = True

    def _receive(self, message: Any) -> None:
        if self._loop is None:
            return
        match message:
            case Report():
                self._show(message)
            case Answer():
                order, journey, answer = self._asked.pop(message.id)
                if isinstance(order, Go) and message.refusal is None:
                    self.trips.begin(order.id, journey, Pose.of(message.routes[0].poses[0]) if message.routes else None)
                answer.set_result(message)
            case TripEnded():
                self.trips.end(message)
            case CannotStart(cause):
                _log.error("The navigation process cannot start: %s", cause)
            case None:
                self._mourn()
                self._loop.call_later(_RESTART_AFTER, self._restart)

    def _show(self, report: Report) -> None:
        self.report, snapshot = report, report.snapshot
        self._latched = tuple(event for event in snapshot.events if event.latches)
        if snapshot.trip:
            self.trips.note_progress(snapshot.trip.stops_reached)
        estimate, kept = snapshot.estimate, self.trips.last_pose
        tolerance = 0.02 if snapshot.twist.is_still else 0.5
        if estimate.localized and not (kept and kept.is_near(estimate.pose, tolerance, tolerance)):
            self.trips.note_pose(estimate.pose)
        self._changed.set()
        self._changed.clear()

    def _mourn(self) -> None:
        _log.error("The navigation process ended. The chair has stopped, and will stay still when it has restarted.")
        self.report = None
        self.trips.interrupt()
        while self._asked:
            order_id, (_, _, answer) = self._asked.popitem()
            answer.set_result(Answer(order_id, Refusal(Event.INTERRUPTED)))

    async def _watch(self) -> None:
        """A worker that hangs is ended, and so restarted. Its drive has timed out long before."""
        silent_checks = 0
        while True:
            seen = self.report
            await asyncio.sleep(_CHECK_EVERY)
            silent_checks = silent_checks + 1 if seen and self.report is seen else 0
            never_started = self.report is None and time.monotonic() - self._briefed_at > _LONGEST_START
            if self._link and (silent_checks >= _MOST_SILENT_CHECKS or never_started):
                self._link.kill()
