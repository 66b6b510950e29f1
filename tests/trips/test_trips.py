"""The whole navigator, driving the simulated chair."""

import itertools
import math

import numpy as np
import pytest

from gazeway.events import Event
from gazeway.geometry import Goal, Pose
from gazeway.navigator import Navigator
from gazeway.profile.chair import Chair
from gazeway.simulation.batch import read_trips
from gazeway.simulation.ride import Ride, simulate_trip
from gazeway.simulation.simulator import Simulator
from gazeway.world.loading import load_map
from support.maps import DATA, needs_data, true_clearance, two_rooms
from testbed.layouts import home


def assert_arrived(result):
    assert result.outcome == "arrived"
    assert result.position_error < 0.05
    assert result.heading_error < math.radians(2)
    assert result.least_clearance > 0.015


@pytest.mark.parametrize(("here", "there"), list(itertools.permutations(range(6), 2)))
def test_every_place_in_the_flat_is_reached_from_every_other_from_an_unknown_start(flat, here, there):
    start, goal = Pose(*flat.places[here].goal), flat.places[there].goal
    result = simulate_trip(flat, Chair(), start, goal, seed=6 * here + there)
    assert_arrived(result)
    assert true_clearance(flat, result.track[::10, 1:]).min() > 0, "it entered a keep-out zone"


@needs_data
@pytest.mark.parametrize("name", ["flat", "bungalow", "office", "small_house", "hospital"])
def test_a_trip_in_each_public_home(name):
    start, goal = read_trips(DATA / "homes" / name / "trips.csv")[18]
    assert_arrived(simulate_trip(load_map(DATA / "homes" / name / "map.yaml"), Chair(), start, goal, known_start=True))


def test_a_seeded_run_repeats_exactly():
    first, again, other = (
        simulate_trip(two_rooms(0.8), Chair(), Pose(5, 2, 0), Goal(6, 3, 1), seed=seed).track for seed in (1, 1, 2)
    )
    assert np.array_equal(first, again)
    assert not np.array_equal(first[:100], other[:100])


def test_the_ride_is_comfortable():
    track = simulate_trip(two_rooms(0.8), Chair(), Pose(6, 4, -1), Goal(1, 1, 2)).track[::4]
    speeds = np.hypot(*np.diff(track[:, 1:3], axis=0).T) / 0.2
    assert 0.4 < speeds.max() < 0.53
    assert np.abs(np.diff(speeds)).max() / 0.2 < 0.5
    assert np.percentile(np.abs(np.diff(speeds, 2)), 99) / 0.04 < 1.0


def test_a_wall_that_the_map_lacks_ends_the_trip_without_contact():
    rooms, start = [(0, 0, 3, 3), (3, 1, 8, 2.2)], Pose(1, 1.5, 0)
    ride = Ride(
        Navigator(home(*rooms), Chair()), Simulator(home(*rooms, solids=[(5, 1, 5.2, 2.2)]), Chair(), start), Chair()
    )
    assert ride.travel(Goal(7, 1.6, 0)) is Event.BLOCKED
    assert ride.contacts.least_gap > 0


def test_a_wrong_start_is_found_out_and_put_right(flat):
    navigator, truth = Navigator(flat, Chair()), Pose(*flat.places[2].goal)
    navigator.localizer.place(Pose(*flat.places[1].goal))
    ride = Ride(navigator, Simulator(flat, Chair(), truth), Chair())
    for _ in range(80):
        estimate = ride.step().estimate
        assert not estimate.localized or estimate.pose.is_near(truth, 0.05, 0.03)
    assert estimate.localized
