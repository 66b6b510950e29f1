"""`gazeway replay`."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from gazeway.errors import GazewayError
from gazeway_server.cli import options

_HEADER = "t,status,x,y,theta,recorded_speed,recorded_turn_rate,speed,turn_rate"
_TOLERANCE = 1e-6  # m/s or rad/s; another processor may round the last digits differently


def replay(
    recording: Annotated[Path, typer.Argument(metavar="MCAP", help="A file of the flight recorder.")],
    out: Annotated[Path | None, typer.Option(metavar="CSV", help="Gets each cycle's pose and both commands.")] = None,
) -> None:
    """Run a recording through the navigator again. It fails unless every command comes out the same."""
    from gazeway.files.writing import replacing
    from gazeway.flight.replay import Replay
    from gazeway.trips.snapshot import TripEnded
    from gazeway_server.cli.progress import announce_compiling, progress_bar

    options.require_distinct(recording, out)
    announce_compiling()
    player, count, began = Replay(recording), 0, None
    differences: list[tuple[float, float]] = []
    with ExitStack() as files, progress_bar() as bar:
        table = files.enter_context(replacing(out)) if out else None
        if table:
            print(_HEADER, file=table)
        for cycle, command, snapshot in bar.track(player.run(), description="Replaying"):
            count, began = count + 1, cycle.now if began is None else began
            t = cycle.now - began
            if (apart := max(abs(new - old) for new, old in zip(command, cycle.command, strict=True))) > _TOLERANCE:
                differences.append((t, apart))
            for notice in snapshot.notices:
                if isinstance(notice, TripEnded):
                    print(f"{t:7.2f} s  a trip ended after {notice.metres:.1f} m: {notice.outcome.code}")
            if table:
                numbers = (f"{value:.6f}" for value in (*snapshot.estimate.pose, *cycle.command, *command))
                print(f"{t:.3f}", snapshot.status, *numbers, sep=",", file=table)
    options.print_notes(player.notes)
    if not count:
        raise GazewayError(f"{recording} holds no control cycle")
    if differences:
        first, most = differences[0][0], max(apart for _, apart in differences)
        raise GazewayError(f"{len(differences)} of {count} commands differ, from {first:.2f} s on, by up to {most:.3g}")
    print(f"All {count} commands were reproduced.")
