"""Simulated: one door in a 10 cm wall, turned to a random angle on a 2 cm grid, from random starts to random goals."""

import math

import numpy as np

from benchmarks.harness import Figures, Options, on_all_cores, print_table, tally, trip_figures
from gazeway.geometry import Goal, Pose
from gazeway.profile.chair import Chair
from gazeway.simulation.ride import simulate_trip
from testbed.layouts import home

_LAYOUTS = (("room", 0.75, 100), ("corridor", 0.75, 100), ("room", 0.6, 20))


def run(options: Options) -> None:
    layouts = [(beside, width, count // 10 if options.quick else count) for beside, width, count in _LAYOUTS]
    cases = [(beside, width, seed) for beside, width, count in layouts for seed in range(count)]
    results = iter(on_all_cores(through_a_door, cases, options))
    print_table([
        {"door": f"{width:.2f} m, off a {beside}", **tally([next(results) for _ in range(count)])}
        for beside, width, count in layouts
    ])  # fmt: skip


def through_a_door(_: Options | None, beside: str, width: float, seed: int, chair: Chair | None = None) -> Figures:
    """The corridor is 1.2 m wide. Odd seeds go from the room back through the door."""
    random = np.random.default_rng(seed)
    turn = Pose(0, 0, random.uniform(0, math.tau))
    near_side = (-1.2, -4, 0, 3) if beside == "corridor" else (-3.5, -2, 0, 1.8)
    plan = home(near_side, (0.1, -1.8, 3.6, 2.2), (-0.1, -width / 2, 0.2, width / 2), angle=turn.theta, resolution=0.02)
    inside, outside = (Pose(x, 0).compose(Pose(*random.uniform(-1, 1, 3) * (0.7, 0.8, math.pi))) for x in (1.9, -1.8))
    if beside == "corridor":
        outside = Pose(random.uniform(-0.7, -0.5), random.choice([-2.8, 2.0]), math.pi / 2)
        outside = outside._replace(theta=-math.copysign(math.pi / 2, outside.y) * (-1) ** seed)
    start, goal = (turn.compose(pose) for pose in ((inside, outside) if seed % 2 else (outside, inside)))
    return trip_figures(simulate_trip(plan, chair or Chair(), start, Goal(*goal), known_start=True, seed=seed))
