"""`gazeway serve` and `gazeway words`."""

import json
from contextlib import closing, suppress
from pathlib import Path
from typing import Annotated

import typer

from gazeway_server.cli import options


def serve(
    source: Annotated[str | None, typer.Option("--map", metavar="MAP", help=options.MAP_HELP)] = None,
    chair: options.ChairOption = None,
    words: Annotated[Path | None, typer.Option(metavar="JSON", help="A translated copy of `gazeway words`.")] = None,
    host: Annotated[
        str | None, typer.Option(metavar="H", help="The address to listen on; 127.0.0.1 by default.")
    ] = None,
    port: Annotated[int | None, typer.Option(metavar="P", help="8000 by default; 0 takes any free port.")] = None,
    data_dir: Annotated[Path | None, typer.Option(metavar="DIR", help="Where the database is kept.")] = None,
    time_scale: Annotated[float | None, typer.Option(metavar="X", help="Runs the simulation X times as fast.")] = None,
    localizer: options.LocalizerOption = None,
    planner: options.PlannerOption = None,
    follower: options.FollowerOption = None,
) -> None:
    """Start the application; by default, with a simulated chair in the bundled flat."""
    from gazeway_server.worker.link import WorkerLink

    with suppress(KeyboardInterrupt), closing(WorkerLink()) as worker:
        from gazeway_server.launch import launch
        from gazeway_server.settings import read_settings

        flags = {"map": source, "chair": chair, "host": host, "port": port, "data_dir": data_dir}
        methods = {"localizer": localizer, "planner": planner, "follower": follower}
        settings = read_settings(**flags, **methods, time_scale=time_scale, words=words)
        plan, profile = (
            options.map_from(settings.map),
            options.chair_from(settings.chair, **settings.model_dump(include=set(methods))),
        )
        launch(settings, plan, profile, worker)


def words() -> None:
    """Print every phrase that the rider sees or hears, to be translated."""
    from gazeway_server.rider.words import Words

    print(json.dumps(Words().all, indent=2, ensure_ascii=False))
