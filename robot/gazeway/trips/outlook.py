"""What lies along the next metres of a route, and so how far and how fast the chair may go."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from gazeway.chair import Chair
from gazeway.compiled import kernel
from gazeway.control.follower import Leeway
from gazeway.control.pace import BRAKING_SHARE, speed_for
from gazeway.events import Event
from gazeway.geometry import Array, Pose
from gazeway.perception.memory import THING_ROOM
from gazeway.perception.walkers import BODY_RADIUS, Walker
from gazeway.planning.footprint import ROOMY
from gazeway.planning.planner import Route
from gazeway.trips.situation import Situation
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.polygon import signed_distance

SLOW_ZONE_SPEED = 0.25
_HORIZON, _STRIDE = 6.0, 2  # metres, and every how many poses
_TOUCHING = 0.012
_CRAMPED, _CRAMPED_BY = 0.2, 0.07
_STANDOFF = {Event.WAY_BLOCKED: 0.5, Event.PERSON_IN_WAY: 0.7}  # room to steer round, or to let someone by
_WALKER_ROOM, _WALKER_SECONDS = 0.25, 2.5
_SPEED_BY_PERSON = ((0.3, 0.8, 1.6), (0.2, 0.3, 1.0))
_SPEED_BY_UNCERTAINTY = ((0.04, 0.08, 0.2), (1.5, 0.3, 0.12))
_REACTION_METRES = 0.3
_UNSEEN_SPEED = 0.12


class Outlook(NamedTuple):
    leeway: Leeway = Leeway()
    slowed_by: tuple[Event, ...] = ()
    waits_for: Event | None = None  # what the leeway ends at
    blocked_by: Event | None = None  # something that stands on the route
    is_cramped: bool = False  # something stands nearer to the route than was planned for


class Lookout:
    def __init__(self, plan: FloorPlan, chair: Chair) -> None:
        self._corners, self._radius, self._top_speed = chair.corners, chair.swept_radius, chair.limits.speed
        self._braking = BRAKING_SHARE * chair.limits.acceleration
        zones = [shapely.make_valid(area.shape) for area in plan.areas if area.kind == "slow"]
        self._slow_zones = shapely.union_all(zones).buffer(self._radius / 2) if zones else None
        shapely.prepare(self._slow_zones)

    def survey(self, route: Route, progress: float, situation: Situation) -> Outlook:
        first, last = route.progress.searchsorted([progress, progress + _HORIZON])
        ahead = np.r_[min(first, len(route.poses) - 1) : last - 1 : _STRIDE, last - 1]
        poses, marks = route.poses[ahead], route.progress[ahead]
        obstacles, walkers = situation.surroundings.obstacles, situation.surroundings.walkers
        pose, outlook = situation.estimate.pose, Outlook()
        speeds = {Event.POSE_DOUBTFUL: float(np.interp(situation.estimate.uncertainty, *_SPEED_BY_UNCERTAINTY))}
        speed, stops = math.inf, [(math.inf, Event.WAY_BLOCKED)]
        if self._slow_zones:
            inside = shapely.contains_xy(self._slow_zones, poses[:, 0], poses[:, 1])
            speeds[Event.SLOW_ZONE] = self._in_time_for(np.where(inside, SLOW_ZONE_SPEED, np.inf), marks - progress)
        if len(situation.unseen):
            gaps, _ = gaps_along(self._corners, self._radius, poses[:8], situation.unseen_obstacles)
            speeds[Event.FEELING_ITS_WAY] = _UNSEEN_SPEED if gaps.min() < 0 else math.inf
        nearest_person = min((self._gap(pose, walker.position) - BODY_RADIUS for walker in walkers), default=math.inf)
        if len(obstacles):
            gaps, rooms = gaps_along(
                self._corners, self._radius, poses, as_near_as_now(self._corners, pose[:], obstacles)
            )
            speed = self._in_time_for(speed_for(gaps), marks - progress)
            passing = (rooms > THING_ROOM) & (marks < progress + 1.0)
            nearest_person = min(nearest_person, gaps[passing].min(initial=math.inf) + 0.3)
            cramped = gaps < np.minimum(_CRAMPED, route.clearance[ahead] - _CRAMPED_BY)
            outlook = outlook._replace(is_cramped=bool(cramped.any()))
            if (touching := gaps < _TOUCHING).any():
                cause = Event.PERSON_IN_WAY if (rooms[touching] > THING_ROOM).mean() > 0.5 else Event.WAY_BLOCKED
                stops.append((float(marks[touching.argmax()]) - _STANDOFF[cause], cause))
                outlook = outlook._replace(blocked_by=cause)
        if paths := [_foreseen(walker) for walker in walkers if not self._follows(pose, walker)]:
            crossed = gaps_along(self._corners, self._radius, poses, np.vstack(paths))[0] < 0
            if crossed.any():
                stops.append((float(marks[crossed.argmax()]) - 0.1, Event.PERSON_IN_WAY))
        speeds[Event.PEOPLE_NEAR] = float(np.interp(nearest_person, *_SPEED_BY_PERSON, right=math.inf))
        stop, cause = min(stops, key=lambda stop: stop[0])
        return outlook._replace(
            leeway=Leeway(min(speed, *speeds.values()), stop),
            slowed_by=tuple(event for event, most in speeds.items() if most < 0.8 * self._top_speed),
            waits_for=cause if stop < math.inf else None,
        )

    def _in_time_for(self, speeds: Array, distances: Array) -> float:
        return math.sqrt((speeds**2 + 2 * self._braking * np.maximum(distances - _REACTION_METRES, 0)).min())

    def _gap(self, pose: Pose, position: complex) -> float:
        return signed_distance(self._corners, *pose.step_to(Pose(position.real, position.imag))[:2])

    def _follows(self, pose: Pose, walker: Walker) -> bool:
        """Stopping for a carer who walks behind would only make both of them stop and start."""
        behind = pose.step_to(Pose(walker.position.real, walker.position.imag)).x < self._corners[:, 0].min()
        return behind and self._gap(pose, walker.position) > BODY_RADIUS + _WALKER_ROOM


def _foreseen(walker: Walker) -> Array:
    path = walker.position + walker.velocity * np.linspace(0, _WALKER_SECONDS, 14)
    return np.c_[path.real, path.imag, np.full(len(path), BODY_RADIUS + _WALKER_ROOM)]


@kernel
def as_near_as_now(corners: Array, pose: tuple[float, float, float], obstacles: Array) -> Array:
    """Someone who has come too close must not trap the chair: it may leave, if it gets no closer."""
    eased, cos, sin = obstacles.copy(), math.cos(pose[2]), math.sin(pose[2])
    for point in range(len(eased)):
        dx, dy = eased[point, 0] - pose[0], eased[point, 1] - pose[1]
        gap = signed_distance(corners, cos * dx + sin * dy, cos * dy - sin * dx)
        eased[point, 2] = min(eased[point, 2], max(gap - 0.03, -0.01))
    return eased


@kernel
def gaps_along(corners: Array, radius: float, poses: Array, obstacles: Array) -> tuple[Array, Array]:
    """At each pose, the least gap to an obstacle beyond the room that it needs, and that room."""
    gaps, rooms = np.full(len(poses), ROOMY), np.zeros(len(poses))
    cos, sin = np.cos(poses[:, 2]), np.sin(poses[:, 2])
    for point in range(len(obstacles)):
        room, index = obstacles[point, 2], 0
        while index < len(poses):
            dx, dy = obstacles[point, 0] - poses[index, 0], obstacles[point, 1] - poses[index, 1]
            spare = math.sqrt(dx * dx + dy * dy) - radius - room
            if spare < gaps[index]:
                gap = signed_distance(corners, cos[index] * dx + sin[index] * dy, cos[index] * dy - sin[index] * dx)
                if gap - room < gaps[index]:
                    gaps[index], rooms[index] = gap - room, room
            index += 1 + int(max(spare - ROOMY, 0.0) / 0.08)  # poses lie closer together than this
    return gaps, rooms
