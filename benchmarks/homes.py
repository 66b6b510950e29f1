"""Simulated: `gazeway simulate` on the five public homes, 20 trips a seed, scored by the judge."""

import itertools
import json

import numpy as np

from benchmarks.harness import HOMES, Figures, Options, failures, gazeway, on_all_cores, print_table

_OVER_SEEDS = {"arrived_pct": np.mean, "contacts": sum, "off_the_map": sum, "wild_trips": sum}
_OVER_SEEDS |= {"least_clearance_cm": min, "median_pace_m_s": min}


def run(options: Options) -> None:
    homes, seeds = (["flat"], [0]) if options.quick else (HOMES, [0, 1, 2])
    starts = ("known", "unknown")
    results = iter(on_all_cores(trips, list(itertools.product(starts, homes, seeds)), options))
    for start in starts:
        print_table([{f"{start} start": home, **worst_of([next(results) for _ in seeds])} for home in homes])


def trips(options: Options, start: str, home: str, seed: int) -> Figures:
    folder, out = options.data / "homes" / home, options.out / f"{home}-{start}-{seed}"
    flags = ["--known-start"] * (start == "known")
    gazeway(
        "simulate", "--map", folder / "map.yaml", "--trips", folder / "trips.csv", "--out", out, "--seed", seed, *flags
    )
    outcomes = [trip["outcome"] for trip in json.loads((out / "summary.json").read_text())["trips"]]
    return {**options.judge("trips", folder / "map.yaml", folder / "trips.csv", out), "outcomes": outcomes}


def worst_of(results: list[Figures]) -> Figures:
    """Arrivals are averaged and counts added; each other figure is that of the worst seed."""
    figures = {name: _OVER_SEEDS.get(name, max)([result[name] for result in results]) for name in results[0]}
    return {**figures, "outcomes": failures([outcome for result in results for outcome in result["outcomes"]])}
