"""A real `gazeway serve` on loopback."""

import contextlib
import re
import signal
import subprocess
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, Self, TypeVar

import httpx
import psutil
from websockets.sync.client import ClientConnection, connect

from testbed.forking import GAZEWAY, ForkedProcess

Json = dict[str, Any]
Result = TypeVar("Result")

FROM_AFAR = {"X-Forwarded-For": "127.0.0.9"}
PASSWORD = "green tea at four"
_HEARTBEAT_SECONDS = 0.2  # as on the rider's page


def wait_for(condition: Callable[[], Result | None], seconds: float = 60) -> Result:
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return result


def has_ended(process: psutil.Process) -> bool:
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Server:
    def __init__(self, data_dir: Path, *arguments: object, forked: bool = False, **options: Any) -> None:
        """A `forked` server starts sooner, but its memory and its start-up are not a user's."""
        command = [*GAZEWAY, "serve", "--port", "0", "--data-dir", str(data_dir), *map(str, arguments)]
        start = ForkedProcess if forked else subprocess.Popen
        self.process = start(command, stdout=subprocess.PIPE, text=True, **options)
        self.data_dir, self.url = data_dir, self._read(r"(https?://\S+)")
        self.api = self._client()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.api.close()
        self.process.send_signal(signal.SIGINT)
        with self.process:
            try:
                self.process.wait(30)
            except subprocess.TimeoutExpired:
                self.process.kill()
                raise

    @property
    def worker(self) -> psutil.Process:
        if isinstance(self.process, ForkedProcess):
            return psutil.Process(self.process.children["gazeway_server.worker"])
        return psutil.Process(self.process.pid).children()[0]

    def first_code(self) -> str:
        return self._read(r"code (\w{4}-\w{4}-\w{4})")

    def token(self, role: str) -> Json:
        return self.api.post("/tokens", json={"name": f"A {role}", "role": role}).json()

    def afar(self, role: str) -> httpx.Client:
        return self._client(FROM_AFAR | {"Authorization": f"Bearer {self.token(role)['token']}"})

    def stream(self, **options: Any) -> ClientConnection:
        return connect(f"{self.url.replace('http', 'ws')}/api/v1/stream", proxy=None, **options)

    def alert(self, code: str) -> Json | None:
        return next((alert for alert in self.api.get("/alerts").json() if alert["code"] == code), None)

    def state(self) -> Json:
        return self.api.get("/state").json()

    def true_pose(self) -> Json:
        return self.api.get("/frame").json()["world"]["pose"]

    def wait_until_ready(self) -> Json:
        return wait_for(lambda: state if (state := self.state())["status"] == "ready" else None)

    def wait_until_moving(self) -> Json:
        """Turning on the spot counts, since most trips begin with that."""

        def moving() -> Json | None:
            state = self.state()
            return state if abs(state["speed"]) > 0.1 or abs(state["turn_rate"]) > 0.2 else None

        return wait_for(moving)

    def start_trip(self, **destination: object) -> str:
        self.wait_until_ready()
        response = self.api.post("/trips", json=destination)
        assert response.status_code == 201, response.text
        return response.json()["id"]

    def pick(self, *names: str) -> Json:
        """Choices by label or id, one after another. Returns the screen that they lead to."""
        screen = self.api.get("/choices").json()
        for name in names:
            choice = next(choice for choice in screen["choices"] if name in (choice["label"], choice["id"]))
            screen = self.api.post("/choices", json={"id": choice["id"], "confidence": 1}).json()["screen"]
        return screen

    def outcome(self, trip_id: str) -> str:
        return wait_for(lambda: self.api.get(f"/trips/{trip_id}").json()["outcome"], 120)

    @contextlib.contextmanager
    def heartbeats(self) -> Iterator[None]:
        done = threading.Event()

        def beat() -> None:
            while not done.wait(_HEARTBEAT_SECONDS):
                with contextlib.suppress(httpx.TransportError):
                    self.api.post("/heartbeat")

        thread = threading.Thread(target=beat)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()

    def _client(self, headers: dict[str, str] | None = None) -> httpx.Client:
        return httpx.Client(base_url=f"{self.url}/api/v1", headers=headers, timeout=60, trust_env=False)

    def _read(self, pattern: str) -> str:
        assert self.process.stdout
        line = self.process.stdout.readline()
        found = re.search(pattern, line)
        assert found, f"the server said {line!r}"
        return found[1]
