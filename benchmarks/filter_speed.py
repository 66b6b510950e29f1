"""Real scans (intel), one core: Nav2's filter (PyPI `amcl`, beam model) and ours take turns on each scan."""

import itertools
import time
from collections.abc import Callable

import amcl
import numpy as np

from benchmarks.harness import Options, on_one_core, print_table
from gazeway.files.table import read_table
from gazeway.geometry import Pose
from gazeway.jobs import InlineExecutor
from gazeway.logs.localizing import percept_of
from gazeway.logs.opening import open_log
from gazeway.logs.recording import LoggedScan
from gazeway.methods import make_localizer
from gazeway.profile.chair import Chair, FilterSettings
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.grid import FREE, OCCUPIED
from gazeway.world.loading import load_map

_PARTICLES, _BEAMS = 2000, 60
_NAV2_METRES, _NAV2_RADIANS = 0.25, 0.2  # Nav2 updates only after this much motion

Filter = Callable[[LoggedScan], tuple[float, Pose]]  # gives the seconds that an update took, and the pose


def run(options: Options) -> None:
    folder = options.data / "logs/intel"
    plan, start = load_map(folder / "map.yaml"), Pose(*map(float, (folder / "start.txt").read_text().split(",")))
    sweeps = list(itertools.islice(open_log(folder / "run.clf.gz").sweeps(), 1500 if options.quick else None))
    fixed = {"min_particles": _PARTICLES, "max_particles": _PARTICLES, "beams": _BEAMS}
    with on_one_core():
        filters = {
            "Nav2, beam model": _nav2(plan, start),
            "ours, beam model": _ours(plan, start, laser_model="beam", **fixed),
            "ours, likelihood field": _ours(plan, start, **fixed),
        }
        results = [[update(sweep) for update in filters.values()] for sweep in _after_motion(sweeps)][1:]
        times = np.array([[seconds for seconds, _ in row] for row in results])
        apart = np.median([[pose.distance_to(row[-1][1]) for _, pose in row] for row in results], axis=0)
        print_table([
            {
                f"{len(times)} updates, {_PARTICLES} particles, {_BEAMS} beams": name,
                "median_ms": 1000 * np.median(own),
                "mean_ms": 1000 * own.mean(),
                "times_as_fast_by_median": np.median(times[:, 0]) / np.median(own),
                "by_mean": times[:, 0].mean() / own.mean(),
                "median_cm_from_last_row": 100 * metres,
            }
            for name, own, metres in zip(filters, times.T, apart, strict=True)
        ])  # fmt: skip
        default = _ours(plan, start)
        tracking = [default(sweep)[0] for sweep in sweeps]
        scans = [int(row["scan"]) for row in read_table(folder / "reference.csv", ["scan"])[::5]]
        searches = [_ours(plan, None)(sweeps[scan])[0] for scan in scans if scan < len(sweeps)]
    print_table([_spread("tracking, each scan", tracking), _spread("a search of the whole map", searches)])


def _spread(name: str, seconds: list[float]) -> dict[str, object]:
    median, p99 = 1000 * np.percentile(seconds, [50, 99])
    return {
        "our defaults": name,
        "count": len(seconds),
        "median_ms": median,
        "mean_ms": 1000 * np.mean(seconds),
        "p99_ms": p99,
    }


def _after_motion(sweeps: list[LoggedScan]) -> list[LoggedScan]:
    chosen = sweeps[:1]
    for sweep in sweeps:
        if not sweep.odometry.is_near(chosen[-1].odometry, _NAV2_METRES, _NAV2_RADIANS):
            chosen.append(sweep)
    return chosen


def _ours(plan: FloorPlan, start: Pose | None, **settings: object) -> Filter:
    """The whole localizer is timed: motion, weights, resampling, scan matching, the integrity check and any search."""
    localizer = make_localizer(plan, Chair(mcl=FilterSettings(**settings)), 0, InlineExecutor())
    if start:
        localizer.place(start)

    def update(sweep: LoggedScan) -> tuple[float, Pose]:
        percept, began = percept_of(sweep), time.perf_counter()
        pose = localizer.update(percept).pose
        return time.perf_counter() - began, pose

    return update


def _nav2(plan: FloorPlan, start: Pose) -> Filter:
    """With Nav2's default noise, and lasers that reach as far as ours are taken to."""
    grid, noise = plan.grid, amcl.MotionParameters(0.2, 0.2, 0.2, 0.2, 0.2)
    laser = amcl.LaserParameters(0.5, 0.05, 0.05, 0.5, 0.2, 0.1, 0.0, _BEAMS)
    peer = amcl.AMCL(_PARTICLES, _PARTICLES, 0.0, 0.0, noise, laser, "differential")
    cells = np.select([grid.cells == FREE, grid.cells == OCCUPIED], [0, 100], -1)
    peer.set_map(amcl.create_occupancy_grid_from_list(cells.tolist(), grid.resolution, grid.x, grid.y))
    covariance = amcl.Matrix3D()
    for axis in range(3):
        covariance.set(axis, axis, 0.01)
    peer.set_initial_pose(amcl.Vector3D(*start), covariance)
    peer.set_laser_pose(amcl.Vector3D(0.0, 0.0, 0.0))

    def update(sweep: LoggedScan) -> tuple[float, Pose]:
        scan, odometry = sweep.scan, amcl.Vector3D(*sweep.odometry)
        # It takes every (n - 1) // (beams - 1)th range, so of 178 it takes exactly 60.
        beams = np.c_[np.minimum(scan.ranges, scan.max_range), scan.angles][:178]
        message, began = amcl.create_laser_scan_from_list(beams.tolist(), scan.max_range), time.perf_counter()
        peer.update(message, odometry)
        seconds, mean = time.perf_counter() - began, peer.get_pose_mean()
        return seconds, Pose(mean.x, mean.y, mean.theta)

    return update
