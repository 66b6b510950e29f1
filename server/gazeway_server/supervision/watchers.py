"""Who is looking on, for the rider to see."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from gazeway_server.access.identity import Identity, Role

_LINGER_SECONDS = 5.0  # so that a program which polls shows too


class Watchers:
    def __init__(self) -> None:
        self._streams: list[tuple[Identity, bool]] = []
        self._asked: dict[str, float] = {}

    @property
    def streams(self) -> int:
        return len(self._streams)

    @property
    def dashboards(self) -> int:
        return sum(is_dashboard for _, is_dashboard in self._streams)

    @property
    def names(self) -> list[str]:
        self._asked = {name: until for name, until in self._asked.items() if time.monotonic() < until}
        return sorted(
            {who.name for who, is_dashboard in self._streams if is_dashboard or _is_carer(who)} | {*self._asked}
        )

    def streams_of(self, who: Identity) -> int:
        return sum(other == who for other, _ in self._streams)

    def note(self, who: Identity) -> None:
        if _is_carer(who):
            self._asked[who.name] = time.monotonic() + _LINGER_SECONDS

    @contextmanager
    def streaming(self, who: Identity, is_dashboard: bool) -> Iterator[None]:
        self._streams.append((who, is_dashboard))
        try:
            yield
        finally:
            self._streams.remove((who, is_dashboard))


def _is_carer(who: Identity) -> bool:
    return who.role in (Role.SUPERVISOR, Role.VIEWER)
