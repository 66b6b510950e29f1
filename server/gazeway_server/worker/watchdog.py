"""Keeps a worker process alive: starts it, passes on what it says, and replaces it when it dies or hangs."""

import asyncio
import contextlib
import logging
import threading
import time
from collections.abc import AsyncIterator, Callable
from dataclasses import replace
from typing import Any

from gazeway.errors import GazewayError
from gazeway.events import Event
from gazeway_server.worker.link import WorkerLink
from gazeway_server.worker.messages import CannotStart, Report, WorkerConfig

_log = logging.getLogger(__name__)
_CHECK_EVERY = 0.5  # s
_MOST_SILENT_CHECKS = 5  # checks in a row without a new report, after which a worker is killed
_RESTART_AFTER = 1.0  # s from a crash to the restart
_LONGEST_START = 300.0  # s that a worker gets for its first report, compiling included


class WorkerWatchdog:
    def __init__(self, briefing: Callable[[], WorkerConfig], receive: Callable[[Any], None]) -> None:
        """`receive` gets each message on the event loop, and None when a worker has ended."""
        self._briefing, self._receive = briefing, receive
        self.report: Report | None = None  # None while there is no worker
        self._link: WorkerLink | None = None
        self._loop: asyncio.AbstractEventLoop | None = None
        self._first_word: Any = None
        self._has_spoken = threading.Event()
        self._died_early = False
        self.is_being_replaced = self._is_leaving = False

    @property
    def pid(self) -> int:
        return self._link.pid if self._link else 0

    def brief(self, link: WorkerLink) -> None:
        briefing = replace(self._briefing(), is_first=self._link is None)
        self._link, self._briefed_at = link, time.monotonic()
        link.brief(briefing, lambda message: self._deliver(message) if link is self._link else None)

    def wait_until_started(self) -> None:
        """A worker that had to compile its kernels is replaced by a fresh one, which takes 170 MB less."""
        if self._first_report().has_compiled and (first := self._link):
            self._link = None
            first.close()
            self._has_spoken.clear()
            self.brief(WorkerLink())
        self.report = self._first_report()

    def _first_report(self) -> Report:
        self._has_spoken.wait()
        match self._first_word:
            case Report() as report:
                return report
            case CannotStart(cause):
                raise GazewayError(cause)
            case _:
                raise GazewayError("the navigation process ended while starting")

    @property
    def absence(self) -> Event:
        """Why there is no report."""
        return Event.CHANGING_MAP if self.is_being_replaced else Event.INTERRUPTED

    @contextlib.asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        self._loop = asyncio.get_running_loop()
        if self._died_early:
            self._hear(None)
        watchdog = asyncio.create_task(self._watch())
        try:
            yield
        finally:
            watchdog.cancel()
            self.close()

    def send(self, message: Any) -> None:
        if self._link and self.report:
            self._link.send(message)

    def replace(self) -> None:
        """Lets the worker brake and exit, and then starts another with a new configuration."""
        self.report, self.is_being_replaced, self._is_leaving = None, True, True
        self._briefed_at = time.monotonic()
        if self._link:
            threading.Thread(target=self._link.close, daemon=True).start()

    async def until_replaced(self) -> None:
        while self.is_being_replaced and self._loop:
            await asyncio.sleep(0.05)

    def close(self) -> None:
        self._loop = None
        if self._link:
            self._link.close()

    def _deliver(self, message: Any) -> None:
        """It is called on the thread that reads the worker's pipe."""
        if loop := self._loop:
            loop.call_soon_threadsafe(self._hear, message)
        elif not self._has_spoken.is_set():
            self._first_word = message
            self._has_spoken.set()
        elif message is None:
            self._died_early = True

    def _hear(self, message: Any) -> None:
        if self._loop is None:
            return
        match message:
            case Report() if self._is_leaving:
                return
            case Report():
                self.report, self.is_being_replaced = message, False
            case None if self._is_leaving:
                self._is_leaving = False
                self._loop.call_soon(self._restart)
            case CannotStart(cause):
                _log.error("The navigation process cannot start: %s", cause)
            case None:
                _log.error(
                    "The navigation process ended. The chair has stopped, and stays still when it has restarted."
                )
                self.report, self.is_being_replaced = None, False
                self._loop.call_later(_RESTART_AFTER, self._restart)
        self._receive(message)

    def _restart(self) -> None:
        if self._loop:
            self.brief(WorkerLink())

    async def _watch(self) -> None:
        """Kills a worker that hangs, which leads to a restart. Its drive has timed out long before."""
        silent_checks = 0
        while True:
            seen = self.report
            await asyncio.sleep(_CHECK_EVERY)
            silent_checks = silent_checks + 1 if seen and self.report is seen else 0
            never_started = self.report is None and time.monotonic() - self._briefed_at > _LONGEST_START
            if self._link and (silent_checks >= _MOST_SILENT_CHECKS or never_started):
                self._link.kill()
