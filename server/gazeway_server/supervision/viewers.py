"""Tracks the open streams: which carers are watching, and whether the rider's page is open."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

from gazeway_server.access.identity import Identity, Role

_LINGER_SECONDS = 5.0  # s that a carer stays listed after a request, so that a program which polls shows too

Page = Literal["dashboard", "rider"] | None


class Viewers:
    def __init__(self) -> None:
        self._streams: list[tuple[Identity, Page]] = []
        self._listed_until: dict[str, float] = {}
        self._screen_left_at = math.inf
        self.has_had_a_tablet = False

    @property
    def streams(self) -> int:
        return len(self._streams)

    @property
    def names(self) -> list[str]:
        self._listed_until = {name: until for name, until in self._listed_until.items() if time.monotonic() < until}
        return sorted(
            {who.name for who, page in self._streams if page == "dashboard" or _is_carer(who)} | {*self._listed_until}
        )

    @property
    def seconds_without_screen(self) -> float:
        """It is 0 if the rider's page was never open, as with a BCI alone."""
        return 0.0 if self.open_pages("rider") else max(0.0, time.monotonic() - self._screen_left_at)

    def open_pages(self, page: Page) -> int:
        return sum(other == page for _, other in self._streams)

    def streams_of(self, who: Identity) -> int:
        return sum(other == who for other, _ in self._streams)

    def note_request(self, who: Identity) -> None:
        if _is_carer(who):
            self._listed_until[who.name] = time.monotonic() + _LINGER_SECONDS

    @contextmanager
    def streaming(self, who: Identity, page: Page) -> Iterator[None]:
        stream = who, None if page == "rider" and _is_carer(who) else page
        self._streams.append(stream)
        self.has_had_a_tablet |= page == "rider" and who.role is Role.RIDER
        try:
            yield
        finally:
            self._streams.remove(stream)
            if stream[1] == "rider":
                self._screen_left_at = time.monotonic()


def _is_carer(who: Identity) -> bool:
    return who.role in (Role.SUPERVISOR, Role.VIEWER)
