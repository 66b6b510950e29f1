"""What lies along the next metres of a route, and so how far and how fast the chair may go."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import shapely

from gazeway.control.follower import MotionLimit
from gazeway.control.speed_profile import BRAKING_SHARE, speed_for_clearance
from gazeway.events import Event
from gazeway.geometry import Array
from gazeway.perception.obstacle_memory import THING_ROOM
from gazeway.planning.planner import Route
from gazeway.planning.safe_pace import swerve_pace
from gazeway.profile.chair import Chair
from gazeway.safety.obstacle_gaps import as_near_as_now, gaps_along
from gazeway.safety.people_speed_limits import foreseen_path, neighbours_of, pace_against, pace_among, pace_past_legs
from gazeway.safety.situation import Situation
from gazeway.safety.visibility import DOUBTFUL_SPEED
from gazeway.world.floor_plan import FloorPlan

ROOM_TO_WAIT = 0.12  # metres of clearance, at which the chair can set out any way
SLOW_ZONE_SPEED = 0.25  # m/s
_UNSEEN_SPEED = 0.12  # m/s, through space beside the chair that no sensor covers
_DOUBTFUL_WHEELS_SPEED = 0.15  # m/s, at which a failing wheel swings the chair aside by less than a door spares
_HORIZON = 6.0  # metres
_STRIDE = 2  # poses
_TOUCHING = 0.012  # metres, the guard's margin
_GRAZED = 0.05  # metres
_CRAMPED = 0.2  # metres of gap, under which a roomier way is sought
_CRAMPED_BY = 0.07  # metres less than was planned
_STANDOFF = {Event.WAY_BLOCKED: 0.5, Event.PERSON_IN_WAY: 0.7}  # metres: room to steer round, or to let someone by
_SPEED_BY_PERSON = ((0.3, 0.8, 1.6), (0.2, 0.3, 1.0))  # metres of gap, and m/s
_SPEED_BY_UNCERTAINTY = ((0.04, 0.08, 0.2), (1.5, 0.3, 0.12))  # metres, and m/s
_REACTION_SECONDS = 0.6  # until the next survey, and to ease into the brake
_OVERSHOOT = 0.1  # metres
_IN_SIGHT_SECONDS = 1.0
_COMPANY_METRES = 0.6  # of the route, over which a companion is taken to keep their place


class RouteCheck(NamedTuple):
    limit_ahead: MotionLimit = MotionLimit()
    slowed_by: tuple[Event, ...] = ()
    waits_for: Event | None = None  # what the leeway ends at
    blocked_by: Event | None = None  # something that stands on the route
    blocked_at: float = math.inf
    is_grazed: bool = False  # it would touch only the edge of the outline
    is_cramped: bool = False  # something stands nearer to the route than was planned for


class SpeedLimiter:
    def __init__(self, plan: FloorPlan, chair: Chair) -> None:
        self._top_speed, self._track = chair.limits.speed, chair.drive.track_width
        self._braking = BRAKING_SHARE * chair.limits.acceleration
        zones = [shapely.make_valid(area.shape) for area in plan.areas if area.kind == "slow"]
        self._slow_zones = shapely.union_all(zones).buffer(chair.swept_radius / 2) if zones else None
        shapely.prepare(self._slow_zones)

    def survey(
        self, route: Route, progress: float, situation: Situation, events: Collection[Event], has_looked: bool
    ) -> RouteCheck:
        """`has_looked` tells that the chair has been up to what blocks it, and has backed out."""
        first, last = route.progress.searchsorted([progress, progress + _HORIZON])
        ahead = np.append(np.arange(min(first, len(route.poses) - 1), last - 1, _STRIDE), last - 1)
        poses, marks, drive, turn = (one[ahead] for one in (route.poses, route.progress, *route.directions))
        body, pose, route_check = situation.body, situation.estimate.pose, RouteCheck()
        reaction = _REACTION_SECONDS * max(abs(situation.commanded.speed), abs(situation.commanded.turn_rate))
        braking = 2 * self._braking * np.maximum(marks - progress - reaction, 0)

        def in_time_for(paces: Array) -> float:
            return math.sqrt((paces**2 + braking).min())

        speeds = {event: in_time_for(paces) for event, paces in self._doubts(poses, drive, situation, events).items()}
        speed, stops, neighbours = math.inf, [(math.inf, Event.WAY_BLOCKED)], neighbours_of(situation)
        passers_by = [one for one in neighbours if one.may_cross]
        nearest_person = min((one.gap for one in neighbours if not one.is_alongside), default=math.inf)
        beside = pace_among((one for one in neighbours if one.is_alongside), drive, turn)
        by_people = np.where(marks < progress + _COMPANY_METRES, beside, math.inf)
        if len(obstacles := situation.obstacles):
            gaps, rooms, angles = gaps_along(body, poses, as_near_as_now(body.corners, pose[:], obstacles))
            speed = in_time_for(np.minimum(speed_for_clearance(gaps), swerve_pace(angles, drive, turn, self._track)))
            by_people = np.minimum(by_people, pace_past_legs(body, poses, drive, turn, obstacles))
            passing = (rooms > THING_ROOM) & (marks < progress + 1.0)
            nearest_person = min(nearest_person, gaps[passing].min(initial=math.inf) + 0.3)
            cramped = gaps < np.minimum(_CRAMPED, route.clearance[ahead] - _CRAMPED_BY)
            route_check = route_check._replace(is_cramped=bool(cramped.any()))
            if (touching := gaps < np.minimum(_TOUCHING, route.clearance[ahead] - _TOUCHING)).any():
                cause = _cause_at(poses[touching], situation)
                blocked_at = float(marks[touching.argmax()])
                stop = blocked_at - _STANDOFF[cause]
                if has_looked or _is_in_sight(poses[touching], situation):
                    stop = _before_entering(route, progress, stop)
                stops.append((stop, cause))
                route_check = route_check._replace(
                    blocked_by=cause, blocked_at=blocked_at, is_grazed=bool(gaps.min() > -_GRAZED)
                )
        if passers_by:
            crossed = gaps_along(body, poses, np.vstack([foreseen_path(one.walker) for one in passers_by])).metres < 0
            if crossed.any():
                stops.append((float(marks[crossed.argmax()]) - 0.1, Event.PERSON_IN_WAY))
        near_people = float(np.interp(nearest_person, *_SPEED_BY_PERSON, right=math.inf))
        speeds[Event.PEOPLE_NEAR] = min(near_people, in_time_for(by_people))
        stop, cause = min(stops, key=lambda stop: stop[0])
        return route_check._replace(
            limit_ahead=MotionLimit(min(speed, *speeds.values()), stop),
            slowed_by=tuple(
                event for event, most in speeds.items() if most < 0.8 * self._top_speed and event not in events
            ),
            waits_for=cause if stop < math.inf else None,
        )

    def _doubts(
        self, poses: Array, drive: Array, situation: Situation, events: Collection[Event]
    ) -> dict[Event, Array]:
        """Each reason to slow down other than an obstacle, with the pace that it allows at each pose."""
        everywhere, body, unseen = np.ones(len(poses)), situation.body, situation.unseen
        paces = {Event.POSE_DOUBTFUL: everywhere * np.interp(situation.estimate.uncertainty, *_SPEED_BY_UNCERTAINTY)}
        if Event.WHEELS_DOUBTFUL in events:
            paces[Event.WHEELS_DOUBTFUL] = everywhere * _DOUBTFUL_WHEELS_SPEED
        if self._slow_zones:
            inside = shapely.contains_xy(self._slow_zones, poses[:, 0], poses[:, 1])
            paces[Event.SLOW_ZONE] = np.where(inside, SLOW_ZONE_SPEED, np.inf)
        if len(unseen.beside) and gaps_along(body, poses[:8], situation.unseen_obstacles).metres.min() < 0:
            paces[Event.FEELING_ITS_WAY] = everywhere * _UNSEEN_SPEED
        if len(unseen.doubtful):
            doubtful = situation.estimate.pose.transform_rows(unseen.doubtful)
            enters = gaps_along(body, poses, doubtful * (1, 1, 0)).metres < 0
            harmless = pace_against(body, poses, drive, doubtful[doubtful[:, 2] > 0])
            paces[Event.NO_ECHO] = np.minimum(np.where(enters, DOUBTFUL_SPEED, np.inf), harmless)
        return paces


def _cause_at(blocked: Array, situation: Situation) -> Event:
    """What gives no echo may be anything, so only remembered legs count as a person."""
    gaps, rooms, _ = gaps_along(situation.body, blocked, situation.surroundings.obstacles)
    return Event.PERSON_IN_WAY if ((gaps < _TOUCHING) & (rooms > THING_ROOM)).mean() > 0.5 else Event.WAY_BLOCKED


def _before_entering(route: Route, progress: float, stop: float) -> float:
    """The chair waits outside a narrow place that it could not finish."""
    stretch = slice(route.index_at(progress - _OVERSHOOT), route.index_at(stop) + 1)
    has_room = route.clearance[stretch] >= ROOM_TO_WAIT
    return (
        float(route.progress[stretch][has_room][-1]) - _OVERSHOOT / 2 if has_room.any() and not has_room[-1] else stop
    )


def _is_in_sight(blocked: Array, situation: Situation) -> bool:
    """What it only remembers may have gone, and the chair must drive up to see."""
    around = situation.surroundings
    is_fresh = situation.now - np.broadcast_to(around.seen_at, len(around.obstacles)) < _IN_SIGHT_SECONDS
    return bool(gaps_along(situation.body, blocked, around.obstacles[is_fresh]).metres.min() < _TOUCHING)
