"""Simulated: eight hours of trips on a bare plan that is a few per cent off, with furniture moved every half hour.

Slow work runs between the cycles, so a cycle's time is that of the control thread alone. `latency` has real threads.
"""

import time
from collections import Counter
from typing import Any

import numpy as np
import psutil
import shapely
from shapely import affinity

from benchmarks.harness import Figures, Options, bundled_map, failures, print_table
from gazeway.events import Event
from gazeway.flight.job_ledger import JobLedger
from gazeway.geometry import Array, Goal, Pose
from gazeway.learning.storage import learnt_bytes
from gazeway.navigator import Navigator
from gazeway.profile.chair import CYCLE, Chair
from gazeway.simulation.ride import Ride
from gazeway.simulation.scenario import Object, Person, Scenario
from gazeway.simulation.simulator import Simulator
from gazeway.simulation.warm_up import warm_up_kernels
from gazeway.world.doorways import doorways_of
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.warp import NO_WARP, Warp, straightened
from testbed.layouts import Misdrawing

# The left rooms are drawn 3 % too wide and the right ones 1 %; the lower ones 2 % too short, and the upper ones true.
MISDRAWING = Misdrawing((-1, 5.65, 14), (-1.03, 5.82, 14.25), (-1, 4.9, 11), (-0.98, 4.8, 10.9))
_HALF_HOUR = 1800.0
_ASTRAY = 0.08  # m from any piece, beyond which a learnt point is a ghost
_REST_SECONDS = 20.0  # after each trip
_SITTER = (4.2, 0.9)  # who never stirs
_KEPT_CLEAR = 1.1  # m round doorways, places, the sitter and the chair, into which no furniture is moved


def run(options: Options) -> None:
    warm_up_kernels(Chair())
    print_table([_day(1 if options.quick else 16)])


class _TimedNavigator(Navigator):
    def __init__(self, plan: FloorPlan, cycles: int) -> None:
        self._ledger, self.seconds, self.cycles, self.job_seconds = JobLedger(), np.ones(cycles), 0, 0.0
        super().__init__(plan, Chair(), executor=self._ledger.executor)

    def step(self, *arguments: Any) -> Any:
        began = time.thread_time()
        self._ledger.deliver(range(self._ledger.count - 20, self._ledger.count + 1))
        between = time.thread_time()
        result = super().step(*arguments)
        self.seconds[self.cycles], self.cycles = time.thread_time() - between, self.cycles + 1
        self.job_seconds += between - began
        return result


def _day(half_hours: int) -> Figures:
    walls, random = bundled_map("flat-plan"), np.random.default_rng(0)
    plan, pieces = MISDRAWING.of(walls), [area.shape for area in bundled_map("flat").areas if area.kind == "furniture"]
    navigator = _TimedNavigator(plan, round((half_hours + 2) * _HALF_HOUR / CYCLE))
    simulator = Simulator(walls, Chair(), Pose(*walls.places[0].goal))
    ride, outcomes, sizes, errors, counts = Ride(navigator, simulator, Chair()), [], [], [], Counter[str]()
    for half_hour in range(half_hours):
        simulator.clear()
        sitter = Person(path=(_SITTER,))
        simulator.play(Scenario(objects=[Object(corners=one.exterior.coords[:-1]) for one in pieces], people=(sitter,)))
        while simulator.now < (half_hour + 1) * _HALF_HOUR:
            ride.run(_REST_SECONDS)
            outcomes.append(_trip(ride, Pose(*walls.places[random.integers(len(walls.places))].goal)))
            ride.track.clear()
            ride.notices.clear()
        assert navigator.learnt
        layer = navigator.learnt.layer
        sizes.append(psutil.Process().memory_info().rss / 1e6)
        errors.append(wall_errors(walls, MISDRAWING, layer.warp).max())
        spots, drawn = shapely.points(layer.furniture), shapely.transform(shapely.union_all(pieces), MISDRAWING.drawn)
        counts.update(points=len(spots), astray=int((shapely.distance(spots, drawn) > _ASTRAY).sum()))
        counts.update(
            on_the_sitter=int(shapely.dwithin(spots, shapely.points(MISDRAWING.drawn(np.array([_SITTER]))), 0.3).sum())
        )
        pieces = _moved(pieces, walls, simulator.pose, random)
    assert navigator.learnt
    median, p99 = 1000 * np.percentile(navigator.seconds[: navigator.cycles], [50, 99])
    return {
        "hours": half_hours / 2,
        "trips": len(outcomes),
        "arrived": outcomes.count("arrived"),
        "other_outcomes": failures(outcomes),
        "least_clearance_cm": 100 * ride.contacts.least_gap,
        "worst_wall_cm_drawn": 100 * wall_errors(walls, MISDRAWING, NO_WARP).max(),
        "worst_wall_cm_each_half_hour": " ".join(f"{100 * error:.1f}" for error in errors),
        "furniture_astray_pct": 100 * counts["astray"] / counts["points"],
        "points_on_the_sitter": counts["on_the_sitter"],
        "cycle_median_ms": median,
        "cycle_p99_ms": p99,
        "slow_work_pct_of_a_core": 100 * navigator.job_seconds / simulator.now,
        "mb_each_half_hour": " ".join(f"{size:.0f}" for size in sizes),
        "stored_kb": len(learnt_bytes(navigator.learnt, plan.grid)) / 1000,
    }


def _trip(ride: Ride, true_goal: Pose) -> str:
    outcome = ride.travel(Goal(*MISDRAWING.drawn_pose(true_goal)))
    if outcome is Event.ARRIVED and not ride.simulator.pose.is_near(true_goal, 0.05, np.radians(2)):
        return "missed_the_goal"
    return outcome.code if outcome else "timed_out"


def wall_errors(truth: FloorPlan, misdrawing: Misdrawing, warp: Warp) -> Array:
    """How far each spot on the rooms' walls is put from its true place, once the whole is laid over the truth."""
    spots = shapely.get_coordinates(
        shapely.segmentize([area.shape for area in truth.areas if area.kind == "room"], 0.2)
    )
    true, learnt = (points @ (1, 1j) for points in (spots, straightened(warp, misdrawing.drawn(spots))))
    true, learnt = true - true.mean(), learnt - learnt.mean()
    return np.abs(learnt * np.exp(1j * np.angle((true * learnt.conj()).sum())) - true)


def _moved(
    pieces: list[shapely.Polygon], walls: FloorPlan, chair: Pose, random: np.random.Generator
) -> list[shapely.Polygon]:
    """A third of the pieces each go up to a metre, within their room, and out of the chair's way."""
    spots = [
        _SITTER,
        chair[:2],
        *(door.middle[:2] for door in doorways_of(walls.grid)),
        *((one.x, one.y) for one in walls.places),
    ]
    kept_clear, pieces = shapely.MultiPoint(spots).buffer(_KEPT_CLEAR), list(pieces)
    rooms = [area.shape for area in walls.areas if area.kind == "room" and area.name != "Hall"]
    for index in random.choice(len(pieces), len(pieces) // 3, replace=False).tolist():
        taken = shapely.union_all([kept_clear, *pieces[:index], *pieces[index + 1 :]])
        tries = (affinity.translate(pieces[index], *random.uniform(-1, 1, 2)) for _ in range(50))
        fitting = (one for one in tries if not one.intersects(taken) and any(room.covers(one) for room in rooms))
        pieces[index] = next(fitting, pieces[index])
    return pieces
