"""`gazeway map`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from gazeway.errors import GazewayError
from gazeway_server.cli import map_building, map_files
from gazeway_server.cli.options import MAP_HELP, ChairOption, JsonOption, chair_from, map_from, numbers

app = typer.Typer(help="Work with maps.")
app.command("import")(map_files.import_)
app.command()(map_files.export)
app.command()(map_building.build)


@app.command()
def info(source: Annotated[str, typer.Argument(metavar="MAP", help=MAP_HELP)], as_json: JsonOption = False) -> None:
    """Describe a map, and say what is doubtful about it."""
    from gazeway.world.grid import FREE, KEEP_OUT, OCCUPIED, UNKNOWN
    from gazeway.world.loading import load_map

    plan = load_map(source)
    rows, columns = plan.cells.shape
    width, height = round(columns * plan.resolution, 3), round(rows * plan.resolution, 3)
    free, occupied, unknown = (round(plan.square_metres(kind), 2) for kind in (FREE, OCCUPIED, UNKNOWN))
    keep_out = round(float((plan.grid.cells == KEEP_OUT).sum()) * plan.grid.resolution**2, 2)
    if any(area.kind == "keep_out" for area in plan.areas):
        free = round(float((plan.grid.cells == FREE).sum()) * plan.grid.resolution**2, 2)
    places = [place.name for place in plan.places]
    access_points = len(plan.signals.addresses) if plan.signals else 0
    layers = {"reflectors": len(plan.reflectors), "signs": len(plan.signs), "access_points": access_points}
    if as_json:
        size = {"width_m": width, "height_m": height, "columns": columns, "rows": rows}
        areas = {"free_m2": free, "occupied_m2": occupied, "unknown_m2": unknown, "keep_out_m2": keep_out}
        frame = {"resolution": plan.resolution, "origin": plan.origin._asdict()}
        contents = {"places": places, **layers, "warnings": plan.warnings}
        print(json.dumps({"name": plan.name, **frame, "size": size, **areas, **contents}))
        return
    print(plan.name)
    print(f"Size:        {width:g} x {height:g} m ({columns} x {rows} cells)")
    print(f"Resolution:  {plan.resolution:g} m")
    print(f"Free:        {free:g} m2")
    print(f"Occupied:    {occupied:g} m2")
    print(f"Keep-out:    {keep_out:g} m2")
    print(f"Places:      {', '.join(places) or 'none'}")
    for name, count in layers.items():
        print(f"{name.replace('_', ' ').capitalize() + ':':<12} {count}")
    for warning in plan.warnings:
        print(f"Warning:     {warning}")


@app.command()
def check(
    source: Annotated[str, typer.Argument(metavar="MAP", help=MAP_HELP)],
    chair_file: ChairOption = None,
    start: Annotated[str | None, typer.Option("--from", metavar="X,Y,THETA", help="Where the chair stands.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Say what a chair can reach, which gaps are too narrow, and which places it cannot use."""
    from gazeway.geometry import Pose
    from gazeway_server.cli.progress import announce_compiling
    from gazeway_server.setup.checking import check_plan

    pose = None if start is None else Pose(*numbers("--from", start, 3))
    announce_compiling()
    report = check_plan(map_from(source), chair_from(chair_file), pose)
    print(
        report.model_dump_json() if as_json else "\n".join([report.summary, *(one.message for one in report.findings)])
    )


@app.command()
def signs(
    source: Annotated[str, typer.Argument(metavar="MAP", help=MAP_HELP)],
    out: Annotated[Path, typer.Option(metavar="PDF", help="Gets a page for each sign.")],
) -> None:
    """Make a map's signs for printing. Each must come out 28 cm square."""
    from gazeway.world.lettering import save_signs
    from gazeway.world.loading import load_map

    if out.suffix.lower() != ".pdf":
        raise GazewayError(f"--out must end in .pdf, not {out.name}")
    letters = sorted(sign.letter for sign in load_map(source).signs)
    if not letters:
        raise GazewayError(f"the map {source} has no signs")
    save_signs(letters, out)
    print(f"{out} has a page for each sign. Print it at full size, on A3.")
