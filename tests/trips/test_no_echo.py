"""Trips among surfaces and people that give the lasers no echo."""

import math

import pytest

from gazeway.events import Event
from gazeway.geometry import Goal, Pose
from gazeway.perception.readings import Scan
from gazeway.profile.chair import Chair
from gazeway.simulation.ride import start_ride
from gazeway.simulation.scenario import Scenario
from gazeway.trips.orders import Attend
from support.rides import (
    ALONG_THE_HALL,
    HALL,
    assert_arrived_untouched,
    known_start_trip,
)
from testbed.layouts import home

PASSAGE = home((0, 0, 8, 1.1), (0, 1.1, 2, 3), (5.5, -1, 6.2, 0)), Pose(1, 0.55, 0), Goal(7, 0.55, 0)
END_WALL = {"box": (7.97, 0, 8, 1.1), "surface": "black"}


def test_it_slows_before_a_black_wall_and_arrives():
    trip = known_start_trip(*PASSAGE, objects=[END_WALL])
    assert (trip.outcome, trip.ride.contacts.jolts) == (Event.ARRIVED, 0)
    assert trip.seconds_of(Event.NO_ECHO) > 1
    assert max(trip.speeds(lambda pose: pose.x > 6)) < 0.26 < 0.3 < max(trip.speeds(lambda pose: pose.x < 4))


@pytest.mark.parametrize("radius", [0.06, 0.25], ids=["a leg", "a bin"])
def test_it_sets_out_towards_a_black_wall_and_forgets_what_has_gone_from_before_it(radius):
    gone = {"at": (6.9, 0.7), "radius": radius, "vanishes": 3}
    trip = known_start_trip(PASSAGE[0], Pose(5, 0.55, 0), PASSAGE[2], objects=[END_WALL, gone])
    assert trip.outcome is Event.ARRIVED
    assert len(trip.snapshots[40].surroundings.obstacles) > len(trip.snapshots[260].surroundings.obstacles) == 0


def test_an_attendant_cannot_drive_into_the_black_television(flat):
    ride = start_ride(flat, Chair(), Pose(*flat.places[0].goal), known_start=True)
    for ahead in [0] * 10 + [1] * 200:
        ride.step(Attend(ahead))
    assert 0 < ride.contacts.least_gap < 0.1


def test_it_crosses_a_hall_whose_walls_are_out_of_range_without_creeping():
    hall = home((0, 0, 30, 24), solids=[(14, 14, 15, 15), (9, 9, 10, 9.6), (18, 9, 18.6, 10)])
    trip = known_start_trip(hall, Pose(12, 12, 0), Goal(15, 12, 0))
    assert trip.outcome is Event.ARRIVED
    assert trip.ride.simulator.now < 20


@pytest.mark.parametrize(("width", "trousers"), [(2.5, "black"), (4, "black"), (8, "dark")])
def test_it_goes_round_someone_in_a_corridor_that_outruns_the_lasers(width, trousers):
    corridor = home((0, 0, 30, width), (0, width, 2, width + 1), (5, width, 6, width + 0.6))
    person = {"path": [(7, width / 2 + 0.2)], "trousers": trousers}
    assert_arrived_untouched(known_start_trip(corridor, Pose(4, width / 2, 0), Goal(9, width / 2, 0), people=[person]))


@pytest.mark.parametrize(("trousers", "y"), [("dark", 1.5), ("black", 1.3), ("black", 1.8)])
def test_it_goes_round_someone_in_dark_trousers(trousers, y):
    assert_arrived_untouched(known_start_trip(*ALONG_THE_HALL, people=[{"path": [(5, y)], "trousers": trousers}]))


@pytest.mark.parametrize(
    ("things", "y"),
    [([], 0.4), ([END_WALL], 0.4), ([END_WALL], 0.85)],
    ids=["plain wall", "black wall", "black wall, aside"],
)
def test_it_stops_short_of_someone_in_black_who_stands_before_a_wall(things, y):
    trip = known_start_trip(*PASSAGE, objects=things, people=[{"path": [(6.8, y)], "trousers": "black"}])
    assert trip.outcome is Event.BLOCKED
    assert trip.ride.contacts.walked_into == 0


@pytest.mark.parametrize("starts", [3.5, 5])
def test_it_arrives_and_causes_no_touch_when_someone_in_black_steps_into_its_way(starts):
    person = {"path": [(5, 2.7), (5, 1.5)], "trousers": "black", "starts": starts, "gives_way": False}
    assert known_start_trip(*ALONG_THE_HALL, people=[person]).outcome is Event.ARRIVED


def test_where_nothing_has_ever_echoed_it_drives_on_but_meets_someone_at_under_5_cm_a_second():
    room, wall = home((0, 0, 6.6, 3), (0, 3, 2, 4)), {"box": (6.57, 0, 6.6, 3), "surface": "black"}
    scenario = Scenario(objects=[wall], people=[{"path": [(5.9, 1.5)], "trousers": "black"}])
    ride = start_ride(room, Chair(), Pose(4, 1.5, 0), known_start=True, scenario=scenario)
    ride.travel(Goal(5.6, 1.5, 0))
    assert ride.simulator.pose.x > 4.7 and not ride.contacts.hit_someone


def test_a_laser_that_is_smeared_ahead_does_not_let_it_drive_into_a_box():
    ride = start_ride(HALL, Chair(), ALONG_THE_HALL[1], known_start=True)
    ride.run(0.5)
    ride.simulator.play(Scenario(objects=[{"box": (3.5, 1.1, 4, 1.9)}]))

    def smear(readings):
        for scan in readings:
            if isinstance(scan, Scan) and scan.sensor == "front":
                scan.ranges[scan.angles < -0.5] = math.nan

    ride.on_readings = smear
    ride.travel(Goal(5.5, 1.5, 0))
    assert ride.contacts.least_gap > 0.05
