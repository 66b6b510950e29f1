"""The planner for the chair's true outline: search, smooth, then check every pose."""

import math
from copy import copy
from functools import cache, cached_property
from typing import Self

import numpy as np
from scipy import ndimage

from gazeway.chair import Chair
from gazeway.events import Event
from gazeway.geometry import Array, Goal, Outline, Pose, wrap
from gazeway.planning.caution import Caution
from gazeway.planning.escape import CLEAR, DEEPEST_OVERLAP, escape
from gazeway.planning.footprint import ROOMY, Footprint, clearance_at, clearances, footprint_of
from gazeway.planning.guide import TIGHT_END, Guide, advice_at, guide_to
from gazeway.planning.obstacles import among
from gazeway.planning.planner import Refusal, Route
from gazeway.planning.search import FOUND, GAVE_UP, REVERSE_COST, Problem, search
from gazeway.planning.smoothing import CAREFULLY, QUICKLY, smooth
from gazeway.planning.space import Space, space_of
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
        self._grid, self._outline, self._caution = plan.grid, chair.outline, Caution(chair)
        self._space = space_of(plan.grid, self._footprint.radius)
        # Without a laser behind it, the chair reverses only where nothing else will do.
        self._reverse_costs = (REVERSE_COST,) if chair.sees_behind else (math.inf, REVERSE_COST)

    def plan(self, start: Pose, goal: Goal) -> Route | Refusal:
        start, goal, space = Pose(*map(float, start)), _tidied(goal), self._space
        if self._grid.at(start.x, start.y) != FREE or self._clearance(space, start) < -DEEPEST_OVERLAP:
            return Refusal(Event.START_BLOCKED)
        reason = self._why_unfit(space, goal)
        if reason is None and (route := self._from_rest(space, start, goal, _BUDGETS)):
            return route
        if reason is None and self._clearance(space, start) < 0 and self._way_out(space, start) is None:
            return Refusal(Event.START_BLOCKED)
        return Refusal(reason or self._why_cut_off(start, goal), self._nearest_reachable(space, start, goal))

    def detour(self, lead_in: Array, goal: Goal, obstacles: Array) -> Route | None:
        space, goal = among(self._space, obstacles, self._footprint.radius + ROOMY), _tidied(goal)
        least = -DEEPEST_OVERLAP if len(lead_in) == 1 else MARGIN
        if clearances(space.fine, self._footprint, lead_in).min() < least or self._why_unfit(space, goal):
            return None
        if len(lead_in) == 1:
            return self._from_rest(space, Pose.of(lead_in[0]), goal, _BUDGETS[:2])
        return self._route(space, Pose.of(lead_in[-1]), goal, _BUDGETS[:1], lead_in[:-1])

    def way_out(self, start: Pose, obstacles: Array) -> Route | None:
        return self._way_out(among(self._space, obstacles, self._footprint.radius + ROOMY), start)

    def with_outline(self, outline: Outline) -> Self:
        grown = copy(self)
        grown._outline = outline
        return grown

    def route_along(self, field: Field, poses: Array) -> Route:
        clearance = clearances(field, self._footprint, poses)
        return Route(poses, clearance, self._caution.safe_pace(field, self._footprint, poses, clearance))

    @property
    def _footprint(self) -> Footprint:
        return footprint_of(self._outline)

    def _way_out(self, space: Space, start: Pose) -> Route | None:
        poses = escape(space.fine, self._footprint, start)
        return None if poses is None else self.route_along(space.fine, poses)

    def _from_rest(self, space: Space, start: Pose, goal: Goal, budgets: tuple[int, ...]) -> Route | None:
        """The search spends up to a centimetre of clearance on leaving, so a chair that has little to spare escapes."""
        clearance = self._clearance(space, start)
        searched = cache(lambda: self._route(space, start, goal, budgets))
        if clearance >= CLEAR or (clearance >= _SEARCHED_FROM and searched()):
            return searched()
        way_out = self._way_out(space, start)
        onward = way_out and self._route(space, way_out.end, goal, budgets)
        return way_out.then(onward) if way_out and onward else searched()

    def _clearance(self, space: Space, pose: Pose) -> float:
        return clearance_at(space.fine, self._footprint, pose.x, pose.y, pose.theta)

    def _clearance_by_heading(self, space: Space, x: float, y: float, headings: Array) -> Array:
        return clearances(space.fine, self._footprint, np.c_[np.full((len(headings), 2), (x, y)), headings])

    def _why_unfit(self, space: Space, goal: Goal) -> Event | None:
        if (cell := self._grid.at(goal.x, goal.y)) != FREE:
            return _UNFIT_CELLS[cell]
        headings = _HEADINGS if goal.theta is None else np.array([goal.theta])
        return Event.NO_ROOM if self._clearance_by_heading(space, goal.x, goal.y, headings).max() < MARGIN else None

    @cached_property
    def _floors(self) -> Array:
        return ndimage.label(self._grid.cells == FREE)[0]

    def _why_cut_off(self, start: Pose, goal: Goal) -> Event:
        joined = self._floors[self._grid.index(start.x, start.y)] == self._floors[self._grid.index(goal.x, goal.y)]
        return Event.TOO_NARROW if joined else Event.NO_ROUTE

    def _route(
        self, space: Space, start: Pose, goal: Goal, budgets: tuple[int, ...] = _BUDGETS, lead_in: Array = _NO_POSES
    ) -> Route | None:
        start_margin = MARGIN if len(lead_in) else min(MARGIN, self._clearance(space, start) - _ESCAPE_SLACK)
        for reverse_cost in self._reverse_costs:
            for margin in _SEARCH_MARGINS:
                tries = budgets if math.isfinite(reverse_cost) else budgets[:2]
                rough = self._search(space, start, goal, margin, reverse_cost, tries)
                if rough is None:
                    break
                rough = np.vstack([lead_in, rough])
                rough[:, 2] = np.unwrap(rough[:, 2])
                for stages in (QUICKLY, CAREFULLY):
                    poses = smooth(
                        rough, space.fine, self._footprint, stages, len(lead_in) > 0, math.isinf(reverse_cost)
                    )
                    clearance = clearances(space.fine, self._footprint, poses)
                    near_start = np.hypot(poses[:, 0] - start.x, poses[:, 1] - start.y) < TIGHT_END
                    if (clearance >= np.where(near_start, start_margin, MARGIN) - 1e-6).all():
                        return self.route_along(space.fine, poses)
        return None

    def _guide(self, space: Space, start: Pose, target: Goal) -> Guide:
        tight = [start] if self._clearance(space, start) < 2 * MARGIN else []
        return guide_to(space, self._footprint, target, MARGIN, tight)

    def _problem(
        self, space: Space, start: Pose, goal: Goal, margin: float, reverse_cost: float, ahead: float
    ) -> Problem:
        ends = (start.x, start.y, start.theta), (goal.x, goal.y, math.nan if goal.theta is None else goal.theta)
        source, target = ends if ahead > 0 else ends[::-1]
        guide = self._guide(space, start, goal if ahead > 0 else Goal(*start))
        start_margin = min(margin, self._clearance(space, start) - _ESCAPE_SLACK)
        return Problem(space.fine, self._footprint, guide, source, target, ahead, margin, start_margin, reverse_cost)

    def _search(
        self, space: Space, start: Pose, goal: Goal, margin: float, reverse_cost: float, budgets: tuple[int, ...]
    ) -> Array | None:
        """Leaving a tight spot is far easier to search than entering it, so both directions get their turn."""
        directions = [1.0]
        if goal.theta is not None:
            goal_is_tighter = self._clearance(space, Pose(goal.x, goal.y, goal.theta)) <= self._clearance(space, start)
            directions = [-1.0, 1.0] if goal_is_tighter else [1.0, -1.0]
        problems: dict[float, Problem] = {}
        for budget in budgets:
            for ahead in directions:
                problem = problems[ahead] = problems.get(ahead) or self._problem(
                    space, start, goal, margin, reverse_cost, ahead
                )
                if math.isinf(advice_at(problem.guide, *problem.source)[0]):
                    return None
                ending, poses = search(problem, budget)
                if ending == FOUND:
                    return _pinned(poses if ahead > 0 else poses[::-1], start, goal)
                if ending != GAVE_UP:
                    return None
        return None

    def _nearest_reachable(self, space: Space, start: Pose, goal: Goal) -> Pose | None:
        spot = self._nearest_standing_room(space, start, goal)
        if spot is None or self._route(space, start, Goal(*spot), _BUDGETS[:2]):
            return spot
        _, poses = search(
            self._problem(space, start, Goal(*spot), _OFFERED_CLEARANCE / 2, REVERSE_COST, 1.0), _BUDGETS[1]
        )
        spot = Pose.of(poses[-1])
        return spot if self._route(space, start, Goal(*spot), _BUDGETS[:2]) else None

    def _nearest_standing_room(self, space: Space, start: Pose, goal: Goal) -> Pose | None:
        coarse = space.coarse
        reached = np.isfinite(self._guide(space, start, Goal(*start)).wavefront.cost)
        wide = coarse.metres >= self._footprint.discs[0, 2] + _OFFERED_CLEARANCE
        spots = np.argwhere(reached & wide)[:, ::-1] * coarse.spacing + (coarse.x, coarse.y)
        for x, y in spots[np.argsort(np.hypot(*(spots - goal[:2]).T))].tolist():
            headings = _HEADINGS + (math.atan2(goal.y - y, goal.x - x) if goal.theta is None else goal.theta)
            fits = self._clearance_by_heading(space, x, y, headings) >= _OFFERED_CLEARANCE
            if fits.any():
                return Pose(x, y, wrap(float(headings[fits.argmax()])))
        return None


def _pinned(poses: Array, start: Pose, goal: Goal) -> Array:
    """The search may end a few centimetres off; smoothing spreads that along the route."""
    last = (goal.x, goal.y, poses[-1, 2] if goal.theta is None else goal.theta)
    return np.vstack([start, poses, last])


def _tidied(goal: Goal) -> Goal:
    return Goal(float(goal.x), float(goal.y), None if goal.theta is None else wrap(goal.theta))
