"""Simulated: trips in the five public homes among unmapped objects and people, start known."""

import itertools

from benchmarks.crowd_making import make_crowd
from benchmarks.harness import HOMES, Figures, Options, on_all_cores, print_table, tally, trip_figures
from gazeway.chair import Chair
from gazeway.simulation.ride import simulate_trip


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


def _trip(options: Options, home: str, seed: int) -> Figures:
    plan, trips = options.home(home)
    start, goal = trips[seed % len(trips)]
    scenario = make_crowd(plan, start, goal, seed)
    result = simulate_trip(plan, Chair(), start, goal, known_start=True, seed=seed, scenario=scenario)
    return {**trip_figures(result), "objects": len(scenario.objects), "people": len(scenario.people)}
