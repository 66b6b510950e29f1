"""Laaksonen (2007): tracking by sonar, and Wi-Fi for telling look-alike corridors apart."""

import math

import matplotlib.pyplot as plt
import numpy as np
from scipy import spatial

from benchmarks.harness import Figures, Options, bundled_map, on_all_cores
from benchmarks.papers.common import draw_map, observed_trip, row, save
from gazeway.geometry import Array, Pose
from gazeway.localization.papers.wlan import signal_log_likelihood
from gazeway.profile.chair import Chair, load_chair
from gazeway.profile.sensors import Wifi
from gazeway.simulation.ride import start_ride
from gazeway.world.readers.signals import read_survey
from gazeway.world.signals import surveyed_signals

_MINUTES = 4
_SURVEYED_WITHIN = 0.6
_SOUTH, _NORTH = 1.0, 11.4


def run(options: Options) -> list[dict[str, str]]:
    wanders = on_all_cores(wander, [(seed,) for seed in range(2 if options.quick else 10)], options)
    finals, errors = [one["errors"][-1] for one in wanders], np.concatenate([one["errors"] for one in wanders])
    ours = f"{100 * np.mean(finals):.1f} cm at the end, {100 * errors.mean():.1f} cm throughout"
    rows = [
        row(
            f"Sonar, mean error of {len(wanders)} runs of 4 min, 500 particles",
            "simulated",
            ours,
            "5 to 8 cm (simulated)",
        )
    ]
    cases = [(localizer, seed) for localizer in ("sonar-wlan", "mcl") for seed in range(4 if options.quick else 100)]
    starts = on_all_cores(start_in_a_corridor, cases, options)
    for name, some in (("sonar-wlan", starts[: len(starts) // 2]), ("mcl", starts[len(starts) // 2 :])):
        right, sure, wrong = (sum(one[key] for one in some) for key in ("right", "sure", "wrongly_sure"))
        ours = f"{right} of {len(some)}; {sure} sure of the whole pose, {wrong} wrongly"
        rows.append(row(f"Wi-Fi picks the corridor for {name}, standing", "simulated", ours, '"many" (real)'))
    misses = survey_errors(options)
    rows.append(row("Wi-Fi alone, one reading", "real", f"{misses.mean():.2f} m mean", "1.46 m (4 nearest neighbours)"))

    figure, (left, middle, right) = plt.subplots(1, 3, figsize=(12, 3.2), width_ratios=(2, 1.3, 1))
    draw_map(left, bundled_map("office-floor"))
    for one in starts[: len(starts) // 2]:
        left.plot(*one["start"], "o" if one["right"] else "x", color="teal" if one["right"] else "red", markersize=4)
    left.set(title="Starts: the right corridor (dots) or not (crosses)")
    for one in wanders:
        middle.plot(100 * np.array(one["errors"]), linewidth=0.6)
    middle.set(title="Tracking by sonar", xlabel="s", ylabel="error, cm")
    right.hist(misses, 25, color="teal")
    right.set(title="Wi-Fi alone, real readings", xlabel="error, m")
    save(figure, options.out, "sonar")
    return rows


def wander(_: Options, seed: int) -> Figures:
    plan, random, errors = bundled_map("office-floor"), np.random.default_rng(seed), []
    ride = start_ride(plan, load_chair("pioneer"), Pose(12, _NORTH, 0), known_start=True, seed=seed)
    while (left := 60 * _MINUTES - ride.simulator.now) > 0:
        goal = plan.places[random.integers(len(plan.places))].goal
        observed_trip(ride, goal, lambda truth: errors.append(truth.distance_to(ride.snapshot.estimate.pose)), left)
    return {"errors": errors[::20]}


def start_in_a_corridor(_: Options | None, localizer: str, seed: int) -> Figures:
    random, plan = np.random.default_rng(seed), bundled_map("office-floor")
    chair = load_chair("pioneer") if localizer == "sonar-wlan" else Chair(wifi=Wifi())
    heading = random.uniform(-math.pi, math.pi)
    start = Pose(random.uniform(3, 21), (_SOUTH, _NORTH)[seed % 2] + random.uniform(-0.2, 0.2), heading)
    ride = start_ride(plan, chair, start, seed=seed)
    ride.run(5)
    estimate = ride.snapshot.estimate
    is_right = all(abs(pose.y - start.y) < 1.3 for pose in estimate.candidates[:1] or [estimate.pose])
    is_wrong = estimate.localized and not estimate.pose.is_near(start, 0.5, 0.35)
    return {"start": start[:2], "right": is_right, "sure": estimate.localized, "wrongly_sure": is_wrong}


def survey_errors(options: Options) -> Array:
    """Of the belief's geometric median, for each test reading. With no plan of the flat, floor is what was surveyed."""
    addresses, points, dbm = read_survey(options.data / "wifi" / "survey.csv")
    signals = surveyed_signals(addresses, points, dbm)
    nodes = signals.nodes
    floor = nodes[spatial.KDTree(points).query(nodes)[0] < _SURVEYED_WITHIN]
    addresses, truths, readings = read_survey(options.data / "wifi" / "test.csv")
    errors = []
    for truth, reading in zip(truths, readings, strict=True):
        weights = np.exp(signal_log_likelihood(signals, dict(zip(addresses, reading, strict=True)), floor))
        middle = weights @ floor / weights.sum()
        for _ in range(8):
            pulls = weights / (np.hypot(*(floor - middle).T) + 0.05)
            middle = pulls @ floor / pulls.sum()
        errors.append(math.dist(middle, truth))
    return np.array(errors)
