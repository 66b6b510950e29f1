"""Schneider and Westhoff (2002, chapter 7): 50 dockings, and runs along a 7.5 m line."""

import math

import matplotlib.pyplot as plt
import numpy as np

from benchmarks.harness import Figures, Options, bundled_map, on_all_cores
from benchmarks.papers.common import draw_map, observed_trip, row, save
from benchmarks.papers.passengers import Passengers
from gazeway.geometry import Goal, Pose
from gazeway.localization.papers.reflector_ekf import ReflectorFilter
from gazeway.profile.chair import load_chair
from gazeway.simulation.ride import start_ride

_DOCK = Pose(1.35, 4.5, math.pi / 2)
_LINE = Pose(1.35, 1.7, math.pi / 2), Pose(1.35, 9.2, math.pi / 2)


def run(options: Options) -> list[dict[str, str]]:
    cases = [("dock", 3 if options.quick else 50), *(("line", seed) for seed in range(2 if options.quick else 40))]
    docked, *lines = on_all_cores(_experiment, cases, options)
    ends, offsets = np.array(docked["ends"]), np.concatenate([np.array(line["track"])[:, 1] for line in lines])
    x, y, theta = ends.std(axis=0, ddof=1)
    figure, (left, middle, right) = plt.subplots(1, 3, figsize=(11, 3.4), width_ratios=(1, 1.3, 2.4))
    draw_map(left, bundled_map("laboratory"))
    left.plot(*np.array([(mark.x, mark.y) for mark in bundled_map("laboratory").reflectors]).T, "b+")
    left.plot(*np.array(_LINE)[:, :2].T, "teal")
    middle.plot(*1000 * ends[:, :2].T, ".", color="teal")
    middle.set(title="Where it docked", xlabel="ahead, mm", ylabel="left, mm", aspect="equal")
    for line in lines:
        right.plot(*(np.array(line["track"]) * (1, 1000)).T, linewidth=0.5)
    right.set(title="Along the line", xlabel="m", ylabel="left, mm")
    save(figure, options.out, "reflectors")
    spread = f"{1000 * x:.1f} mm, {1000 * y:.1f} mm, {math.degrees(theta):.2f}°"
    along = f"{1000 * offsets.std():.1f} mm; NEES {np.mean([line['surprise'] for line in lines]):.1f}"
    return [
        row(f"Reflectors, deviations of {len(ends)} dockings", "simulated", spread, "1.6 mm, 0.9 mm, 0.3° (real)"),
        row(f"Reflectors, deviation of {len(lines)} runs along 7.5 m", "simulated", along, "4.1 mm (real)"),
    ]


def _experiment(_: Options, kind: str, number: int) -> Figures:
    return dockings(number) if kind == "dock" else along_the_line(number)


def dockings(count: int, seed: int = 0) -> Figures:
    """As in the thesis: back 2 m, turn, stop half way, and dock. The ends are true poses, about the goal."""
    ride, ends = start_ride(bundled_map("laboratory"), load_chair("genbase"), _DOCK, known_start=True, seed=seed), []
    for _ in range(count):
        for behind in (2.0, 1.0, 0.0):
            assert observed_trip(ride, Goal(*_DOCK.compose(Pose(-behind))), lambda _: None) == "arrived"
        ride.run(0.5)
        ends.append(_DOCK.between(ride.simulator.pose))
    return {"ends": ends}


def along_the_line(seed: int) -> Figures:
    plan, chair, track = bundled_map("laboratory"), load_chair("genbase"), []
    ride = start_ride(plan, chair, _LINE[0], known_start=True, seed=seed)
    passengers = Passengers(ride, {"ekf": ReflectorFilter(plan, chair)}, seed)
    ride.run(1.5)
    assert observed_trip(ride, Goal(*_LINE[1]), lambda truth: track.append(_LINE[0].between(truth)[:2])) == "arrived"
    return {"track": track[::2], "surprise": np.mean(passengers.surprises["ekf"])}
