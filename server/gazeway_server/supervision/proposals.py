"""A carer's proposal of a destination. Only the rider can make a trip of it."""

import math
import time
from dataclasses import dataclass
from typing import Literal

from gazeway_server.chair.journey import Journey

_LIFE_SECONDS = 180.0  # s until an unanswered proposal lapses
_SHOWN_SECONDS = 600.0  # s for which the dashboard shows the latest one
COOLDOWN_SECONDS = 20.0  # s between two proposals, so that they cannot keep the rider from their own choices

Standing = Literal["waiting", "seen", "accepted", "declined", "withdrawn", "lapsed"]


@dataclass
class Proposal:
    journey: Journey
    by: str
    standing: Standing = "waiting"


class Proposals:
    def __init__(self) -> None:
        self._latest: Proposal | None = None
        self._changed_at = -math.inf

    @property
    def latest(self) -> Proposal | None:
        age = time.monotonic() - self._changed_at
        if self._latest and self._latest.standing == "waiting" and age > _LIFE_SECONDS:
            self._latest.standing = "lapsed"
        return self._latest if age < _SHOWN_SECONDS else None

    @property
    def is_too_soon(self) -> bool:
        return bool(self.with_standing("waiting", "seen")) or time.monotonic() - self._changed_at < COOLDOWN_SECONDS

    def with_standing(self, *standings: Standing) -> Proposal | None:
        return latest if (latest := self.latest) and latest.standing in standings else None

    def make(self, journey: Journey, by: str) -> Proposal:
        self._latest, self._changed_at = Proposal(journey, by), time.monotonic()
        return self._latest

    def settle(self, standing: Standing) -> None:
        if proposal := self.with_standing("waiting", "seen"):
            proposal.standing, self._changed_at = standing, time.monotonic()

    def note_trip(self, journey: Journey) -> None:
        if proposal := self.with_standing("waiting", "seen"):
            wished = proposal.journey.stops
            self.settle("accepted" if journey.stops[: len(wished)] == wished else "declined")
