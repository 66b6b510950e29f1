"""What the papers' experiments share."""

import itertools
import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

from gazeway.geometry import Array, Goal, Pose, wrap
from gazeway.planning.costmap import costmap_of
from gazeway.planning.footprint import clearance_at, footprint_of
from gazeway.profile.chair import Chair
from gazeway.simulation.ride import Ride
from gazeway.trips.orders import Go
from gazeway.world.floor_plan import FloorPlan

plt.switch_backend("agg")
plt.rcParams.update({"font.size": 9, "axes.spines.top": False, "axes.spines.right": False})


def row(what: str, data: str, ours: str, paper: str) -> dict[str, str]:
    return {"experiment": what, "data": data, "ours": ours, "paper": paper}


def place_pairs(plan: FloorPlan) -> list[tuple[Pose, Goal]]:
    return [(Pose(*here.goal), there.goal) for here, there in itertools.permutations(plan.places, 2)]


def random_poses(plan: FloorPlan, chair: Chair, random: np.random.Generator, room: float) -> Iterator[Pose]:
    """With `room` to spare all round the disc that the chair sweeps."""
    footprint, (left, bottom, right, top) = footprint_of(chair.outline), plan.grid.bounds
    field = costmap_of(plan.grid, footprint.radius).fine
    while True:
        pose = Pose(random.uniform(left, right), random.uniform(bottom, top), random.uniform(-math.pi, math.pi))
        if min(clearance_at(field, footprint, pose.x, pose.y, theta) for theta in np.arange(0, math.tau, 0.4)) >= room:
            yield pose


def error_of(estimate: Pose, truth: Pose) -> Array:
    return np.array([estimate.x - truth.x, estimate.y - truth.y, wrap(estimate.theta - truth.theta)])


def observed_trip(ride: Ride, goal: Goal, observe: Callable[[Pose], object], seconds: float = 600) -> str:
    """`observe` gets the true pose of each cycle, once the ride has that cycle's snapshot."""
    name = f"trip at {ride.simulator.now:.2f}"
    ride.run(1, lambda snapshot: snapshot.status == "ready")
    ride.step(Go(name, goal))
    ride.run(seconds, lambda _: (observe(Pose(*ride.track[-1][1:])), ride.outcome(name))[1])
    outcome = ride.outcome(name)
    return outcome.code if outcome else "under_way"


def draw_map(axes: Any, plan: FloorPlan) -> None:
    left, bottom, right, top = plan.grid.bounds
    shades = np.array([1.0, 0.92, 0.3, 0.8])[plan.grid.cells]
    axes.imshow(shades, "gray", vmin=0, vmax=1, origin="lower", extent=(left, right, bottom, top))
    axes.set(xlabel="m")


def save(figure: Any, folder: Path, name: str) -> None:
    figure.tight_layout()
    figure.savefig(folder / f"{name}.png", dpi=80)
    plt.close(figure)
