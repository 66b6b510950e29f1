"""`gazeway map import` and `gazeway map export`."""

from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gazeway.errors import GazewayError
from gazeway_server.cli import options

if TYPE_CHECKING:
    from gazeway.world.floor_plan import FloorPlan

OutOption = Annotated[Path, typer.Option(metavar="FILE", help="A ROS .yaml, or a .gazeway file, which holds all.")]
_FILES_HELP = "A map of any kind, and perhaps its keep-out mask, and CSV files of places and reflectors."


def import_(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help=_FILES_HELP)],
    out: OutOption,
    length: Annotated[
        str | None,
        typer.Option(
            metavar="X,Y,X,Y,METRES", help="Two pixels (points of a PDF) from the top left, and how far apart."
        ),
    ] = None,
    resolution: Annotated[float | None, typer.Option(metavar="M", help="Or the metres for each pixel.")] = None,
    page: Annotated[int, typer.Option(metavar="N", help="Of a PDF.")] = 1,
    units: Annotated[str | None, typer.Option(metavar="U", help="Of a DXF or text file: mm, cm, m, in or ft.")] = None,
    layers: Annotated[
        list[str] | None, typer.Option("--layer", metavar="NAME", help="A DXF layer with walls; give it for each.")
    ] = None,
    name: Annotated[str | None, typer.Option(metavar="TEXT", help="The floor's name.")] = None,
) -> None:
    """Turn a floor plan into a map to serve."""
    from gazeway.files.settings import validate
    from gazeway.world.importing import import_floors
    from gazeway.world.loading import path_of
    from gazeway.world.readers.options import ImportOptions

    require_map_suffix(out)
    paths = [Path(file) if Path(file).suffix else path_of(file) for file in files]
    options.require_distinct(*paths, out, out.with_suffix(".pgm") if out.suffix.lower() != ".gazeway" else None)
    given = {"length": length and length.split(","), "resolution": resolution, "units": units and units.lower()}
    floors = import_floors(paths, validate(given | {"page": page, "layers": layers, "name": name}, ImportOptions, ""))
    options.print_notes(warning for plan in floors for warning in plan.warnings)
    save_floors(floors, out)


def export(
    out: OutOption,
    source: Annotated[str | None, typer.Argument(metavar="[MAP]", help="Without it, the stored floors.")] = None,
    floor: Annotated[str | None, typer.Option(metavar="NAME", help="Only this floor.")] = None,
    data_dir: options.DataDirOption = None,
    database: options.DatabaseOption = None,
) -> None:
    """Write the home that was set up, or any map, as one file or as a ROS map."""
    from gazeway.world.home_file import SUFFIX, read_home
    from gazeway_server.database.backup import require_database
    from gazeway_server.database.store import Store
    from gazeway_server.runtime.settings import read_settings

    require_map_suffix(out)
    if source:
        options.require_distinct(Path(source), out)
        floors = read_home(Path(source)) if source.lower().endswith(SUFFIX) else [options.map_from(source)]
    else:
        require_database(url := read_settings(data_dir=data_dir, database=database).database_url)
        with closing(Store(url)) as store:
            floors = store.floors.plans_for_export()
    if not (chosen := [plan for plan in floors if floor in (None, plan.name)]):
        raise GazewayError(f"there is no such floor; choose from: {', '.join(plan.name for plan in floors)}")
    return save_floors(chosen, out)


def require_map_suffix(out: Path) -> None:
    if out.suffix.lower() not in (".yaml", ".yml", ".gazeway"):
        raise GazewayError(f"--out must end in .yaml or .gazeway, not {out.name}")


def save_floors(floors: "list[FloorPlan]", out: Path) -> None:
    from gazeway.files.writing import replace_bytes
    from gazeway.world import home_file
    from gazeway.world.grid import FREE
    from gazeway.world.ros_export import save_ros_map

    if out.suffix.lower() == home_file.SUFFIX:
        replace_bytes(out, home_file.home_bytes(floors))
        written = [out]
    else:
        if len(floors) > 1:
            options.print_notes(
                [f"a ROS map holds one floor, so {len(floors) - 1} more are left out; see `map export --floor`"]
            )
        written, floors = save_ros_map(floors[0], out), floors[:1]
        if floors[0].signs or any(area.kind in ("slow", "room") for area in floors[0].areas):
            options.print_notes(["a ROS map holds no rooms, slow zones or signs; a .gazeway file does"])
    described = (f"{plan.name} ({plan.square_metres(FREE):.0f} m2 of floor)" for plan in floors)
    print(f"Wrote {', '.join(described)} to {', '.join(map(str, written))}.")
