"""Fault injection: the faults that a scenario has scheduled, and which of them are active now."""

import math

from gazeway.simulation.scenario import Fault, FaultKind

_LATE_CYCLE_SECONDS = 0.3


def end_of(fault: Fault) -> float:
    return fault.until or (fault.time + _LATE_CYCLE_SECONDS if fault.kind == "late_cycle" else math.inf)


class FaultSchedule:
    def __init__(self, first_laser: str) -> None:
        self._first_laser = first_laser
        self._timetable: list[tuple[float, float, FaultKind, str]] = []
        self._active: set[tuple[FaultKind, str]] = set()

    def add(self, fault: Fault, now: float) -> None:
        laser = (fault.laser or self._first_laser) if fault.kind.startswith("laser") else ""
        self._timetable.append((now + fault.time, now + end_of(fault), fault.kind, laser))

    def clear(self) -> None:
        self._timetable.clear()

    def advance(self, now: float) -> None:
        self._timetable = [entry for entry in self._timetable if now < entry[1] - 1e-9]
        self._active = {(kind, laser) for start, _, kind, laser in self._timetable if start <= now + 1e-9}

    def has(self, kind: FaultKind, laser: str = "") -> bool:
        return (kind, laser) in self._active

    @property
    def kinds(self) -> list[FaultKind]:
        return sorted({kind for kind, _ in self._active})

    def __len__(self) -> int:
        return len(self._timetable)
