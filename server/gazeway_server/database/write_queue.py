"""The write queue: one thread writes to the database in order, and retries while the database is down."""

import asyncio
import logging
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import Any

from sqlalchemy import exc

from gazeway_server.database.migrate import cause_of
from gazeway_server.database.models import Base
from gazeway_server.database.store import Store

_log = logging.getLogger(__name__)

_MAX_QUEUED_WITHOUT_KEY = 10_000  # queued writes, beyond which those without a key are dropped
_MAX_QUEUED = 50_000  # queued writes, beyond which all new ones are dropped
_RETRY_SECONDS = 0.5  # s
_PING_SECONDS = 2.0  # s of idleness between two checks of the connection
_STALLED_SECONDS = 3.0  # s after which a write that has not returned is reported as a problem

Write = Callable[[], object]


class WriteQueue:
    def __init__(self, store: Store) -> None:
        self.store = store
        self._queue: OrderedDict[Hashable, Write] = OrderedDict()
        self._changed, self._is_closed = threading.Condition(), False
        self._failure: str | None = None
        self._busy_since: float | None = None
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    @property
    def problem(self) -> str | None:
        since = self._busy_since
        return self._failure or (
            "it does not answer" if since and time.monotonic() - since > _STALLED_SECONDS else None
        )

    @property
    def backlog(self) -> int:
        return len(self._queue)

    def keep(self, row: Base) -> None:
        """Queues a copy of the row. It replaces an earlier copy that is still queued."""
        copy = type(row)(**{column.key: getattr(row, column.key) for column in row.__table__.columns})
        self.write(lambda: self.store.keep(copy), _key_of(row))

    def remove(self, row: Base) -> None:
        (column,), (table, value) = row.__table__.primary_key, _key_of(row)
        self.write(lambda: self.store.remove(table, column == value), _key_of(row))

    def write(self, write: Write, key: Hashable = None) -> None:
        """Queues a write, or replaces the one with the same key. In a long outage, those without are dropped first."""
        with self._changed:
            if key in self._queue or self.backlog < (_MAX_QUEUED_WITHOUT_KEY if key is None else _MAX_QUEUED):
                self._queue[object() if key is None else key] = write
                self._changed.notify()

    async def flushed(self, seconds: float) -> bool:
        """Waits up to `seconds`, and returns whether all earlier writes have been stored."""
        if self.problem:
            return False
        loop, done = asyncio.get_running_loop(), asyncio.Event()
        self.write(lambda: loop.is_closed() or loop.call_soon_threadsafe(done.set))
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await done.wait()
        return done.is_set()

    def close(self) -> None:
        with self._changed:
            was_open, self._is_closed = not self._is_closed, True
            self._changed.notify()
        if was_open:
            self._thread.join(_STALLED_SECONDS)
            if self.backlog:
                _log.error("%d changes could not be stored: %s", self.backlog, self.problem)

    def _run(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._queue or self._is_closed, _PING_SECONDS)
                if self._is_closed and not self._queue:
                    return
                key, write = self._queue.popitem(last=False) if self._queue else ("ping", self.store.ping)
            if not self._attempt(write):
                with self._changed:
                    self._queue.setdefault(key, write)
                    self._queue.move_to_end(key, last=False)
                    if self._is_closed:
                        return
                time.sleep(_RETRY_SECONDS)

    def _attempt(self, write: Write) -> bool:
        """Returns False if the write should be retried."""
        self._busy_since = time.monotonic()
        try:
            write()
        except (exc.IntegrityError, exc.DataError) as error:
            _log.error("The database refused a change: %s", cause_of(error))
        except (exc.DBAPIError, exc.TimeoutError) as error:
            self._failure = cause_of(error)
            return False
        except Exception:
            _log.exception("A change could not be stored")
        finally:
            self._busy_since = None
        self._failure = None
        return True


def _key_of(row: Base) -> tuple[Any, ...]:
    return type(row), *(getattr(row, column.name) for column in row.__table__.primary_key)
