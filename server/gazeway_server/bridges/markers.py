"""Turns a BCI's markers into picks. A marker is a choice's id or label, then perhaps a confidence: `Kitchen 0.93`."""

import math
import time
from collections.abc import Callable, Iterator, Mapping

from gazeway.files.text import parse_number
from gazeway_server.client import Client, Refused

_HEARTBEAT_INTERVAL = 0.2  # s
_SEPARATORS = " \t,;"


def relay_markers(batches: Iterator[list[str]], client: Client, say: Callable[[str], None]) -> None:
    """Heartbeats go out only while the stream is there, since only then can the rider stop the chair by it."""
    due = 0.0
    for markers in batches:
        for marker in markers:
            say(f"{marker[:80]!r}: {_pick(marker, client)}")
        if time.monotonic() >= due:
            client.heartbeat()
            due = time.monotonic() + _HEARTBEAT_INTERVAL


def _pick(marker: str, client: Client) -> str:
    screen = client.choices()
    ids = {name.casefold(): choice["id"] for choice in screen["choices"] for name in (choice["label"], choice["id"])}
    name, confidence = split_marker(marker, ids)
    if name is None or confidence is None:
        return "not_on_offer" if name is None else "bad_confidence"
    try:
        return client.pick(ids[name], confidence, screen["id"])["result"]
    except Refused as refusal:
        return refusal.reason


def split_marker(marker: str, ids: Mapping[str, str]) -> tuple[str | None, float | None]:
    """Returns the choice that a marker names, and its confidence. A stop counts even with an unreadable one."""
    text = marker.strip().casefold()
    names = (name for name in ids if text.startswith(name) and text[len(name) : len(name) + 1] in _SEPARATORS)
    if (name := max(names, key=len, default=None)) is None:
        return None, None
    try:
        confidence = parse_number(text[len(name) :].lstrip(_SEPARATORS) or "1")
    except ValueError:
        confidence = math.inf
    return name, confidence if 0 <= confidence <= 1 else 1.0 if ids[name] == "stop" else None
