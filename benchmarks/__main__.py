"""Runs benchmarks by name, and prints each result as a Markdown table."""

import argparse
import importlib
import os
import platform
import sys
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from benchmarks.harness import Options

NAMES = (
    "recordings",
    "shadow",
    "filter_speed",
    "people",
    "ground",
    "homes",
    "doors",
    "wrong_maps",
    "learning",
    "chairs",
    "crowds",
    "faults",
    "planner_speed",
    "latency",
    "gaze",
    "methods",
    "hardware",
    "mapping",
    "crashes",
    "viewers",
    "history",
    "soak",
    "footprint",
)


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    return next((line.split(": ")[1] for line in lines if line.startswith("model name")), platform.machine())


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(NAMES)}; all by default")
    parser.add_argument("--quick", action="store_true", help="a small sample of each")
    parser.add_argument("--resume", action="store_true", help="keep the cases that an earlier run finished")
    parser.add_argument("--shared", type=Path, default=Path("../shared"), help="the folder with data/ and judge/")
    parser.add_argument("--out", type=Path, default=Path("out/benchmarks"), help="where results are kept")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(NAMES):
        sys.exit(f"there is no benchmark named {', '.join(unknown)}; choose from: {', '.join(NAMES)}")
    print(f"{_processor()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in arguments.names or NAMES:
        module = importlib.import_module(f"benchmarks.{name}")
        print(f"\n## {name}\n\n{module.__doc__}\n", flush=True)
        (arguments.out / name).mkdir(parents=True, exist_ok=True)
        module.run(Options(arguments.quick, arguments.resume, arguments.shared, arguments.out / name))


if __name__ == "__main__":
    main()
