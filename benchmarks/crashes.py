"""Simulated: the server and its worker are both killed at a random moment of a trip, amid orders, and started again."""

import random
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import httpx
from mcap import records

from benchmarks.harness import Options, print_table
from gazeway.flight.replay import Replay
from gazeway.flight.retention import RecordingFolder, readable_records
from testbed.server import Server, wait_for


class Restart(NamedTuple):
    orders: int  # that were acknowledged
    lost_orders: int
    lost_seconds: float  # of the recording
    outcome: str
    has_moved: bool
    replays: bool


class _Crash(NamedTuple):
    trip: str
    tokens: list[str]
    recording: str
    at: float


def run(options: Options) -> None:
    with TemporaryDirectory() as folder:
        restarts = list(crash_and_restart(Path(folder), 5 if options.quick else 50, random.Random(0)))
    row = {
        name: sum(getattr(one, name) for one in restarts) for name in ("orders", "lost_orders", "has_moved", "replays")
    }
    row["interrupted"] = sum(one.outcome == "interrupted" for one in restarts)
    print_table([{"kills": len(restarts), **row, "most_lost_seconds": max(one.lost_seconds for one in restarts)}])


def crash_and_restart(folder: Path, times: int, chance: random.Random, forked: bool = False) -> Iterator[Restart]:
    crash = None
    for left in range(times, -1, -1):
        with Server(folder, forked=forked) as server:
            if crash:
                yield _inspect(server, crash)
            if left:
                crash = _crash(server, chance)


def _crash(server: Server, chance: random.Random) -> _Crash:
    pose, worker, tokens = server.wait_until_ready()["pose"], server.worker, []
    places = server.api.get("/places").json()
    farthest = max(places, key=lambda place: abs(place["x"] - pose["x"]) + abs(place["y"] - pose["y"]))
    recording = wait_for(lambda: [one for one in server.api.get("/recordings").json()[:1] if one["is_open"]])[0]["name"]

    def give_orders() -> None:
        with suppress(httpx.TransportError):
            while True:
                answer = server.api.post("/tokens", json={"name": "A client", "role": "viewer"})
                if answer.is_success and "Gazeway-Stored" not in answer.headers:
                    tokens.append(answer.json()["id"])
                time.sleep(0.02)

    with server.heartbeats():
        trip, ordering = server.start_trip(place=farthest["name"]), threading.Thread(target=give_orders)
        ordering.start()
        wait_for(lambda: tokens)
        time.sleep(chance.uniform(0, 3))
        at = time.time()
        worker.kill()
        server.process.kill()
        ordering.join()
    return _Crash(trip, tokens, recording, at)


def _inspect(server: Server, crash: _Crash) -> Restart:
    with server.heartbeats():
        states = [server.state() for _ in range(15) if not time.sleep(0.05)]
    kept = {token["id"] for token in server.api.get("/tokens").json()}
    for token in kept:
        server.api.delete(f"/tokens/{token}")
    file = wait_for(lambda: RecordingFolder(server.data_dir / "recordings", 0, 0).finished(crash.recording))
    last = max((one.log_time for one in readable_records(file) if isinstance(one, records.Message)), default=0) / 1e9
    return Restart(
        orders=len(crash.tokens),
        lost_orders=len(set(crash.tokens) - kept),
        lost_seconds=crash.at - last,
        outcome=server.api.get(f"/trips/{crash.trip}").json()["outcome"],
        has_moved=any(state["is_moving"] or abs(state["speed"]) > 0.01 for state in states),
        replays=all(cycle.command == cycle.cycle.command for cycle in Replay(file).run()),
    )
