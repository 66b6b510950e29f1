"""The public homes' trips, one core: our planner, and OMPL's RRTConnect with simplification (PyPI `ompl`).

Both use our outline, margin and compiled collision check. In Reeds-Shepp space, with a turning radius of 30 cm, OMPL's
routes can be driven, as ours can; in SE(2) they slide sideways, which is an easier task. A failure counts as 5 s.
"""

import time
from typing import Any

import numba
import numpy as np
from ompl import base, geometric, util

from benchmarks.harness import HOMES, Figures, Options, on_one_core, print_table
from gazeway.geometry import Array, Goal, Pose
from gazeway.planning.costmap import costmap_of
from gazeway.planning.footprint import Footprint, clearance_at, footprint_of
from gazeway.planning.outline_planner import ROUTE_MARGIN, OutlinePlanner
from gazeway.planning.planner import Route
from gazeway.profile.chair import Chair
from gazeway.world.distance import DistanceField
from gazeway.world.floor_plan import FloorPlan

_TIME_LIMIT = 5.0
_TURNING_RADIUS = 0.3
_CHECKED_METRES, _CHECKED_RADIANS = 0.05, 0.07


def run(options: Options) -> None:
    util.noOutputHandler()
    util.RNG.setSeed(1)
    with on_one_core():
        for space in ("Reeds-Shepp", "SE(2)"):
            runs = {name: _home(options, name, space) for name in (HOMES[:1] if options.quick else HOMES)}
            runs["all"] = np.vstack(list(runs.values()))
            print_table([{f"OMPL in {space}": name, **_figures(rows)} for name, rows in runs.items()])


def _home(options: Options, name: str, space: str) -> Array:
    plan, trips = options.home(name)
    planner, peer = OutlinePlanner(plan, Chair()), _Peer(plan, space)
    planner.plan(*trips[0])
    overhead, rows = min(peer.callback_overhead(start) for start, _ in trips[:5]), []
    for start, goal in trips:
        began = time.perf_counter()
        has_route = isinstance(planner.plan(start, goal), Route)
        rows.append((time.perf_counter() - began, has_route, *peer.plan(start, goal), overhead))
    return np.array(rows)


def _figures(rows: Array) -> Figures:
    ours, has_route, theirs, is_solved, checks, overhead = rows.T
    return {
        "ours_median_ms": 1000 * np.median(ours),
        "ompl_median_ms": 1000 * np.median(theirs),
        "ratio_of_medians": np.median(theirs) / np.median(ours),
        "ratio_of_means": theirs.mean() / ours.mean(),
        "callback_us": 1e6 * overhead.mean(),
        "medians_less_callbacks": np.median(theirs - overhead * checks) / np.median(ours),
        "ours_failed": int((has_route == 0).sum()),
        "ompl_failed": int((is_solved == 0).sum()),
    }


@numba.njit
def _fits(metres: Any, lanes: Any, numbers: Any, x: float, y: float, theta: float, repeats: int) -> bool:
    """Plain arrays, since numba is slow to take named tuples from Python."""
    field, footprint = (
        DistanceField(metres, numbers[0], numbers[1], numbers[2]),
        Footprint(lanes, lanes, numbers[3], numbers[4], numbers[5]),
    )
    least = np.inf
    for repeat in range(repeats):
        least = min(least, clearance_at(field, footprint, x, y, theta + 1e-9 * repeat))
    return least >= ROUTE_MARGIN


class _Peer:
    def __init__(self, plan: FloorPlan, space: str) -> None:
        footprint = footprint_of(Chair().outline)
        field = costmap_of(plan.grid, footprint.radius).fine
        self._arrays = field.metres, footprint.lanes, np.array([*field[1:], *footprint[2:]])
        self._space = base.SE2StateSpace() if space == "SE(2)" else base.ReedsSheppStateSpace(_TURNING_RADIUS)
        bounds = base.RealVectorBounds(2)
        for axis in (0, 1):
            bounds.setLow(axis, plan.grid.bounds[axis])
            bounds.setHigh(axis, plan.grid.bounds[axis + 2])
        self._space.setBounds(bounds)
        if space == "SE(2)":
            parts = {self._space.getSubspace(0): _CHECKED_METRES, self._space.getSubspace(1): _CHECKED_RADIANS}
        else:
            parts = {self._space: _CHECKED_METRES}
        for part, step in parts.items():
            part.setLongestValidSegmentFraction(step / part.getMaximumExtent())
        self._checks = 0
        _fits(*self._arrays, 0.0, 0.0, 0.0, 1)

    def plan(self, start: Pose, goal: Goal) -> tuple[float, bool, int]:
        """The seconds taken, whether it found a route, and how many poses it checked."""
        setup, self._checks = self._setup(), 0
        setup.setStartAndGoalStates(self._state(start), self._state(Pose(*goal)))
        setup.setPlanner(geometric.RRTConnect(setup.getSpaceInformation()))
        began = time.perf_counter()
        setup.solve(_TIME_LIMIT)
        if is_solved := setup.haveExactSolutionPath():
            setup.simplifySolution()
        return time.perf_counter() - began, is_solved, self._checks

    def callback_overhead(self, pose: Pose) -> float:
        """The seconds that each check spends in Python, timed on a turn that OMPL checks itself."""
        setup, self._checks = self._setup(), 0
        setup.getSpaceInformation().setup()
        ends, began = (
            [self._state(pose._replace(theta=theta)) for theta in (pose.theta, pose.theta + 0.9)],
            time.perf_counter(),
        )
        for _ in range(2000):
            setup.getSpaceInformation().checkMotion(*ends)
        called = time.perf_counter()
        _fits(*self._arrays, *pose, self._checks)
        return ((called - began) - (time.perf_counter() - called)) / self._checks

    def _setup(self) -> Any:
        setup = geometric.SimpleSetup(self._space)
        setup.setStateValidityChecker(self._is_valid)
        return setup

    def _is_valid(self, state: Any) -> bool:
        self._checks += 1
        return _fits(*self._arrays, state.getX(), state.getY(), state.getYaw(), 1)

    def _state(self, pose: Pose) -> Any:
        state = self._space.allocState()
        state.setX(pose.x)
        state.setY(pose.y)
        state.setYaw(Pose().compose(pose).theta)
        return state
