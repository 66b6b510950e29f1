"""One MCAP file while it is being written."""

import fcntl
import json
import os
import zlib
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from mcap.writer import IndexType, Writer

from gazeway.flight.cycle import CycleCodec, RecordedCycle
from gazeway.flight.topics import RosMessages, TopicMessage, cycle_message, typestore
from gazeway.geometry import Pose
from gazeway.learning.evidence import Learnt
from gazeway.learning.storage import learnt_bytes
from gazeway.trips.snapshot import Snapshot
from gazeway.world.grid import Grid

START_ATTACHMENT = "start.json"
HOME_ATTACHMENT = "home.gazeway"
CHECKPOINT_ATTACHMENT = "navigator.pickle.zlib"
LEARNT_ATTACHMENT = "learnt.npz"
FORMAT = 1  # the version of a recording


class FileHeader(NamedTuple):
    name: str
    now: float
    epoch: float
    metadata: dict[str, object]  # enough for a replay without the checkpoint
    checkpoint: bytes
    learnt: Learnt | None


class McapWriter:
    def __init__(self, path: Path, header: FileHeader, home: bytes, grid: Grid) -> None:
        self.path, self._epoch = path, header.epoch
        self._file = path.open("xb")
        fcntl.flock(self._file, fcntl.LOCK_EX)  # so that no other process takes it for a crashed file and repairs it
        self._writer, self._codec, self._ros_messages = (
            Writer(self._file, index_types=IndexType.ALL),
            CycleCodec(),
            RosMessages(header.epoch),
        )
        self._channels: dict[str, int] = {}
        self._writer.start("ros2", "gazeway")
        metadata = json.dumps({"format": FORMAT, **header.metadata}).encode()
        for name, data in (
            (START_ATTACHMENT, metadata),
            (HOME_ATTACHMENT, home),
            (CHECKPOINT_ATTACHMENT, zlib.compress(header.checkpoint, 1)),
            *([(LEARNT_ATTACHMENT, learnt_bytes(header.learnt, grid))] if header.learnt else []),
        ):
            stamp = self._stamp(header.now)
            self._writer.add_attachment(stamp, stamp, name, "application/octet-stream", data)
        self._write(header.now, self._ros_messages.of_map(grid, header.now))

    def add(self, cycle: RecordedCycle, snapshot: Snapshot, odometry: Pose) -> None:
        for message in (
            *self._ros_messages.of_cycle(cycle, snapshot, odometry),
            cycle_message(*self._codec.encode(cycle)),
        ):
            self._write(cycle.now, message)

    def flush(self) -> None:
        self._writer.flush()  # type: ignore[no-untyped-call]
        os.fsync(self._file.fileno())

    def finish(self) -> None:
        with self._file:
            self._writer.finish()  # type: ignore[no-untyped-call]

    def abandon(self) -> None:
        with suppress(OSError):
            self._file.close()

    def _stamp(self, now: float) -> int:
        return round(1e9 * (self._epoch + now))

    def _write(self, now: float, message: TopicMessage) -> None:
        (topic, content), store = message, typestore()
        kind = content.__msgtype__
        if topic not in self._channels:
            schema = self._writer.register_schema(
                kind, "ros2msg", store.generate_msgdef(kind, ros_version=2)[0].encode()
            )
            self._channels[topic] = self._writer.register_channel(topic, "cdr", schema)
        self._writer.add_message(
            self._channels[topic], self._stamp(now), bytes(store.serialize_cdr(content, kind)), self._stamp(now)
        )
