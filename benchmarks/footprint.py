"""What the program takes of this machine, and how that grows with ten times the job (on the real log intel)."""

import gzip
import os
import time
from dataclasses import replace
from itertools import cycle
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np
import psutil

from benchmarks.harness import Figures, Options, gazeway, print_table, serving
from gazeway.world.home_file import home_bytes
from gazeway.world.loading import load_map
from testbed.server import Server


def run(options: Options) -> None:
    print_table([_starting() | _driving(20 if options.quick else 90)])
    print_table(_growth(options))


def _timed(*arguments: object) -> tuple[float, float]:
    began = time.perf_counter()
    peak = gazeway(*arguments)
    return time.perf_counter() - began, peak


def _starting() -> Figures:
    figures = {"help_s": median(_timed("--help")[0] for _ in range(5))}
    with TemporaryDirectory() as folder:
        for name in ("first_start", "next_start"):
            began = time.perf_counter()
            with Server(Path(folder), env=os.environ | {"NUMBA_CACHE_DIR": folder}) as server:
                server.wait_until_ready()
                figures |= {f"{name}_s": time.perf_counter() - began, f"{name}_mb": _megabytes(server)}
    return figures


def _processes(server: Server) -> list[psutil.Process]:
    return [main := psutil.Process(server.process.pid), *main.children(recursive=True)]


def _megabytes(server: Server) -> float:
    """Resident, so the libraries that the processes share count twice."""
    return sum(process.memory_info().rss for process in _processes(server)) / 1e6


def _driving(seconds: float) -> Figures:
    """With what a rider's page asks for: the stream, and five heartbeats a second."""
    with serving() as server, server.stream() as frames:
        server.wait_until_ready()
        processes, places, began = _processes(server), cycle(("Study", "Kitchen")), time.monotonic()
        before = [sum(process.cpu_times()[:2]) for process in processes]
        while time.monotonic() < began + seconds:
            for _ in range(4):
                frames.recv()
            if server.api.post("/heartbeat").json()["status"] == "ready":
                server.api.post("/trips", json={"place": next(places)})
        shares = [
            100 * (sum(one.cpu_times()[:2]) - then) / seconds for one, then in zip(processes, before, strict=True)
        ]
        recorded = sum(file.stat().st_size for file in server.data_dir.rglob("*.mcap")) / 1e6 / seconds * 60
        return {
            "server_cpu_pct": shares[0],
            "worker_cpu_pct": shares[1],
            "driving_mb": _megabytes(server),
            "recorded_mb_a_minute": recorded,
        }


def _growth(options: Options) -> list[Figures]:
    """Each job differs from the first in one thing."""
    source, out = options.data / "logs" / "intel", options.out
    lines, plan = (
        gzip.decompress((source / "run.clf.gz").read_bytes()).splitlines(keepends=True),
        load_map(source / "map.yaml"),
    )
    for name, share in (("tiny", 500), ("short", 10), ("long", 1)):
        (out / f"{name}.clf").write_bytes(b"".join(lines[: max(len(lines) // share, 200)]))
    for name, tiles in (("small", (1, 1)), ("large", (2, 5))):
        (out / f"{name}.gazeway").write_bytes(home_bytes([replace(plan, cells=np.tile(plan.cells, tiles))]))
    for particles in (2000, 20_000):
        (out / f"{particles}.toml").write_text(f"[mcl]\nmin_particles = {particles}\nmax_particles = {particles}\n")

    def localize(log: str, size: str, particles: int) -> tuple[float, float]:
        files = out / f"{log}.clf", "--map", out / f"{size}.gazeway", "--chair", out / f"{particles}.toml"
        return _timed(
            "localize", *files, "--start", (source / "start.txt").read_text().strip(), "--out", out / "poses.csv"
        )

    localize("tiny", "small", 2000)  # which compiles the kernels
    jobs = {"as it is": ("short", "small", 2000), "10 x the log": ("long", "small", 2000)}
    jobs |= {"10 x the area": ("short", "large", 2000), "10 x the particles": ("short", "small", 20_000)}
    costs = {name: localize(*job) for name, job in jobs.items()}
    return [{"localize": name, "seconds": seconds, "peak_mb": peak} for name, (seconds, peak) in costs.items()]
