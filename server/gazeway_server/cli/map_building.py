"""`gazeway map build`."""

from pathlib import Path
from typing import Annotated

import typer

from gazeway_server.cli import options
from gazeway_server.cli.map_files import OutOption, require_map_suffix, save_floors


def build(
    log: Annotated[Path, typer.Argument(metavar="LOG", help="A CARMEN log (also gzipped), or a ROS 1 or ROS 2 bag.")],
    out: OutOption,
    poses: Annotated[Path | None, typer.Option(metavar="CSV", help="Gets scan,t,x,y,theta for each scan.")] = None,
    plot: options.PlotOption = None,
    resolution: Annotated[
        float | None, typer.Option(min=0.01, max=0.5, metavar="M", help="0.025 for a home, else 0.05 or more.")
    ] = None,
    scan_topic: options.ScanTopicOption = None,
    odom_topic: options.OdometryTopicOption = None,
    laser: options.LaserOption = None,
    upside_down: options.UpsideDownOption = False,
    chair_file: Annotated[
        Path | None,
        typer.Option("--chair", metavar="TOML", help="The chair that drove: echoes within its outline are left out."),
    ] = None,
    reflector_intensity: Annotated[
        float | None, typer.Option(min=1e-6, metavar="I", help="What a reflector sends back, to find them.")
    ] = None,
) -> None:
    """Make a map from the odometry and scans of a drive."""
    from gazeway.files.writing import replacing
    from gazeway.logs.checked_log import CheckedLog
    from gazeway.logs.recording import LogOptions
    from gazeway.mapping.observation import Observation, reflectors_in
    from gazeway.mapping.slam import Slam
    from gazeway.perception.view import View
    from gazeway.world.plot import Plot
    from gazeway_server.cli.progress import announce_compiling, progress_bar

    require_map_suffix(out)
    options.require_distinct(log, chair_file, out, out.with_suffix(".pgm"), poses, plot)
    mounting = options.pose_from("--laser", laser)
    slam, spots = Slam(outline=options.chair_from(chair_file).outline if chair_file else None), []
    announce_compiling()
    recording = CheckedLog(log, LogOptions(scan_topic, odom_topic, mounting, upside_down=upside_down))
    with progress_bar() as bar:
        task = bar.add_task("Mapping", total=1.0)
        for sweep in recording.sweeps():
            view, reflectors = View.of(*sweep), reflectors_in(sweep.scan, reflector_intensity)
            spots.append((view.t, slam.add(Observation(view, reflectors, has_odometry=sweep.has_odometry))))
            bar.update(task, completed=recording.share_read)
        plan = slam.plan(out.stem[:80], resolution)
    options.print_notes([*recording.notes, *plan.warnings])
    save_floors([plan], out)
    if poses:
        with replacing(poses) as file:
            file.write("scan,t,x,y,theta\n")
            for number, (t, spot) in enumerate(spots):
                file.write("{},{:.6f},{:.4f},{:.4f},{:.5f}\n".format(number, t, *slam.pose_of(spot)))
    if plot:
        picture = Plot(plan.grid)
        picture.line(slam.track, width=1)
        picture.save(plot, f"From {len(spots)} scans. Green: the track.")
    print("A laser sees neither stairs nor glass: mark them as keep-out zones on /setup before anyone rides.")
