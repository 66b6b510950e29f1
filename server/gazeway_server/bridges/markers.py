"""Turns a BCI's markers into picks. A marker is a choice's id or label, then perhaps a confidence: `Kitchen 0.93`."""

import time
from collections.abc import Callable, Iterator

from gazeway_server.client import Client, Refused

_HEARTBEAT_EVERY = 0.2


def relay_markers(batches: Iterator[list[str]], client: Client, say: Callable[[str], None]) -> None:
    """Heartbeats go out only while the stream is there, since only then can the rider stop the chair by it."""
    due = 0.0
    for markers in batches:
        for marker in markers:
            say(f"{marker[:80]!r}: {_pick(marker, client)}")
        if time.monotonic() >= due:
            client.heartbeat()
            due = time.monotonic() + _HEARTBEAT_EVERY


def _pick(marker: str, client: Client) -> str:
    screen = client.choices()
    ids = {name.casefold(): choice["id"] for choice in screen["choices"] for name in (choice["label"], choice["id"])}
    name, confidence = marker.strip().casefold(), "1"
    if name not in ids:
        name, _, confidence = name.rpartition(" ")
    try:
        share = float(confidence.replace(",", "."))
        if name.strip() in ids and 0 <= share <= 1:
            return client.pick(ids[name.strip()], share, screen["id"])["result"]
    except ValueError:
        pass
    except Refused as refusal:
        return refusal.reason
    return "not_on_offer"
