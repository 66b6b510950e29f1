"""Real recordings: `gazeway localize` at its defaults, scored by the judge."""

import numpy as np
from scipy.spatial import KDTree

from benchmarks.harness import Figures, Options, gazeway, on_all_cores, print_table
from gazeway.geometry import Pose
from gazeway.logs.localizing import percept_of
from gazeway.logs.opening import open_log
from gazeway.world.grid import OCCUPIED
from gazeway.world.loading import load_map


def run(options: Options) -> None:
    logs = ["csail"] if options.quick else ["intel", "fr079", "csail", "killian"]
    for work in (_tracking, _kidnaps):
        print_table(on_all_cores(work, [(log,) for log in logs], options))
    print_table([_bag(options)])


def _tracking(options: Options, log: str) -> Figures:
    folder, poses = options.data / "logs" / log, options.out / f"{log}.csv"
    start = (folder / "start.txt").read_text().strip()
    peak = gazeway("localize", folder / "run.clf.gz", "--map", folder / "map.yaml", "--start", start, "--out", poses)
    return {"log": log, **options.judge("track", poses, folder / "reference.csv"), "peak_mb": peak}


def _kidnaps(options: Options, log: str) -> Figures:
    folder, poses = options.data / "logs" / log, options.out / f"{log}-kidnaps.csv"
    gazeway("localize", folder / "kidnaps.clf.gz", "--map", folder / "map.yaml", "--out", poses)
    return {"kidnaps in": log, **options.judge("kidnaps", poses, folder / "kidnaps.csv")}


def _bag(options: Options) -> Figures:
    bag, map_file, out = (
        options.data / "bags/ros2",
        options.data / "bags/mac_1st_floor_9_23.yaml",
        options.out / "bag.csv",
    )
    gazeway("localize", bag, "--map", map_file, "--out", out)
    rows, grid = np.loadtxt(out, delimiter=",", skiprows=1), load_map(map_file).grid
    sweeps = zip(rows, open_log(bag).sweeps(), strict=True)
    points = np.vstack([Pose.of(row[2:5]).transform(percept_of(sweep).view.points) for row, sweep in sweeps])
    distances, _ = KDTree(grid.centres(grid.cells == OCCUPIED)).query(points)
    return {"bag": "ros2", "localized_pct": 100 * rows[:, 5].mean(), "within_12cm_pct": 100 * (distances < 0.12).mean()}
