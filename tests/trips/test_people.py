"""Trips among people. The chair causes a touch if its own motion closes the gap at over 5 cm/s."""

import math

import pytest

from benchmarks.crowds import FOUR_LASERS, walked_at_in_a_door
from gazeway.events import Event
from gazeway.geometry import Goal, Pose
from gazeway.profile.chair import Chair, load_chair
from gazeway.simulation.ride import start_ride
from gazeway.simulation.scenario import Scenario
from support.rides import ALONG_THE_HALL, HALL, TWO_DOORS, assert_arrived_untouched, known_start_trip


def test_it_slows_near_someone_standing_and_gives_them_room():
    trip = known_start_trip(*ALONG_THE_HALL, people=[{"path": [(5, 1.3)]}])
    assert trip.outcome is Event.ARRIVED
    assert min(math.dist(pose[:2], (5, 1.3)) for pose in trip.poses) > 0.325 + 0.22 + 0.2
    assert max(trip.speeds(lambda pose: 4.2 < pose.x < 5.3)) < 0.33
    assert trip.seconds_of(Event.PEOPLE_NEAR) > 2


@pytest.mark.parametrize("starts", [5.5, 7, 8, 9])
def test_it_arrives_and_causes_no_touch_when_someone_crosses_without_looking(starts):
    person = {"path": [(5, 2.7), (5, 0.3)], "speed": 1.2, "gives_way": False, "starts": starts}
    assert known_start_trip(*ALONG_THE_HALL, people=[person]).outcome is Event.ARRIVED


@pytest.mark.parametrize("starts", [3, 3.6, 4.2])
def test_it_arrives_and_causes_no_touch_when_a_bystander_sets_off_into_its_way(starts):
    person = {"path": [(3, 2.3), (2.9, 0.3)], "speed": 1.2, "gives_way": False, "starts": starts}
    assert known_start_trip(HALL, Pose(1, 1.5, 0), Goal(4.5, 1.5, 0), people=[person]).outcome is Event.ARRIVED


@pytest.mark.parametrize("starts", [5.25, 6.15])
def test_with_four_lasers_someone_who_walks_into_its_side_in_a_door_touches_it_but_it_is_not_the_cause(starts):
    contacts = walked_at_in_a_door(load_chair(FOUR_LASERS), 1.1, starts)
    assert contacts.walked_into and not contacts.hit_someone


@pytest.mark.parametrize("starts", [3.5, 4.3, 5.1, 5.9])
def test_with_two_lasers_someone_who_walks_into_its_side_in_a_door_touches_it_but_it_is_not_the_cause(starts):
    contacts = walked_at_in_a_door(Chair(), 1.1, starts)
    assert contacts.walked_into and not contacts.hit_someone


def test_it_does_not_move_off_from_someone_who_has_come_to_lean_on_it():
    carer = {"path": [(0.3, 2.6), (1, 2.04)], "gives_way": False, "speed": 0.8}
    ride = start_ride(HALL, Chair(), Pose(1, 1.5, 0), known_start=True, scenario=Scenario(people=[carer]))
    ride.run(4)
    assert ride.travel(Goal(9, 1.5, 0)) is Event.BLOCKED_BY_PERSON
    assert ride.simulator.pose == Pose(1, 1.5, 0)


def test_it_waits_for_someone_in_a_doorway_and_goes_on_by_itself():
    trip = known_start_trip(*TWO_DOORS, people=[{"path": [(4, 2), (5, 2), (6, 4.5)], "starts": 9}])
    assert_arrived_untouched(trip)
    assert trip.seconds_of(Event.PERSON_IN_WAY) > 4
    assert max(pose.y for pose in trip.poses) < 2.6


def test_it_finds_another_way_when_someone_stays_in_a_doorway():
    trip = known_start_trip(*TWO_DOORS, people=[{"path": [(4, 2)]}])
    assert_arrived_untouched(trip)
    assert 7 < trip.seconds_of(Event.PERSON_IN_WAY) < 13
    assert trip.seconds_of(Event.NEW_ROUTE) > 0


def test_a_carer_who_follows_does_not_hold_it_up():
    trip = known_start_trip(
        *ALONG_THE_HALL, people=[{"path": [(0.4, 2.8), (0.6, 1.5), (5, 1.5)], "speed": 0.45, "starts": 3}]
    )
    assert (trip.outcome, trip.seconds_of(Event.PERSON_IN_WAY)) == (Event.ARRIVED, 0)


@pytest.fixture(scope="module")
def alone():
    return known_start_trip(*ALONG_THE_HALL)


@pytest.mark.parametrize("side", ["behind", "left", "right"])
def test_a_carer_who_walks_along_costs_no_jolt_and_little_time(alone, side):
    trip = known_start_trip(*ALONG_THE_HALL, companions=[{"side": side}])
    assert (trip.outcome, trip.ride.contacts.jolts) == (Event.ARRIVED, 0)
    assert len(trip.snapshots) < 1.15 * len(alone.snapshots)
