"""What the benchmarks share: the public data, the judge, both cores, and tables."""

import json
import math
import os
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from gazeway.geometry import Goal, Pose
from gazeway.simulation.batch import read_trips
from gazeway.simulation.ride import TripResult
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.loading import load_map
from gazeway_server.cli.progress import progress_bar
from testbed.server import Server

Figures = dict[str, Any]
HOMES = ("flat", "bungalow", "office", "small_house", "hospital")
bundled_map = cache(load_map)  # the same object each time, so that the costmap made from it is kept too


@dataclass(frozen=True)
class Options:
    quick: bool
    resume: bool
    shared: Path
    out: Path

    @property
    def data(self) -> Path:
        if not (self.shared / "data").is_dir():
            sys.exit(f"this benchmark needs the public data and the judge; {self.shared} has none, so give --shared")
        return self.shared / "data"

    def home(self, name: str) -> tuple[FloorPlan, list[tuple[Pose, Goal]]]:
        return _home(self.data / "homes" / name)

    def judge(self, *arguments: object) -> Figures:
        command = [sys.executable, self.shared / "judge" / "judge.py", *map(str, arguments)]
        return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


@lru_cache(maxsize=1)
def _home(folder: Path) -> tuple[FloorPlan, list[tuple[Pose, Goal]]]:
    return load_map(folder / "map.yaml"), read_trips(folder / "trips.csv")


def has_arrived(result: TripResult) -> bool:
    """By the true pose, and the judge's tolerances."""
    return result.outcome == "arrived" and result.position_error <= 0.05 and result.heading_error <= math.radians(2)


def failures(outcomes: Iterable[str]) -> str:
    return ", ".join(f"{count} {name}" for name, count in Counter(outcomes).most_common() if name != "arrived") or "-"


def trip_figures(result: TripResult) -> Figures:
    outcome = "missed_the_goal" if result.outcome == "arrived" and not has_arrived(result) else result.outcome
    counts = {"contact": bool(result.contact), "walked_into": result.walked_into, "full_brakings": result.full_brakings}
    return {"outcome": outcome, "least_clearance": result.least_clearance, "seconds": result.track[-1, 0], **counts}


def tally(trips: Sequence[Figures]) -> Figures:
    return {
        "trips": len(trips),
        "arrived": sum(trip["outcome"] == "arrived" for trip in trips),
        "contacts": sum(trip["contact"] for trip in trips),
        "least_clearance_cm": 100 * min(trip["least_clearance"] for trip in trips),
        "full_brakings": sum(trip["full_brakings"] for trip in trips),
        "other_outcomes": failures(trip["outcome"] for trip in trips),
    }


def gazeway(*arguments: object) -> float:
    """Runs the command as a user would, and returns its peak memory in MB."""
    process = subprocess.Popen(
        [sys.executable, "-m", "gazeway_server", *map(str, arguments)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
    )
    assert process.stderr
    complaint = process.stderr.read().decode()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(complaint)
    return usage.ru_maxrss / 1024


def on_all_cores(work: Callable[..., Figures], cases: Sequence[tuple[Any, ...]], options: Options) -> list[Figures]:
    """`work(options, *case)` for each case. Each result is written down as it comes, so that a run can resume."""
    journal = options.out / f"{work.__name__.strip('_')}.jsonl"
    lines = journal.read_text().splitlines(keepends=True) if options.resume and journal.exists() else []
    lines = [line for line in lines if line.endswith("\n")]
    results = dict(map(json.loads, lines))
    journal.write_text("".join(lines))
    with ProcessPoolExecutor() as pool, journal.open("a") as file, progress_bar() as bar:
        jobs = {pool.submit(work, options, *case): repr(case) for case in cases if repr(case) not in results}
        try:
            for job in bar.track(as_completed(jobs), len(jobs)):
                results[jobs[job]] = job.result()
                print(json.dumps([jobs[job], job.result()]), file=file, flush=True)
        finally:
            pool.shutdown(cancel_futures=True)
    return [results[repr(case)] for case in cases]


@contextmanager
def serving(*arguments: object) -> Iterator[Server]:
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder), *arguments) as server:
        yield server


@contextmanager
def on_one_core() -> Iterator[None]:
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def print_table(rows: Sequence[Mapping[str, object]]) -> None:
    def cell(value: object) -> str:
        return (
            f"{value:.0f}"
            if isinstance(value, float) and value >= 100
            else f"{value:.3g}"
            if isinstance(value, float)
            else str(value)
        )

    for cells in [rows[0], ["---"] * len(rows[0]), *(map(cell, row.values()) for row in rows)]:
        print(f"| {' | '.join(cells)} |")
    print(flush=True)
