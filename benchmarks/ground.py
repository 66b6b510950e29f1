"""Simulated by others: 100 trips a case on the proving ground, whose physics is MuJoCo's, through `gazeway pipe`."""

import json
import shlex
import subprocess
import sys

from benchmarks.harness import Options, print_table

_CASES = ("ideal", "floor", "lasers", "company", "lived-in", "plan", "plan+floor+lasers")


def run(options: Options) -> None:
    command = [sys.executable, options.data.parent / "ground" / "ground.py", *_CASES]
    command += ["--product", shlex.join([sys.executable, "-m", "gazeway_server", "pipe"])]
    command += ["--trips", "1"] * options.quick
    lines = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout.splitlines()
    print_table([json.loads(line) for line in lines])
