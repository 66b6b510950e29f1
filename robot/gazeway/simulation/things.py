"""Shapes that come and go by a scenario's timetable."""

import math
from collections.abc import Callable, Iterable

import numpy as np
import shapely

from gazeway.simulation.scenario import Object
from gazeway.simulation.sensors.optics import SURFACES
from gazeway.simulation.shapes import edges_of


class Thing:
    def __init__(self, one: Object, now: float) -> None:
        self.outline, self.appears, self.vanishes = one.outline, now + one.appears, now + (one.vanishes or math.inf)
        self.shape, self.centre = shapely.Polygon(self.outline), complex(*self.outline.mean(axis=0))
        self.radius = max(abs(complex(*corner) - self.centre) for corner in self.outline)
        self.edges = edges_of(self.outline, SURFACES[one.surface])


class Things:
    def __init__(self) -> None:
        self._coming: list[Thing] = []
        self._place([])

    def add(self, objects: Iterable[Object], now: float) -> None:
        self._coming += [Thing(one, now) for one in objects]

    def advance(self, now: float, has_room: Callable[[Thing], bool]) -> bool:
        """Returns whether any has come or gone."""
        due = [thing for thing in self._coming if thing.appears <= now and has_room(thing)]
        if not due and all(now < thing.vanishes for thing in self.present):
            return False
        self._coming = [thing for thing in self._coming if thing not in due]
        self._place([thing for thing in self.present + due if now < thing.vanishes])
        return True

    def __len__(self) -> int:
        return len(self._coming) + len(self.present)

    def _place(self, things: list[Thing]) -> None:
        self.present = things
        self.edges = np.vstack([np.empty((0, 5)), *(thing.edges for thing in things)])
