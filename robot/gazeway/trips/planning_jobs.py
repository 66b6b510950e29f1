"""The plans that are made from rest. They are slow, so they run as jobs."""

import numpy as np

from gazeway.events import Event
from gazeway.geometry import Array, Goal, Pose
from gazeway.perception.obstacle_memory import ROOM
from gazeway.planning.planner import Planner, Refusal, Route
from gazeway.profile.chair import Body
from gazeway.safety.guard import nearby_points
from gazeway.safety.manoeuvre_room import ManoeuvreRoom
from gazeway.safety.obstacle_gaps import as_near_as_now, gaps_along
from gazeway.safety.situation import Situation
from gazeway.safety.speed_limits import is_cramped
from gazeway.trips.blind_spots import looking_first
from gazeway.trips.replanner import first_detour, is_a_squeeze

_RAW_ECHO_RANGE = 1.5  # metres past the outline: the far side of a door, and room to line up for it


def plan_among_things(
    planner: Planner, room: ManoeuvreRoom, body: Body, things: Array, start: Pose, goal: Goal
) -> Route | Refusal:
    """Only the map refuses a goal. Where things leave no good way, the chair sets out, and sees if they have gone."""
    route = planner.plan(start, goal)
    things = as_near_as_now(body.corners, start[:], things)
    if isinstance(route, Refusal) or not is_cramped(gaps_along(body, route.poses, things).metres, route.clearance):
        return route
    detour = planner.detour(np.array([start]), room.nearest_fit(goal, body, things), things)
    return detour if detour and not is_a_squeeze(detour, route) else route


def plan_route(
    planner: Planner, room: ManoeuvreRoom, situation: Situation, goal: Goal, among_raw_echoes: bool
) -> Route | Refusal:
    """If no route avoids the obstacles, it gives the map's own, and the chair drives up to see if they have gone.

    Raw echoes show what stands too near a wall to count as an obstacle, such as a jamb that is mapped a little off.
    """
    body, start, obstacles = situation.body, situation.estimate.pose, situation.obstacles
    planner, choices = planner.with_outline(body.outline), [obstacles] if len(obstacles) else []
    things = situation.surroundings.things
    if among_raw_echoes:
        points = start.transform(nearby_points(situation.percept, body.radius + _RAW_ECHO_RANGE))
        echoes = np.c_[points, np.zeros(len(points))]
        choices, things = [np.vstack([obstacles, echoes]), *choices], np.vstack([things, echoes])
    goal = room.nearest_fit(goal, body, things)
    choices = [as_near_as_now(body.corners, start[:], choice) for choice in choices]
    best = first_detour(planner, np.array([start]), goal, choices) or planner.plan(start, goal)
    if isinstance(best, Refusal):
        return best
    return looking_first(planner, best, goal, body, situation.unseen_obstacles, obstacles)


def plan_escape(planner: Planner, situation: Situation) -> Route | Refusal:
    obstacles = situation.obstacles.copy()
    obstacles[:, ROOM] = 0.0
    route = planner.with_outline(situation.body.outline).escape_route(situation.estimate.pose, obstacles)
    return route or Refusal(Event.START_BLOCKED)
