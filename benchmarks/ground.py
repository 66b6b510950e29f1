"""Simulated by others: 100 trips a case on the proving ground, whose physics is MuJoCo's, through `gazeway pipe`."""

import json
import shlex
import subprocess
import sys
from pathlib import Path

from benchmarks.harness import Figures, Options, print_table

# Each case with a plan follows its like with an exact map.
_CASES = ("ideal", "plan", "floor+lasers", "plan+floor+lasers", "company", "lived-in")


def run(options: Options) -> None:
    print_table([_case(options, case) for case in _CASES])


def _case(options: Options, case: str) -> Figures:
    folder, figures = options.out / case, options.out / f"{case}.json"
    if not (options.resume and figures.exists()):
        command = [sys.executable, options.data.parent / "ground" / "ground.py", case, "--keep", folder]
        command += ["--product", shlex.join([sys.executable, "-m", "gazeway_server", "pipe"])]
        command += ["--trips", "1"] * options.quick
        figures.write_bytes(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    seconds = [_seconds_of_last_five(path) for path in sorted(folder.glob("*/trips.json"))]
    return {**json.loads(figures.read_text()), "last_five_trips_s_by_home": " ".join(f"{one:.0f}" for one in seconds)}


def _seconds_of_last_five(trips: Path) -> float:
    return sum(trip["seconds"] for trip in json.loads(trips.read_text())[-5:])
