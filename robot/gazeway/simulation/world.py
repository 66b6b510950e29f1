"""What is truly there: the map's occupied cells, the objects and people that it lacks, and the chair among them."""

import cmath
import math
from collections.abc import Iterable

import numpy as np
import shapely

from gazeway.compiled import kernel
from gazeway.geometry import Array, Pose, Twist
from gazeway.simulation.people import BODY_RADIUS, LEG_RADIUS, SimulatedPerson
from gazeway.simulation.scenario import Object, Person
from gazeway.simulation.shapes import shorten
from gazeway.world.grid import OCCUPIED, Grid
from gazeway.world.polygon import signed_distance
from gazeway.world.rays import RayMap, cast_fan, ray_map

_WIDEST_GAP = 0.3
_INSTANT = 1e-4  # seconds
_ROOM_TO_APPEAR = 0.35  # no door closes on a moving chair, and no box lands on it


class _Thing:
    def __init__(self, one: Object, now: float) -> None:
        self.outline, self.appears, self.vanishes = one.outline, now + one.appears, now + (one.vanishes or math.inf)
        self.shape, self.centre = shapely.Polygon(self.outline), complex(*self.outline.mean(axis=0))
        self.radius = max(abs(complex(*corner) - self.centre) for corner in self.outline)


class World:
    def __init__(self, grid: Grid, corners: Array, chair_pose: Pose) -> None:
        self._grid, self._rays, self._corners = grid, ray_map(grid), corners
        self._radius = float(np.hypot(*corners.T).max())
        self.chair_pose = self._last_pose = chair_pose
        self.twist = Twist()  # the chair's true motion
        self.turned = 0.0  # by driving; being carried off leaves no trace
        self.clear()

    @property
    def outlines(self) -> list[Array]:
        return [thing.outline for thing in self._things]

    @property
    def additions(self) -> int:
        return len(self._coming) + len(self._things) + len(self.people)

    def add(self, objects: Iterable[Object], people: Iterable[Person], now: float) -> None:
        self._coming += [_Thing(one, now) for one in objects]
        self.people += [SimulatedPerson(person, now) for person in people]

    def clear(self) -> None:
        self.people: list[SimulatedPerson] = []
        self._coming: list[_Thing] = []
        self._place([])

    def move_chair(self, twist: Twist, seconds: float) -> None:
        self.chair_pose, self.turned = self.chair_pose.driven(twist, seconds), self.turned + twist.turn_rate * seconds
        self.twist = twist

    def advance(self, now: float, seconds: float) -> None:
        room = 0.0 if self.chair_pose == self._last_pose else _ROOM_TO_APPEAR
        self._last_pose = self.chair_pose
        due = [thing for thing in self._coming if thing.appears <= now and self._gap_to(thing) > room]
        if due or any(thing.vanishes <= now for thing in self._things):
            self._coming = [thing for thing in self._coming if thing not in due]
            self._place([thing for thing in self._things + due if now < thing.vanishes])
        for person in self.people:
            person.walk(now, seconds, self.gap_to_person, lambda spot: self._grid.at(spot.real, spot.imag) == OCCUPIED)

    def ranges(self, sensor: Pose, angles: Array, max_range: float) -> Array:
        headings = angles + sensor.theta
        ranges = cast_fan(self._rays, sensor.x, sensor.y, headings, max_range)
        legs = np.array([(leg.real, leg.imag, LEG_RADIUS) for person in self.people for leg in person.legs])
        if self._things or self.people:
            shorten(ranges, sensor.x, sensor.y, headings, self._edges, legs.reshape(-1, 3), max_range)
        return ranges

    def gap(self, widest: float = _WIDEST_GAP) -> float:
        """Between the chair and the nearest wall or object, up to `widest` and 30 cm; zero is contact."""
        gap = _gap_to_cells(self._rays, self.chair_pose.carry(self._corners), min(widest, _WIDEST_GAP))
        here = complex(*self.chair_pose[:2])
        near = (thing for thing in self._things if abs(thing.centre - here) < thing.radius + self._radius + gap)
        return min([gap, *map(self._gap_to, near)])

    def gap_to_person(self, position: complex) -> float:
        return self._distance(self.chair_pose, position) - BODY_RADIUS

    def closing_speed(self, position: complex) -> float:
        """How fast the nearest point of the chair's outline truly moves towards a spot."""
        soon = self.chair_pose.driven(self.twist, _INSTANT)
        return (self._distance(self.chair_pose, position) - self._distance(soon, position)) / _INSTANT

    def _distance(self, chair: Pose, position: complex) -> float:
        spot = (position - complex(chair.x, chair.y)) * cmath.rect(1, -chair.theta)
        return signed_distance(self._corners, spot.real, spot.imag)

    def _gap_to(self, thing: _Thing) -> float:
        return float(shapely.distance(thing.shape, shapely.polygons(self.chair_pose.carry(self._corners))))

    def _place(self, things: list[_Thing]) -> None:
        self._things = things
        self._edges = np.vstack([np.empty((0, 4)), *(np.c_[ring, np.roll(ring, 1, axis=0)] for ring in self.outlines)])


@kernel
def _gap_to_cells(rays: RayMap, outline: Array, widest: float) -> float:
    size, gap = rays.resolution, widest
    left, right, bottom, top = math.inf, -math.inf, math.inf, -math.inf
    for corner in range(len(outline)):
        left, right = min(left, outline[corner, 0] - rays.x - gap), max(right, outline[corner, 0] - rays.x + gap)
        bottom, top = min(bottom, outline[corner, 1] - rays.y - gap), max(top, outline[corner, 1] - rays.y + gap)
    for row in range(max(int(bottom / size), 0), min(int(top / size) + 1, rays.room.shape[0])):
        for column in range(max(int(left / size), 0), min(int(right / size) + 1, rays.room.shape[1])):
            x, y = rays.x + (column + 0.5) * size, rays.y + (row + 0.5) * size
            if rays.room[row, column] > 0 or signed_distance(outline, x, y) > gap + size:
                continue
            # Two polygons are nearest at a corner of one of them.
            for dx in (-size / 2, size / 2):
                for dy in (-size / 2, size / 2):
                    gap = min(gap, signed_distance(outline, x + dx, y + dy))
            for corner in range(len(outline)):
                dx, dy = abs(outline[corner, 0] - x) - size / 2, abs(outline[corner, 1] - y) - size / 2
                gap = min(gap, math.hypot(max(dx, 0.0), max(dy, 0.0)))
    return max(gap, 0.0)
