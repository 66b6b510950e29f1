"""The people tracker on a real powered wheelchair, against the labels of Leigh, Pineau, Olmedo and Zhang (2015).

A false one is a person reported in one scan without a label. Their tracker found 25 %, with 19.3 false ones a minute.
"""

import cmath
import math
import zipfile
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from scipy.optimize import linear_sum_assignment

from benchmarks.harness import Figures, Options, gazeway, print_table
from gazeway.geometry import Pose
from gazeway.logs.localizing import localize, percept_of
from gazeway.logs.opening import open_log
from gazeway.logs.recording import LoggedScan
from gazeway.mapping.observation import Observation
from gazeway.mapping.slam import Slam
from gazeway.perception.people.tracker import TrackedPerson
from gazeway.perception.readings import Scan
from gazeway.perception.surroundings import ObstacleTracker
from gazeway.perception.view import View
from gazeway.profile.chair import Chair
from gazeway.world.grid import Grid
from gazeway.world.loading import load_map

_LABELLED_BEARINGS = math.radians(-80), math.radians(12)
_MATCHED_WITHIN = 0.75  # m, as the labels' authors score


def run(options: Options) -> None:
    folder = options.data / "wheelchair"
    print_table([_labelled(folder, options.out)])
    print_table([_nobody(folder / f"nobody_{laser}.npz") for laser in ("left", "rear")])


def _labelled(folder: Path, out: Path) -> Figures:
    with zipfile.ZipFile(folder / "run.bag.zip") as archive:
        bag = archive.extract(archive.namelist()[0], out)
    gazeway("map", "build", bag, "--out", out / "map.yaml", "--poses", out / "poses.csv")
    plan, start = load_map(out / "map.yaml"), Pose.of(np.loadtxt(out / "poses.csv", delimiter=",", skiprows=1)[0, 2:])
    drive = [
        (sweep, estimate.pose if estimate.localized else None)
        for sweep, estimate in localize(open_log(bag).sweeps(), plan, Chair(), start)
    ]
    labels = np.loadtxt(folder / "people.csv", delimiter=",", skiprows=1)
    labelled = found = reported = 0
    for number, ((sweep, pose), tracked) in enumerate(zip(drive, _people_along(plan.grid, drive), strict=True)):
        laser = (pose or Pose()).compose(sweep.scan.mounting)
        people = _in_sector(
            complex(*laser.between(Pose(person.position.real, person.position.imag))[:2]) for person in tracked
        )
        truth = _in_sector(complex(x, y) for x, y in labels[labels[:, 0] == number, 2:])
        labelled, found, reported = labelled + len(truth), found + _matches(people, truth), reported + len(people)
    return {
        "labels": labelled,
        "found": found,
        "found_pct": 100 * found / labelled,
        "false": reported - found,
        "false_a_minute": (reported - found) / _minutes(drive),
    }


def _nobody(path: Path) -> Figures:
    """These scans come without odometry, so the mapper's poses stand in for it and for the localizer."""
    with np.load(path) as file:
        stamps, reach = file["t"], float(file["range_max"])
        ranges = np.where(file["ranges"] < file["range_min"], np.nan, file["ranges"])
        angles = file["angle_min"] + file["angle_increment"] * np.arange(ranges.shape[1])
    scans = [Scan(t, "laser", Pose(), angles, row, reach) for t, row in zip(stamps.tolist(), ranges, strict=True)]
    slam, offsets, guess, step = Slam(), [], Pose(), Pose()
    for scan in scans:
        before, guess = slam.pose, guess.compose(step)
        offsets.append(slam.add(Observation(View.of(scan, guess), np.empty((0, 2)))))
        step = Pose.of(np.mean([step, before.between(slam.pose)], axis=0))
    grid = slam.plan(path.stem).grid
    drive = [(LoggedScan(scan, pose), pose) for scan, pose in zip(scans, map(slam.pose_of, offsets), strict=True)]
    false = [person for tracked in _people_along(grid, drive) for person in tracked]
    return {
        "scans": path.stem,
        "false": len(false),
        "false_a_minute": len(false) / _minutes(drive),
        "of_them_over_0.3_m_s": sum(abs(person.velocity) > 0.3 for person in false),
    }


def _people_along(grid: Grid, drive: Sequence[tuple[LoggedScan, Pose | None]]) -> list[tuple[TrackedPerson, ...]]:
    tracker = ObstacleTracker(grid, Chair().corners)
    return [tracker.update(percept_of(sweep), pose).walkers for sweep, pose in drive]


def _in_sector(people: Iterable[complex]) -> list[complex]:
    return [person for person in people if _LABELLED_BEARINGS[0] <= cmath.phase(person) <= _LABELLED_BEARINGS[1]]


def _matches(people: Sequence[complex], labels: Sequence[complex]) -> int:
    is_near = abs(np.subtract.outer(people, labels)) <= _MATCHED_WITHIN
    return int(is_near[linear_sum_assignment(is_near, maximize=True)].sum())


def _minutes(drive: Sequence[tuple[LoggedScan, Pose | None]]) -> float:
    return (drive[-1][0].scan.t - drive[0][0].scan.t) / 60
