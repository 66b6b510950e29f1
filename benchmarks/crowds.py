"""Simulated: trips in the five public homes among unmapped objects and people, start known."""

import itertools
from pathlib import Path

import numpy as np

from benchmarks.crowd_making import make_crowd
from benchmarks.harness import HOMES, Figures, Options, bundled_map, on_all_cores, print_table, tally, trip_figures
from gazeway.geometry import Goal, Pose
from gazeway.profile.chair import Chair, load_chair
from gazeway.simulation.contacts import Contacts
from gazeway.simulation.ride import simulate_trip, start_ride
from gazeway.simulation.scenario import Person, Scenario
from gazeway.trips.orders import Go

FOUR_LASERS = str(Path(__file__).parents[1] / "examples/chairs/four-lasers.toml")


def run(options: Options) -> None:
    seeds = range(10 if options.quick else 200)
    results = on_all_cores(_trip, list(itertools.product(HOMES, seeds)), options)
    groups = {home: results[n * len(seeds) :][: len(seeds)] for n, home in enumerate(HOMES)} | {"all": results}
    print_table([
        {
            "home": home,
            **{name: sum(trip[name] for trip in trips) for name in ("objects", "people")},
            **tally(trips),
            "walked_into": sum(trip["walked_into"] for trip in trips),
        }
        for home, trips in groups.items()
    ])  # fmt: skip
    moments = np.arange(2, 10, 2 if options.quick else 0.27).tolist()
    cases = list(itertools.product((None, FOUR_LASERS), (0.7, 1.1), moments))
    results = on_all_cores(_from_behind_a_wall, cases, options)
    for chair in (None, FOUR_LASERS):
        runs = [run for run, case in zip(results, cases, strict=True) if case[0] == chair]
        counts = {name: sum(run[name] for run in runs) for name in runs[0]}
        print_table([{"into the flank, in a door": "4 lasers" if chair else "2 lasers", "runs": len(runs), **counts}])


def walked_at_in_a_door(chair: Chair, speed: float, starts: float) -> Contacts:
    """As the chair leaves the bundled flat's bathroom, someone in there walks along the wall into its left side."""
    person = Person(path=((7.35, 6.3), (6.3, 6.24)), speed=speed, starts=starts, gives_way=False)
    ride = start_ride(
        bundled_map("flat"), chair, Pose(6.04, 7.0, -1.57), known_start=True, scenario=Scenario(people=[person])
    )
    ride.run(0.4)
    ride.step(Go("trip", Goal(8, 4.95, 0)))
    ride.run(starts + 2)
    return ride.contacts


def _from_behind_a_wall(_: Options, chair: str | None, speed: float, starts: float) -> Figures:
    contacts = walked_at_in_a_door(load_chair(chair), speed, starts)
    return {"contacts": int(contacts.hit_someone), "walked_into": int(contacts.walked_into)}


def _trip(options: Options, home: str, seed: int) -> Figures:
    plan, trips = options.home(home)
    start, goal = trips[seed % len(trips)]
    scenario = make_crowd(plan, start, goal, seed)
    result = simulate_trip(plan, Chair(), start, goal, known_start=True, seed=seed, scenario=scenario)
    return {**trip_figures(result), "objects": len(scenario.objects), "people": len(scenario.people)}
