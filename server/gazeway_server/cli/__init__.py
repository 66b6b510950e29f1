"""The `gazeway` command. Each command imports what it needs when it runs, which keeps `--help` quick."""

import os
import sys
from typing import Annotated

import typer

from gazeway.errors import GazewayError
from gazeway_server.cli import (
    backup,
    bridge,
    emulate,
    examples,
    hardware,
    health,
    localize,
    maps,
    pipe,
    plan,
    replay,
    serve,
    shadow,
    simulate,
)

app = typer.Typer(
    help="A powered wheelchair that drives itself to the place its rider looks at.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(serve.serve)
app.command()(simulate.simulate)
app.command()(pipe.pipe)
app.command()(plan.plan)
app.command()(localize.localize)
app.command()(shadow.shadow)
app.command()(replay.replay)
app.command()(health.health)
app.command()(backup.backup)
app.command()(backup.restore)
app.command()(hardware.doctor)
app.command()(hardware.calibrate)
app.command()(emulate.emulate)
app.command()(serve.words)
app.command()(examples.examples)
app.add_typer(maps.app, name="map")
app.add_typer(bridge.app, name="bridge")


def _show_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        print(f"gazeway {version('gazeway')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    pass


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its threads only slow down matrices as small as ours
    try:
        sys.exit(app(args=sys.argv[1:] or ["--help"], prog_name="gazeway", standalone_mode=False))
    except GazewayError as error:
        _fail(str(error), 1)
    except typer.TyperException as error:
        _fail(error.format_message(), 2)
    except (KeyboardInterrupt, typer.Abort):
        sys.exit(130)
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), 1)


def _fail(message: str, exit_code: int) -> None:
    print(f"gazeway: {' '.join(message.splitlines())}", file=sys.stderr)
    sys.exit(exit_code)
