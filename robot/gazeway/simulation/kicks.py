"""The kicks that a scenario has set: turns of the chair that no wheel counts."""

import math

from gazeway.simulation.scenario import Kick

_KICK_SECONDS = 0.4  # in which a caster swings round, at 0.4 m/s


class KickSchedule:
    def __init__(self) -> None:
        self._timetable: list[tuple[float, float]] = []  # when each begins, and its angle

    def add(self, kick: Kick, now: float) -> None:
        self._timetable.append((now + kick.time, math.radians(kick.degrees)))

    def clear(self) -> None:
        self._timetable.clear()

    def turn_rate(self, now: float, seconds: float) -> float:
        """The mean over the coming seconds."""
        self._timetable = [(start, angle) for start, angle in self._timetable if now < start + _KICK_SECONDS]
        turns = (angle * (_done(now + seconds - start) - _done(now - start)) for start, angle in self._timetable)
        return sum(turns) / seconds

    def __len__(self) -> int:
        return len(self._timetable)


def _done(seconds: float) -> float:
    return (1 - math.cos(math.pi * min(max(seconds / _KICK_SECONDS, 0.0), 1.0))) / 2
