"""`gazeway localize`."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from gazeway.errors import GazewayError
from gazeway_server.cli import options


def localize(
    log: Annotated[Path, typer.Argument(metavar="LOG", help="A CARMEN log (also gzipped), or a ROS 1 or ROS 2 bag.")],
    source: options.MapOption,
    out: Annotated[Path, typer.Option(metavar="CSV", help="Gets scan,t,x,y,theta,localized for each scan.")],
    start_text: Annotated[
        str | None, typer.Option("--start", metavar="X,Y,THETA", help="Without it, the whole map is searched.")
    ] = None,
    plot: options.PlotOption = None,
    tum: Annotated[Path | None, typer.Option(metavar="TXT", help="Also write the localized poses as TUM.")] = None,
    scan_topic: Annotated[str | None, typer.Option(metavar="TOPIC", help="For a bag with several lasers.")] = None,
    odom_topic: Annotated[str | None, typer.Option(metavar="TOPIC", help="For a bag with several odometries.")] = None,
    laser: Annotated[
        str | None, typer.Option(metavar="X,Y,THETA", help="The laser's mounting, instead of the log's.")
    ] = None,
    chair_file: options.ChairOption = None,
    localizer: options.LocalizerOption = None,
    seed: options.SeedOption = 0,
    image_topic: Annotated[str | None, typer.Option(metavar="TOPIC", help="For a bag with several cameras.")] = None,
    depth_topic: Annotated[str | None, typer.Option(metavar="TOPIC", help="For a bag with several cameras.")] = None,
    imu_topic: Annotated[str | None, typer.Option(metavar="TOPIC", help="For a bag with several IMUs.")] = None,
) -> None:
    """Find the pose at each scan of a recording, with the localizer that drives the chair."""
    from gazeway.files.writing import replacing
    from gazeway.geometry import Pose
    from gazeway.logs import localizing
    from gazeway.logs.opening import open_log
    from gazeway.logs.picture import TrackPicture
    from gazeway.logs.recording import Choices
    from gazeway.methods import require_methods, sensors_needed
    from gazeway_server.cli.progress import announce_compiling, progress_bar

    start = None if start_text is None else Pose(*options.numbers("--start", start_text, 3))
    mounting = None if laser is None else Pose(*options.numbers("--laser", laser, 3))
    options.require_distinct(log, Path(source), chair_file, out, tum, plot)
    chair, plan = options.chair_from(chair_file, localizer=localizer), options.map_from(source)
    require_methods(plan, chair)
    if start is None:
        options.require_start(chair, "--start")
    topics = image_topic, depth_topic, imu_topic
    recording = open_log(log, Choices(scan_topic, odom_topic, mounting, sensors_needed(chair), chair.camera, *topics))
    if start and not plan.grid.contains(start.x, start.y):
        raise GazewayError(f"--start {start_text} lies outside the map")
    picture = TrackPicture(plan.grid) if plot else None
    announce_compiling()
    with ExitStack() as files, progress_bar() as bar:
        writer = localizing.PoseWriter(*(files.enter_context(replacing(path)) for path in (out, tum) if path))
        task = bar.add_task("Localizing", total=1.0)
        for sweep, estimate in localizing.localize(recording.sweeps(), plan, chair, start, seed):
            writer.write(sweep.scan.t, estimate)
            if picture:
                picture.add(sweep, estimate)
            bar.update(task, completed=recording.share_read)
    options.print_notes(recording.notes)
    summary = f"Localized at {writer.localized} of {writer.scans} scans."
    if plot and picture:
        picture.save(plot, summary)
    print(f"{summary} The poses are in {out}.")
