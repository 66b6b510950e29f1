"""`gazeway pipe`."""

import json
import sys
from typing import Annotated

import typer

from gazeway.errors import GazewayError
from gazeway_server.cli import options


def pipe(
    source: Annotated[str | None, typer.Option("--map", metavar="MAP", help=options.MAP_HELP)] = None,
    chair_file: options.ChairOption = None,
    seed: options.SeedOption = 0,
) -> None:
    """Drive another simulator or robot in lock step: one JSON line in for each 50 ms cycle, and one out."""
    from gazeway.pipe.lock_step import LockStep, lines_of
    from gazeway.world.floor_plan import blank_plan
    from gazeway_server.cli.progress import announce_compiling

    chair, plan = options.chair_from(chair_file), blank_plan() if source is None else options.map_from(source)
    announce_compiling()
    lock_step, first_error, errors = LockStep(plan, chair, seed), "", 0
    for line in lines_of(sys.stdin.buffer):
        answer = lock_step.answer(line)
        print(json.dumps(answer), flush=True)
        if "error" in answer:
            first_error, errors = first_error or answer["error"], errors + 1
    if errors:
        raise GazewayError(first_error + (f" (the first of {errors} bad lines)" if errors > 1 else ""))
