"""Options that several commands share."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gazeway.errors import GazewayError

if TYPE_CHECKING:
    from gazeway.chair import Chair
    from gazeway.world.floor_plan import FloorPlan

MAP_HELP = "A ROS map (.yaml), a drawn home (.toml), a bitmap of 1 cm pixels, or the bundled name 'flat'."
MapOption = Annotated[str, typer.Option("--map", metavar="MAP", help=MAP_HELP)]
ChairOption = Annotated[Path | None, typer.Option("--chair", metavar="TOML", help="A chair profile.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]
PlotOption = Annotated[Path | None, typer.Option(metavar="PNG", help="Also draw a picture.")]
PlannerOption = Annotated[str | None, typer.Option(metavar="NAME", help="Instead of the profile's planner.")]
LocalizerOption = Annotated[str | None, typer.Option(metavar="NAME", help="Instead of the profile's localizer.")]
SeedOption = Annotated[int, typer.Option(min=0, metavar="N", help="The same seed gives the same run.")]


def numbers(option: str, text: str, *counts: int) -> list[float]:
    """The numbers of a value such as `-3,8,0`."""
    from gazeway.files.text import parse_number
    from gazeway.geometry import FARTHEST

    form = "X,Y,THETA" if counts == (3,) else "X,Y or X,Y,THETA"
    try:
        values = [parse_number(part) for part in (text.split(",") if "," in text else text.split())]
    except ValueError:
        values = []
    if len(values) not in counts or max(map(abs, values)) > FARTHEST:
        raise GazewayError(f"{option} must be {form} as finite numbers (metres and radians), not {text!r}")
    return values


def chair_from(path: Path | None, **methods: str | None) -> "Chair":
    from gazeway.chair import load_chair

    chair = load_chair(path)
    chosen = chair.methods.model_copy(update={kind: name for kind, name in methods.items() if name is not None})
    return chair.model_copy(update={"methods": chosen})


def map_from(source: str) -> "FloorPlan":
    from gazeway.world.loading import load_map

    plan = load_map(source)
    print_notes(plan.warnings)
    return plan


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        typer.echo(f"Note: {note}", err=True)


def require_distinct(*paths: Path | None) -> None:
    """So that no result is written over an input or over another result."""
    files = [path.resolve() for path in paths if path]
    for file in files:
        if files.count(file) > 1 and not file.is_char_device():
            raise GazewayError(f"{file} is named twice; each result needs a file of its own")
