import math
from types import SimpleNamespace

import numpy as np
import pytest

from benchmarks.chairs import between_places
from benchmarks.doors import through_a_door
from gazeway.events import Event
from gazeway.geometry import Goal, Pose
from gazeway.navigator import Navigator
from gazeway.profile.chair import Chair
from gazeway.simulation.ride import Ride, start_ride
from gazeway.simulation.scenario import Scenario
from gazeway.simulation.simulator import Simulator
from support.rides import ROOM, known_start_trip
from testbed.layouts import home

BY_A_WALL = {"nose": Pose(3, 3.32, math.pi / 2), "corner": Pose(0.68, 0.355, math.pi)}


@pytest.mark.parametrize("beside", ["room", "corridor"])
@pytest.mark.parametrize("seed", [0, 1], ids=["in", "out"])
def test_it_passes_a_door_of_75_cm_untouched_on_a_map_turned_to_any_angle(beside, seed):
    trip = through_a_door(None, beside, 0.75, seed)
    assert (trip["outcome"], trip["contact"]) == ("arrived", False)


def test_a_door_of_60_cm_is_refused():
    assert through_a_door(None, "room", 0.6, 0)["outcome"] == "too_narrow"


@pytest.mark.parametrize("chair", ["front-wheel", "rear-wheel", "one-laser"])
def test_chairs_of_other_shapes_cross_the_flat_untouched(chair):
    trip = between_places(None, chair, 0, 3)
    assert (trip["outcome"], trip["contact"]) == ("arrived", False)


@pytest.mark.parametrize("spot", BY_A_WALL)
def test_it_gets_out_from_3_cm_beside_a_wall(spot):
    assert known_start_trip(ROOM, BY_A_WALL[spot], Goal(2.5, 1.8, 1)).outcome is Event.ARRIVED


def test_it_docks_3_cm_from_a_wall_without_reversing():
    trip = known_start_trip(ROOM, Pose(4, 1.2, 2), Goal(*BY_A_WALL["nose"]))
    assert trip.outcome is Event.ARRIVED
    assert trip.poses[-1].is_near(BY_A_WALL["nose"], 0.025, 0.02)
    assert np.min(trip.speeds(lambda pose: pose.y > 2.8)) >= 0


@pytest.mark.parametrize("gap", [0.006, 0.051])
def test_it_leaves_a_wall_beside_it_untouched(gap):
    ride = start_ride(ROOM, Chair(), Pose(2, 0.325 + gap, 0), known_start=True)
    assert (ride.travel(Goal(2, 2, math.pi)), ride.contacts.least_gap > 0) == (Event.ARRIVED, True)


@pytest.mark.parametrize("start", [Pose(2, 0.325, 0), Pose(3, 3.35, math.pi / 2), Pose(0.45, 0.325, 0)])
def test_it_leaves_a_wall_that_it_touches(start):
    assert start_ride(ROOM, Chair(), start, known_start=True).travel(Goal(2.5, 1.8, 1)) is Event.ARRIVED


@pytest.fixture(scope="module")
def too_tight():
    """A ride whose trip led into a passage that is 8 cm narrower than mapped, and that trip's outcome."""
    rooms = (0, 0, 3, 3), (3, 1.13, 5, 1.87), (5, 0.5, 8, 4)
    truth = home(*rooms, solids=[(4.2, 1.13, 5, 1.17), (4.2, 1.83, 5, 1.87)], resolution=0.01)
    ride = Ride(
        Navigator(home(*rooms, resolution=0.01), Chair()), Simulator(truth, Chair(), Pose(1.2, 1.5, 0)), Chair()
    )
    return SimpleNamespace(ride=ride, outcome=ride.travel(Goal(6.5, 1.5, 0)), gap_at_the_end=ride.simulator.world.gap())


def test_it_backs_out_of_a_passage_that_is_narrower_than_mapped_and_says_so(too_tight):
    assert too_tight.outcome is Event.TOO_TIGHT
    assert too_tight.ride.contacts.least_gap > 0 and too_tight.gap_at_the_end > 0.08


def test_after_backing_out_of_a_passage_it_can_make_another_trip(too_tight):
    assert too_tight.ride.travel(Goal(1.2, 1.5, math.pi)) is Event.ARRIVED


def test_a_trip_ends_though_someone_bars_its_way_back_out():
    plan = home((0, 0, 3, 3), (3, 1.1, 7, 1.9), (7, 0.5, 9, 4))
    scenario = Scenario(
        doors=[{"box": (6, 1.1, 6.05, 1.9), "closes": 12}],
        people=[{"path": [(1, 2.5), (2, 1.5), (3.3, 1.5)], "starts": 25}],
    )
    ride = start_ride(plan, Chair(), Pose(1.2, 1.5, 0), known_start=True, scenario=scenario)
    assert ride.travel(Goal(8, 1.5, 0)) is Event.BLOCKED and ride.simulator.now < 70


def test_it_does_not_enter_a_passage_whose_far_end_it_sees_blocked():
    plan = home((0, 0, 3, 3), (3, 1.1, 5, 1.9), (5, 0.5, 8, 4))
    trip = known_start_trip(plan, Pose(1.2, 1.5, 0), Goal(6.5, 1.5, 0), doors=[{"box": (4.9, 1.1, 4.95, 1.9)}])
    assert trip.outcome is Event.BLOCKED
    assert max(pose.x for pose in trip.poses) + 0.65 < 3
