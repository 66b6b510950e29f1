"""The server's handle on one worker process."""

import os
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from gazeway_server.worker.channel import Channel

if TYPE_CHECKING:
    from gazeway_server.worker.messages import WorkerConfig

_EXIT_TIMEOUT = 2.0  # s that a worker gets to exit before it is killed


class WorkerProcess:
    """It is spawned early and configured later, so that the worker's imports run in parallel with the server's."""

    def __init__(self) -> None:
        # In its own session the worker gets no Ctrl-C, so it can brake first when its pipe closes.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "gazeway_server.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
            env={"MALLOC_ARENA_MAX": "1", **os.environ},  # or each thread's arena keeps its freed memory
        )
        assert self._process.stdin and self._process.stdout
        self._channel = Channel(self._process.stdout, self._process.stdin)
        self.pid, self._is_configured = self._process.pid, False

    def configure(self, config: "WorkerConfig", deliver: Callable[[Any], None]) -> None:
        """`deliver` is called on another thread with each message, and with None when the worker has ended."""
        self._is_configured = True
        self.send(config)
        threading.Thread(target=self._listen, args=[deliver], daemon=True).start()

    def send(self, message: Any) -> None:
        self._channel.send(message)

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        self._channel.close()
        if not self._is_configured:
            self.kill()
        try:
            self._process.wait(_EXIT_TIMEOUT)
        except subprocess.TimeoutExpired:
            self.kill()
            self._process.wait()

    def _listen(self, deliver: Callable[[Any], None]) -> None:
        for message in self._channel:
            deliver(message)
        self.close()
        deliver(None)
