"""Messages over a pair of pipes. Sending never blocks, whatever the other process does."""

import contextlib
import pickle
import threading
from collections import deque
from collections.abc import Iterator
from typing import IO, Any

_MAX_QUEUED = 2000  # messages


class Channel:
    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._incoming, self._outgoing = incoming, outgoing
        self._waiting: deque[Any] = deque()
        self._newest: Any = None
        self._closed = False
        self._changed = threading.Condition()
        threading.Thread(target=self._write, daemon=True).start()

    def send(self, message: Any) -> None:
        """Messages arrive in order and are never dropped. A full queue closes the channel, which stops the chair."""
        with self._changed:
            if not self._closed:
                self._waiting.append(message)
                self._closed = len(self._waiting) > _MAX_QUEUED
                self._changed.notify()

    def send_latest(self, message: Any) -> None:
        """Replaces the last message that was given to this method, if that has not been sent yet."""
        with self._changed:
            self._newest = message
            self._changed.notify()

    def close(self) -> None:
        """Closes the pipe once the queued messages have been sent."""
        with self._changed:
            self._closed = True
            self._changed.notify()

    def __iter__(self) -> Iterator[Any]:
        """Blocks for each message, and ends when the other process does."""
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), self._incoming:
            while True:
                yield pickle.load(self._incoming)

    def _write(self) -> None:
        with contextlib.suppress(OSError), self._outgoing:
            while (message := self._next()) is not None:
                self._outgoing.write(pickle.dumps(message))
                self._outgoing.flush()

    def _next(self) -> Any:
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or self._newest is not None or self._closed)
            if self._waiting:
                return self._waiting.popleft()
            message, self._newest = self._newest, None
            return None if self._closed else message
