"""Real recordings: the faults that `gazeway shadow` finds on healthy wheels, and how soon it finds a doubled count."""

import math
import zipfile
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from benchmarks.harness import Figures, Options, gazeway, on_all_cores, print_table
from gazeway.geometry import Pose, Twist
from gazeway.logs.localizing import localize
from gazeway.logs.opening import open_log
from gazeway.logs.recording import LoggedScan
from gazeway.logs.shadowing import ShadowRun
from gazeway.profile.chair import Chair
from gazeway.world.loading import load_map

_LOGS = ("intel", "csail", "ros2", "wheelchair", "fr079", "killian")
_TRACK = Chair().drive.track_width  # the logs do not state their own
_AIM = 2.0  # seconds
_BEFORE, _AFTER = 10.0, 6.0  # seconds replayed on each side of the moment
_LEAST_ROLL = 0.2  # metres within the aim; a wheel that stands counts nothing, doubled or not


def run(options: Options) -> None:
    logs = [(log,) for log in (_LOGS[1:4] if options.quick else _LOGS)]
    with zipfile.ZipFile(options.data / "wheelchair/run.bag.zip") as archive:
        (options.out / "wheelchair.bag").write_bytes(archive.read(archive.namelist()[0]))
    built = "--out", options.out / "wheelchair.yaml", "--poses", options.out / "wheelchair.csv"
    gazeway("map", "build", options.out / "wheelchair.bag", *built)
    for work in (_healthy, _doubled):
        print_table(on_all_cores(work, logs, options))


def doubled(sweeps: Sequence[LoggedScan], since: float, side: int) -> list[LoggedScan]:
    """The left wheel (0) or the right one (1) counts twice what it rolls from the log's time `since` on."""
    changed = [sweeps[0]]
    for last, sweep in pairwise(sweeps):
        step = last.odometry.between(sweep.odometry)
        if last.scan.t >= since:
            counts = list(_wheel_counts(step))
            counts[side] *= 2
            step = Pose().integrate(Twist.of_wheels(*counts, _TRACK), 1.0)
        changed.append(LoggedScan(sweep.scan, changed[-1].odometry.compose(step)))
    return changed


def _wheel_counts(step: Pose) -> tuple[float, float]:
    return Twist(math.copysign(math.hypot(step.x, step.y), step.x), step.theta).wheel_speeds(_TRACK)


def _inputs(options: Options, log: str) -> tuple[Path, Path, Pose]:
    if log == "ros2":
        return options.data / "bags/ros2", options.data / "bags/mac_1st_floor_9_23.yaml", Pose(6.43, -8.94, 1.68)
    if log == "wheelchair":
        start = Pose.of(np.loadtxt(options.out / "wheelchair.csv", delimiter=",", skiprows=1)[0, 2:5])
        return options.out / "wheelchair.bag", options.out / "wheelchair.yaml", start
    folder = options.data / "logs" / log
    return folder / "run.clf.gz", folder / "map.yaml", Pose.of(np.loadtxt(folder / "start.txt", delimiter=","))


def _healthy(options: Options, log: str) -> Figures:
    path, map_file, start = _inputs(options, log)
    shadow = ShadowRun(load_map(map_file), Chair(), start)
    faults = Counter(fault.event.code for fault in shadow.faults(open_log(path).sweeps()))
    return {
        "log": log,
        "metres": shadow.metres,
        "faults": ", ".join(f"{count} {code}" for code, count in faults.most_common()) or "-",
        "per_100_m": 100 * faults.total() / shadow.metres,
        "in_doubt_pct": 100 * shadow.metres_in_doubt / shadow.metres,
    }


def _doubled(options: Options, log: str) -> Figures:
    """Each run starts shortly before its moment, so the odometry's errors have hardly been learnt."""
    path, map_file, start = _inputs(options, log)
    plan = load_map(map_file)
    sweeps, poses, is_localized = zip(
        *((sweep, at.pose, at.localized) for sweep, at in localize(open_log(path).sweeps(), plan, Chair(), start)),
        strict=True,
    )
    times = np.maximum.accumulate([sweep.scan.t for sweep in sweeps])
    counts = np.abs([_wheel_counts(a.odometry.between(b.odometry)) for a, b in pairwise(sweeps)])
    delays, standing = [], 0
    for moment in np.linspace(times[0] + _BEFORE + 1, times[-1] - _AFTER, 5 if options.quick else 50):
        first, struck, due, last = np.searchsorted(times, moment + np.array([-_BEFORE, 0, _AIM, _AFTER]))
        for side in (0, 1) if all(is_localized[first:last]) else ():
            if counts[struck:due, side].sum() < _LEAST_ROLL:
                standing += 1
                continue
            faults = ShadowRun(plan, Chair(), poses[first]).faults(doubled(sweeps[first:last], times[struck], side))
            delays.append(next((fault.t - times[struck] for fault in faults if fault.t > times[struck]), math.inf))
    return {
        "doubled in": log,
        "runs": len(delays),
        "within_2_s": int(np.sum(np.array(delays) <= _AIM)),
        "median_s": float(np.median(delays)),
        "worst_s": float(max(delays)),
        "left_out_standing": standing,
    }
