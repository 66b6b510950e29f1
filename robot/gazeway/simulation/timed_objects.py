"""Objects that appear and vanish by a scenario's timetable."""

import math
from collections.abc import Callable, Iterable

import numpy as np
import shapely

from gazeway.simulation.scenario import Object
from gazeway.simulation.sensors.optics import SURFACES
from gazeway.simulation.shapes import edges_of


class TimedObject:
    def __init__(self, one: Object, now: float) -> None:
        self.outline, self.appears, self.vanishes = one.outline, now + one.appears, now + (one.vanishes or math.inf)
        self.shape, self.centre = shapely.Polygon(self.outline), complex(*self.outline.mean(axis=0))
        self.radius = max(abs(complex(*corner) - self.centre) for corner in self.outline)
        self.edges = edges_of(self.outline, SURFACES[one.surface])


class ObjectSchedule:
    def __init__(self) -> None:
        self._coming: list[TimedObject] = []
        self._place([])

    def add(self, objects: Iterable[Object], now: float) -> None:
        self._coming += [TimedObject(one, now) for one in objects]

    def advance(self, now: float, has_room: Callable[[TimedObject], bool]) -> bool:
        """Returns whether any has come or gone."""
        due = [timed for timed in self._coming if timed.appears <= now and has_room(timed)]
        if not due and all(now < timed.vanishes for timed in self.present):
            return False
        self._coming = [timed for timed in self._coming if timed not in due]
        self._place([timed for timed in self.present + due if now < timed.vanishes])
        return True

    def __len__(self) -> int:
        return len(self._coming) + len(self.present)

    def _place(self, objects: list[TimedObject]) -> None:
        self.present = objects
        self.edges = np.vstack([np.empty((0, 5)), *(timed.edges for timed in objects)])
