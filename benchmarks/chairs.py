"""Simulated: the chairs of examples/chairs, from every place in the bundled flat to every other, start known."""

import itertools
from pathlib import Path

from benchmarks.harness import Figures, Options, bundled_map, on_all_cores, print_table, tally, trip_figures
from gazeway.geometry import Goal, Pose
from gazeway.profile.chair import load_chair
from gazeway.simulation.ride import simulate_trip

CHAIRS = Path(__file__).parents[1] / "examples" / "chairs"


def run(options: Options) -> None:
    pairs = list(itertools.permutations(range(len(bundled_map("flat").places)), 2))[:: 7 if options.quick else 1]
    chairs = sorted(file.stem for file in CHAIRS.glob("*.toml"))
    results = iter(on_all_cores(between_places, [(chair, *pair) for chair in chairs for pair in pairs], options))
    print_table([{"chair": chair, **tally([next(results) for _ in pairs])} for chair in chairs])


def between_places(_: Options | None, name: str, here: int, there: int) -> Figures:
    """Each place is moved so that this chair's nose is where the default chair's would be."""
    chair, places = load_chair(CHAIRS / f"{name}.toml"), bundled_map("flat").places
    start, goal = (Pose(*places[index].goal).compose(Pose(0.65 - chair.corners[:, 0].max())) for index in (here, there))
    return trip_figures(
        simulate_trip(bundled_map("flat"), chair, start, Goal(*goal), known_start=True, seed=6 * here + there)
    )
