"""Trips of a chair with one laser, which cannot see behind or beside itself."""

import math

import pytest

from gazeway.events import Event
from gazeway.geometry import Goal, Pose
from gazeway.profile.chair import load_chair
from support.maps import ROOT
from support.rides import HALL, known_start_trip
from testbed.layouts import home

ONE_LASER = load_chair(ROOT / "examples/chairs/one-laser.toml")
DEAD_END = home((0, 0, 4, 4), (4, 1.5, 7, 2.4))


def test_with_one_laser_it_remembers_a_box_that_it_has_passed():
    trip = known_start_trip(
        HALL, Pose(2.5, 1.5, 0), Goal(5.9, 1.5, math.pi / 2), ONE_LASER, objects=[{"box": (4.5, 1.2, 5.1, 1.8)}]
    )
    assert trip.outcome is Event.ARRIVED
    assert len(trip.snapshots[-1].surroundings.obstacles) > 10


def test_with_one_laser_it_does_not_reverse_into_what_it_has_not_seen():
    trip = known_start_trip(DEAD_END, Pose(6, 1.95, 0), Goal(2, 2, 0), ONE_LASER)
    assert trip.outcome is Event.CANNOT_SEE_WAY
    assert trip.poses[-1].x > 5.98


def test_with_one_laser_it_reverses_the_way_that_it_came():
    trip = known_start_trip(DEAD_END, Pose(2, 2, 0), Goal(6, 1.95, 0), ONE_LASER)
    assert (trip.outcome, trip.ride.travel(Goal(3, 2, 0))) == (Event.ARRIVED, Event.ARRIVED)


@pytest.mark.parametrize("side", [1, -1])
def test_with_one_laser_it_pulls_ahead_before_it_turns_past_what_it_has_not_seen(side):
    hidden = sorted((1.5 + side * 0.38, 1.5 + side * 0.6))
    trip = known_start_trip(
        HALL, Pose(3, 1.5, 0), Goal(1, 3.2, 1.5), ONE_LASER, objects=[{"box": (2.6, hidden[0], 3.3, hidden[1])}]
    )
    assert trip.outcome is Event.ARRIVED
    assert max(pose.x for pose in trip.poses) > 4


def test_with_one_laser_and_no_room_ahead_it_turns_slowly_and_says_why():
    trip = known_start_trip(HALL, Pose(1, 3, math.pi / 2), Goal(4, 1.5, 0), ONE_LASER)
    assert trip.outcome is Event.ARRIVED
    assert Event.FEELING_ITS_WAY in trip.snapshots[40].events
    assert max(abs(snapshot.twist.turn_rate) for snapshot in trip.snapshots[:80]) < 0.2
