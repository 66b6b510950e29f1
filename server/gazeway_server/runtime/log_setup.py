"""The program's log, on standard error: problems as text, or everything as one JSON object a line."""

import atexit
import json
import logging
import os
import queue
import threading
from contextlib import suppress
from datetime import UTC, datetime
from typing import Literal

LogFormat = Literal["text", "json"]

_MAX_QUEUED = 1000  # lines


class _JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        line = {"time": time, "level": record.levelname.lower(), "source": record.name, "message": record.getMessage()}
        error = {"error": self.formatException(record.exc_info)} if record.exc_info else {}
        return json.dumps(line | getattr(record, "facts", {}) | error, default=str)


class _NonBlockingHandler(logging.Handler):
    """Writes on a thread and drops lines when its queue is full, so a blocked stderr never delays a stop."""

    def __init__(self) -> None:
        super().__init__()
        self._lines: queue.Queue[str | None] = queue.Queue(_MAX_QUEUED)
        self._thread = threading.Thread(target=self._write, daemon=True)
        self._thread.start()
        atexit.register(self._finish)

    def emit(self, record: logging.LogRecord) -> None:
        with suppress(queue.Full):
            self._lines.put_nowait(self.format(record))

    def _write(self) -> None:
        while (line := self._lines.get()) is not None:
            with suppress(OSError):
                os.write(2, f"{line}\n".encode(errors="replace"))

    def _finish(self) -> None:
        with suppress(queue.Full):
            self._lines.put_nowait(None)
            self._thread.join(0.2)


def configure_logs(form: LogFormat) -> None:
    handler = _NonBlockingHandler()
    if form == "json":
        handler.setFormatter(_JsonFormatter())
        logging.getLogger("gazeway_server").setLevel(logging.INFO)
    logging.basicConfig(level=logging.WARNING, format="%(message)s", handlers=[handler], force=True)


def announce(lines: list[str], form: LogFormat) -> None:
    """Prints to standard output, where a person or a script waits for these lines."""
    records = (logging.LogRecord("gazeway_server", logging.INFO, "", 0, line, None, None) for line in lines)
    print(*(map(_JsonFormatter().format, records) if form == "json" else lines), sep="\n", flush=True)
