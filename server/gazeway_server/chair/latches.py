"""Latched events, such as a bumper hit. They are stored, so only a reset clears them, and a restart does not."""

from collections.abc import Iterable

from gazeway.events import Event
from gazeway_server.database.models import ValueRow
from gazeway_server.database.store import Store
from gazeway_server.database.write_queue import WriteQueue


class Latches:
    def __init__(self, store: Store, writer: WriteQueue) -> None:
        self._writer = writer
        self.events = tuple(Event[name] for name in (store.value("latched") or {}).get("events", ()))

    def update(self, events: Iterable[Event]) -> None:
        if (latched := tuple(event for event in events if event.latches)) != self.events:
            self.events = latched
            self._writer.keep(ValueRow(name="latched", value={"events": [event.name for event in latched]}))
