"""The planners against what is known to be shortest, and every planner with every follower."""

import itertools
import math
from functools import cache
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra

from benchmarks.harness import Figures, Options, bundled_map, on_all_cores, trip_figures
from benchmarks.papers.common import draw_map, place_pairs, row, save
from gazeway.geometry import Array
from gazeway.methods import make_planner
from gazeway.planning.papers.grid_astar import shortest_path
from gazeway.planning.papers.tangent_graph import TangentGraph
from gazeway.profile.chair import load_chair
from gazeway.simulation.ride import simulate_trip

PLANNERS = ("outline", "voronoi", "grid-astar", "tangent-graph")
FOLLOWERS = ("predictive", "vector-field", "look-ahead", "turn-drive-turn")
_PARTS = 8


def run(options: Options) -> list[dict[str, str]]:
    parts = on_all_cores(
        _grid_scenarios, [(name, part) for name in ("arena", "maze512-32-9") for part in range(_PARTS)], options
    )
    optimal, count = (sum(part[key] for part in parts) for key in ("optimal", "count"))
    pairs = [against_visibility(seed) for seed in range(10 if options.quick else 200)]
    equal = sum(math.isclose(ours, theirs, abs_tol=1e-6) for ours, theirs in pairs)
    rows = [
        row("grid-astar, Moving AI's optimal lengths", "published", f"{optimal} of {count}", "-"),
        row("tangent-graph against a full visibility graph", "random rooms", f"{equal} of {len(pairs)} equal", "-"),
    ]
    plan, trips = bundled_map("test-room"), range(1 if options.quick else 12)
    results = iter(on_all_cores(_trip, list(itertools.product(PLANNERS, FOLLOWERS, trips)), options))
    figure, axes = plt.subplots(1, 4, figsize=(12, 2.8))
    for planner, plot in zip(PLANNERS, axes, strict=True):
        draw_map(plot, plan)
        made = make_planner(plan, load_chair("legobot").using(planner=planner))
        for start, goal in place_pairs(plan):
            plot.plot(*made.plan(start, goal).poses[:, :2].T, linewidth=1)
        plot.set(title=planner)
        for follower in FOLLOWERS:
            some = [next(results) for _ in trips]
            good = sum(trip["outcome"] == "arrived" and not trip["contact"] for trip in some)
            ours = f"{good} of {len(some)} arrive untouched, in {np.mean([trip['seconds'] for trip in some]):.0f} s"
            rows.append(row(f"{planner} with {follower}, test room", "simulated", ours, "-"))
    save(figure, options.out, "planners")
    return rows


def _trip(_: Options, planner: str, follower: str, number: int) -> Figures:
    plan, chair = bundled_map("test-room"), load_chair("legobot").using(planner=planner, follower=follower)
    return trip_figures(simulate_trip(plan, chair, *place_pairs(plan)[number], known_start=True, seed=number))


@cache
def read_grid(path: Path) -> tuple[Array, list[tuple[tuple[int, int], tuple[int, int], float]]]:
    """A Moving AI map's free cells, and its scenarios' starts, goals and lengths."""
    is_free = np.array([[cell in ".G" for cell in line] for line in path.read_text().splitlines()[4:]])
    lines = (line.split()[4:] for line in path.with_suffix(".map.scen").read_text().splitlines()[1:])
    return is_free, [((int(y), int(x)), (int(to_y), int(to_x)), float(length)) for x, y, to_x, to_y, length in lines]


def grid_length(is_free: Array, start: tuple[int, int], goal: tuple[int, int]) -> float:
    return float(np.hypot(*np.diff(shortest_path(is_free, start, goal), axis=0).T).sum())


def _grid_scenarios(options: Options, name: str, part: int) -> Figures:
    is_free, scenarios = read_grid(options.data / "grids" / f"{name}.map")
    chosen = scenarios[part :: _PARTS * (50 if options.quick else 1)]
    optimal = sum(abs(grid_length(is_free, start, goal) - length) < 1e-3 for start, goal, length in chosen)
    return {"optimal": optimal, "count": len(chosen)}


def against_visibility(seed: int) -> tuple[float, float]:
    """The lengths of the shortest way among expanded lines: by tangents, and by every pair of corners in sight."""
    random = np.random.default_rng(seed)
    starts = random.uniform(0, 10, (7, 2))
    lines = shapely.linestrings(np.stack([starts, starts + random.uniform(-3, 3, (7, 2))], axis=1))
    free = shapely.box(0, 0, 10, 10) - shapely.union_all(shapely.buffer(lines, 0.4, quad_segs=2))
    spots = random.uniform(0, 10, (200, 2))
    start, goal = spots[shapely.contains_xy(free, *spots.T)][:2]
    way, points = TangentGraph(free).shortest_path(start, goal), np.vstack([start, goal, shapely.get_coordinates(free)])
    pairs = np.array(list(itertools.combinations(range(len(points)), 2)))
    pairs = pairs[shapely.covers(free.buffer(1e-7), shapely.linestrings(points[pairs]))]
    graph = np.zeros((len(points), len(points)))
    graph[tuple(pairs.T)] = np.hypot(*(points[pairs[:, 0]] - points[pairs[:, 1]]).T)
    return math.inf if way is None else float(np.hypot(*np.diff(way, axis=0).T).sum()), float(
        dijkstra(graph, False, 0)[1]
    )
