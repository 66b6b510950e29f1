"""The plans that the route executor makes from rest. They are slow, so they run as jobs."""

import numpy as np

from gazeway.events import Event
from gazeway.geometry import Goal
from gazeway.perception.obstacle_memory import ROOM
from gazeway.planning.planner import Planner, Refusal, Route
from gazeway.safety.guard import nearby_points
from gazeway.safety.obstacle_gaps import as_near_as_now
from gazeway.safety.situation import Situation
from gazeway.trips.blind_spots import looking_first
from gazeway.trips.replanner import first_detour

_RAW_ECHO_RANGE = 1.5  # metres past the outline: the far side of a door, and room to line up for it


def plan_route(planner: Planner, situation: Situation, goal: Goal, among_raw_echoes: bool) -> Route | Refusal:
    """If no route avoids the obstacles, it gives the map's own, and the chair drives up to see if they have gone.

    Raw echoes show what stands too near a wall to count as an obstacle, such as a jamb that is mapped a little off.
    """
    body, start, obstacles = situation.body, situation.estimate.pose, situation.obstacles
    planner, choices = planner.with_outline(body.outline), [obstacles] if len(obstacles) else []
    if among_raw_echoes:
        points = start.transform(nearby_points(situation.percept, body.radius + _RAW_ECHO_RANGE))
        choices.insert(0, np.vstack([obstacles, np.c_[points, np.zeros(len(points))]]))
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
