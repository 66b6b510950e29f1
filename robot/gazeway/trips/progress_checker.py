"""The progress checker: how long the chair has been kept from getting on, and when it gives up."""

import math

from gazeway.events import Event
from gazeway.profile.chair import CYCLE

_TIMEOUTS = {  # seconds of waiting for each cause, and the outcome after that
    Event.PERSON_IN_WAY: (45.0, Event.BLOCKED_BY_PERSON),  # people move on, and a trip is tiring to order again
    Event.WAY_BLOCKED: (20.0, Event.BLOCKED),  # time for each of the replanner's tries, or to open a door
    Event.WAY_UNSEEN: (5.0, Event.CANNOT_SEE_WAY),  # waiting shows the sensors nothing new
}
_PROGRESS_SECONDS = 1.5  # by which the time to go must fall; more than a new route's estimate differs by chance
_LONGEST_WITHOUT_PROGRESS = 120.0  # seconds, whatever the cause; more than all the timeouts together
_ANOTHER_WAY_SECONDS = 20.0  # a route that takes this much longer is another way, and no swerve
_MOST_RESTARTS = 3  # so that it cannot go round in circles for ever
_WAIT_SHOWN_SECONDS = 0.5  # so that the words on the rider's screen do not flicker


class ProgressChecker:
    def __init__(self) -> None:
        self._least_seconds_left = math.inf
        self._without_progress, self._restarts = 0.0, 0
        self._waited = dict.fromkeys(_TIMEOUTS, 0.0)
        self._last_wait: tuple[float, Event] = -math.inf, Event.WAY_BLOCKED
        self.verdict: Event | None = None

    @property
    def waited(self) -> float:
        return sum(self._waited.values())

    def restart_for(self, seconds_left: float) -> bool:
        """Whether a new route is another way, along which progress is counted afresh. That is allowed a few times."""
        if seconds_left < self._least_seconds_left + _ANOTHER_WAY_SECONDS or self._restarts >= _MOST_RESTARTS:
            return False
        self._least_seconds_left, self._restarts = math.inf, self._restarts + 1
        return True

    def update(self, now: float, waits_for: Event | None, seconds_left: float | None) -> Event | None:
        """Once a cycle. Returns what to tell the rider that the chair waits for."""
        self._without_progress += CYCLE
        if seconds_left is not None and seconds_left < self._least_seconds_left - _PROGRESS_SECONDS:
            self._least_seconds_left, self._without_progress = seconds_left, 0.0
            self._waited = dict.fromkeys(_TIMEOUTS, 0.0)
        if waits_for:
            self._last_wait = now, waits_for
            self._waited[waits_for] += CYCLE
        last_at, cause = self._last_wait
        longest, verdict = _TIMEOUTS[cause]
        if self._waited[cause] > longest or self._without_progress > _LONGEST_WITHOUT_PROGRESS:
            self.verdict = verdict
        return cause if now - last_at < _WAIT_SHOWN_SECONDS else None
