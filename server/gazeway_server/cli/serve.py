"""`gazeway serve` and `gazeway words`."""

import gc
import json
from contextlib import closing, suppress
from pathlib import Path
from typing import Annotated

import typer

from gazeway_server.cli import options


def serve(
    source: Annotated[str | None, typer.Option("--map", metavar="MAP", help=options.MAP_HELP)] = None,
    world: options.WorldOption = None,
    chair: options.ChairOption = None,
    words: Annotated[Path | None, typer.Option(metavar="JSON", help="A translated copy of `gazeway words`.")] = None,
    host: Annotated[
        str | None, typer.Option(metavar="H", help="The address to listen on; 127.0.0.1 by default.")
    ] = None,
    port: Annotated[int | None, typer.Option(metavar="P", help="8000 by default; 0 takes any free port.")] = None,
    data_dir: options.DataDirOption = None,
    time_scale: Annotated[float | None, typer.Option(metavar="X", help="Runs the simulation X times as fast.")] = None,
    localizer: options.LocalizerOption = None,
    planner: options.PlannerOption = None,
    follower: options.FollowerOption = None,
    database: options.DatabaseOption = None,
    webhook: Annotated[str | None, typer.Option(metavar="URL", help="Each alert is posted there as JSON.")] = None,
    behind_proxy: Annotated[
        bool | None, typer.Option("--behind-proxy", help="No request then counts as local.")
    ] = None,
    allowed_hosts: Annotated[
        list[str] | None, typer.Option(metavar="NAMES", help="By which the chair is reached, besides its own.")
    ] = None,
    tls_cert: Annotated[Path | None, typer.Option(metavar="PEM", help="Serves HTTPS with this certificate.")] = None,
    tls_key: Annotated[Path | None, typer.Option(metavar="PEM", help="The certificate's key.")] = None,
    new_code: Annotated[bool | None, typer.Option("--new-code", help="Prints a code for a forgotten password.")] = None,
    record_mb: Annotated[
        float | None, typer.Option(metavar="MB", help="For the flight recorder: 2000 by default; 0 turns it off.")
    ] = None,
    record_days: Annotated[
        float | None, typer.Option(metavar="N", help="Recordings are kept for 30 by default.")
    ] = None,
    log_format: Annotated[str | None, typer.Option(metavar="text|json", help="JSON also logs each order.")] = None,
) -> None:
    """Start the application; by default, with a simulated chair in the bundled flat."""
    flags = {"map" if name == "source" else name: value for name, value in locals().items()}
    from gazeway_server.worker.process import WorkerProcess

    with suppress(KeyboardInterrupt), closing(WorkerProcess()) as worker:
        gc.disable()  # until start-up is over, which makes little garbage
        from gazeway_server.runtime.launch import launch
        from gazeway_server.runtime.settings import read_settings

        settings = read_settings(**flags)
        methods = settings.model_dump(include={"localizer", "planner", "follower"})
        plan, profile = options.map_from(settings.map), options.chair_from(settings.chair, **methods)
        true_world = None if settings.world is None else options.map_from(settings.world)
        launch(settings, plan, true_world, profile, worker)


def words() -> None:
    """Print every phrase that the rider sees or hears, to be translated."""
    from gazeway_server.rider.words import Translations

    print(json.dumps(Translations().all, indent=2, ensure_ascii=False))
