"""Simulated: each fault strikes at full speed, with a box 0.9 m ahead that has only just appeared."""

from collections import Counter

import numpy as np

from benchmarks.harness import Figures, Options, bundled_map, on_all_cores, print_table
from gazeway.geometry import Goal, Pose
from gazeway.profile.chair import Chair
from gazeway.simulation.ride import Ride, start_ride
from gazeway.simulation.scenario import Fault, Kick, Kidnap, Object, Scenario, faults_of
from gazeway.trips.orders import Go
from testbed.layouts import home

KINDS = (*faults_of(Chair()), "kidnap")
_WHEELS = ("wheel_slipping", "wheel_stalled", "odometry_wrong")
_HALL = home((0, 0, 9, 1.6), (0, 1.6, 2, 4), (7.5, -3, 9, 0))


def run(options: Options) -> None:
    seeds = range(2 if options.quick else 10)
    results = iter(on_all_cores(_strike, [(kind, seed) for kind in KINDS for seed in seeds], options))
    rows = []
    for kind in KINDS:
        runs = [next(results) for _ in seeds]
        worst = {name: max(run[name] for run in runs) for name in ("seconds_to_notice", "metres_to_stop")}
        outcomes, contacts = ", ".join(sorted({run["outcome"] for run in runs})), sum(run["contact"] for run in runs)
        rows.append({"fault": kind, "runs": len(runs), "outcome": outcomes, **worst, "contacts": contacts})
    print_table(rows)
    moments = np.arange(1.5, 12, 2 if options.quick else 0.25).tolist()
    runs = on_all_cores(_strike_in_a_door, [(kind, *case) for kind in _WHEELS for case in enumerate(moments)], options)
    print_table([{"in a door": kind, **_tally([run for run in runs if run["kind"] == kind])} for kind in _WHEELS])
    kicks = on_all_cores(_kick, [(seed,) for seed in range(2 if options.quick else 8)], options)
    print_table([{"a caster's kick": "5 deg", **_tally(kicks)}])


def _tally(runs: list[Figures]) -> Figures:
    return {
        "runs": len(runs),
        "outcomes": ", ".join(f"{count} {code}" for code, count in Counter(run["outcome"] for run in runs).items()),
        "least_gap_cm": 100 * min(run["gap"] for run in runs),
        "contacts": sum(run["gap"] == 0 for run in runs),
    }


def _ending(ride: Ride) -> Figures:
    outcome = ride.outcome("trip")
    return {"outcome": outcome.code if outcome else "none", "gap": ride.contacts.least_gap}


def struck_in_a_door(kind: str, seed: int, seconds: float) -> Ride:
    """On the way out of the bundled flat's bathroom, with 5 cm on each side."""
    ride = start_ride(bundled_map("flat"), Chair(), Pose(6.04, 7.0, -1.57), known_start=True, seed=seed)
    ride.run(0.4)
    ride.step(Go("trip", Goal(8, 4.95, 0)))
    ride.run(seconds)
    ride.simulator.play(Scenario(faults=[Fault(kind=kind)]))
    ride.run(30, lambda _: ride.outcome("trip"))  # long enough for every try to go on
    ride.run(1)
    return ride


def _strike_in_a_door(_: Options, kind: str, seed: int, seconds: float) -> Figures:
    return {"kind": kind, **_ending(struck_in_a_door(kind, seed, seconds))}


def kicked(seed: int) -> Ride:
    """Somewhere along a hall, a caster turns the chair by 5 deg, and no wheel counts it."""
    ride = start_ride(_HALL, Chair(), Pose(1, 0.8, 0), known_start=True, seed=seed)
    ride.run(0.5)
    ride.step(Go("trip", Goal(8, 0.8, 0)))
    ride.simulator.play(Scenario(kicks=[Kick(time=0.5 + 1.5 * seed, degrees=5 * (-1) ** seed)]))
    ride.run(60, lambda _: ride.outcome("trip"))
    return ride


def _kick(_: Options, seed: int) -> Figures:
    return _ending(kicked(seed))


def struck_at_full_speed(kind: str, seed: int = 0, **details: float) -> Ride:
    ride = start_ride(_HALL, Chair(), Pose(1, 0.8, 0), known_start=True, seed=seed)
    ride.run(0.5)
    ride.step(Go("trip", Goal(8, 0.8, 0)))
    ride.run(5 + 0.05 * seed)
    assert ride.snapshot.twist.speed > 0.47
    ahead = ride.simulator.pose.x + 0.65 + 0.9
    if kind == "kidnap":
        ride.simulator.play(Scenario(kidnaps=[Kidnap(to=(1, 2.5, 1.57))]))
    else:
        ride.simulator.play(
            Scenario(faults=[Fault(kind=kind, **details)], objects=[Object(box=(ahead, 0.5, ahead + 0.4, 1.1))])
        )
    return ride


def _strike(_: Options, kind: str, seed: int) -> Figures:
    ride = struck_at_full_speed(kind, seed)
    began, where = ride.simulator.now, ride.simulator.pose
    ride.run(10, lambda _: ride.outcome("trip"))
    noticed = ride.simulator.now - began
    ride.run(4)
    outcome, metres = ride.outcome("trip"), ride.simulator.pose.distance_to(where)
    figures = {"seconds_to_notice": noticed, "metres_to_stop": metres, "contact": ride.contacts.least_gap == 0}
    return {"outcome": outcome.code if outcome else "none", **figures}
