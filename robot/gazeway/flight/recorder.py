"""A navigator whose every cycle is recorded. A thread does the writing, so no disk can hold up a cycle."""

import logging
import math
import queue
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from typing import Any

from gazeway.events import Event
from gazeway.flight import retention
from gazeway.flight.checkpoint import Checkpoints, source_hash
from gazeway.flight.cycle import RecordedCycle, recordable
from gazeway.flight.job_ledger import JobLedger
from gazeway.flight.mcap_writer import FileHeader, McapWriter
from gazeway.flight.topics import typestore
from gazeway.geometry import Twist
from gazeway.learning.evidence import Learnt
from gazeway.navigator import Navigator
from gazeway.perception.readings import Reading
from gazeway.profile.chair import CYCLE, Chair
from gazeway.trips.orders import Heartbeat, Order, Prefer
from gazeway.trips.snapshot import Snapshot, Status
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.home_file import home_bytes

_log = logging.getLogger(__name__)

_FILE_SECONDS = 60.0  # after which a new file begins, at rest
_PAUSED_FILE_SECONDS = 900.0  # the same during a paused trip
_AFTER_A_TRIP_SECONDS = 3.0  # after which the file with a trip is closed
_RETRY_SECONDS = 5.0  # after a failure to write
_FLUSH_SECONDS = 0.4  # the most that a crash can lose
_QUEUE_LENGTH = 600  # cycles: 30 s
_ROOM_FOR_A_FILE = 20_000_000  # bytes that are freed before a file begins
_AT_REST = (Status.READY, Status.LOCATING, Status.FAULT, Status.PAUSED)


class RecordedNavigator:
    """Each file can be replayed alone. Files rotate only at rest, so no drive is split between two."""

    def __init__(
        self,
        plan: FloorPlan,
        chair: Chair,
        recordings: retention.RecordingFolder | None,
        threads: Callable[[], Executor],
        latched: Iterable[Event] = (),
        learnt: Learnt | None = None,
    ) -> None:
        self._jobs, self._chair = JobLedger(threads), chair
        self.navigator = Navigator(plan, chair, executor=self._jobs.executor, latched=latched, learnt=learnt)
        self._checkpoints, self._writer = Checkpoints(self.navigator), recordings and _WriterThread(recordings, plan)
        self._snapshot: Snapshot | None = None
        self._preferences, self._opened_at, self._on_trip_at = Prefer(), -math.inf, -math.inf
        self.name: str | None = None  # of the file that is being written

    @property
    def problem(self) -> str | None:
        return self._writer.problem if self._writer else None

    def step(
        self, readings: Sequence[Reading], orders: Sequence[Order], now: float, wall_time: float
    ) -> tuple[Twist, Snapshot]:
        if self._writer and self._should_rotate(now, orders):
            self._open(self._writer, now)
        readings, finished = recordable(readings), self._jobs.finished()
        self._jobs.deliver(finished)
        command, self._snapshot = self.navigator.step(readings, orders, now, wall_time)
        self._preferences = next((order for order in reversed(orders) if isinstance(order, Prefer)), self._preferences)
        if self._snapshot.trip:
            self._on_trip_at = now
        if self._writer and self.name:
            cycle = RecordedCycle(now, wall_time, readings, orders, finished, command)
            if self._writer.is_broken or not self._writer.put((cycle, self._snapshot, self.navigator.percept.odometry)):
                self.name, self._opened_at = None, now
        return command, self._snapshot

    def close(self) -> None:
        if self._writer:
            self._writer.close()

    def _should_rotate(self, now: float, orders: Sequence[Order]) -> bool:
        last = self._snapshot
        seconds = _RETRY_SECONDS if self.name is None else _PAUSED_FILE_SECONDS if last and last.trip else _FILE_SECONDS
        is_quiet = self._jobs.is_idle and all(isinstance(order, Heartbeat) for order in orders)
        is_due = now - self._opened_at >= seconds or self._opened_at <= self._on_trip_at < now - _AFTER_A_TRIP_SECONDS
        return last is None or (is_due and is_quiet and last.status in _AT_REST)

    def _open(self, writer: "_WriterThread", now: float) -> None:
        last, self._opened_at = self._snapshot, now
        metadata = {
            "chair": self._chair.model_dump(exclude_unset=True),
            "layout": source_hash(),
            "jobs": self._jobs.count,
            "pose": last.estimate.pose if last and last.estimate.localized else None,
            "latched": [event.code for event in last.events if event.latches] if last else [],
            "preferences": vars(self._preferences),
        }
        try:
            checkpoint = self._checkpoints.save(self.navigator)
        except Exception:  # the recorder must never stop the chair, and a replay can do without
            _log.exception("The navigator's state cannot be recorded")
            checkpoint = b""
        header = FileHeader(retention.new_name(), now, time.time() - now, metadata, checkpoint, self.navigator.learnt)
        writer.is_broken = False
        self.name = header.name if writer.put(header) else None


class _WriterThread:
    def __init__(self, recordings: retention.RecordingFolder, plan: FloorPlan) -> None:
        typestore(), source_hash()  # both are slow the first time
        self._recordings, self._plan, self._home = recordings, plan, home_bytes([plan])
        self._queue: queue.Queue[Any] = queue.Queue(_QUEUE_LENGTH)
        self._file: McapWriter | None = None
        self._is_eventful, self._flushed_at = False, 0.0
        self.problem: str | None = None
        self.is_broken = False
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()
        threading.Thread(target=self._mend, args=[recordings.files()], daemon=True).start()

    def put(self, entry: object) -> bool:
        try:
            self._queue.put_nowait(entry)
        except queue.Full:
            self.problem = "the disk does not keep up"
            return False
        return True

    def close(self) -> None:
        if self.put(None):
            self._thread.join(0.5)

    def _mend(self, found: list[retention.RecordingFile]) -> None:
        for file in found:
            with suppress(OSError):
                if file.is_open:
                    self._recordings.repair(file)

    def _run(self) -> None:
        while True:
            entry = self._queue.get()
            try:
                self._write_entry(entry)
            except Exception as error:
                self.problem, self.is_broken = getattr(error, "strerror", None) or repr(error), True
                if self._file:
                    self._file.abandon()
                self._file = None
            if entry is None:
                return

    def _write_entry(self, entry: Any) -> None:
        if entry is None or isinstance(entry, FileHeader):
            self._finish()
        if isinstance(entry, FileHeader):
            self._begin(entry)
        elif self._file:
            cycle, snapshot, _ = entry
            self._file.add(*entry)
            is_ordered = not all(isinstance(order, Heartbeat | Prefer) for order in cycle.orders)
            self._is_eventful |= is_ordered or bool(snapshot.trip) or not snapshot.twist.is_still
            if time.monotonic() - self._flushed_at > _FLUSH_SECONDS - CYCLE:
                self._file.flush()
                self._flushed_at, self.problem = time.monotonic(), None

    def _begin(self, header: FileHeader) -> None:
        self._recordings.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not self._recordings.make_room(min(_ROOM_FOR_A_FILE, self._recordings.max_bytes / 2)):
            raise OSError(0, "the disk is almost full")
        self._file = McapWriter(
            self._recordings.folder / (header.name + retention.OPEN_SUFFIX), header, self._home, self._plan.grid
        )
        self._is_eventful, self._flushed_at = False, 0.0

    def _finish(self) -> None:
        if file := self._file:
            file.finish()
            name = file.path.name.removesuffix(retention.OPEN_SUFFIX) + (
                retention.SUFFIX if self._is_eventful else retention.IDLE_SUFFIX
            )
            file.path.replace(file.path.with_name(name))
        self._file = None
