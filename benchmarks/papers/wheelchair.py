"""Holm and Pedersen (2008): localisation with one 4 m laser, and the five tests of the regulator."""

import math
from collections.abc import Callable

import matplotlib.pyplot as plt
import numpy as np

from benchmarks.harness import Figures, Options, bundled_map, on_all_cores
from benchmarks.papers.common import draw_map, error_of, observed_trip, random_poses, row, save
from gazeway.geometry import Array, Goal, Pose, Twist
from gazeway.profile.chair import CYCLE, load_chair
from gazeway.simulation.ride import Ride, start_ride
from gazeway.simulation.scenario import Kidnap, Scenario
from gazeway.simulation.simulator import Simulator
from gazeway.trips.orders import Go, Stop

# For each test, the speed, heading and turn rate that are wanted at a time.
REGULATOR_TESTS: dict[str, Callable[[float], tuple[float, float, float]]] = {
    "a step to 0.1 m/s": lambda t: (0.1, 0.0, 0.0),
    "a step of a quarter turn": lambda t: (0.0, math.pi / 2, 0.0),
    "a quarter turn, then half a turn back": lambda t: (0.0, math.pi / 2 if t < 4 else -math.pi / 2, 0.0),
    "a ramp of 1 rad/s": lambda t: (0.0, t, 1.0),
    "a step in speed with a ramp in heading": lambda t: (0.1, 0.5 * t, 0.5),
}
_SECONDS = 8.0
_STAGES = ("global", "tracking", "kidnap")


def run(options: Options) -> list[dict[str, str]]:
    runs = on_all_cores(find_track_and_recover, [(seed,) for seed in range(4 if options.quick else 100)], options)
    rows = []
    for stage in _STAGES:
        errors = np.array([run[stage] for run in runs])
        good = ((errors[:, 0] <= 0.1) & (errors[:, 1] <= math.radians(2))).sum()
        metres, radians = errors[is_sure := np.isfinite(errors[:, 0])].max(axis=0)
        worst = f"{(~is_sure).sum()} not localized; at worst {100 * metres:.1f} cm, {math.degrees(radians):.2f}°"
        rows.append(row(f"Wheelchair, {stage}", "simulated", f"{good} of {len(runs)}; {worst}", "within 10 cm and 2°"))
    arrived = sum(run["outcome"] == "arrived" and not run["contact"] for run in runs)
    rows.append(
        row(
            "Wheelchair, voronoi and vector-field",
            "simulated",
            f"{arrived} of {len(runs)} arrive untouched",
            "it swayed",
        )
    )

    figure, axes = plt.subplots(2, 3, figsize=(11, 6))
    draw_map(axes[0, 0], bundled_map("test-room"))
    axes[0, 0].set(title="voronoi and vector-field")
    for one in runs[:12]:
        axes[0, 0].plot(*np.array(one["track"]).T, linewidth=1)
    for name, plot in zip(REGULATOR_TESTS, axes.flat[1:], strict=True):
        t, speed, heading, counted, wanted_speed, wanted_heading = regulated(name).T
        last = t > _SECONDS - 1
        errors = np.abs(
            np.mean(
                np.array([speed - wanted_speed, heading - wanted_heading, counted - wanted_heading])[:, last], axis=1
            )
        )
        ours = "{:.1f} mm/s and {:.1f}° off; {:.1f}° by its own pulses".format(
            1000 * errors[0], *np.degrees(errors[1:])
        )
        rows.append(row(f"LQR, {name}", "simulated", ours, "plots only"))
        for values, wanted, label in (
            (10 * speed, 10 * wanted_speed, "speed, dm/s"),
            (heading, wanted_heading, "heading, rad"),
        ):
            plot.plot(t, wanted, ":", color=plot.plot(t, values, label=label)[0].get_color())
        plot.set(title=name, xlabel="s")
    axes[0, 1].legend()
    save(figure, options.out, "wheelchair")
    return rows


def regulated(test: str, seed: int = 0) -> Array:
    """Rows of time, the true speed and heading, the heading by odometry, and the wanted speed and heading."""
    simulator, rows = Simulator(bundled_map("test-room"), load_chair("legobot"), Pose(1.5, 1.2, 0), seed=seed), []
    while simulator.now < _SECONDS:
        before, (speed, heading, turn_rate) = simulator.pose, REGULATOR_TESTS[test](simulator.now)
        counted = simulator.drive.read(simulator.now)[0].pose.integrate(Twist(0, turn_rate), CYCLE).theta
        simulator.drive.hold(Twist(speed, turn_rate), heading, simulator.now)
        simulator.advance()
        wanted = REGULATOR_TESTS[test](simulator.now)[:2]
        rows.append((simulator.now, before.between(simulator.pose).x / CYCLE, simulator.world.turned, counted, *wanted))
    table = np.array(rows)
    table[:, 3] = np.unwrap(table[:, 3])
    return table


def find_track_and_recover(_: Options | None, seed: int) -> Figures:
    """From a random pose, not told; a trip to another; then carried to a third. Tracking counts its worst cycle."""
    plan, chair = bundled_map("test-room"), load_chair("legobot")
    poses = random_poses(plan, chair, np.random.default_rng(seed), 0.2)
    ride, errors = start_ride(plan, chair, next(poses), seed=seed), []
    figures = {"global": _found(ride)}
    outcome = observed_trip(ride, Goal(*next(poses)), lambda truth: errors.append(_error(ride, truth)))
    figures |= {"tracking": np.max(errors, axis=0).tolist(), "track": [pose[1:3] for pose in ride.track[::5]]}
    ride.run(0.5)
    ride.simulator.play(Scenario(kidnaps=[Kidnap(to=next(poses))]))
    ride.run(3)
    return {**figures, "kidnap": _found(ride), "outcome": outcome, "contact": ride.contacts.least_gap == 0}


def _found(ride: Ride) -> list[float]:
    """Where one view is not enough, it is asked to go somewhere, and so looks round."""
    if not ride.run(3, lambda snapshot: snapshot.estimate.localized):
        ride.step(Go("look", Goal(*ride.simulator.pose)))
        ride.run(30, lambda snapshot: snapshot.estimate.localized)
        ride.step(Stop())
    ride.run(1)
    return _error(ride, Pose(*ride.track[-1][1:]))


def _error(ride: Ride, truth: Pose) -> list[float]:
    estimate = ride.snapshot.estimate
    x, y, theta = error_of(estimate.pose, truth)
    return [math.hypot(x, y), abs(theta)] if estimate.localized else [math.inf, math.inf]
