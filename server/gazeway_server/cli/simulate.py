"""`gazeway simulate`."""

from pathlib import Path
from typing import Annotated

import typer

from gazeway_server.cli import options


def simulate(
    source: options.MapOption,
    trips_file: Annotated[
        Path, typer.Option("--trips", metavar="CSV", help="Columns from_x, from_y, from_theta, to_x, to_y, to_theta.")
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Gets trip_N.csv, summary.json and trips.png.")],
    world_source: options.WorldOption = None,
    known_start: Annotated[bool, typer.Option("--known-start", help="Tell the chair where it starts.")] = False,
    seed: options.SeedOption = 0,
    scenario_file: Annotated[
        Path | None, typer.Option("--scenario", metavar="TOML", help="Objects, people, doors, kidnaps and faults.")
    ] = None,
    chair_file: options.ChairOption = None,
    localizer: options.LocalizerOption = None,
    planner: options.PlannerOption = None,
    follower: options.FollowerOption = None,
) -> None:
    """Drive a simulated chair through a list of trips."""
    from gazeway.methods import require_methods
    from gazeway.simulation.batch import BatchReport, read_trips, seed_of_trip
    from gazeway.simulation.ride import simulate_trip
    from gazeway.simulation.scenario import Scenario, load_scenario
    from gazeway_server.cli.progress import announce_compiling, progress_bar

    chair = options.chair_from(chair_file, localizer=localizer, planner=planner, follower=follower)
    plan, trips = options.map_from(source), read_trips(trips_file)
    world = plan if world_source is None else options.map_from(world_source)
    scenario = load_scenario(scenario_file) if scenario_file else Scenario()
    scenario.require_fit(chair)
    require_methods(plan, chair)
    if not known_start:
        options.require_start(chair, "--known-start")
    report = BatchReport(out, world, chair, scenario)
    announce_compiling()
    with progress_bar() as bar:
        for number, (start, goal) in enumerate(bar.track(trips, description="Driving"), 1):
            trip_seed = seed_of_trip(seed, number)
            result = simulate_trip(
                plan, chair, start, goal, known_start=known_start, seed=trip_seed, scenario=scenario, world=world
            )
            print(report.add(result), flush=True)
    print(f"{report.finish()} Results are in {out}.")
