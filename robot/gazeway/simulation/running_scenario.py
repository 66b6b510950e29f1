"""Keeps track of the scenarios that a simulator was given, so that another simulator can take over from it."""

import math
from typing import Any

from gazeway.files.settings import Settings
from gazeway.simulation.faults import end_of
from gazeway.simulation.scenario import Door, Fault, Kick, Kidnap, Object, Scenario

_TIMES = ("appears", "vanishes", "closes", "opens", "starts", "time", "until")  # every key that is a moment


class RunningScenario:
    """All times are by the simulator's clock."""

    def __init__(self) -> None:
        self._scenario, self._began = Scenario(), 0.0

    def add(self, scenario: Scenario, now: float) -> None:
        entries = {kind: (*earlier, *getattr(scenario, kind)) for kind, earlier in self.rest(now)}
        entries["companions"] = tuple({one.side: one for one in entries["companions"]}.values())
        self._scenario, self._began = Scenario.model_construct(None, **entries), now

    def rest(self, now: float) -> Scenario:
        """What is not yet over, with its times counted from now. People begin their paths again."""
        elapsed = now - self._began
        entries: dict[str, Any] = {
            kind: tuple(_earlier(entry, elapsed) for entry in some if _end_of(entry) > elapsed)
            for kind, some in self._scenario
        }
        return Scenario.model_construct(**entries)


def _end_of(entry: Settings) -> float:
    match entry:
        case Object(vanishes=end) | Door(opens=end):
            return end or math.inf
        case Kick() | Kidnap():
            return entry.time
        case Fault():
            return end_of(entry)
        case _:
            return math.inf


def _earlier(entry: Settings, seconds: float) -> Settings:
    times = {key: max(0.0, moment - seconds) for key, moment in entry if key in _TIMES and moment is not None}
    return entry.model_copy(update=times)
