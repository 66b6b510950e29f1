"""The planner for the chair's true outline: search, smooth, then check every pose."""

import math
from copy import copy
from functools import cache, cached_property
from typing import Self

import numpy as np
from scipy import ndimage

from gazeway.events import Event
from gazeway.geometry import Array, Goal, Outline, Pose, wrap
from gazeway.planning.costmap import Costmap, costmap_of
from gazeway.planning.escape import CLEAR, DEEPEST_OVERLAP, escape
from gazeway.planning.footprint import ROOMY, Footprint, clearance_at, clearances, footprint_of
from gazeway.planning.heuristic import TIGHT_END, Heuristic, heuristic_at, heuristic_to
from gazeway.planning.hybrid_astar import FOUND, GAVE_UP, REVERSE_COST, Problem, search
from gazeway.planning.obstacle_layer import with_obstacles
from gazeway.planning.planner import Refusal, Route
from gazeway.planning.safe_pace import SafePace
from gazeway.planning.smoothing import CAREFULLY, QUICKLY, smooth
from gazeway.profile.chair import Chair
from gazeway.world.distance import Field
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.grid import FREE, KEEP_OUT, OCCUPIED, UNKNOWN

MARGIN = 0.02  # the least clearance of any route
# The first search may squeeze a little, since smoothing finds the middle of a gap better than steps do.
_SEARCH_MARGINS = (0.01, MARGIN + 0.003)
_BUDGETS = (1 << 14, 1 << 17, 1 << 20)
_ESCAPE_SLACK = 0.01  # leaving a wall swings the tail a little towards it
_SEARCHED_FROM = 2 * MARGIN
_OFFERED_CLEARANCE = 0.08
_HEADINGS = np.array(sorted(np.linspace(-math.pi, math.pi, 64, endpoint=False), key=abs))
_NO_POSES = np.empty((0, 3))
_UNFIT_CELLS = {UNKNOWN: Event.OFF_MAP, OCCUPIED: Event.OCCUPIED, KEEP_OUT: Event.KEEP_OUT}


class OutlinePlanner:
    def __init__(self, plan: FloorPlan, chair: Chair) -> None:
        self._grid, self._outline, self._safe_pace = plan.grid, chair.outline, SafePace(chair)
        self._costmap = costmap_of(plan.grid, self._footprint.radius)
        # Without a laser behind it, the chair reverses only where nothing else will do.
        self._reverse_costs = (REVERSE_COST,) if chair.sees_behind else (math.inf, REVERSE_COST)

    def plan(self, start: Pose, goal: Goal) -> Route | Refusal:
        start, goal, costmap = Pose(*map(float, start)), _tidied(goal), self._costmap
        if self._grid.at(start.x, start.y) != FREE or self._clearance(costmap, start) < -DEEPEST_OVERLAP:
            return Refusal(Event.START_BLOCKED)
        reason = self._why_unfit(costmap, goal)
        if reason is None and (route := self._from_rest(costmap, start, goal, _BUDGETS)):
            return route
        if reason is None and self._clearance(costmap, start) < 0 and self._way_out(costmap, start) is None:
            return Refusal(Event.START_BLOCKED)
        return Refusal(reason or self._why_cut_off(start, goal), self._nearest_reachable(costmap, start, goal))

    def detour(self, lead_in: Array, goal: Goal, obstacles: Array) -> Route | None:
        costmap, goal = with_obstacles(self._costmap, obstacles, self._footprint.radius + ROOMY), _tidied(goal)
        least = -DEEPEST_OVERLAP if len(lead_in) == 1 else MARGIN
        if clearances(costmap.fine, self._footprint, lead_in).min() < least or self._why_unfit(costmap, goal):
            return None
        if len(lead_in) == 1:
            return self._from_rest(costmap, Pose.of(lead_in[0]), goal, _BUDGETS[:2])
        return self._route(costmap, Pose.of(lead_in[-1]), goal, _BUDGETS[:1], lead_in[:-1])

    def escape_route(self, start: Pose, obstacles: Array) -> Route | None:
        return self._way_out(with_obstacles(self._costmap, obstacles, self._footprint.radius + ROOMY), start)

    def with_outline(self, outline: Outline) -> Self:
        grown = copy(self)
        grown._outline = outline
        return grown

    def route_along(self, field: Field, poses: Array) -> Route:
        clearance = clearances(field, self._footprint, poses)
        return Route(poses, clearance, self._safe_pace.safe_pace(field, self._footprint, poses, clearance))

    @property
    def _footprint(self) -> Footprint:
        return footprint_of(self._outline)

    def _way_out(self, costmap: Costmap, start: Pose) -> Route | None:
        poses = escape(costmap.fine, self._footprint, start)
        return None if poses is None else self.route_along(costmap.fine, poses)

    def _from_rest(self, costmap: Costmap, start: Pose, goal: Goal, budgets: tuple[int, ...]) -> Route | None:
        """The search spends up to a centimetre of clearance on leaving, so a chair that has little to spare escapes."""
        clearance = self._clearance(costmap, start)
        searched = cache(lambda: self._route(costmap, start, goal, budgets))
        if clearance >= CLEAR or (clearance >= _SEARCHED_FROM and searched()):
            return searched()
        way_out = self._way_out(costmap, start)
        onward = way_out and self._route(costmap, way_out.end, goal, budgets)
        return way_out.followed_by(onward) if way_out and onward else searched()

    def _clearance(self, costmap: Costmap, pose: Pose) -> float:
        return clearance_at(costmap.fine, self._footprint, pose.x, pose.y, pose.theta)

    def _clearance_by_heading(self, costmap: Costmap, x: float, y: float, headings: Array) -> Array:
        return clearances(costmap.fine, self._footprint, np.c_[np.full((len(headings), 2), (x, y)), headings])

    def _why_unfit(self, costmap: Costmap, goal: Goal) -> Event | None:
        if (cell := self._grid.at(goal.x, goal.y)) != FREE:
            return _UNFIT_CELLS[cell]
        headings = _HEADINGS if goal.theta is None else np.array([goal.theta])
        return Event.NO_ROOM if self._clearance_by_heading(costmap, goal.x, goal.y, headings).max() < MARGIN else None

    @cached_property
    def _floors(self) -> Array:
        return ndimage.label(self._grid.cells == FREE)[0]

    def _why_cut_off(self, start: Pose, goal: Goal) -> Event:
        joined = self._floors[self._grid.index(start.x, start.y)] == self._floors[self._grid.index(goal.x, goal.y)]
        return Event.TOO_NARROW if joined else Event.NO_ROUTE

    def _route(
        self, costmap: Costmap, start: Pose, goal: Goal, budgets: tuple[int, ...] = _BUDGETS, lead_in: Array = _NO_POSES
    ) -> Route | None:
        start_margin = MARGIN if len(lead_in) else min(MARGIN, self._clearance(costmap, start) - _ESCAPE_SLACK)
        for reverse_cost in self._reverse_costs:
            for margin in _SEARCH_MARGINS:
                tries = budgets if math.isfinite(reverse_cost) else budgets[:2]
                rough = self._search(costmap, start, goal, margin, reverse_cost, tries)
                if rough is None:
                    break
                rough = np.vstack([lead_in, rough])
                rough[:, 2] = np.unwrap(rough[:, 2])
                for stages in (QUICKLY, CAREFULLY):
                    poses = smooth(
                        rough, costmap.fine, self._footprint, stages, len(lead_in) > 0, math.isinf(reverse_cost)
                    )
                    clearance = clearances(costmap.fine, self._footprint, poses)
                    near_start = np.hypot(poses[:, 0] - start.x, poses[:, 1] - start.y) < TIGHT_END
                    if (clearance >= np.where(near_start, start_margin, MARGIN) - 1e-6).all():
                        return self.route_along(costmap.fine, poses)
        return None

    def _heuristic(self, costmap: Costmap, start: Pose, target: Goal) -> Heuristic:
        tight = [start] if self._clearance(costmap, start) < 2 * MARGIN else []
        return heuristic_to(costmap, self._footprint, target, MARGIN, tight)

    def _problem(
        self, costmap: Costmap, start: Pose, goal: Goal, margin: float, reverse_cost: float, ahead: float
    ) -> Problem:
        ends = (start.x, start.y, start.theta), (goal.x, goal.y, math.nan if goal.theta is None else goal.theta)
        source, target = ends if ahead > 0 else ends[::-1]
        heuristic = self._heuristic(costmap, start, goal if ahead > 0 else Goal(*start))
        start_margin = min(margin, self._clearance(costmap, start) - _ESCAPE_SLACK)
        return Problem(
            costmap.fine, self._footprint, heuristic, source, target, ahead, margin, start_margin, reverse_cost
        )

    def _search(
        self, costmap: Costmap, start: Pose, goal: Goal, margin: float, reverse_cost: float, budgets: tuple[int, ...]
    ) -> Array | None:
        """Leaving a tight spot is far easier to search than entering it, so both directions get their turn."""
        directions = [1.0]
        if goal.theta is not None:
            goal_is_tighter = self._clearance(costmap, Pose(goal.x, goal.y, goal.theta)) <= self._clearance(
                costmap, start
            )
            directions = [-1.0, 1.0] if goal_is_tighter else [1.0, -1.0]
        problems: dict[float, Problem] = {}
        for budget in budgets:
            for ahead in directions:
                problem = problems[ahead] = problems.get(ahead) or self._problem(
                    costmap, start, goal, margin, reverse_cost, ahead
                )
                if math.isinf(heuristic_at(problem.heuristic, *problem.source)[0]):
                    return None
                ending, poses = search(problem, budget)
                if ending == FOUND:
                    return _pinned(poses if ahead > 0 else poses[::-1], start, goal)
                if ending != GAVE_UP:
                    return None
        return None

    def _nearest_reachable(self, costmap: Costmap, start: Pose, goal: Goal) -> Pose | None:
        spot = self._nearest_standing_room(costmap, start, goal)
        if spot is None or self._route(costmap, start, Goal(*spot), _BUDGETS[:2]):
            return spot
        _, poses = search(
            self._problem(costmap, start, Goal(*spot), _OFFERED_CLEARANCE / 2, REVERSE_COST, 1.0), _BUDGETS[1]
        )
        spot = Pose.of(poses[-1])
        return spot if self._route(costmap, start, Goal(*spot), _BUDGETS[:2]) else None

    def _nearest_standing_room(self, costmap: Costmap, start: Pose, goal: Goal) -> Pose | None:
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


def _pinned(poses: Array, start: Pose, goal: Goal) -> Array:
    """The search may end a few centimetres off; smoothing spreads that along the route."""
    last = (goal.x, goal.y, poses[-1, 2] if goal.theta is None else goal.theta)
    return np.vstack([start, poses, last])


def _tidied(goal: Goal) -> Goal:
    return Goal(float(goal.x), float(goal.y), None if goal.theta is None else wrap(goal.theta))
