"""Real recordings: `gazeway map build` at its defaults, scored by the judge."""

import time

import numpy as np

from benchmarks.harness import Figures, Options, gazeway, print_table


def run(options: Options) -> None:
    logs = ["csail"] if options.quick else ["intel", "fr079", "csail", "killian"]
    _build(options, "csail")  # which compiles the kernels
    print_table([_build(options, log) for log in logs])


def _build(options: Options, log: str) -> Figures:
    folder, out, began = options.data / "logs" / log, options.out / f"{log}.yaml", time.monotonic()
    poses, plot = out.with_suffix(".csv"), out.with_suffix(".png")
    peak = gazeway("map", "build", folder / "run.clf.gz", "--out", out, "--poses", poses, "--plot", plot)
    speed = float(np.ptp(np.loadtxt(poses, delimiter=",", skiprows=1)[:, 1])) / (time.monotonic() - began)
    return {
        "log": log,
        **options.judge("slam", poses, folder / "reference.csv"),
        "times_real_time": speed,
        "peak_mb": peak,
    }
