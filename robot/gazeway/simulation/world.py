"""What is truly there: the map's occupied cells, the objects and people that it lacks, and the chair among them."""

import cmath
import math
from collections import deque
from collections.abc import Iterable

import numpy as np
import shapely

from gazeway.compiled import kernel
from gazeway.geometry import Array, Pose, Twist, wrap
from gazeway.simulation.homes import Materials
from gazeway.simulation.optics import SURFACES, sweep
from gazeway.simulation.people import BODY_RADIUS, LEG_RADIUS, SimulatedPerson
from gazeway.simulation.scenario import Object, Person
from gazeway.simulation.shapes import edges_of, shorten
from gazeway.world.grid import OCCUPIED, Grid
from gazeway.world.polygon import signed_distance
from gazeway.world.rays import RayMap, cast_fan, ray_map

_WIDEST_GAP = 0.3
_KEPT_MOVES = 20  # the slowest sweep, 0.2 s, in the emulators' steps of 10 ms
_NO_LEGS = np.empty((0, 4))
_INSTANT = 1e-4  # seconds
_ROOM_TO_APPEAR = 0.35  # no door closes on a moving chair, and no box lands on it


class _Thing:
    def __init__(self, one: Object, now: float) -> None:
        self.outline, self.appears, self.vanishes = one.outline, now + one.appears, now + (one.vanishes or math.inf)
        self.shape, self.centre = shapely.Polygon(self.outline), complex(*self.outline.mean(axis=0))
        self.radius = max(abs(complex(*corner) - self.centre) for corner in self.outline)
        self.edges = edges_of(self.outline, SURFACES[one.surface])


class World:
    def __init__(self, grid: Grid, corners: Array, chair_pose: Pose, materials: Materials | None = None) -> None:
        self._grid, self._rays, self._corners = grid, ray_map(grid), corners
        self._radius = float(np.hypot(*corners.T).max())
        self.chair_pose = self._last_pose = chair_pose
        self._laser_rays, self._finishes = _finished(grid, self._rays, materials or Materials())
        self._moves: deque[tuple[Twist, float]] = deque(maxlen=_KEPT_MOVES)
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
        self._moves.appendleft((twist, seconds))

    def chair_pose_before(self, seconds: float) -> Pose:
        """By driving alone, so that being carried off smears no scan."""
        pose = self.chair_pose
        for twist, lasted in self._moves:
            if seconds < 1e-9:
                break
            pose, seconds = pose.driven(twist, -min(lasted, seconds)), seconds - lasted
        return pose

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
        """To whatever is solid, as sound finds it."""
        headings = angles + sensor.theta
        ranges = cast_fan(self._rays, sensor.x, sensor.y, headings, max_range)
        if self._things or self.people:
            shorten(ranges, sensor.x, sensor.y, headings, self._edges, self._legs(), max_range)
        return ranges

    def echoes(self, first: Pose, last: Pose, fan: Array, max_range: float, random: np.random.Generator) -> Array:
        """The ranges of a laser that moves from `first` to `last` as it sweeps its fan of beams."""
        poses = np.array([*last, first.x - last.x, first.y - last.y, wrap(first.theta - last.theta)])
        luck = random.random((2, fan.shape[1]))
        return sweep(self._laser_rays, self._edges, self._legs(), poses, fan, max_range, luck)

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

    def _legs(self) -> Array:
        legs = [(leg.real, leg.imag, LEG_RADIUS, SURFACES[one.trousers]) for one in self.people for leg in one.legs]
        return np.array(legs) if legs else _NO_LEGS

    def _gap_to(self, thing: _Thing) -> float:
        return float(shapely.distance(thing.shape, shapely.polygons(self.chair_pose.carry(self._corners))))

    def _place(self, things: list[_Thing]) -> None:
        self._things = things
        self._edges = np.vstack([np.empty((0, 5)), *self._finishes, *(thing.edges for thing in things)])


def _finished(grid: Grid, rays: RayMap, materials: Materials) -> tuple[RayMap, list[Array]]:
    """For a laser, cells with a finish give way to an outline that has it."""
    room, edges = rays.room.copy() if materials.finishes else rays.room, []
    for finish in materials.finishes:
        room[grid.covered_by(shapely.box(*finish.box))] = 1
        edges.append(edges_of(Object(box=finish.box).outline, SURFACES[finish.surface]))
    return rays._replace(room=room), edges


@kernel
def _gap_to_cells(rays: RayMap, outline: Array, widest: float) -> float:
    size, gap = rays.resolution, widest
    left, right, bottom, top = math.inf, -math.inf, math.inf, -math.inf
    for corner in range(len(outline)):
        left, right = min(left, outline[corner, 0] - rays.x - gap), max(right, outline[corner, 0] - rays.x + gap)
        bottom, top = min(bottom, outline[corner, 1] - rays.y - gap), max(top, outline[corner, 1] - rays.y + gap)
    for row in range(max(int(bottom / size), 0), min(int(top / size) + 1, rays.room.shape[0])):
        column, end = max(int(left / size), 0), min(int(right / size) + 1, rays.room.shape[1])
        while column < end:
            x, y, room = rays.x + (column + 0.5) * size, rays.y + (row + 0.5) * size, int(rays.room[row, column])
            spare = room or int((signed_distance(outline, x, y) - gap) / size)  # cells, in which nothing is nearer
            column += max(spare, 1)
            if spare > 0:
                continue
            # Two polygons are nearest at a corner of one of them.
            for dx in (-size / 2, size / 2):
                for dy in (-size / 2, size / 2):
                    gap = min(gap, signed_distance(outline, x + dx, y + dy))
            for corner in range(len(outline)):
                dx, dy = abs(outline[corner, 0] - x) - size / 2, abs(outline[corner, 1] - y) - size / 2
                gap = min(gap, math.hypot(max(dx, 0.0), max(dy, 0.0)))
    return max(gap, 0.0)
