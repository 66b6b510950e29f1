"""The default planner, for the chair's true footprint: hybrid A*, an elastic band, then a last collision check."""

import math
from copy import copy
from functools import cache, cached_property
from typing import Self

import numpy as np
from scipy import ndimage

from gazeway.events import Event
from gazeway.geometry import Array, Goal, Outline, Pose, wrap
from gazeway.planning.costmap import Costmap, costmap_of, with_obstacles
from gazeway.planning.elastic_band import CAREFUL_STAGES, QUICK_STAGES, smooth
from gazeway.planning.escape import DEEPEST_OVERLAP, ESCAPED_CLEARANCE, escape
from gazeway.planning.footprint import MAX_CLEARANCE, Footprint, clearance_at, clearances, footprint_of
from gazeway.planning.heuristic import START_ZONE_RADIUS, Heuristic, heuristic_at, heuristic_to
from gazeway.planning.hybrid_astar import FOUND, OUT_OF_BUDGET, REVERSE_COST, SearchProblem, search
from gazeway.planning.planner import Refusal, Route
from gazeway.planning.safe_pace import SafePace
from gazeway.profile.chair import Chair
from gazeway.world.distance import DistanceField
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.grid import FREE, KEEP_OUT, OCCUPIED, UNKNOWN

ROUTE_MARGIN = 0.02  # metres, the least clearance of any route
# In metres. The first search may go below the margin, since smoothing centres a route better than the search can.
_SEARCH_MARGINS = (0.01, ROUTE_MARGIN + 0.003)
_BUDGETS = (1 << 14, 1 << 17, 1 << 20)  # nodes; a search that runs out is repeated with the next
_ESCAPE_SLACK = 0.01  # metres by which the tail may swing towards a wall as the chair leaves it
_TIGHT_START_CLEARANCE = 2 * ROUTE_MARGIN  # metres; with less, the chair tries an escape before a search
_OFFERED_CLEARANCE = 0.08  # metres, at a pose that is offered in place of an unreachable goal
_HEADINGS = np.array(sorted(np.linspace(-math.pi, math.pi, 64, endpoint=False), key=abs))
_NO_POSES = np.empty((0, 3))
_REFUSAL_BY_CELL = {UNKNOWN: Event.OFF_MAP, OCCUPIED: Event.OCCUPIED, KEEP_OUT: Event.KEEP_OUT}


class OutlinePlanner:
    def __init__(self, plan: FloorPlan, chair: Chair) -> None:
        self._grid, self._outline, self._safe_pace = plan.grid, chair.outline, SafePace(chair)
        self._costmap = costmap_of(plan.grid, self._footprint.radius)
        # Without a laser behind it, the chair reverses only where nothing else will do.
        self._reverse_costs = (REVERSE_COST,) if chair.sees_behind else (math.inf, REVERSE_COST)

    def plan(self, start: Pose, goal: Goal) -> Route | Refusal:
        start, goal, costmap = Pose(*map(float, start)), _normalized(goal), self._costmap
        if self._grid.at(start.x, start.y) != FREE or self._clearance(costmap, start) < -DEEPEST_OVERLAP:
            return Refusal(Event.START_BLOCKED)
        reason = self._why_goal_is_invalid(costmap, goal)
        if reason is None and (route := self._from_rest(costmap, start, goal, _BUDGETS)):
            return route
        if reason is None and self._clearance(costmap, start) < 0 and self._escape(costmap, start) is None:
            return Refusal(Event.START_BLOCKED)
        return Refusal(reason or self._why_unreachable(start, goal), self._nearest_reachable(costmap, start, goal))

    def detour(self, lead_in: Array, goal: Goal, obstacles: Array) -> Route | None:
        costmap, goal = (
            with_obstacles(self._costmap, obstacles, self._footprint.radius + MAX_CLEARANCE),
            _normalized(goal),
        )
        least = -DEEPEST_OVERLAP if len(lead_in) == 1 else ROUTE_MARGIN
        if clearances(costmap.fine, self._footprint, lead_in).min() < least or self._why_goal_is_invalid(costmap, goal):
            return None
        if len(lead_in) == 1:
            return self._from_rest(costmap, Pose.of(lead_in[0]), goal, _BUDGETS[:2])
        return self._route(costmap, Pose.of(lead_in[-1]), goal, _BUDGETS[:1], lead_in[:-1])

    def escape_route(self, start: Pose, obstacles: Array) -> Route | None:
        return self._escape(with_obstacles(self._costmap, obstacles, self._footprint.radius + MAX_CLEARANCE), start)

    def with_outline(self, outline: Outline) -> Self:
        grown = copy(self)
        grown._outline = outline
        return grown

    def route_along(self, field: DistanceField, poses: Array) -> Route:
        clearance = clearances(field, self._footprint, poses)
        return Route(poses, clearance, self._safe_pace.safe_pace(field, self._footprint, poses, clearance))

    @property
    def _footprint(self) -> Footprint:
        return footprint_of(self._outline)

    def _escape(self, costmap: Costmap, start: Pose) -> Route | None:
        poses = escape(costmap.fine, self._footprint, start)
        return None if poses is None else self.route_along(costmap.fine, poses)

    def _from_rest(self, costmap: Costmap, start: Pose, goal: Goal, budgets: tuple[int, ...]) -> Route | None:
        """Starts with an escape if the clearance is small, since the search may lose a centimetre of it."""
        clearance = self._clearance(costmap, start)
        searched = cache(lambda: self._route(costmap, start, goal, budgets))
        if clearance >= ESCAPED_CLEARANCE or (clearance >= _TIGHT_START_CLEARANCE and searched()):
            return searched()
        escape_route = self._escape(costmap, start)
        onward = escape_route and self._route(costmap, escape_route.end, goal, budgets)
        return escape_route.followed_by(onward) if escape_route and onward else searched()

    def _clearance(self, costmap: Costmap, pose: Pose) -> float:
        return clearance_at(costmap.fine, self._footprint, pose.x, pose.y, pose.theta)

    def _clearance_by_heading(self, costmap: Costmap, x: float, y: float, headings: Array) -> Array:
        return clearances(costmap.fine, self._footprint, np.c_[np.full((len(headings), 2), (x, y)), headings])

    def _why_goal_is_invalid(self, costmap: Costmap, goal: Goal) -> Event | None:
        if (cell := self._grid.at(goal.x, goal.y)) != FREE:
            return _REFUSAL_BY_CELL[cell]
        headings = _HEADINGS if goal.theta is None else np.array([goal.theta])
        return (
            Event.NO_ROOM
            if self._clearance_by_heading(costmap, goal.x, goal.y, headings).max() < ROUTE_MARGIN
            else None
        )

    @cached_property
    def _free_components(self) -> Array:
        return ndimage.label(self._grid.cells == FREE)[0]

    def _why_unreachable(self, start: Pose, goal: Goal) -> Event:
        is_connected = (
            self._free_components[self._grid.index(start.x, start.y)]
            == self._free_components[self._grid.index(goal.x, goal.y)]
        )
        return Event.TOO_NARROW if is_connected else Event.NO_ROUTE

    def _route(
        self, costmap: Costmap, start: Pose, goal: Goal, budgets: tuple[int, ...] = _BUDGETS, lead_in: Array = _NO_POSES
    ) -> Route | None:
        start_margin = (
            ROUTE_MARGIN if len(lead_in) else min(ROUTE_MARGIN, self._clearance(costmap, start) - _ESCAPE_SLACK)
        )
        for reverse_cost in self._reverse_costs:
            for margin in _SEARCH_MARGINS:
                tries = budgets if math.isfinite(reverse_cost) else budgets[:2]
                path = self._search(costmap, start, goal, margin, reverse_cost, tries)
                if path is None:
                    break
                path = np.vstack([lead_in, path])
                path[:, 2] = np.unwrap(path[:, 2])
                for stages in (QUICK_STAGES, CAREFUL_STAGES):
                    poses = smooth(
                        path, costmap.fine, self._footprint, stages, len(lead_in) > 0, math.isinf(reverse_cost)
                    )
                    clearance = clearances(costmap.fine, self._footprint, poses)
                    near_start = np.hypot(poses[:, 0] - start.x, poses[:, 1] - start.y) < START_ZONE_RADIUS
                    if (clearance >= np.where(near_start, start_margin, ROUTE_MARGIN) - 1e-6).all():
                        return self.route_along(costmap.fine, poses)
        return None

    def _heuristic(self, costmap: Costmap, start: Pose, target: Goal) -> Heuristic:
        tight_starts = [start] if self._clearance(costmap, start) < 2 * ROUTE_MARGIN else []
        return heuristic_to(costmap, self._footprint, target, ROUTE_MARGIN, tight_starts)

    def _problem(
        self, costmap: Costmap, start: Pose, goal: Goal, margin: float, reverse_cost: float, direction: float
    ) -> SearchProblem:
        ends = (start.x, start.y, start.theta), (goal.x, goal.y, math.nan if goal.theta is None else goal.theta)
        source, target = ends if direction > 0 else ends[::-1]
        heuristic = self._heuristic(costmap, start, goal if direction > 0 else Goal(*start))
        start_margin = min(margin, self._clearance(costmap, start) - _ESCAPE_SLACK)
        return SearchProblem(
            costmap.fine, self._footprint, heuristic, source, target, direction, margin, start_margin, reverse_cost
        )

    def _search(
        self, costmap: Costmap, start: Pose, goal: Goal, margin: float, reverse_cost: float, budgets: tuple[int, ...]
    ) -> Array | None:
        """Searches from both ends in turn, since leaving a tight spot is far easier to find than entering it."""
        directions = [1.0]
        if goal.theta is not None:
            at_goal = self._clearance(costmap, Pose(goal.x, goal.y, goal.theta))
            directions = [-1.0, 1.0] if at_goal <= self._clearance(costmap, start) else [1.0, -1.0]
        problems: dict[float, SearchProblem] = {}
        for budget in budgets:
            for direction in directions:
                problem = problems[direction] = problems.get(direction) or self._problem(
                    costmap, start, goal, margin, reverse_cost, direction
                )
                if math.isinf(heuristic_at(problem.heuristic, *problem.source)[0]):
                    return None
                outcome, poses = search(problem, budget)
                if outcome == FOUND:
                    return _with_exact_ends(poses if direction > 0 else poses[::-1], start, goal)
                if outcome != OUT_OF_BUDGET:
                    return None
        return None

    def _nearest_reachable(self, costmap: Costmap, start: Pose, goal: Goal) -> Pose | None:
        spot = self._nearest_free_pose(costmap, start, goal)
        if spot is None or self._route(costmap, start, Goal(*spot), _BUDGETS[:2]):
            return spot
        _, poses = search(
            self._problem(costmap, start, Goal(*spot), _OFFERED_CLEARANCE / 2, REVERSE_COST, 1.0), _BUDGETS[1]
        )
        spot = Pose.of(poses[-1])
        return spot if self._route(costmap, start, Goal(*spot), _BUDGETS[:2]) else None

    def _nearest_free_pose(self, costmap: Costmap, start: Pose, goal: Goal) -> Pose | None:
        coarse = costmap.coarse
        reached = np.isfinite(self._heuristic(costmap, start, Goal(*start)).wavefront.cost)
        wide = coarse.metres >= self._footprint.discs[0, 2] + _OFFERED_CLEARANCE
        spots = np.argwhere(reached & wide)[:, ::-1] * coarse.spacing + (coarse.x, coarse.y)
        for x, y in spots[np.argsort(np.hypot(*(spots - goal[:2]).T))].tolist():
            headings = _HEADINGS + (math.atan2(goal.y - y, goal.x - x) if goal.theta is None else goal.theta)
            fits = self._clearance_by_heading(costmap, x, y, headings) >= _OFFERED_CLEARANCE
            if fits.any():
                return Pose(x, y, wrap(float(headings[fits.argmax()])))
        return None


def _with_exact_ends(poses: Array, start: Pose, goal: Goal) -> Array:
    """Adds the exact start and goal. The search may end a few centimetres off, which smoothing evens out."""
    last = (goal.x, goal.y, poses[-1, 2] if goal.theta is None else goal.theta)
    return np.vstack([start, poses, last])


def _normalized(goal: Goal) -> Goal:
    return Goal(float(goal.x), float(goal.y), None if goal.theta is None else wrap(goal.theta))
