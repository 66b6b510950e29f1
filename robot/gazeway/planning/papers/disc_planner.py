"""The base of the papers' planners, which treat the chair as a point and inflate the walls by its swept radius."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from copy import copy
from typing import Generic, Self, TypeVar

import numpy as np

from gazeway.compiled import kernel
from gazeway.events import Event
from gazeway.geometry import Array, Goal, Outline, Pose, wrap
from gazeway.planning.costmap import Costmap, costmap_of, with_obstacles
from gazeway.planning.footprint import MAX_CLEARANCE, clearances, footprint_of
from gazeway.planning.outline_planner import ROUTE_MARGIN, OutlinePlanner
from gazeway.planning.planner import TURN_METRES, Refusal, Route
from gazeway.profile.chair import Chair
from gazeway.world.distance import DistanceField, distance_and_gradient
from gazeway.world.floor_plan import FloorPlan

_SPACING = 0.025  # metres between the poses of a route
_NO_OBSTACLES = np.empty((0, 3))
_FREE_SPACE_MARGIN = 0.04  # metres beyond the disc's radius that a point needs to join the roadmap
_SAME_SPOT = 0.004  # metres; waypoints that are closer are merged
_DISTANCE_HEADROOM = 0.1  # metres by which the costmap stays exact beyond that
_MAX_START_OVERLAP = 0.02  # metres; there is no route from a start that overlaps an obstacle by more
_START_SLACK = 0.005  # metres of clearance that a route from a tight start may lose
_ENTRY_RANGE = 0.5  # metres beyond the disc's radius within which a way into free space is looked for
_ENTRY_STEP = 0.05  # metres between the points that are tried
_ENTRY_DIRECTIONS = 16  # in which points are tried
_MAX_ENTRIES = 40  # trades the chance of finding a way in against time
_MAX_SHORTCUT_POINTS = 400  # that one shortcut may skip, which bounds its time
_LINE_CHECK_STEP = 0.05  # metres between the collision checks along a line

Roadmap = TypeVar("Roadmap")


class DiscPlanner(ABC, Generic[Roadmap]):
    def __init__(self, plan: FloorPlan, chair: Chair) -> None:
        self._grid, self._footprint = plan.grid, footprint_of(chair.outline)
        self._outline_planner = OutlinePlanner(plan, chair)
        self._radius = chair.swept_radius + chair.methods.safety_ring
        self._reach = max(
            self._footprint.radius, self._radius + _FREE_SPACE_MARGIN + _DISTANCE_HEADROOM - MAX_CLEARANCE
        )
        self._costmap = costmap_of(plan.grid, self._reach)
        self._roadmap = self._build_roadmap(self._costmap, _NO_OBSTACLES)

    @abstractmethod
    def _build_roadmap(self, costmap: Costmap, obstacles: Array) -> Roadmap: ...

    @abstractmethod
    def _connect(self, roadmap: Roadmap, field: DistanceField, start: Array, goal: Array) -> Array | None:
        """Waypoints (n, 2) from one point at which the disc fits to another."""

    def plan(self, start: Pose, goal: Goal) -> Route | Refusal:
        """On failure it asks the outline planner, which gives the reason or shows that only the disc is too wide."""
        if route := self._route(self._roadmap, self._costmap.fine, np.array([start], float), goal):
            return route
        result = self._outline_planner.plan(start, goal)
        if isinstance(result, Route):
            return Refusal(Event.DISC_TOO_WIDE)
        nearest, lead_in = result.nearest, np.array([start], float)
        is_reachable = nearest and self._route(self._roadmap, self._costmap.fine, lead_in, Goal(*nearest))
        return Refusal(result.reason, nearest if is_reachable else None)

    def detour(self, lead_in: Array, goal: Goal, obstacles: Array) -> Route | None:
        costmap = with_obstacles(self._costmap, obstacles, self._reach + MAX_CLEARANCE)
        return self._route(self._build_roadmap(costmap, obstacles), costmap.fine, lead_in, goal)

    def escape_route(self, start: Pose, obstacles: Array) -> Route | None:
        return self._outline_planner.escape_route(start, obstacles)

    def with_outline(self, outline: Outline) -> Self:
        """The disc keeps its radius, since its safety ring is wider than a foot sticks out."""
        grown = copy(self)
        grown._outline_planner, grown._footprint = self._outline_planner.with_outline(outline), footprint_of(outline)
        return grown

    def _route(self, roadmap: Roadmap, field: DistanceField, lead_in: Array, goal: Goal) -> Route | None:
        start, at_start = Pose.of(lead_in[-1]), float(clearances(field, self._footprint, lead_in[:1])[0])
        if at_start < -_MAX_START_OVERLAP:
            return None

        def checked_route(
            waypoints: Array, heading: float, last_heading: float | None, backs_out: bool
        ) -> Route | None:
            poses = turning_and_driving(waypoints, heading, last_heading, backs_out)
            clearance = clearances(field, self._footprint, poses)
            fits = clearance.min() >= min(ROUTE_MARGIN, at_start - _START_SLACK)
            return self._outline_planner.route_along(field, poses) if fits else None

        here, there = np.array(start[:2]), np.array(goal[:2], float)
        lead = self._outline_planner.route_along(field, lead_in)
        if math.dist(here, there) < self._radius:
            hop = checked_route(np.array([here, there]), start.theta, goal.theta, _is_behind(start, there))
            if hop:
                return lead.followed_by(hop)
        exits = ((spot, _is_behind(start, spot)) for spot in self._entry_points(field, here, start.theta))
        first = next((way for way in exits if checked_route(np.array([here, way[0]]), start.theta, None, way[1])), None)
        for last in self._entry_points(field, there, goal.theta):
            heading = math.atan2(*(there - last)[::-1]) if (there != last).any() else goal.theta or 0.0
            if first and checked_route(np.array([last, there]), heading, goal.theta, False):
                middle = self._connect(roadmap, field, first[0], last)
                route = (
                    None
                    if middle is None
                    else checked_route(np.vstack([here, middle, there]), start.theta, goal.theta, first[1])
                )
                return route and lead.followed_by(route)
        return None

    def _entry_points(self, field: DistanceField, point: Array, heading: float | None) -> Iterator[Array]:
        """Points at or near `point` at which the disc fits, those in line with the heading first."""
        steps = np.arange(0, self._radius + _ENTRY_RANGE, _ENTRY_STEP)[:, None]
        in_line = [] if heading is None else (steps * np.exp(1j * heading) * (-1, 1)).ravel()
        offsets = np.r_[
            in_line, (steps * np.exp(1j * np.arange(_ENTRY_DIRECTIONS) * math.tau / _ENTRY_DIRECTIONS)).ravel()
        ]
        spots = point + np.c_[offsets.real, offsets.imag]
        return iter(spots[min_distances_along(field, spots, spots) >= self._radius + _FREE_SPACE_MARGIN][:_MAX_ENTRIES])


def _is_behind(pose: Pose, spot: Array) -> bool:
    step = pose.between(Pose(*spot))
    return step.x < -_SAME_SPOT and abs(step.y) < 1e-6


def turning_and_driving(waypoints: Array, heading: float, last_heading: float | None, backs_out: bool = False) -> Array:
    """Poses a few centimetres apart: turn on the spot, drive straight to the next waypoint, and so on."""
    corners = [Pose(float(waypoints[0, 0]), float(waypoints[0, 1]), heading)]
    for x, y in waypoints[1:].tolist():
        last = corners[-1]
        if math.hypot(x - last.x, y - last.y) > _SAME_SPOT:
            bearing = math.atan2(y - last.y, x - last.x) + math.pi * (backs_out and len(corners) == 1)
            theta = last.theta + wrap(bearing - last.theta)
            corners += [last._replace(theta=theta), Pose(x, y, theta)]
    last = corners[-1]
    corners.append(last._replace(theta=last.theta + (0.0 if last_heading is None else wrap(last_heading - last.theta))))
    ends = np.array(corners)
    counts = np.ceil(np.linalg.norm(np.diff(ends, axis=0) * (1, 1, TURN_METRES), axis=1) / _SPACING - 1e-4).astype(int)
    poses = np.vstack([ends[:1], *(np.linspace(ends[n], ends[n + 1], count + 1)[1:] for n, count in enumerate(counts))])
    return poses if len(poses) > 2 else np.linspace(poses[0], poses[-1], 3)


def shortcut(field: DistanceField, points: Array, needed: Array) -> Array:
    """Path shortcutting: drops the points that a straight line can skip while it keeps the distance `needed`."""
    kept = [0]
    while kept[-1] < len(points) - 1:
        ahead = points[kept[-1] + 1 :][:_MAX_SHORTCUT_POINTS]
        distances = min_distances_along(field, np.tile(points[kept[-1]], (len(ahead), 1)), ahead)
        enough = distances >= np.minimum.accumulate(needed[kept[-1] :][: len(ahead) + 1])[1:]
        kept.append(kept[-1] + 1 + int(np.flatnonzero(enough).max(initial=0)))
    return points[kept]


@kernel
def min_distances_along(field: DistanceField, starts: Array, ends: Array) -> Array:
    """The least distance to an obstacle along each line."""
    distances = np.full(len(starts), np.inf)
    for line in range(len(starts)):
        dx, dy = ends[line, 0] - starts[line, 0], ends[line, 1] - starts[line, 1]
        steps = int(math.hypot(dx, dy) / _LINE_CHECK_STEP) + 1
        for step in range(steps + 1):
            x, y = starts[line, 0] + dx * step / steps, starts[line, 1] + dy * step / steps
            distances[line] = min(distances[line], distance_and_gradient(field, x, y)[0])
            if distances[line] <= 0:
                break
    return distances
