"""Trips with a toe or a blanket that sticks out of the chair."""

import pytest

from gazeway.events import Event
from gazeway.geometry import Goal, Pose
from gazeway.profile.chair import Chair
from gazeway.simulation.ride import start_ride
from gazeway.simulation.scenario import Scenario
from gazeway.trips.orders import Attend
from support.maps import two_rooms
from support.rides import ALONG_THE_HALL, HALL, ROOM, known_start_trip

TOE = {"box": (0.6, -0.15, 0.67, -0.07)}
BLANKETS = {"left": {"box": (0, 0.3, 0.4, 0.345)}, "right": {"box": (0, -0.345, 0.4, -0.3)}}


@pytest.mark.parametrize("overhang", [TOE, *BLANKETS.values()], ids=["toe", *BLANKETS])
def test_it_passes_a_door_with_what_sticks_out_and_reports_it(overhang):
    trip = known_start_trip(two_rooms(0.8), Pose(2.2, 1.5, 0), Goal(5, 2, 0), overhangs=[overhang])
    assert trip.outcome is Event.ARRIVED
    assert Event.OVERHANG in trip.snapshots[-1].events


def test_it_crosses_the_flat_with_a_toe_that_slips_out_on_the_way_and_reports_it(flat):
    trip = known_start_trip(flat, Pose(*flat.places[0].goal), flat.places[2].goal, overhangs=[{**TOE, "appears": 5}])
    assert trip.outcome is Event.ARRIVED
    assert Event.OVERHANG in trip.snapshots[-1].events


def test_a_toe_that_is_tucked_in_is_forgotten():
    trip = known_start_trip(*ALONG_THE_HALL, overhangs=[{**TOE, "vanishes": 8}])
    assert trip.seconds_of(Event.OVERHANG) > 2
    assert Event.OVERHANG not in trip.snapshots[-1].events


def test_a_thing_as_near_as_a_toe_is_not_taken_for_one():
    trip = known_start_trip(HALL, Pose(1, 1.5, 0), Goal(3.5, 1.5, 0), objects=[{"box": (1.67, 1.35, 1.75, 1.43)}])
    assert (trip.outcome, trip.seconds_of(Event.OVERHANG)) == (Event.ARRIVED, 0)


def test_a_toe_does_not_hide_what_stands_as_near_beside_it():
    foot = Scenario(overhangs=[{"box": (0.6, -0.15, 0.75, -0.07)}])
    ride = start_ride(ROOM, Chair(), Pose(3, 2.5, 0), known_start=True, scenario=foot)
    for ahead in [0] * 10 + [-1] * 40 + [0] * 30:
        ride.step(Attend(ahead))
    assert Event.OVERHANG in ride.snapshot.events
    x, y, _ = ride.simulator.pose
    ride.simulator.play(
        Scenario(
            objects=[{"box": (x + 0.7, y - 0.3, x + 0.74, y - 0.25)}, {"box": (x + 0.7, y + 0.2, x + 0.74, y + 0.25)}]
        )
    )
    for ahead in [0] * 5 + [1] * 60:
        ride.step(Attend(ahead))
    assert ride.contacts.least_gap > 0.02


def test_an_attendant_cannot_drive_a_toe_into_a_wall():
    ride = start_ride(ROOM, Chair(), Pose(4.5, 2.5, 0), known_start=True, scenario=Scenario(overhangs=[TOE]))
    for ahead in [0] * 10 + [-1] * 40 + [1] * 260:
        ride.step(Attend(ahead))
    assert 0 < ride.contacts.least_gap < 0.1
