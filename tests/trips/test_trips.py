"""The whole navigator, driving the simulated chair."""

import itertools
import math

import numpy as np
import pytest

from gazeway.events import Event
from gazeway.geometry import Goal, Pose
from gazeway.navigator import Navigator
from gazeway.profile.chair import Chair, load_chair
from gazeway.simulation.batch import read_trips
from gazeway.simulation.ride import Ride, simulate_trip, start_ride
from gazeway.simulation.simulator import Simulator
from gazeway.world.loading import load_map
from support.maps import DATA, ROOT, needs_data, true_clearance, two_rooms
from support.rides import HALL, known_start_trip
from testbed.layouts import home


def assert_arrived(result):
    assert result.outcome == "arrived"
    assert result.position_error < 0.05
    assert result.heading_error < math.radians(2)
    assert result.least_clearance > 0.015


@pytest.mark.parametrize(("here", "there"), list(itertools.pairwise([0, 1, 5, 4, 3, 2, 0])))
def test_each_place_in_the_flat_is_reached_from_another_without_being_told_the_start(flat, here, there):
    start, goal = Pose(*flat.places[here].goal), flat.places[there].goal
    result = simulate_trip(flat, Chair(), start, goal, seed=6 * here + there)
    assert_arrived(result)
    assert true_clearance(flat, result.track[::10, 1:]).min() > 0, "it entered a keep-out zone"


@needs_data
@pytest.mark.parametrize("name", ["flat", "bungalow", "office", "small_house", "hospital"])
def test_the_shortest_trip_in_each_public_home_arrives_from_a_known_start(name):
    trips = read_trips(DATA / "homes" / name / "trips.csv")
    start, goal = min(trips, key=lambda trip: math.dist(trip[0][:2], trip[1][:2]))
    assert_arrived(simulate_trip(load_map(DATA / "homes" / name / "map.yaml"), Chair(), start, goal, known_start=True))


def test_a_seeded_run_repeats_exactly():
    first, again, other = (
        simulate_trip(two_rooms(0.8), Chair(), Pose(5, 2, 0), Goal(6, 3, 1), seed=seed).track for seed in (1, 1, 2)
    )
    assert np.array_equal(first, again)
    assert not np.array_equal(first[:100], other[:100])


def test_the_true_speed_acceleration_and_jerk_stay_within_comfort():
    track = simulate_trip(two_rooms(0.8), Chair(), Pose(6, 4, -1), Goal(1, 1, 2)).track[::4]
    speeds = np.hypot(*np.diff(track[:, 1:3], axis=0).T) / 0.2
    assert 0.4 < speeds.max() < 0.53
    assert np.abs(np.diff(speeds)).max() / 0.2 < 0.5
    assert np.percentile(np.abs(np.diff(speeds, 2)), 99) / 0.04 < 1.0


def test_a_wrong_start_is_found_out_and_put_right(flat):
    navigator, truth = Navigator(flat, Chair()), Pose(*flat.places[2].goal)
    navigator.localizer.place(Pose(*flat.places[1].goal))
    ride = Ride(navigator, Simulator(flat, Chair(), truth), Chair())
    for _ in range(80):
        estimate = ride.step().estimate
        assert not estimate.localized or estimate.pose.is_near(truth, 0.05, 0.03)
    assert estimate.localized


def test_a_trip_to_where_it_stands_moves_nothing():
    ride = start_ride(HALL, load_chair("legobot"), Pose(3, 1.5, 0), known_start=True)
    assert (ride.travel(Goal(3.01, 1.51, 0)), ride.simulator.pose) == (Event.ARRIVED, Pose(3, 1.5, 0))


def test_it_is_slow_throughout_a_slow_zone():
    trip = known_start_trip(home((0, 0, 10, 3), (0, 3, 2, 4), slow=[(5, 0, 6, 3)]), Pose(3, 1.5, 0), Goal(8.5, 1.5, 0))
    assert max(trip.speeds(lambda pose: 4.8 < pose.x < 6.2)) < 0.27 < 0.45 < max(trip.speeds(lambda pose: pose.x > 6))


def test_it_slows_as_doubt_about_the_pose_grows():
    chair = load_chair(ROOT / "examples/chairs/one-laser.toml")
    trip = known_start_trip(home((0, 0, 14, 1.8)), Pose(1, 0.9, 0), Goal(12.8, 0.9, 0), chair)
    assert trip.outcome is Event.ARRIVED
    assert trip.seconds_of(Event.POSE_DOUBTFUL) > 3
    assert max(trip.speeds(lambda pose: 8 < pose.x < 9)) < 0.4
