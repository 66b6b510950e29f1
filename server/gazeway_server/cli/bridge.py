"""`gazeway bridge`."""

from collections.abc import Iterator
from typing import Annotated, TypeVar

import typer

from gazeway.errors import GazewayError
from gazeway_server import DEFAULT_URL

app = typer.Typer(help="Pass an eye tracker's gaze or a BCI's picks to a running Gazeway. Ctrl-C ends it.")

UrlOption = Annotated[str, typer.Option("--url", metavar="URL", help="The address that `gazeway serve` printed.")]
NameOption = Annotated[str | None, typer.Option("--name", metavar="NAME", help="The stream, where there are several.")]
NetworkOption = Annotated[bool, typer.Option("--network", help="Also look for streams on other machines.")]

Batch = TypeVar("Batch")


def _say(line: str) -> None:
    typer.echo(line, err=True)


def _announced(batches: Iterator[Batch]) -> Iterator[Batch]:
    first = next(batches)
    _say("Connected.")
    yield first
    yield from batches


@app.command()
def gazepoint(
    url: UrlOption = DEFAULT_URL,
    host: Annotated[str, typer.Option(metavar="H", help="Where Gazepoint Control runs.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=1, max=65535, metavar="P")] = 4242,
) -> None:
    """Gaze from a tracker that speaks Gazepoint's Open Gaze protocol."""
    from gazeway_server.bridges.gazepoint import read_gazepoint
    from gazeway_server.bridges.relay import relay_gaze, retry_forever
    from gazeway_server.client import Client

    with Client(url) as client:
        retry_forever(lambda: relay_gaze(_announced(read_gazepoint(host, port)), client), _say)


@app.command()
def lsl_gaze(
    url: UrlOption = DEFAULT_URL,
    name: NameOption = None,
    x: Annotated[str | None, typer.Option("--x", metavar="CHANNEL", help="A label, or a number from 1.")] = None,
    y: Annotated[str | None, typer.Option("--y", metavar="CHANNEL", help="A label, or a number from 1.")] = None,
    pixels: Annotated[str, typer.Option(metavar="WxH", help="The screen's size, if gaze comes in pixels.")] = "1x1",
    y_is_up: Annotated[bool | None, typer.Option("--y-up/--y-down", help="Down, except for norm_pos_y.")] = None,
    network: NetworkOption = False,
) -> None:
    """Gaze from a Lab Streaming Layer stream of the type Gaze."""
    from gazeway_server.bridges.lsl import GazeLayout, read_gaze, set_scope
    from gazeway_server.bridges.relay import relay_gaze, retry_forever
    from gazeway_server.client import Client

    width, _, height = pixels.lower().partition("x")
    if not all(side.isdecimal() and int(side) > 0 for side in (width, height)):
        raise GazewayError(f"--pixels must be a size such as 1920x1080, not {pixels!r}")
    layout = GazeLayout(x, y, (int(width), int(height)), y_is_up)
    set_scope(network)
    with Client(url) as client:
        retry_forever(lambda: relay_gaze(_announced(read_gaze(name, layout)), client), _say)


@app.command()
def lsl_markers(url: UrlOption = DEFAULT_URL, name: NameOption = None, network: NetworkOption = False) -> None:
    """Picks from a Lab Streaming Layer stream of the type Markers, such as `Kitchen 0.93` and then `go 0.95`."""
    from gazeway_server.bridges.lsl import read_markers, set_scope
    from gazeway_server.bridges.markers import relay_markers
    from gazeway_server.bridges.relay import retry_forever
    from gazeway_server.client import Client

    set_scope(network)
    with Client(url) as client:
        retry_forever(lambda: relay_markers(_announced(read_markers(name)), client, _say), _say)
