"""`gazeway shadow`."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gazeway.errors import GazewayError
from gazeway_server.cli import options

if TYPE_CHECKING:
    from gazeway.logs.recording import LoggedScan
    from gazeway.logs.shadowing import ShadowFault, ShadowRun


def shadow(
    log: options.LogArgument,
    source: options.MapOption,
    out: Annotated[Path, typer.Option(metavar="CSV", help="Gets t,metres,event for each fault.")],
    start_text: options.StartOption = None,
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
    """List the faults that would have ended a trip, had the chair driven a recording by itself."""
    from gazeway.files.writing import replacing
    from gazeway.logs.checked_log import CheckedLog
    from gazeway.logs.recording import LogOptions
    from gazeway.logs.shadowing import ShadowRun
    from gazeway.methods import require_methods, sensors_needed
    from gazeway_server.cli.progress import announce_compiling, progress_bar

    start, mounting = options.pose_from("--start", start_text), options.pose_from("--laser", laser)
    options.require_distinct(log, Path(source), chair_file, out)
    chair, plan = options.chair_from(chair_file, localizer=localizer), options.map_from(source)
    require_methods(plan, chair)
    if start is None:
        options.require_start(chair, "--start")
    topics = image_topic, depth_topic, imu_topic
    if start and not plan.grid.contains(start.x, start.y):
        raise GazewayError(f"--start {start_text} lies outside the map")
    announce_compiling()
    recording = CheckedLog(
        log, LogOptions(scan_topic, odom_topic, mounting, sensors_needed(chair), chair.camera, *topics, upside_down)
    )
    if not recording.is_heading_known:
        raise GazewayError(f"no trip could have begun: {recording.mounting_notes[0]}")
    with replacing(out) as table, progress_bar() as bar:
        task = bar.add_task("Shadowing", total=1.0)

        def sweeps() -> Iterator["LoggedScan"]:
            for sweep in recording.sweeps():
                bar.update(task, completed=recording.share_read)
                yield sweep

        run = ShadowRun(plan, chair, start, seed)
        faults = list(run.faults(sweeps()))
        if not run.has_found_itself:
            remedy = next(iter(recording.mounting_notes), "try --start")
            raise GazewayError(f"no trip could have begun: {log} fits no one place on {source}; {remedy}")
        if run.metres_lost > 0.9 * run.metres > 1:
            options.print_notes(["the pose was unknown nearly all the way, so the map or --start may not fit this log"])
        table.write("t,metres,event\n")
        table.writelines(f"{t:.6f},{metres:.2f},{event.code}\n" for t, metres, event in faults)
    options.print_notes(recording.notes)
    print(f"{_summary(run, faults)} The list is in {out}.")


def _summary(run: "ShadowRun", faults: list["ShadowFault"]) -> str:
    text = f"{len(faults)} {'fault' if len(faults) == 1 else 'faults'} in {run.metres:.1f} m"
    if run.metres >= 1:
        text += f", or {100 * len(faults) / run.metres:.2f} per 100 m"
    if counts := Counter(fault.event.code for fault in faults).most_common():
        text += ": " + ", ".join(f"{count} {code}" for code, count in counts)
    doubts = f"Wheels were in doubt for {run.metres_in_doubt:.1f} m, and the pose unknown for {run.metres_lost:.1f} m."
    return f"{text}. {doubts}"
