"""A real `gazeway serve` on loopback."""

import contextlib
import re
import signal
import subprocess
import sys
import threading
import time

import httpx
import psutil
from websockets.sync.client import connect

from testbed.forking import Forked

GAZEWAY = (sys.executable, "-m", "gazeway_server")
FROM_AFAR = {"X-Forwarded-For": "127.0.0.9"}
PASSWORD = "green tea at four"


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return result


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Server:
    def __init__(self, data_dir, *arguments, forked=False, **options):
        """A `forked` server starts sooner, but its memory and its start-up are not a user's."""
        arguments = ["serve", "--port", "0", "--data-dir", data_dir, *map(str, arguments)]
        self.process = (
            Forked(arguments)
            if forked
            else subprocess.Popen([*GAZEWAY, *arguments], stdout=subprocess.PIPE, text=True, **options)
        )
        self.data_dir, self.url = data_dir, re.search(r"https?://\S+", self.process.stdout.readline())[0]
        self.api = httpx.Client(base_url=f"{self.url}/api/v1", timeout=60, trust_env=False)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.api.close()
        self.process.send_signal(signal.SIGINT)
        if isinstance(self.process, Forked):
            self.process.wait()
            self.process.stdout.close()
        else:
            self.process.communicate(timeout=30)

    @property
    def worker(self):
        return psutil.Process(self.process.pid).children()[0]

    def first_code(self):
        return re.search(r"code (\w{4}-\w{4}-\w{4})", self.process.stdout.readline())[1]

    def token(self, role):
        return self.api.post("/tokens", json={"name": f"A {role}", "role": role}).json()

    def afar(self, role):
        headers = FROM_AFAR | {"Authorization": f"Bearer {self.token(role)['token']}"}
        return httpx.Client(base_url=self.api.base_url, headers=headers, timeout=60, trust_env=False)

    def stream(self, **options):
        return connect(f"{self.url.replace('http', 'ws')}/api/v1/stream", proxy=None, **options)

    def alert(self, code):
        return next((alert for alert in self.api.get("/alerts").json() if alert["code"] == code), None)

    def state(self):
        return self.api.get("/state").json()

    def wait_until_ready(self):
        return wait_for(lambda: (state := self.state())["status"] == "ready" and state)

    def start_trip(self, **destination):
        self.wait_until_ready()
        response = self.api.post("/trips", json=destination)
        assert response.status_code == 201, response.text
        return response.json()["id"]

    def pick(self, *names):
        """Choices by label or id, one after another. Returns the screen that they lead to."""
        screen = self.api.get("/choices").json()
        for name in names:
            choice = next(choice for choice in screen["choices"] if name in (choice["label"], choice["id"]))
            screen = self.api.post("/choices", json={"id": choice["id"], "confidence": 1}).json()["screen"]
        return screen

    def outcome(self, trip_id):
        return wait_for(lambda: self.api.get(f"/trips/{trip_id}").json()["outcome"], 120)

    @contextlib.contextmanager
    def heartbeats(self):
        done = threading.Event()

        def beat():
            while not done.wait(0.1):
                with contextlib.suppress(httpx.TransportError):
                    self.api.post("/heartbeat")

        thread = threading.Thread(target=beat)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()
