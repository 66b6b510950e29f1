"""Ippoliti and others (2004): the error after 115 m, with a gyro alone, with sonars, and with a laser."""

import matplotlib.pyplot as plt
import numpy as np

from benchmarks.harness import Figures, Options, bundled_map, on_all_cores
from benchmarks.papers.common import observed_trip, row, save
from benchmarks.papers.passengers import Passengers
from gazeway.geometry import Goal, Pose
from gazeway.localization.papers.gyro_laser_ekf import GyroLaserFilter
from gazeway.profile.chair import load_chair
from gazeway.simulation.ride import start_ride

_PAPER = {"none": (0.144, 0.795, 0.043), "sonar": (0.095, 0.104, 0.025), "laser": (0.065, 0.072, 0.013)}
_NAMES = {"none": "gyro only", "sonar": "gyro and sonars", "laser": "gyro and laser"}
_ROUND_THE_FLOOR = (Goal(23, 6, 1.5708), Goal(12, 11.4, 3.1416), Goal(1, 3.5, -1.5708), Goal(14, 1, 0))


def run(options: Options) -> list[dict[str, str]]:
    runs = on_all_cores(lap, [(seed,) for seed in range(2 if options.quick else 20)], options)
    figure, axes = plt.subplots(1, 3, figsize=(11, 2.8), sharey=True)
    rows, metres = [], min(one["metres"] for one in runs)
    for (ranges, paper), plot in zip(_PAPER.items(), axes, strict=True):
        finals = np.abs([one[ranges]["final"] for one in runs])
        ours = "{:.3f} m, {:.3f} m, {:.4f} rad at worst".format(*finals.max(axis=0))
        ours += f"; NEES {np.mean([one[ranges]['surprise'] for one in runs]):.1f}"
        rows.append(
            row(
                f"EKF, {_NAMES[ranges]}, {len(runs)} runs of {metres:.0f} m",
                "simulated",
                ours,
                "{} m, {} m, {} rad (real)".format(*paper),
            )
        )
        for one in runs:
            plot.semilogy(one[ranges]["errors"], linewidth=0.5)
        plot.set(title=_NAMES[ranges], xlabel="s", ylim=(3e-4, 2))
    axes[0].set(ylabel="error, m")
    save(figure, options.out, "gyro")
    return rows


def lap(_: Options | None, seed: int, metres: float = 115.0) -> Figures:
    """The laser's filter drives; all three ride along."""
    plan, chair = bundled_map("office-floor"), load_chair("explorer")
    ride = start_ride(plan, chair, Pose(3, 1, 0), known_start=True, seed=seed)
    passengers = Passengers(
        ride, {ranges: GyroLaserFilter(plan, chair.using(ekf_ranges=ranges)) for ranges in _PAPER}, seed
    )
    for goal in _ROUND_THE_FLOOR * 2:
        if np.hypot(*np.diff(ride.track, axis=0)[:, 1:3].T).sum() < metres:
            assert observed_trip(ride, goal, lambda _: None, 3 * metres) in ("arrived", "under_way")
    driven = np.hypot(*np.diff(ride.track, axis=0)[:, 1:3].T).cumsum()
    end = min(int(driven.searchsorted(metres)), len(driven) - 1)
    figures = {"metres": driven[end]}
    for name, errors in passengers.errors.items():
        distances, surprise = (
            np.hypot(*np.array(errors)[:end:20, :2].T).tolist(),
            np.mean(passengers.surprises[name][:end]),
        )
        figures[name] = {"final": errors[end].tolist(), "errors": distances, "surprise": surprise}
    return figures
