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
from gazeway_server.worker.messages import CannotStart, WorkerConfig, WorkerReport
from gazeway_server.worker.process import WorkerProcess

_log = logging.getLogger(__name__)
_CHECK_INTERVAL = 0.5  # s
_MAX_SILENT_CHECKS = 5  # checks in a row without a new report, after which a worker is killed
_RESTART_DELAY = 1.0  # s from a crash to the restart
_START_TIMEOUT = 300.0  # s that a worker gets for its first report, compiling included


class WorkerWatchdog:
    def __init__(self, make_config: Callable[[], WorkerConfig], receive: Callable[[Any], None]) -> None:
        """`receive` gets each message on the event loop, and None when a worker has ended."""
        self._make_config, self._receive = make_config, receive
        self.report: WorkerReport | None = None  # None while there is no worker
        self._process: WorkerProcess | None = None
        self._loop: asyncio.AbstractEventLoop | None = None
        self._first_message: Any = None
        self._has_first_message = threading.Event()
        self._died_early = False
        self.is_being_replaced = self._is_exiting = False

    @property
    def pid(self) -> int:
        return self._process.pid if self._process else 0

    def configure(self, process: WorkerProcess) -> None:
        config = replace(self._make_config(), is_first=self._process is None)
        self._process, self._configured_at = process, time.monotonic()
        process.configure(config, lambda message: self._deliver(message) if process is self._process else None)

    def wait_until_started(self) -> None:
        """A worker that had to compile its kernels is replaced by a fresh one, which takes 170 MB less."""
        if self._first_report().has_compiled and (first := self._process):
            self._process = None
            first.close()
            self._has_first_message.clear()
            self.configure(WorkerProcess())
        self.report = self._first_report()

    def _first_report(self) -> WorkerReport:
        self._has_first_message.wait()
        match self._first_message:
            case WorkerReport() as report:
                return report
            case CannotStart(cause):
                raise GazewayError(cause)
            case _:
                raise GazewayError("the navigation process ended while starting")

    @property
    def unavailable_reason(self) -> Event:
        """Why there is no report."""
        return Event.CHANGING_MAP if self.is_being_replaced else Event.INTERRUPTED

    @contextlib.asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        self._loop = asyncio.get_running_loop()
        if self._died_early:
            self._handle(None)
        watchdog = asyncio.create_task(self._watch())
        try:
            yield
        finally:
            watchdog.cancel()
            self.close()

    def send(self, message: Any) -> None:
        if self._process and self.report:
            self._process.send(message)

    def replace(self) -> None:
        """Lets the worker brake and exit, and then starts another with a new configuration."""
        self.report, self.is_being_replaced, self._is_exiting = None, True, True
        self._configured_at = time.monotonic()
        if self._process:
            threading.Thread(target=self._process.close, daemon=True).start()

    async def until_replaced(self) -> None:
        while self.is_being_replaced and self._loop:
            await asyncio.sleep(0.05)

    def close(self) -> None:
        self._loop = None
        if self._process:
            self._process.close()

    def _deliver(self, message: Any) -> None:
        """It is called on the thread that reads the worker's pipe."""
        if loop := self._loop:
            loop.call_soon_threadsafe(self._handle, message)
        elif not self._has_first_message.is_set():
            self._first_message = message
            self._has_first_message.set()
        elif message is None:
            self._died_early = True

    def _handle(self, message: Any) -> None:
        if self._loop is None:
            return
        match message:
            case WorkerReport() if self._is_exiting:
                return
            case WorkerReport():
                self.report, self.is_being_replaced = message, False
            case None if self._is_exiting:
                self._is_exiting = False
                self._loop.call_soon(self._restart)
            case CannotStart(cause):
                _log.error("The navigation process cannot start: %s", cause)
            case None:
                _log.error(
                    "The navigation process ended. The chair has stopped, and stays still when it has restarted."
                )
                self.report, self.is_being_replaced = None, False
                self._loop.call_later(_RESTART_DELAY, self._restart)
        self._receive(message)

    def _restart(self) -> None:
        if self._loop:
            self.configure(WorkerProcess())

    async def _watch(self) -> None:
        """Kills a worker that hangs, which leads to a restart. Its drive has timed out long before."""
        silent_checks = 0
        while True:
            seen = self.report
            await asyncio.sleep(_CHECK_INTERVAL)
            silent_checks = silent_checks + 1 if seen and self.report is seen else 0
            never_started = self.report is None and time.monotonic() - self._configured_at > _START_TIMEOUT
            if self._process and (silent_checks >= _MAX_SILENT_CHECKS or never_started):
                self._process.kill()
