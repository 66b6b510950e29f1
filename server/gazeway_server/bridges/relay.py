"""Relays gaze to the server and reconnects. While either end is down nothing is sent, which stops the chair."""

import time
from collections.abc import Callable, Iterator

from gazeway.errors import GazewayError
from gazeway_server.client import Client

Gaze = tuple[float, float] | None
_SEND_INTERVAL = 0.025  # s
_RETRY_DELAY = 1.0  # s
_MAX_SAMPLES = 100


class MisconfiguredError(GazewayError):
    """Trying again would not help."""


def on_screen(x: float, y: float) -> Gaze:
    """Trackers send NaN or huge values for a lost eye."""
    return (x, y) if abs(x) < 10 and abs(y) < 10 else None


def relay_gaze(batches: Iterator[list[Gaze]], client: Client) -> None:
    waiting: list[Gaze] = []
    due = 0.0
    for batch in batches:
        waiting = [*waiting, *batch][-_MAX_SAMPLES:]
        if waiting and time.monotonic() >= due:
            client.send_gaze(waiting)
            waiting, due = [], time.monotonic() + _SEND_INTERVAL


def retry_forever(work: Callable[[], None], say: Callable[[str], None]) -> None:
    last = ""
    while True:
        try:
            work()
        except MisconfiguredError:
            raise
        except GazewayError as error:
            if str(error) != last:
                say(f"{error}; trying again")
            last = str(error)
        time.sleep(_RETRY_DELAY)
