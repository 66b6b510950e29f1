"""Puts objects and people in a trip's way.

What stays for good must leave the planner some route, with 6 cm to spare, or 15 cm beside a person;
the rest goes wherever it fits.
"""

import cmath
import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np
import shapely

from gazeway.control.speed_profile import speed_profile_of
from gazeway.geometry import Array, Goal, Pose
from gazeway.planning.costmap import costmap_of
from gazeway.planning.footprint import footprint_of
from gazeway.planning.outline_planner import ROUTE_MARGIN, OutlinePlanner
from gazeway.planning.planner import Route
from gazeway.profile.chair import Chair
from gazeway.simulation.people import BODY_RADIUS
from gazeway.simulation.scenario import Object, Person, Scenario
from gazeway.world.distance import distance_and_gradient
from gazeway.world.floor_plan import FloorPlan

_SPARE, _SPARE_FOR_PEOPLE = 0.06, 0.15
_ASIDE = 0.95  # from the route: someone who stands this far off is out of the way
_HALF_LANE = 0.7
_TRIES = 25

Made = TypeVar("Made")


def make_crowd(plan: FloorPlan, start: Pose, goal: Goal, seed: int) -> Scenario:
    maker = _Maker(plan, start, goal, np.random.default_rng([seed, 1]))
    objects = [_first(maker.thing) for _ in range(maker.random.integers(1, 4))]
    kinds = (maker.bystander, maker.loiterer, maker.oncomer, maker.crosser, maker.crosser)
    people = [
        _first(kinds[index]) for index in sorted(maker.random.choice(5, maker.random.integers(2, 4), replace=False))
    ]
    return Scenario(objects=tuple(filter(None, objects)), people=tuple(filter(None, people)))


def _first(make: Callable[[], Made | None]) -> Made | None:
    return next(filter(None, (make() for _ in range(_TRIES))), None)


def _points(*spots: complex) -> tuple[tuple[float, float], ...]:
    return tuple((spot.real, spot.imag) for spot in spots)


class _Maker:
    def __init__(self, plan: FloorPlan, start: Pose, goal: Goal, random: np.random.Generator) -> None:
        chair = Chair()
        self.random, self._start, self._goal, self._limits = random, start, goal, chair.limits
        self._planner = OutlinePlanner(plan, chair)
        self._field = costmap_of(plan.grid, footprint_of(chair.outline).radius).fine
        self._ends = shapely.union_all([shapely.Polygon(Pose(*end).transform(chair.corners)) for end in (start, goal)])
        self._fixed: Array = np.empty((0, 3))
        route = self._planner.plan(start, goal)
        assert isinstance(route, Route)
        self._follow(route)

    def thing(self) -> Object | None:
        """A box of 20 to 70 cm, a bin, or a pole as thin as a chair's leg."""
        centre = self._near_route(0.6)
        if self.random.random() < 0.7:
            half, turn = self.random.uniform(0.1, 0.35, 2), cmath.exp(1j * self.random.uniform(0, math.pi))
            corners = (centre + turn * complex(*half * signs) for signs in ((1, 1), (-1, 1), (-1, -1), (1, -1)))
            thing = Object(corners=_points(*corners))
        else:
            thing = Object(at=_points(centre)[0], radius=self.random.choice([0.015, 0.15, 0.25]))
        return thing if self._room(centre) > 0.1 and self._can_stay(shapely.Polygon(thing.outline)) else None

    def bystander(self) -> Person | None:
        spot = self._near_route(0.7)
        body = shapely.Point(spot.real, spot.imag).buffer(BODY_RADIUS)
        return (
            Person(path=_points(spot))
            if self._room(spot) > BODY_RADIUS and self._can_stay(body.buffer(_SPARE_FOR_PEOPLE - _SPARE))
            else None
        )

    def loiterer(self) -> Person | None:
        """Stands on the route, doorways included, until a little after the chair comes, then leaves another way."""
        index = self._index()
        aside = self._aside(index, self.random.uniform(0, math.tau))
        if not aside:
            return None
        way_out, lane = np.linspace(self._spots[index], aside, 30), self._spots[: max(index - 32, 1)]
        if np.abs(way_out[:, None] - lane).min() < _HALF_LANE:
            return None
        return self._person([self._spots[index], aside], self._seconds[index] + self.random.uniform(0, 12))

    def oncomer(self) -> Person | None:
        """Comes along the route towards the chair, and gives way."""
        last, first = sorted((self._index(), self._index()))
        ends = [self._aside(index, self.random.uniform(0, math.tau)) for index in (first, last)]
        if first - last < 60 or not (ends[0] and ends[1]):
            return None
        path = [ends[0], *self._spots[first:last:-12], self._spots[last], ends[1]]
        return self._person(path, self._seconds[last] + self.random.uniform(-4, 1), rests=8)

    def crosser(self) -> Person | None:
        """Crosses without looking, timed to meet the chair; half of them again and again."""
        index, speed = self._index(), self.random.uniform(0.6, 1.2)
        angle = self._headings[index] + self.random.choice([-1, 1]) * self.random.uniform(0.7, 2.4)
        begin, end = self._aside(index, angle), self._aside(index, angle + math.pi)
        if not (begin and end):
            return None
        starts = self._seconds[index] - abs(begin - self._spots[index]) / speed + self.random.uniform(-1.5, 3)
        habits = {"to_and_fro": self.random.random() < 0.5, "rests": self.random.uniform(3, 8)}
        return self._person([begin, end], starts, speed=speed, gives_way=False, **habits)

    def _follow(self, route: Route) -> None:
        left = speed_profile_of(route, self._limits).seconds_left
        self._spots, self._headings, self._seconds = (
            route.poses[:, 0] + 1j * route.poses[:, 1],
            route.poses[:, 2],
            left[0] - left,
        )

    def _person(self, path: list[complex], starts: float, **habits: object) -> Person | None:
        if self._ends.distance(shapely.Point(path[0].real, path[0].imag)) < 0.45:
            return None
        return Person(path=_points(*path), starts=max(starts, 0), **{"speed": self.random.uniform(0.6, 1.2), **habits})

    def _index(self) -> int:
        return int(self.random.integers(len(self._spots)))

    def _near_route(self, within: float) -> complex:
        return self._spots[self._index()] + complex(*self.random.uniform(-within, within, 2))

    def _room(self, spot: complex) -> float:
        to_fixed = np.hypot(self._fixed[:, 0] - spot.real, self._fixed[:, 1] - spot.imag).min(initial=math.inf)
        return min(distance_and_gradient(self._field, spot.real, spot.imag)[0], to_fixed)

    def _aside(self, index: int, angle: float) -> complex | None:
        """As far as one can walk straight from the route, up to 3 m, if that is out of the way."""
        spots = self._spots[index] + np.arange(0, 3, 0.1) * cmath.exp(1j * angle)
        clear = np.cumprod([self._room(spot) > 0.3 for spot in spots]).sum()
        end = complex(spots[max(clear - 1, 0)])
        is_aside = (
            np.abs(self._spots - end).min() > _ASIDE and self._ends.distance(shapely.Point(end.real, end.imag)) > 0.6
        )
        return end if is_aside else None

    def _can_stay(self, shape: shapely.Polygon) -> bool:
        if shape.distance(self._ends) < 0.3:
            return False
        rim = shapely.get_coordinates(shape.exterior.segmentize(0.04))
        fixed = np.vstack([self._fixed, np.c_[rim, np.full(len(rim), _SPARE - ROUTE_MARGIN)]])
        route = self._planner.detour(np.array([self._start]), self._goal, fixed)
        if route:
            self._fixed = fixed
            self._follow(route)
        return route is not None
