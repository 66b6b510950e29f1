"""Sends the orders that the navigator answers (preview, go and nudge), and matches each answer to its order."""

import asyncio
import uuid
from typing import NamedTuple

from gazeway.events import Event
from gazeway.planning.planner import Refusal
from gazeway.trips.orders import Go, Nudge, Preview, Resume
from gazeway.trips.snapshot import Answer, Status
from gazeway_server.access.identity import current_identity
from gazeway_server.chair.journey import Journey
from gazeway_server.chair.trip_log import TripLog
from gazeway_server.supervision.proposals import Proposals
from gazeway_server.worker.watchdog import WorkerWatchdog


class _PendingOrder(NamedTuple):
    journey: Journey | None  # None unless the order starts a trip
    by: str
    answer: asyncio.Future[Answer]


class PendingOrders:
    def __init__(self, worker: WorkerWatchdog, trips: TripLog, proposals: Proposals) -> None:
        self._worker, self._trips, self._proposals = worker, trips, proposals
        self._pending: dict[str, _PendingOrder] = {}
        self._last_go: tuple[Journey, str, asyncio.Future[Answer]] | None = None

    @property
    def awaits_trip(self) -> bool:
        return any(pending.journey for pending in self._pending.values())

    @property
    def is_travelling(self) -> bool:
        report = self._worker.report
        return bool(report and self._trips.current and report.snapshot.status is not Status.PAUSED)

    async def preview(self, journey: Journey) -> Answer:
        return await asyncio.shield(self._send(Preview(uuid.uuid4().hex, journey.itinerary)))

    async def go(self, journey: Journey, client: str) -> Answer:
        """Repeating the order for the trip that is being planned or driven returns that same trip."""
        if self._last_go and self._last_go[:2] == (journey, client):
            answer, trip = self._last_go[2], self._trips.current
            if not answer.done() or (trip and self.is_travelling and trip.id == answer.result().id):
                return await asyncio.shield(answer)
        self._trips.resumable = None
        self._last_go = journey, client, self._send(Go(uuid.uuid4().hex, journey.itinerary, client), journey)
        return await asyncio.shield(self._last_go[2])

    async def resume(self, client: str) -> Answer:
        if self._trips.current:
            self._worker.send(Resume(client))
            return Answer(self._trips.current.id)
        if (rest := self._trips.resumable) is None:
            return Answer("", Refusal(Event.NOTHING_TO_RESUME))
        answer = await self.go(rest, client)
        if answer.refusal and self._last_go and self._last_go[0] is rest:
            self._trips.resumable = rest
        return answer

    async def nudge(self, metres: float, radians: float, client: str) -> Answer:
        return await asyncio.shield(self._send(Nudge(uuid.uuid4().hex, metres, radians, client)))

    def settle(self, answer: Answer) -> None:
        pending = self._pending.pop(answer.id)
        if pending.journey and answer.refusal is None:
            self._trips.begin(answer, pending.journey, pending.by)
            self._proposals.note_trip(pending.journey)
        pending.answer.set_result(answer)

    def refuse_all(self, reason: Event) -> None:
        for order_id in list(self._pending):
            self.settle(Answer(order_id, Refusal(reason)))

    def forget_last_go(self) -> None:
        """After this, repeating the last order starts a new trip."""
        self._last_go = None

    def _send(self, order: Go | Preview | Nudge, journey: Journey | None = None) -> asyncio.Future[Answer]:
        answer: asyncio.Future[Answer] = asyncio.get_running_loop().create_future()
        if self._worker.report is None:
            answer.set_result(Answer(order.id, Refusal(self._worker.unavailable_reason)))
        else:
            self._pending[order.id] = _PendingOrder(journey, current_identity.get().name, answer)
            self._worker.send(order)
        return answer
