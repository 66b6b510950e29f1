"""The simulator's ground truth: the map's occupied cells, the objects and people that it lacks, and the chair."""

import cmath
import math
from collections import deque
from collections.abc import Iterable
from functools import cached_property

import numpy as np
import shapely

from gazeway.geometry import Array, Pose, Twist, wrap
from gazeway.planning.costmap import costmap_of
from gazeway.planning.footprint import footprint_of
from gazeway.simulation.companion import SimulatedCompanion
from gazeway.simulation.companion_routes import CompanionObstacles
from gazeway.simulation.floor import floor_patches_of
from gazeway.simulation.gaps import gap_to_cells
from gazeway.simulation.materials import Materials
from gazeway.simulation.people import BODY_RADIUS, LEG_RADIUS, PersonBody, SimulatedPerson
from gazeway.simulation.scenario import Companion, Object, Overhang, Person, Rug, Side, Sill
from gazeway.simulation.sensors.optics import SURFACES, sweep
from gazeway.simulation.shapes import edges_of, shorten
from gazeway.simulation.timed_objects import ObjectSchedule
from gazeway.simulation.undercarriage import LEVEL
from gazeway.world.distance import DistanceField
from gazeway.world.grid import OCCUPIED, Grid
from gazeway.world.polygon import signed_distance
from gazeway.world.rays import RayMap, cast_fan, ray_map

_WIDEST_GAP = 0.3  # metres at which a measured gap is capped
_ROOM_TO_APPEAR = 0.35  # metres, so that no door closes on a moving chair, and no box lands on it
_LASER_HEIGHT = 0.18  # metres: under the footrests, where it sees shins
_KEPT_MOVES = 20  # the slowest sweep, 0.2 s, in the emulators' steps of 10 ms
_INSTANT = 1e-4  # seconds
_NO_LEGS = np.empty((0, 4))


class World:
    def __init__(self, grid: Grid, corners: Array, chair_pose: Pose, materials: Materials | None = None) -> None:
        self._grid, self._rays, self._corners, self._materials = grid, ray_map(grid), corners, materials or Materials()
        self._laser_rays, self._finishes = _with_finishes(grid, self._rays, self._materials)
        self._moves: deque[tuple[Twist, float]] = deque(maxlen=_KEPT_MOVES)
        self.chair_pose = self._last_pose = chair_pose
        self.twist, self.tilt = Twist(), LEVEL  # the chair's, in truth
        self.turned = 0.0  # by driving; being carried off leaves no trace
        self.clear()

    @property
    def outlines(self) -> list[Array]:
        carried = [self.chair_pose.transform(overhang.outline) for overhang in self._overhangs.present]
        return [timed.outline for timed in self._objects.present] + carried

    @property
    def people(self) -> list[PersonBody]:
        return [*self._walkers, *self._companions.values()]

    @property
    def additions(self) -> int:
        laid = len(self.floor) - len(self._materials.sills) - len(self._materials.rugs)
        return len(self._objects) + len(self._overhangs) + len(self.people) + laid

    def add(self, objects: Iterable[Object], people: Iterable[Person], now: float) -> None:
        self._objects.add(objects, now)
        self._walkers += [SimulatedPerson(person, now) for person in people]

    def lay(self, sills: Iterable[Sill], rugs: Iterable[Rug]) -> None:
        self.floor += floor_patches_of(sills, rugs)

    def attach(self, overhangs: Iterable[Overhang], companions: Iterable[Companion], now: float) -> None:
        """Adds what travels with the chair. A new companion replaces one on the same side."""
        self._overhangs.add(overhangs, now)
        self._companions |= {companion.side: SimulatedCompanion(companion) for companion in companions}

    def clear(self) -> None:
        self._objects, self._overhangs = ObjectSchedule(), ObjectSchedule()
        self._walkers: list[SimulatedPerson] = []
        self._companions: dict[Side, SimulatedCompanion] = {}
        self.floor = floor_patches_of(self._materials.sills, self._materials.rugs)
        self._rebuild_geometry()

    def move_chair(self, twist: Twist, seconds: float) -> None:
        self.chair_pose, self.turned = (
            self.chair_pose.integrate(twist, seconds),
            self.turned + twist.turn_rate * seconds,
        )
        self.twist = twist
        self._moves.appendleft((twist, seconds))

    def chair_pose_before(self, seconds: float) -> Pose:
        """The pose a moment ago, from the driven motion as one arc, so that a kidnap does not distort a scan."""
        metres = radians = 0.0
        for (speed, turn_rate), lasted in self._moves:
            if seconds < 1e-9:
                break
            part = min(lasted, seconds)
            metres, radians, seconds = metres + speed * part, radians + turn_rate * part, seconds - part
        return self.chair_pose.integrate(Twist(metres, radians), -1.0)

    def advance(self, now: float, seconds: float) -> None:
        room = 0.0 if self.chair_pose == self._last_pose else _ROOM_TO_APPEAR
        self._last_pose = self.chair_pose
        if self._overhangs and self._overhangs.advance(now, lambda _: True):
            self._rebuild_geometry()
        if self._objects and self._objects.advance(now, lambda timed: self._gap_to(timed.shape) > room):
            self._rebuild_geometry()
        for person in self._walkers:
            person.walk(now, seconds, self.gap_to_person, lambda spot: self._grid.at(spot.real, spot.imag) == OCCUPIED)
        for companion in self._companions.values():
            others = np.array([person.position for person in self.people if person is not companion], complex)
            obstacles = CompanionObstacles(self._walls, self._objects.edges, others)
            companion.walk(seconds, self._hull, self.chair_pose, self.twist, obstacles)

    def ranges(self, sensor: Pose, angles: Array, max_range: float) -> Array:
        """Ranges to anything solid, whatever its surface, as a sonar or a depth camera measures them."""
        headings, edges = angles + sensor.theta, self._objects.edges
        ranges = cast_fan(self._rays, sensor.x, sensor.y, headings, max_range)
        for part in self._parts[1:]:
            edges = np.vstack([edges, edges_of(self.chair_pose.transform(part), 0)])
        if len(edges) or self.people:
            shorten(ranges, sensor.x, sensor.y, headings, edges, self._legs(), max_range)
        return ranges

    def echoes(
        self, mounting: Pose, first: Pose, last: Pose, fan: Array, max_range: float, random: np.random.Generator
    ) -> Array:
        """The ranges of a laser that moves from `first` to `last` as it sweeps its fan of beams."""
        moved, (lift, slope) = (first.x - last.x, first.y - last.y, wrap(first.theta - last.theta)), self.tilt
        height = _LASER_HEIGHT + lift + slope.real * mounting.x + slope.imag * mounting.y
        slope *= cmath.rect(1, last.theta - mounting.theta)
        scene = self._laser_rays, self._edges, self._legs(), self._overhangs.edges
        laser = mounting[:], last[:], moved, (height, slope.real, slope.imag)
        return sweep(*scene, *laser, fan, max_range, random.random((2, fan.shape[1])))

    def gap(self, widest: float = _WIDEST_GAP) -> float:
        """Between the chair and the nearest wall or object, up to `widest` and 30 cm; zero is contact."""
        gap, pose = min(widest, _WIDEST_GAP), self.chair_pose
        for part in self._parts:
            gap = gap_to_cells(self._rays, pose.transform(part), gap)
        for timed in self._objects.present:
            is_near = abs(timed.centre - complex(pose.x, pose.y)) < timed.radius + self._radius + gap
            if is_near and self._distance(pose, timed.centre) < timed.radius + gap:
                gap = min(gap, self._gap_to(timed.shape))
        return gap

    def gap_to_person(self, position: complex) -> float:
        return self._distance(self.chair_pose, position) - BODY_RADIUS

    def closing_speed(self, position: complex) -> float:
        """How fast the nearest point of the chair's outline truly moves towards a spot."""
        soon = self.chair_pose.integrate(self.twist, _INSTANT)
        return (self._distance(self.chair_pose, position) - self._distance(soon, position)) / _INSTANT

    @cached_property
    def _walls(self) -> DistanceField:
        """The planner's own field, which is most likely cached."""
        return costmap_of(self._grid, footprint_of(tuple(map(tuple, self._corners.tolist()))).radius).fine

    def _distance(self, chair: Pose, position: complex) -> float:
        spot, distance = (position - complex(chair.x, chair.y)) * cmath.rect(1, -chair.theta), math.inf
        for part in self._parts:
            distance = min(distance, signed_distance(part, spot.real, spot.imag))
        return distance

    def _legs(self) -> Array:
        legs = [(leg.real, leg.imag, LEG_RADIUS, SURFACES[one.trousers]) for one in self.people for leg in one.legs]
        return np.array(legs) if legs else _NO_LEGS

    def _gap_to(self, shape: shapely.Polygon) -> float:
        return min(float(shape.distance(shapely.polygons(self.chair_pose.transform(part)))) for part in self._parts)

    def _rebuild_geometry(self) -> None:
        self._edges = np.vstack([*self._finishes, self._objects.edges])
        self._parts = [self._corners, *(overhang.outline for overhang in self._overhangs.present)]
        self._hull = shapely.get_coordinates(shapely.multipoints(np.vstack(self._parts)).convex_hull)[:-1]
        self._radius = float(np.hypot(*self._hull.T).max())


def _with_finishes(grid: Grid, rays: RayMap, materials: Materials) -> tuple[RayMap, list[Array]]:
    """For the laser, replaces the cells that have a surface finish by edges with that surface."""
    room, edges = rays.room.copy() if materials.finishes else rays.room, []
    for finish in materials.finishes:
        room[grid.covered_by(shapely.box(*finish.box))] = 1
        edges.append(edges_of(Object(box=finish.box).outline, SURFACES[finish.surface]))
    return rays._replace(room=room), edges
