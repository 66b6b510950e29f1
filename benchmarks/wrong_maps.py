"""Simulated: finding the pose on a bare plan among furniture, and passing doors that are drawn in the wrong place."""

import math
from collections import Counter

import numpy as np
import shapely

from benchmarks.harness import Figures, Options, bundled_map, on_all_cores, print_table, tally, trip_figures
from gazeway.geometry import Goal, Pose
from gazeway.profile.chair import Chair
from gazeway.simulation.ride import Ride, simulate_trip, start_ride
from gazeway.trips.orders import SearchWithin
from gazeway.world.floor_plan import FloorPlan
from testbed.layouts import home

_WRONG = 0.5, math.radians(20)  # the judge's limits
_DOOR_SHIFTS = (0.0, 0.05, 0.1, 0.2, 0.3)


def run(options: Options) -> None:
    starts = on_all_cores(find_itself, [(seed,) for seed in range(10 if options.quick else 100)], options)
    print_table([{"starts": len(starts), **Counter(start["outcome"] for start in starts)}])
    cases = [(shift, seed) for shift in _DOOR_SHIFTS for seed in range(2 if options.quick else 20)]
    trips = list(zip(cases, on_all_cores(through_a_misplaced_door, cases, options), strict=True))
    print_table([{"drawn_off_cm": 100 * by, **tally([t for case, t in trips if case[0] == by])} for by in _DOOR_SHIFTS])


def find_itself(_: Options | None, seed: int) -> Figures:
    """If it has not after 5 s, the rider names the room. Either way it is watched for 5 s more."""
    plan, world, chair = bundled_map("flat-plan"), bundled_map("flat"), Chair()
    start = _any_pose(world, chair, np.random.default_rng(seed))
    ride = start_ride(plan, chair, start, seed=seed, world=world)
    is_wrong, outcome = _is_ever_wrongly_sure(ride), "found_unaided"
    if not ride.snapshot.estimate.localized:
        rooms = (area for area in plan.areas if area.kind == "room")
        ride.step(SearchWithin(min(rooms, key=lambda room: room.shape.distance(shapely.Point(start[:2]))).corners))
        outcome = "found_by_its_room"
    if _is_ever_wrongly_sure(ride) or is_wrong:
        return {"outcome": "wrongly_sure"}
    estimate = ride.snapshot.estimate
    is_offered = any(pose.is_near(start, *_WRONG) for pose in estimate.candidates)
    return {"outcome": outcome if estimate.localized else "among_the_candidates" if is_offered else "needs_a_carer"}


def _is_ever_wrongly_sure(ride: Ride) -> bool:
    return ride.run(
        5, lambda seen: seen.estimate.localized and not seen.estimate.pose.is_near(ride.simulator.pose, *_WRONG)
    )


def _any_pose(world: FloorPlan, chair: Chair, random: np.random.Generator) -> Pose:
    left, bottom, right, top = world.grid.bounds
    while True:
        pose = Pose.of(random.uniform((left, bottom, -math.pi), (right, top, math.pi)))
        if world.grid.is_floor(pose.transform(chair.corners)):
            return pose


def through_a_misplaced_door(_: Options | None, shift: float, seed: int) -> Figures:
    """A door of 0.78 m joins a room to a hall of 1.4 m. The chair goes in on even seeds, and out on odd ones."""
    random = np.random.default_rng(seed)

    def with_door_at(x: float) -> FloorPlan:
        return home((0, 0, 8, 1.4), (2, 1.5, 6.5, 5), (x - 0.39, 1.3, x + 0.39, 1.6))

    in_hall, in_room = (
        Pose(random.choice([1.2, 6.8]), 0.7, 0.0),
        Pose(*random.uniform((3, 3, -3), (5.5, 4, 3)).tolist()),
    )
    start, goal = (in_room, in_hall) if seed % 2 else (in_hall, in_room)
    plan, world = with_door_at(4 + shift * random.choice([-1, 1])), with_door_at(4)
    return trip_figures(simulate_trip(plan, Chair(), start, Goal(*goal), known_start=True, seed=seed, world=world))
