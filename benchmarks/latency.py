"""Simulated: the navigator's cycle among people and objects, and a stop request's way through a live server."""

import json
import random
import sys
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import numpy as np

from benchmarks.crowd_making import make_crowd
from benchmarks.harness import HOMES, Figures, Options, print_table, serving
from gazeway.navigator import Navigator
from gazeway.profile.chair import CYCLE, Chair
from gazeway.simulation.ride import Ride
from gazeway.simulation.simulator import Simulator
from gazeway.simulation.warm_up import warm_up_kernels
from testbed.server import Server


def run(options: Options) -> None:
    warm_up_kernels(Chair())
    cycles = [
        seconds
        for home in HOMES[:: 5 if options.quick else 1]
        for seed in (0, 1)
        for seconds in _cycles(options, home, seed)
    ]
    print_table(
        [_spread("a control cycle", cycles), _spread("stop request to braking", _stops(8 if options.quick else 100))]
    )


def _spread(name: str, seconds: list[float]) -> Figures:
    median, p99, worst = 1000 * np.percentile(seconds, [50, 99, 100])
    return {"what": name, "count": len(seconds), "median_ms": median, "p99_ms": p99, "worst_ms": worst}


class _Background(ThreadPoolExecutor):
    """Slow work runs on a thread, as in the worker."""

    last_job: Future[Any] | None = None

    def submit(self, work: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        _Background.last_job = job = super().submit(work, *args, **kwargs)
        return job


class _TimedNavigator(Navigator):
    seconds: list[float]

    def step(self, *arguments: Any) -> Any:
        if _Background.last_job and not _Background.last_job.done():
            time.sleep(CYCLE)  # while such work runs, keep to real time
        began = time.perf_counter()
        result = super().step(*arguments)
        self.seconds.append(time.perf_counter() - began)
        return result


def _cycles(options: Options, home: str, seed: int) -> list[float]:
    plan, trips = options.home(home)
    start, goal = trips[seed]
    navigator, simulator = (
        _TimedNavigator(plan, Chair(), executor=lambda: _Background(1)),
        Simulator(plan, Chair(), start),
    )
    navigator.seconds = []
    navigator.localizer.place(start)
    simulator.play(make_crowd(plan, start, goal, seed))
    sys.setswitchinterval(0.001)
    Ride(navigator, simulator, Chair()).travel(goal)
    return navigator.seconds


def _stops(count: int) -> list[float]:
    """Until the stream shows a cycle that braked, which is later than the command itself."""
    with serving() as server:
        return [_one_stop(server) for _ in range(count)]


def _one_stop(server: Server) -> float:
    api = server.api
    server.wait_until_ready()
    api.post("/trips", json={"place": "Study"}).raise_for_status()
    while abs((state := api.post("/heartbeat").json())["speed"]) + abs(state["turn_rate"]) < 0.04:
        time.sleep(0.02)
    with server.stream() as frames:
        time.sleep(random.uniform(0, CYCLE))
        began = time.perf_counter()
        api.post("/stop")
        next(frame for frame in map(json.loads, frames) if frame["trip"] is None)
        return time.perf_counter() - began
