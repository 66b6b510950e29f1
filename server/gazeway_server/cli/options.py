"""Options that several commands share."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gazeway.errors import GazewayError

if TYPE_CHECKING:
    from gazeway.geometry import Pose
    from gazeway.profile.chair import Chair
    from gazeway.world.floor_plan import FloorPlan

MAP_HELP = "A .gazeway home, a ROS .yaml, a .dxf, .map, .txt or .toml, a bitmap of 1 cm pixels, or a name such as flat."
MapOption = Annotated[str, typer.Option("--map", metavar="MAP", help=MAP_HELP)]
WorldOption = Annotated[
    str | None, typer.Option("--world", metavar="MAP", help="What the simulated chair drives in, if not the map.")
]
ChairOption = Annotated[
    Path | None,
    typer.Option("--chair", metavar="TOML", help="A chair profile, or legobot, pioneer, explorer, glenn or genbase."),
]
DataDirOption = Annotated[Path | None, typer.Option(metavar="DIR", help="Where the database and recordings are kept.")]
DatabaseOption = Annotated[
    str | None, typer.Option(metavar="URL", help="postgresql://user:password@host/name, instead of SQLite.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]
PlotOption = Annotated[Path | None, typer.Option(metavar="PNG", help="Also draw a picture.")]
_LOCALIZERS = "mcl, sonar-wlan, gyro-laser-ekf, reflector-ekf, landmarks, wall-following or odometry"
_PLANNERS = "outline, voronoi, grid-astar or tangent-graph"
_FOLLOWERS = "predictive, vector-field, look-ahead or turn-drive-turn"
LocalizerOption = Annotated[str | None, typer.Option(metavar="NAME", help=f"Instead of the profile's: {_LOCALIZERS}.")]
PlannerOption = Annotated[str | None, typer.Option(metavar="NAME", help=f"Instead of the profile's: {_PLANNERS}.")]
FollowerOption = Annotated[str | None, typer.Option(metavar="NAME", help=f"Instead of the profile's: {_FOLLOWERS}.")]
SeedOption = Annotated[int, typer.Option(min=0, metavar="N", help="The same seed gives the same run.")]
LogArgument = Annotated[
    Path, typer.Argument(metavar="LOG", help="A CARMEN log (also gzipped), or a ROS 1 or ROS 2 bag.")
]
StartOption = Annotated[
    str | None, typer.Option("--start", metavar="X,Y,THETA", help="Without it, the whole map is searched.")
]
LaserOption = Annotated[
    str | None, typer.Option(metavar="X,Y,THETA", help="The laser's mounting, instead of the log's.")
]
UpsideDownOption = Annotated[bool, typer.Option("--upside-down", help="The laser hangs upside down.")]
ScanTopicOption = Annotated[str | None, typer.Option(metavar="TOPIC", help="For a bag with several lasers.")]
OdometryTopicOption = Annotated[str | None, typer.Option(metavar="TOPIC", help="For a bag with several odometries.")]
CameraTopicOption = Annotated[str | None, typer.Option(metavar="TOPIC", help="For a bag with several cameras.")]
ImuTopicOption = Annotated[str | None, typer.Option(metavar="TOPIC", help="For a bag with several IMUs.")]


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


def pose_from(option: str, text: str | None) -> "Pose | None":
    from gazeway.geometry import Pose

    return None if text is None else Pose(*numbers(option, text, 3))


def chair_from(path: Path | None, **methods: str | None) -> "Chair":
    from gazeway.profile.chair import load_chair

    return load_chair(path).using(**{kind: name for kind, name in methods.items() if name is not None})


def real_chair_from(path: Path) -> "Chair":
    chair = chair_from(path)
    if not chair.drive.is_real:
        raise GazewayError(f"{path} is a simulated chair, with no devices; set drive.kind as in `gazeway examples`")
    return chair


def map_from(source: str) -> "FloorPlan":
    from gazeway.world.loading import load_map

    plan = load_map(source)
    print_notes(plan.warnings)
    return plan


def require_start(chair: "Chair", option: str) -> None:
    from gazeway.methods import finds_itself

    if not finds_itself(chair):
        raise GazewayError(f"the localizer {chair.methods.localizer} must be told where it starts: give {option}")


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        typer.echo(f"Note: {note}", err=True)


def require_distinct(*paths: Path | None) -> None:
    """Refuses a path that is named twice, so that no result overwrites an input or another result."""
    files = [path.resolve() for path in paths if path]
    for file in files:
        if files.count(file) > 1 and not file.is_char_device():
            raise GazewayError(f"{file} is named twice; each result needs a file of its own")
