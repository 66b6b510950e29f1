"""The folder of recordings: retention by age and size, and repair of a file that a crash cut short."""

import fcntl
import re
import shutil
import time
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from mcap import records
from mcap.stream_reader import StreamReader
from mcap.writer import Writer

OPEN_SUFFIX = ".open.mcap"  # still being written, or cut short
IDLE_SUFFIX = ".still.mcap"  # nothing happened in it
SUFFIX = ".mcap"
_NAME = re.compile(r"(\d{8}T\d{6}\.\d{3}Z)(\.open|\.still)?\.mcap")
_IDLE_RETENTION_SECONDS = 3600.0
_SPARE_BYTES = 200_000_000  # of the disk, left for the database


class RecordingFile(NamedTuple):
    name: str
    path: Path
    size: int
    modified: float

    @property
    def is_open(self) -> bool:
        return self.path.name.endswith(OPEN_SUFFIX)


def new_name() -> str:
    return datetime.now(UTC).strftime("%Y%m%dT%H%M%S.%f")[:-3] + "Z"


class RecordingFolder(NamedTuple):
    folder: Path
    max_bytes: float
    max_seconds: float

    def files(self) -> list[RecordingFile]:
        """The oldest first."""
        found = []
        for path in sorted(self.folder.glob("*.mcap")):
            with suppress(FileNotFoundError):
                if parts := _NAME.fullmatch(path.name):
                    found.append(RecordingFile(parts[1], path, path.stat().st_size, path.stat().st_mtime))
        return found

    def finished(self, name: str) -> Path | None:
        return next((file.path for file in self.files() if file.name == name and not file.is_open), None)

    def make_room(self, for_bytes: float) -> bool:
        """Deletes idle files first, and any of them older than an hour. Returns whether the disk has room."""
        files, now = self.files(), time.time()
        excess = sum(file.size for file in files) + for_bytes - self.max_bytes
        for file in sorted(files, key=lambda file: not file.path.name.endswith(IDLE_SUFFIX)):
            is_idle = file.path.name.endswith(IDLE_SUFFIX)
            age = min(_IDLE_RETENTION_SECONDS, self.max_seconds) if is_idle else self.max_seconds
            if excess > 0 or now - file.modified > age:
                file.path.unlink(missing_ok=True)
                excess -= file.size
        return shutil.disk_usage(self.folder).free > _SPARE_BYTES

    def repair(self, file: RecordingFile) -> None:
        """Rewrites an unfinished file with the index that other programs need."""
        temporary = file.path.with_name(f"{file.name}.mending")
        try:
            with file.path.open("rb") as held, temporary.open("wb") as out:
                fcntl.flock(held, fcntl.LOCK_EX | fcntl.LOCK_NB)
                writer, schemas, channels = Writer(out), {}, {}
                writer.start("ros2", "gazeway")
                for record in readable_records(file.path):
                    if isinstance(record, records.Schema) and record.id not in schemas:
                        schemas[record.id] = writer.register_schema(record.name, record.encoding, record.data)
                    elif isinstance(record, records.Channel) and record.id not in channels:
                        channels[record.id] = writer.register_channel(
                            record.topic, record.message_encoding, schemas[record.schema_id]
                        )
                    elif isinstance(record, records.Message):
                        writer.add_message(
                            channels[record.channel_id], record.log_time, record.data, record.publish_time
                        )
                    elif isinstance(record, records.Attachment):
                        writer.add_attachment(
                            record.create_time, record.log_time, record.name, record.media_type, record.data
                        )
                writer.finish()  # type: ignore[no-untyped-call]
            temporary.replace(file.path.with_name(file.name + SUFFIX))
            file.path.unlink()
        finally:
            temporary.unlink(missing_ok=True)


def readable_records(path: Path, notes: list[str] | None = None) -> Iterator[Any]:
    """The file's MCAP records, up to any damage."""
    with path.open("rb") as file:
        try:
            yield from StreamReader(file, validate_crcs=True, record_size_limit=1 << 29).records
        except Exception:  # a cut fails in the reader, in struct or in the decompressor
            if notes is not None:
                notes.append(f"{path} is unfinished or damaged, and was read as far as it goes")
