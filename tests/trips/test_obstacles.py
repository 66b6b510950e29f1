"""Trips among things and doors that the map lacks."""

import pytest

from gazeway.events import Event
from gazeway.geometry import Goal, Pose
from gazeway.navigator import Navigator
from gazeway.profile.chair import Chair
from gazeway.simulation.ride import Ride, start_ride
from gazeway.simulation.scenario import Scenario
from gazeway.simulation.simulator import Simulator
from gazeway.trips.snapshot import Status
from support.rides import FAR_DOOR, HALL, NEAR_DOOR, ONE_DOOR, TWO_DOORS, known_start_trip
from testbed.layouts import home


@pytest.mark.parametrize(
    "thing", [{"box": (4.7, 1.2, 5.3, 1.7)}, {"at": (5, 1.5), "radius": 0.0125}], ids=["box", "chair leg"]
)
def test_it_steers_round_a_thing_without_stopping(thing):
    trip = known_start_trip(HALL, Pose(2, 1.5, 0), Goal(7.5, 1.5, 0), objects=[thing])
    assert trip.outcome is Event.ARRIVED
    assert trip.ride.contacts.least_gap > 0.15
    assert min(trip.speeds(lambda pose: 3 < pose.x < 6.5)) > 0.15


@pytest.mark.parametrize(
    ("scenario", "waits_for", "outcome"),
    [
        ({"people": [{"path": [(4, 2)]}]}, Event.PERSON_IN_WAY, Event.BLOCKED_BY_PERSON),
        ({"doors": [NEAR_DOOR]}, Event.WAY_BLOCKED, Event.BLOCKED),
    ],
)
def test_without_another_way_it_waits_says_for_what_and_gives_up_within_a_minute(scenario, waits_for, outcome):
    trip = known_start_trip(*ONE_DOOR, **scenario)
    assert trip.outcome is outcome
    assert trip.ride.simulator.now < 60
    assert all(
        waits_for in snapshot.events and snapshot.status is Status.WAITING for snapshot in trip.snapshots[140:-1]
    )
    assert trip.poses[140].distance_to(trip.poses[-1]) < 0.01


def test_with_both_doors_shut_it_gives_up_instead_of_going_to_and_fro():
    trip = known_start_trip(*TWO_DOORS, doors=[{**NEAR_DOOR, "closes": 2}, {**FAR_DOOR, "closes": 12}])
    assert trip.outcome is Event.BLOCKED
    assert trip.ride.simulator.now < 70


def test_a_door_that_was_shut_on_an_earlier_trip_is_tried_again_before_it_gives_up():
    plan = home(
        (0, 0, 3.95, 2.9), (0, 2, 1.6, 7), (0, 5, 3.95, 7), (4.05, 0.5, 7.5, 7), (3, 1.55, 5, 2.45), (3, 5.55, 5, 6.45)
    )
    ride = start_ride(plan, Chair(), Pose(1.2, 6, 0), known_start=True, scenario=Scenario(doors=[FAR_DOOR]))
    assert ride.travel(Goal(2, 2, 0)) is Event.ARRIVED
    ride.simulator.clear()
    ride.simulator.play(Scenario(doors=[NEAR_DOOR]))
    ride.run(30)
    assert ride.travel(Goal(6.2, 2, 0)) is Event.ARRIVED


def test_a_door_that_opens_again_is_forgotten():
    trip = known_start_trip(*ONE_DOOR, doors=[{**NEAR_DOOR, "opens": 10}])
    assert trip.outcome is Event.ARRIVED
    assert len(trip.snapshots[150].surroundings.obstacles) > 10
    assert len(trip.snapshots[215].surroundings.obstacles) == 0


def test_a_wall_that_the_map_lacks_ends_the_trip_without_contact():
    rooms, start = [(0, 0, 3, 3), (3, 1, 8, 2.2)], Pose(1, 1.5, 0)
    ride = Ride(
        Navigator(home(*rooms), Chair()), Simulator(home(*rooms, solids=[(5, 1, 5.2, 2.2)]), Chair(), start), Chair()
    )
    assert ride.travel(Goal(7, 1.6, 0)) is Event.BLOCKED
    assert ride.contacts.least_gap > 0
