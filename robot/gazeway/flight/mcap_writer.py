"""One MCAP file while it is being written."""

import fcntl
import json
import os
import zlib
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from mcap.writer import IndexType, Writer

from gazeway.flight.cycle import Cycle, CycleCodec
from gazeway.flight.topics import Message, RosMessages, cycle_message, typestore
from gazeway.geometry import Pose
from gazeway.trips.snapshot import Snapshot
from gazeway.world.grid import Grid

START, HOME, CHECKPOINT = "start.json", "home.gazeway", "navigator.pickle.zlib"
FORMAT = 1


class FileHeader(NamedTuple):
    name: str
    now: float
    epoch: float
    facts: dict[str, object]  # enough for a replay without the checkpoint
    checkpoint: bytes


class McapWriter:
    def __init__(self, path: Path, opening: FileHeader, home: bytes, grid: Grid) -> None:
        self.path, self._epoch = path, opening.epoch
        self._file = path.open("xb")
        fcntl.flock(self._file, fcntl.LOCK_EX)  # so that nobody mends it
        self._writer, self._codec, self._views = (
            Writer(self._file, index_types=IndexType.ALL),
            CycleCodec(),
            RosMessages(opening.epoch),
        )
        self._channels: dict[str, int] = {}
        self._writer.start("ros2", "gazeway")
        facts = json.dumps({"format": FORMAT, **opening.facts}).encode()
        for name, data in ((START, facts), (HOME, home), (CHECKPOINT, zlib.compress(opening.checkpoint, 1))):
            stamp = self._stamp(opening.now)
            self._writer.add_attachment(stamp, stamp, name, "application/octet-stream", data)
        self._write(opening.now, self._views.of_map(grid, opening.now))

    def add(self, cycle: Cycle, snapshot: Snapshot, odometry: Pose) -> None:
        for message in (*self._views.of_cycle(cycle, snapshot, odometry), cycle_message(*self._codec.encode(cycle))):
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

    def _write(self, now: float, message: Message) -> None:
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
