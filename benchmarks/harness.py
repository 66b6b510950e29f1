"""What the benchmarks share: the public data, the judge, both cores, and tables."""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gazeway_server.cli.progress import progress_bar

Figures = dict[str, Any]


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

    def judge(self, *arguments: object) -> Figures:
        command = [sys.executable, self.shared / "judge" / "judge.py", *map(str, arguments)]
        return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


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
