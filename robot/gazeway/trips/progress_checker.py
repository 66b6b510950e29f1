"""How long the chair has been kept from getting on, and when to give up."""

import math

from gazeway.events import Event
from gazeway.profile.chair import CYCLE
from gazeway.safety.situation import Situation

_GIVING_UP = {
    Event.PERSON_IN_WAY: (45.0, Event.BLOCKED_BY_PERSON),
    Event.WAY_BLOCKED: (20.0, Event.BLOCKED),
    Event.WAY_UNSEEN: (5.0, Event.CANNOT_SEE_WAY),
}
_HEADWAY_SECONDS = 1.5  # a trip gets on when its time to go has fallen by this much
_LONGEST_WITHOUT_HEADWAY = 120.0
_ANOTHER_WAY_SECONDS, _MOST_NEW_BEGINNINGS = 20.0, 3
_STILL_SHOWN_SECONDS = 0.5  # so that the words on the rider's screen do not flicker


class ProgressChecker:
    def __init__(self) -> None:
        self._least_to_go = math.inf
        self._without_headway, self._new_beginnings = 0.0, 0
        self._waited = dict.fromkeys(_GIVING_UP, 0.0)
        self._last_wait: tuple[float, Event] = -math.inf, Event.WAY_BLOCKED
        self.verdict: Event | None = None

    @property
    def waited(self) -> float:
        return sum(self._waited.values())

    def begins_anew(self, seconds_to_go: float) -> bool:
        """Whether a new route is another way, along which headway is counted afresh. That is allowed a few times."""
        if seconds_to_go < self._least_to_go + _ANOTHER_WAY_SECONDS or self._new_beginnings >= _MOST_NEW_BEGINNINGS:
            return False
        self._least_to_go, self._new_beginnings = math.inf, self._new_beginnings + 1
        return True

    def spend(self, situation: Situation, waits_for: Event | None, seconds_to_go: float | None) -> Event | None:
        """Once a cycle. Returns what to tell the rider that the chair waits for."""
        self._without_headway += CYCLE
        if seconds_to_go is not None and seconds_to_go < self._least_to_go - _HEADWAY_SECONDS:
            self._least_to_go, self._without_headway = seconds_to_go, 0.0
            self._waited = dict.fromkeys(_GIVING_UP, 0.0)
        if waits_for:
            self._last_wait = situation.now, waits_for
            self._waited[waits_for] += CYCLE
        last_at, cause = self._last_wait
        longest, verdict = _GIVING_UP[cause]
        if self._waited[cause] > longest or self._without_headway > _LONGEST_WITHOUT_HEADWAY:
            self.verdict = verdict
        return cause if situation.now - last_at < _STILL_SHOWN_SECONDS else None
