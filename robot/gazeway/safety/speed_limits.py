"""Speed limits along the next metres of a route, and the point at which the chair must stop short of an obstacle."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from gazeway.control.follower import MotionLimit
from gazeway.control.speed_profile import BRAKING_SHARE, speed_for_clearance
from gazeway.events import Event
from gazeway.geometry import Array
from gazeway.perception.obstacle_memory import ROOM, THING_ROOM
from gazeway.planning.planner import Route
from gazeway.planning.safe_pace import swerve_pace
from gazeway.profile.chair import Chair
from gazeway.safety.guard import GUARD_MARGIN
from gazeway.safety.manoeuvre_room import ManoeuvreRoom
from gazeway.safety.obstacle_gaps import Gaps, as_near_as_now, gaps_along
from gazeway.safety.people_speed_limits import (
    Neighbour,
    neighbours_of,
    pace_against,
    pace_among,
    pace_past_legs,
    predicted_path,
)
from gazeway.safety.situation import Situation
from gazeway.safety.visibility import DOUBTFUL_SPEED
from gazeway.world.floor_plan import FloorPlan

ROOM_TO_WAIT = 0.12  # metres of clearance, at which the chair can set out any way; tuned in simulation
_SLOW_ZONE_SPEED = 0.25  # m/s, half the default chair's top speed
_UNSEEN_SPEED = 0.12  # m/s through space beside the chair that no sensor covers, from which it stops within 4 cm
_DOUBTFUL_WHEELS_SPEED = 0.15  # m/s, at which a failing wheel swings the chair aside by less than a door spares
_SPEED_BY_PERSON = ((0.3, 0.8, 1.6), (0.2, 0.3, 1.0))  # metres of gap, and m/s; tuned on the benchmark `crowds`
_SPEED_BY_UNCERTAINTY = ((0.04, 0.08, 0.2), (1.5, 0.3, 0.12))  # metres, and m/s; no limit while within a door's slack
_TOLD_BELOW = 0.8  # of the top speed; the rider is not told of a slowing that they would hardly feel

_HORIZON = 6.0  # metres of the route, as far as free space is mapped
_STRIDE = 2  # every second pose is checked, which keeps them under 8 cm apart
_NEXT_POSES = 8  # of those, about half a metre, in which a sweep of unseen space counts
_PASSING_METRES = 1.0  # of the route, about a chair's length, over which someone who stands counts as near
_PASSING_GAP = 0.3  # metres: a leg with no room to spare counts as the least gap of _SPEED_BY_PERSON
_COMPANY_METRES = 0.6  # of the route, about a second, over which a companion is taken to keep their place
_REACTION_SECONDS = 0.6  # until the next check, and to ease into the brake

_STANDOFF = {  # metres
    Event.WAY_BLOCKED: 0.5,  # room to steer round
    Event.PERSON_IN_WAY: 0.7,  # room to let someone by
}
_SHORT_OF_CROSSING = 0.1  # metres before someone's predicted path, which already holds their room
_OVERSHOOT = 0.1  # metres by which a follower may pass its stop; tuned in simulation
_GRAZED = 0.05  # metres of overlap, up to which a map that is a cell off may be to blame
_CRAMPED = 0.2  # metres of gap, under which the chair would slow, so a roomier way is sought
_CRAMPED_BY = 0.07  # metres less than was planned, which is more than a pose's and a map's errors
_OUTDATED_BY = 0.015  # metres less than was planned; the least that a door is moved by, less half a usual cell
_MOSTLY = 0.5  # of the blocked poses; the cause is what blocks the most
_IN_SIGHT_SECONDS = 1.0  # several scans, since a dark or thin thing echoes only now and then


class RouteCheck(NamedTuple):
    limit: MotionLimit = MotionLimit()
    slowed_by: tuple[Event, ...] = ()
    waits_for: Event | None = None  # what the limit's stop is for
    blocked_by: Event | None = None  # something that stands on the route
    blocked_at: float = math.inf
    is_grazed: bool = False  # it would touch only the edge of the outline
    is_cramped: bool = False  # something stands on the route, or nearer to it than was planned for


class _Horizon(NamedTuple):
    """The next poses of a route. Each array has one entry for each."""

    start: float  # the chair's progress
    poses: Array
    progress: Array
    clearance: Array  # as planned
    drive: Array
    turn: Array
    braking: Array  # by how much the square of the speed can fall, gently, before the chair is there

    def speed_in_time_for(self, paces: Array) -> float:
        return math.sqrt((paces**2 + self.braking).min())


class SpeedLimiter:
    def __init__(self, plan: FloorPlan, chair: Chair, room: ManoeuvreRoom) -> None:
        self._room = room
        self._top_speed, self._track = chair.limits.speed, chair.drive.track_width
        self._braking = BRAKING_SHARE * chair.limits.acceleration
        zones = [shapely.make_valid(area.shape) for area in plan.areas if area.kind == "slow"]
        self._slow_zones = shapely.union_all(zones).buffer(chair.swept_radius / 2) if zones else None
        shapely.prepare(self._slow_zones)

    def check(
        self, route: Route, progress: float, situation: Situation, has_retreated: bool, is_retreating: bool
    ) -> RouteCheck:
        """`has_retreated` tells that the chair has been up to what blocks it, and has begun to back out."""
        ahead, neighbours = self._horizon(route, progress, situation), neighbours_of(situation)
        gaps, check, speed, stops = None, RouteCheck(), math.inf, [(math.inf, Event.WAY_BLOCKED)]
        if len(obstacles := situation.obstacles):
            body, pose = situation.body, situation.estimate.pose
            gaps = gaps_along(body, ahead.poses, as_near_as_now(body.corners, pose[:], obstacles))
            to_swerve = swerve_pace(gaps.swerve_angles, ahead.drive, ahead.turn, self._track)
            speed = ahead.speed_in_time_for(np.minimum(speed_for_clearance(gaps.metres), to_swerve))
            check = _blockage(route, ahead, gaps.metres, situation, has_retreated)
        # The map itself may have changed since the route was planned, as when a doorway has been measured.
        to_map = self._room.clearances(situation.body, ahead.poses)
        if (is_outdated := to_map < np.minimum(ROOM_TO_WAIT, ahead.clearance - _OUTDATED_BY)).any():
            speed = min(speed, ahead.speed_in_time_for(np.where(is_outdated, speed_for_clearance(to_map), np.inf)))
            check = check._replace(is_cramped=True)
        if check.blocked_by:
            stops.append((check.limit.progress, check.blocked_by))
        stops.append((_stop_for_crossing(ahead, neighbours, situation), Event.PERSON_IN_WAY))
        speeds = {
            event: ahead.speed_in_time_for(paces) for event, paces in self._other_limits(ahead, situation).items()
        }
        speeds[Event.PEOPLE_NEAR] = _speed_near_people(ahead, neighbours, gaps, situation)
        stop, cause = min(stops, key=lambda stop: stop[0])
        # A chair that backs out past what it all but touches cannot keep a standoff. It relies on the guard alone.
        is_backing_past = is_retreating and cause is Event.WAY_BLOCKED and check.is_grazed
        felt = (event for event, most in speeds.items() if most < _TOLD_BELOW * self._top_speed)
        return check._replace(
            limit=MotionLimit(min(speed, *speeds.values()), math.inf if is_backing_past else stop),
            slowed_by=tuple(event for event in felt if event not in situation.events),
            waits_for=cause if stop < math.inf else None,
        )

    def _horizon(self, route: Route, progress: float, situation: Situation) -> _Horizon:
        first, last = route.progress.searchsorted([progress, progress + _HORIZON])
        some = np.append(np.arange(min(first, len(route.poses) - 1), last - 1, _STRIDE), last - 1)
        marks, (drive, turn) = route.progress[some], route.directions
        reaction = _REACTION_SECONDS * max(abs(situation.commanded.speed), abs(situation.commanded.turn_rate))
        braking = 2 * self._braking * np.maximum(marks - progress - reaction, 0)
        return _Horizon(progress, route.poses[some], marks, route.clearance[some], drive[some], turn[some], braking)

    def _other_limits(self, ahead: _Horizon, situation: Situation) -> dict[Event, Array]:
        """Each reason to slow down other than an obstacle or a person, with the pace that it allows at each pose."""
        poses, body, unseen = ahead.poses, situation.body, situation.unseen
        everywhere = np.ones(len(poses))
        paces = {Event.POSE_DOUBTFUL: everywhere * np.interp(situation.estimate.uncertainty, *_SPEED_BY_UNCERTAINTY)}
        if Event.WHEELS_DOUBTFUL in situation.events:
            paces[Event.WHEELS_DOUBTFUL] = everywhere * _DOUBTFUL_WHEELS_SPEED
        if self._slow_zones:
            inside = shapely.contains_xy(self._slow_zones, poses[:, 0], poses[:, 1])
            paces[Event.SLOW_ZONE] = np.where(inside, _SLOW_ZONE_SPEED, np.inf)
        if len(unseen.beside) and gaps_along(body, poses[:_NEXT_POSES], situation.unseen_obstacles).metres.min() < 0:
            paces[Event.FEELING_ITS_WAY] = everywhere * _UNSEEN_SPEED
        if len(unseen.doubtful):
            doubtful = situation.estimate.pose.transform_rows(unseen.doubtful)
            enters = gaps_along(body, poses, doubtful * (1, 1, 0)).metres < 0
            harmless = pace_against(body, poses, ahead.drive, doubtful[doubtful[:, ROOM] > 0])
            paces[Event.NO_ECHO] = np.minimum(np.where(enters, DOUBTFUL_SPEED, np.inf), harmless)
        return paces


def _speed_near_people(ahead: _Horizon, neighbours: list[Neighbour], gaps: Gaps | None, situation: Situation) -> float:
    nearest = min((one.gap for one in neighbours if not one.is_alongside), default=math.inf)
    beside = pace_among((one for one in neighbours if one.is_alongside), ahead.drive, ahead.turn)
    paces = np.where(ahead.progress < ahead.start + _COMPANY_METRES, beside, math.inf)
    if gaps:
        past_legs = pace_past_legs(situation.body, ahead.poses, ahead.drive, ahead.turn, situation.obstacles)
        is_passing = (gaps.rooms > THING_ROOM) & (ahead.progress < ahead.start + _PASSING_METRES)
        paces = np.minimum(paces, past_legs)
        nearest = min(nearest, gaps.metres[is_passing].min(initial=math.inf) + _PASSING_GAP)
    return min(float(np.interp(nearest, *_SPEED_BY_PERSON, right=math.inf)), ahead.speed_in_time_for(paces))


def _stop_for_crossing(ahead: _Horizon, neighbours: list[Neighbour], situation: Situation) -> float:
    if not (paths := [predicted_path(one.person) for one in neighbours if one.may_cross]):
        return math.inf
    is_crossed = gaps_along(situation.body, ahead.poses, np.vstack(paths)).metres < 0
    return float(ahead.progress[is_crossed.argmax()]) - _SHORT_OF_CROSSING if is_crossed.any() else math.inf


def is_cramped(gaps: Array, planned: Array) -> bool:
    """Whether obstacles leave a route so much less room than was planned that a better one is worth seeking."""
    return bool((gaps < np.minimum(_CRAMPED, planned - _CRAMPED_BY)).any() or _are_touching(gaps, planned).any())


def _are_touching(gaps: Array, planned: Array) -> Array:
    return gaps < np.minimum(GUARD_MARGIN, planned - GUARD_MARGIN)


def _blockage(route: Route, ahead: _Horizon, gaps: Array, situation: Situation, has_retreated: bool) -> RouteCheck:
    if not (is_touching := _are_touching(gaps, ahead.clearance)).any():
        return RouteCheck(is_cramped=is_cramped(gaps, ahead.clearance))
    cause, blocked_at = _cause_at(ahead.poses[is_touching], situation), float(ahead.progress[is_touching.argmax()])
    stop = blocked_at - _STANDOFF[cause]
    if has_retreated or _is_in_sight(ahead.poses[is_touching], situation):
        stop = _before_entering(route, ahead.start, stop)
    return RouteCheck(MotionLimit(progress=stop), (), cause, cause, blocked_at, bool(gaps.min() > -_GRAZED), True)


def _cause_at(blocked: Array, situation: Situation) -> Event:
    """What gives no echo may be anything, so only remembered legs count as a person."""
    gaps, rooms, _ = gaps_along(situation.body, blocked, situation.surroundings.obstacles)
    return Event.PERSON_IN_WAY if ((gaps < GUARD_MARGIN) & (rooms > THING_ROOM)).mean() > _MOSTLY else Event.WAY_BLOCKED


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
    return bool(gaps_along(situation.body, blocked, around.obstacles[is_fresh]).metres.min() < GUARD_MARGIN)
