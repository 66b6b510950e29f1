"""Runs a recording through the navigator again."""

import json
import zlib
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from mcap import records

from gazeway.errors import GazewayError
from gazeway.events import Event
from gazeway.files.settings import validate
from gazeway.files.text import require_file
from gazeway.flight.checkpoint import Checkpoints, source_hash
from gazeway.flight.cycle import CycleCodec, RecordedCycle
from gazeway.flight.job_ledger import JobLedger
from gazeway.flight.mcap_writer import (
    CHECKPOINT_ATTACHMENT,
    FORMAT,
    HOME_ATTACHMENT,
    LEARNT_ATTACHMENT,
    START_ATTACHMENT,
)
from gazeway.flight.retention import readable_records
from gazeway.flight.topics import CYCLE_TOPIC, CYCLE_TYPE, typestore
from gazeway.geometry import Pose, Twist
from gazeway.learning.storage import read_learnt
from gazeway.navigator import Navigator
from gazeway.profile.chair import Chair
from gazeway.trips.orders import Order, Prefer
from gazeway.trips.snapshot import Snapshot, Status
from gazeway.world.home_file import read_home

_MAX_CHECKPOINT_BYTES = 200_000_000
_WARM_UP_CYCLES = 20  # without its checkpoint, a navigator refuses orders until it has heard each sensor


class ReplayedCycle(NamedTuple):
    cycle: RecordedCycle
    command: Twist
    snapshot: Snapshot


class Replay:
    def __init__(self, path: Path) -> None:
        require_file(path)
        self._path, self.notes = path, list[str]()
        self._is_exact, self._waiting_orders, attachments = False, list[Order](), {}
        for record in readable_records(path):
            if isinstance(record, records.Message):
                break
            if isinstance(record, records.Attachment):
                attachments[record.name] = record.data
        if not {START_ATTACHMENT, HOME_ATTACHMENT, CHECKPOINT_ATTACHMENT} <= attachments.keys():
            raise GazewayError(f"{path} is not one of Gazeway's recordings, or its beginning is damaged")
        try:
            self._begin(
                json.loads(attachments[START_ATTACHMENT]),
                attachments[HOME_ATTACHMENT],
                attachments[CHECKPOINT_ATTACHMENT],
                attachments.get(LEARNT_ATTACHMENT),
            )
        except (ValueError, KeyError, TypeError) as error:
            raise GazewayError(f"{path} is damaged ({error!r})") from error

    def cycles(self) -> Iterator[RecordedCycle]:
        codec, channels = CycleCodec(), set()
        for record in readable_records(self._path, self.notes):
            if isinstance(record, records.Channel) and record.topic == CYCLE_TOPIC:
                channels.add(record.id)
            elif isinstance(record, records.Message) and record.channel_id in channels:
                message = typestore().deserialize_cdr(record.data, CYCLE_TYPE)
                try:
                    yield codec.decode(message.json, message.arrays.tobytes())
                except (ValueError, KeyError, TypeError) as error:
                    raise GazewayError(f"{self._path} holds a cycle that cannot be read ({error!r})") from error

    def run(self) -> Iterator[ReplayedCycle]:
        warm_up = 0 if self._is_exact else _WARM_UP_CYCLES
        for cycle in self.cycles():
            self._jobs.deliver(cycle.jobs if self._is_exact else range(self._jobs.count + 1))
            self._waiting_orders += cycle.orders
            orders, self._waiting_orders = ([], self._waiting_orders) if warm_up > 0 else (self._waiting_orders, [])
            command, snapshot = self._navigator.step(cycle.readings, orders, cycle.now, cycle.wall_time)
            warm_up = warm_up - 1 if snapshot.status is Status.FAULT else 0
            yield ReplayedCycle(cycle, command, snapshot)

    def _begin(self, metadata: dict[str, Any], home: bytes, checkpoint: bytes, learnt: bytes | None) -> None:
        if metadata["format"] > FORMAT:
            raise GazewayError(f"{self._path} was written by a newer Gazeway; upgrade to replay it")
        with TemporaryDirectory() as folder:
            Path(folder, HOME_ATTACHMENT).write_bytes(home)
            self.plan = read_home(Path(folder, HOME_ATTACHMENT))[0]
        self.chair, self._jobs = validate(metadata["chair"], Chair, f"{self._path}, its chair"), JobLedger()
        latched = [Event[code.upper()] for code in metadata["latched"]]
        known = read_learnt(learnt, self.plan.grid) if learnt else None
        self._navigator = Navigator(self.plan, self.chair, executor=self._jobs.executor, latched=latched, learnt=known)
        self._is_exact = metadata["layout"] == source_hash() and self._load_checkpoint(checkpoint)
        if self._is_exact:
            self._jobs.count = metadata["jobs"]
            return
        self.notes.append("another version of Gazeway recorded this, so the replay sets out from its first pose alone")
        self._waiting_orders = [Prefer(**metadata["preferences"])]
        if metadata["pose"]:
            self._navigator.localizer.place(Pose(*metadata["pose"]))

    def _load_checkpoint(self, checkpoint: bytes) -> bool:
        try:
            state = zlib.decompressobj().decompress(checkpoint, _MAX_CHECKPOINT_BYTES)
            self._navigator = Checkpoints(self._navigator).load(state)
        except Exception:  # whatever a foreign state does, the replay can do without it
            return False
        return True
