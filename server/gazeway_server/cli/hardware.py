"""`gazeway doctor` and `gazeway calibrate`."""

import time
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gazeway.errors import GazewayError
from gazeway_server.cli import options

if TYPE_CHECKING:
    from gazeway.logs.recording import LoggedScan
    from gazeway.profile.chair import Chair

_STALE_SECONDS = 0.15  # s; a scan is left out if the odometry is older than this

Profile = Annotated[Path, typer.Option("--chair", metavar="TOML", help="The chair's profile.")]


def doctor(chair_file: Profile) -> None:
    """Check each device of a real chair, without moving it, and say how to mend what is wrong."""
    from gazeway.devices.doctor import examine

    findings = examine(options.real_chair_from(chair_file))
    for finding in findings:
        print(f"{'FAULT' if finding.faults else 'ok':<6}{finding.device}{': ' * bool(finding.facts)}{finding.facts}")
        for fault in finding.faults:
            print(f"      - {fault}")
    if faulty := [finding.device for finding in findings if finding.faults]:
        raise GazewayError(f"the chair is not ready: see {', '.join(faulty)}")


def calibrate(
    chair_file: Profile,
    log: Annotated[
        Path | None, typer.Argument(metavar="[LOG]", help="Without it, the chair's devices are recorded.")
    ] = None,
    seconds: Annotated[
        float, typer.Option(min=1, max=900, metavar="S", help="How long to record; Ctrl-C ends it sooner.")
    ] = 180,
    laser: Annotated[
        str | None, typer.Option(metavar="NAME", help="This one only. A log is of the first by default.")
    ] = None,
    scan_topic: Annotated[str | None, typer.Option(metavar="TOPIC", help="For a bag with several lasers.")] = None,
    odom_topic: Annotated[str | None, typer.Option(metavar="TOPIC", help="For a bag with several odometries.")] = None,
) -> None:
    """Estimate wheel scales, track and laser mountings from a drive, and print the profile's new lines."""
    import json

    from gazeway.logs import calibration
    from gazeway.logs.opening import open_log
    from gazeway.logs.recording import LogOptions

    chair = options.chair_from(chair_file) if log else options.real_chair_from(chair_file)
    chosen = next((one for one in chair.lasers if laser in (None, one.name)), None)
    if chosen is None:
        names = ", ".join(one.name for one in chair.lasers) or "none"
        raise GazewayError(f"calibrating needs a laser{f' named {laser!r}' * bool(laser)}; the chair has: {names}")
    if log:
        recording = open_log(log, LogOptions(scan_topic, odom_topic, chosen.mounting))
        drives = {chosen.name: list(recording.sweeps())}
        options.print_notes(recording.notes)
    else:
        drives = {name: sweeps for name, sweeps in _record(chair, seconds).items() if laser in (None, name)}
    found = calibration.calibrate(chair, drives)
    print(f"# From {found.motions} motions. Change these lines in {chair_file.name!r}.\n[drive]")
    for key in ("left_scale", "right_scale", "track_width"):
        print(f"{key} = {getattr(found, key):.4f}")
    for name, (x, y, theta) in found.mountings.items():
        print(f"\n[[lasers]]\nname = {json.dumps(name, ensure_ascii=False)}")
        print(f"x = {x:.3f}\ny = {y:.3f}\ntheta = {theta:.4f}")


def _record(chair: "Chair", seconds: float) -> dict[str, list["LoggedScan"]]:
    """Records scans and odometry while someone drives or pushes the chair. It sends no drive command."""
    from gazeway.devices.clock import host_time
    from gazeway.devices.rig import Rig
    from gazeway.logs.recording import LoggedScan
    from gazeway.perception.percept import Perception
    from gazeway.profile.chair import CYCLE
    from gazeway_server.cli.progress import progress_bar

    if chair.drive.motor:
        raise GazewayError("tachometers do not tell the direction in which someone else drives, so give a LOG")
    drives: dict[str, list[LoggedScan]] = {laser.name: [] for laser in chair.lasers}
    with Rig(chair) as rig, progress_bar() as bar, suppress(KeyboardInterrupt):
        rig.wait_until_connected()
        typer.echo("Drive by joystick or push, with straight stretches and turns on the spot both ways.", err=True)
        perception, began, task = Perception(), host_time(), bar.add_task("Recording", total=seconds)
        missing: set[str] = set()
        while (now := host_time()) < began + seconds:
            percept = perception.update(rig.read(now), now)
            for outage in (outage for outage in percept.outages if outage.device not in missing):
                if not any(drives.values()):
                    raise GazewayError(f"{outage.device}: {outage.cause}")
                typer.echo(f"{outage.device}: {outage.cause}. The recording goes on when it is back.", err=True)
            missing = {outage.device for outage in percept.outages}
            for scan, odometry in percept.scans if now - percept.odometry_at < _STALE_SECONDS else ():
                drives[scan.sensor].append(LoggedScan(scan, odometry))
            bar.update(task, completed=now - began)
            time.sleep(CYCLE)
    return drives
