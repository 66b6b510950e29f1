"""`gazeway localize`."""

from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from gazeway.errors import GazewayError
from gazeway_server.cli import options


def localize(
    log: options.LogArgument,
    source: options.MapOption,
    out: Annotated[Path, typer.Option(metavar="CSV", help="Gets scan,t,x,y,theta,localized for each scan.")],
    start_text: options.StartOption = None,
    plot: options.PlotOption = None,
    tum: Annotated[Path | None, typer.Option(metavar="TXT", help="Also write the localized poses as TUM.")] = None,
    scan_topic: options.ScanTopicOption = None,
    odom_topic: options.OdometryTopicOption = None,
    laser: options.LaserOption = None,
    upside_down: options.UpsideDownOption = False,
    chair_file: options.ChairOption = None,
    localizer: options.LocalizerOption = None,
    seed: options.SeedOption = 0,
    image_topic: options.CameraTopicOption = None,
    depth_topic: options.CameraTopicOption = None,
    imu_topic: options.ImuTopicOption = None,
) -> None:
    """Find the pose at each scan of a recording, with the localizer that drives the chair."""
    from gazeway.files.writing import replacing
    from gazeway.logs import localizing
    from gazeway.logs.checked_log import CheckedLog
    from gazeway.logs.recording import LogOptions
    from gazeway.logs.track_plot import TrackPlot
    from gazeway.methods import require_methods, sensors_needed
    from gazeway_server.cli.progress import announce_compiling, progress_bar

    start, mounting = options.pose_from("--start", start_text), options.pose_from("--laser", laser)
    options.require_distinct(log, Path(source), chair_file, out, tum, plot)
    chair, plan = options.chair_from(chair_file, localizer=localizer), options.map_from(source)
    require_methods(plan, chair)
    if start is None:
        options.require_start(chair, "--start")
    topics = image_topic, depth_topic, imu_topic
    if start and not plan.grid.contains(start.x, start.y):
        raise GazewayError(f"--start {start_text} lies outside the map")
    picture = TrackPlot(plan.grid) if plot else None
    announce_compiling()
    recording = CheckedLog(
        log, LogOptions(scan_topic, odom_topic, mounting, sensors_needed(chair), chair.camera, *topics, upside_down)
    )
    with ExitStack() as files, progress_bar() as bar:
        writer = localizing.PoseWriter(*(files.enter_context(replacing(path)) for path in (out, tum) if path))
        task = bar.add_task("Localizing", total=1.0)
        for sweep, found in localizing.localize(recording.sweeps(), plan, chair, start, seed):
            estimate = found if recording.is_heading_known else replace(found, localized=False)
            writer.write(sweep.scan.t, estimate)
            if picture:
                picture.add(sweep, estimate)
            bar.update(task, completed=recording.share_read)
    options.print_notes(recording.notes)
    summary = f"Localized at {writer.localized} of {writer.scans} scans."
    if not recording.is_heading_known:
        summary += " None counts, since the laser and the wheels disagree on which way the chair faces."
    if plot and picture:
        picture.save(plot, summary)
    print(f"{summary} The poses are in {out}.")
