"""Commands in processes of their own, forked from `testbed.fork_server`, which saves each some 3 s of start-up."""

import atexit
import os
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress
from multiprocessing.connection import Connection
from pathlib import Path
from subprocess import PIPE
from typing import IO, Any, NamedTuple, Self

GAZEWAY = (sys.executable, "-m", "gazeway_server")
_ADDRESS = "TESTBED_FORK_SERVER"
_starting = threading.Lock()


class Request(NamedTuple):
    module: str
    arguments: list[str]
    cwd: Path
    env: dict[str, str]
    start_new_session: bool


def start_fork_server() -> str:
    """Returns its address. Processes that are started later inherit that, and so share the one fork server."""
    with _starting:
        if _ADDRESS not in os.environ:
            held = ExitStack()
            atexit.register(held.close)
            address = str(Path(held.enter_context(tempfile.TemporaryDirectory()), "socket"))
            with socket.create_server(address, family=socket.AF_UNIX) as listener:
                command = [sys.executable, "-m", "testbed.fork_server", str(listener.fileno())]
                env, root = {"OPENBLAS_NUM_THREADS": "1", **os.environ}, Path(__file__).parents[1]
                options = {"stdin": PIPE, "pass_fds": [listener.fileno()], "start_new_session": True}
                held.enter_context(subprocess.Popen(command, cwd=root, env=env, **options))
            os.environ[_ADDRESS] = address
    return os.environ[_ADDRESS]


class ForkedProcess:
    """As much of `subprocess.Popen` as the server and the tests use, for a command of the form `python -m MODULE`."""

    def __init__(
        self,
        command: Sequence[object],
        *,
        stdin: int | None = None,
        stdout: int | None = None,
        stderr: int | None = None,
        text: bool = False,
        cwd: Path | None = None,
        env: Mapping[str, str] | None = None,
        start_new_session: bool = False,
    ) -> None:
        self.module, *arguments = map(str, command[command.index("-m") + 1 :])
        self.children: dict[str, int] = {}  # the id of the latest process that it started, by module
        self._exit_code: int | None = None
        self._ended = threading.Event()
        with ExitStack() as sent, socket.socket(socket.AF_UNIX) as client:
            ends = [_ends(number, wish, text, sent) for number, wish in enumerate((stdin, stdout, stderr))]
            (self.stdin, self.stdout, self.stderr), theirs = zip(*ends, strict=True)
            client.connect(start_fork_server())
            socket.send_fds(client, [b"."], theirs)
            connection = Connection(client.detach())
        connection.send(Request(self.module, arguments, cwd or Path.cwd(), dict(env or os.environ), start_new_session))
        self.pid: int = connection.recv()
        threading.Thread(target=self._listen, args=[connection], daemon=True).start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.wait()
        for stream in filter(None, (self.stdin, self.stdout, self.stderr)):
            stream.close()

    def poll(self) -> int | None:
        return self._exit_code

    def send_signal(self, number: int) -> None:
        if self.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def terminate(self) -> None:
        self.send_signal(signal.SIGTERM)

    def kill(self) -> None:
        self.send_signal(signal.SIGKILL)

    def wait(self, timeout: float = 30) -> int | None:
        """Unlike `subprocess.Popen`, it kills a process that outlasts the timeout, so that no test leaves one."""
        if not self._ended.wait(timeout):
            self.kill()
            raise subprocess.TimeoutExpired(self.module, timeout)
        return self._exit_code

    def _listen(self, connection: Connection) -> None:
        with connection:
            while isinstance(message := connection.recv(), tuple):
                module, pid = message
                self.children[module] = pid
        self._exit_code = message
        self._ended.set()


class Forked(ForkedProcess):
    """The `gazeway` command, with its output in a pipe."""

    def __init__(self, arguments: Sequence[object], cwd: Path | None = None, errors_to: str | None = None) -> None:
        with ExitStack() as opened:
            stderr = opened.enter_context(Path(errors_to).open("a")).fileno() if errors_to else None
            super().__init__([*GAZEWAY, *arguments], stdout=PIPE, stderr=stderr, text=True, cwd=cwd)


def _ends(number: int, wish: int | None, text: bool, sent: ExitStack) -> tuple[IO[Any] | None, int]:
    """Our end of a standard stream, if it is a pipe, and the file descriptor for the process."""
    if wish != PIPE:
        return None, number if wish is None else wish
    reading, writing = os.pipe()
    ours, theirs, mode = (writing, reading, "w") if number == 0 else (reading, writing, "r")
    sent.callback(os.close, theirs)
    return os.fdopen(ours, mode if text else f"{mode}b"), theirs
