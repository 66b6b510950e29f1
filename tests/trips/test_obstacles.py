"""Trips among what the map lacks."""

import math
from types import SimpleNamespace

import pytest

from benchmarks.crowds import FOUR_LASERS, walked_at_in_a_door
from gazeway.events import Event
from gazeway.geometry import Goal, Pose
from gazeway.profile.chair import Chair, load_chair
from gazeway.simulation.ride import start_ride
from gazeway.simulation.scenario import Scenario
from gazeway.trips.progress_checker import ProgressChecker
from gazeway.trips.snapshot import Status
from support.maps import ROOT, two_rooms
from support.rides import Watched
from testbed.layouts import home

HALL = home((0, 0, 10, 3), (0, 3, 2, 4))
ALONG_THE_HALL = HALL, Pose(1, 1.5, 0), Goal(9, 1.5, 0)
ONE_DOOR = two_rooms(0.85), Pose(1.2, 2, 0), Goal(6.2, 2, 0)
TWO_DOORS = home((0, 0, 3.95, 7), (4.05, 0.5, 7.5, 7), (3, 1.55, 5, 2.45), (3, 5.55, 5, 6.45)), *ONE_DOOR[1:]
NEAR_DOOR, FAR_DOOR = {"box": (3.95, 1.55, 4, 2.45)}, {"box": (3.95, 5.55, 4, 6.45)}


@pytest.mark.parametrize(
    "thing", [{"box": (4.7, 1.2, 5.3, 1.7)}, {"at": (5, 1.5), "radius": 0.0125}], ids=["box", "chair leg"]
)
def test_it_steers_round_a_thing_without_stopping(thing):
    trip = Watched(*ALONG_THE_HALL, objects=[thing])
    assert trip.outcome is Event.ARRIVED
    assert trip.ride.contacts.least_gap > 0.15
    assert min(trip.speeds(lambda pose: 2 < pose.x < 8)) > 0.15


def test_it_slows_near_someone_standing_and_gives_them_room():
    trip = Watched(*ALONG_THE_HALL, people=[{"path": [(5, 1.3)]}])
    assert trip.outcome is Event.ARRIVED
    assert min(math.dist(pose[:2], (5, 1.3)) for pose in trip.poses) > 0.325 + 0.22 + 0.2
    assert max(trip.speeds(lambda pose: 4.2 < pose.x < 5.3)) < 0.33
    assert trip.seconds_of(Event.PEOPLE_NEAR) > 2


@pytest.mark.parametrize("starts", [5.5, 6.5, 7, 7.5, 8, 9])
def test_someone_who_crosses_without_looking_is_never_driven_into(starts):
    person = {"path": [(5, 2.7), (5, 0.3)], "speed": 1.2, "gives_way": False, "starts": starts}
    assert Watched(*ALONG_THE_HALL, people=[person]).outcome is Event.ARRIVED


def test_a_carer_who_follows_does_not_hold_it_up():
    trip = Watched(*ALONG_THE_HALL, people=[{"path": [(0.4, 2.8), (0.6, 1.5), (7, 1.5)], "speed": 0.45, "starts": 3}])
    assert (trip.outcome, trip.seconds_of(Event.PERSON_IN_WAY)) == (Event.ARRIVED, 0)


def test_it_waits_for_someone_in_a_doorway_and_goes_on_by_itself():
    trip = Watched(*TWO_DOORS, people=[{"path": [(4, 2), (5, 2), (6, 4.5)], "starts": 9}])
    assert trip.outcome is Event.ARRIVED
    assert trip.seconds_of(Event.PERSON_IN_WAY) > 4
    assert max(pose.y for pose in trip.poses) < 2.6


def test_if_they_stay_it_finds_another_way():
    trip = Watched(*TWO_DOORS, people=[{"path": [(4, 2)]}])
    assert trip.outcome is Event.ARRIVED
    assert 7 < trip.seconds_of(Event.PERSON_IN_WAY) < 13
    assert trip.seconds_of(Event.NEW_ROUTE) > 0


@pytest.mark.parametrize(
    ("scenario", "waits_for", "outcome"),
    [
        ({"people": [{"path": [(4, 2)]}]}, Event.PERSON_IN_WAY, Event.BLOCKED_BY_PERSON),
        ({"doors": [NEAR_DOOR]}, Event.WAY_BLOCKED, Event.BLOCKED),
    ],
)
def test_without_another_way_it_waits_aloud_and_then_says_why(scenario, waits_for, outcome):
    trip = Watched(*ONE_DOOR, **scenario)
    assert trip.outcome is outcome
    assert trip.ride.simulator.now < 60
    assert all(
        waits_for in snapshot.events and snapshot.status is Status.WAITING for snapshot in trip.snapshots[140:-1]
    )
    assert trip.poses[140].distance_to(trip.poses[-1]) < 0.01


def test_a_door_that_closes_is_remembered_out_of_sight_so_it_does_not_dither():
    trip = Watched(*TWO_DOORS, doors=[{**NEAR_DOOR, "closes": 2}, {**FAR_DOOR, "closes": 12}])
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
    trip = Watched(*ONE_DOOR, doors=[{**NEAR_DOOR, "opens": 10}])
    assert trip.outcome is Event.ARRIVED
    assert len(trip.snapshots[150].surroundings.obstacles) > 10
    assert len(trip.snapshots[215].surroundings.obstacles) == 0


def test_with_one_laser_it_remembers_a_box_that_it_has_passed():
    chair = load_chair(ROOT / "examples/chairs/one-laser.toml")
    trip = Watched(HALL, Pose(1, 1.5, 0), Goal(5.9, 1.5, math.pi / 2), chair, objects=[{"box": (4.5, 1.2, 5.1, 1.8)}])
    assert trip.outcome is Event.ARRIVED
    assert len(trip.snapshots[-1].surroundings.obstacles) > 10


def test_with_one_laser_it_reverses_only_where_it_has_seen():
    chair, passage = load_chair(ROOT / "examples/chairs/one-laser.toml"), home((0, 0, 4, 4), (4, 1.5, 7, 2.4))
    trip = Watched(passage, Pose(6, 1.95, 0), Goal(2, 2, 0), chair)
    assert trip.outcome is Event.CANNOT_SEE_WAY
    assert trip.poses[-1].x > 5.98
    trip = Watched(passage, Pose(2, 2, 0), Goal(6, 1.95, 0), chair)
    assert (trip.outcome, trip.ride.travel(Goal(2, 2, 0))) == (Event.ARRIVED, Event.ARRIVED)


@pytest.mark.parametrize("side", [1, -1])
def test_with_one_laser_it_pulls_ahead_before_it_turns_past_what_it_has_not_seen(side):
    chair, hidden = load_chair(ROOT / "examples/chairs/one-laser.toml"), sorted((1.5 + side * 0.38, 1.5 + side * 0.6))
    trip = Watched(HALL, Pose(3, 1.5, 0), Goal(1, 3.2, 1.5), chair, objects=[{"box": (2.6, hidden[0], 3.3, hidden[1])}])
    assert trip.outcome is Event.ARRIVED
    assert max(pose.x for pose in trip.poses) > 4


def test_with_one_laser_and_no_room_ahead_it_turns_slowly_and_says_why():
    chair = load_chair(ROOT / "examples/chairs/one-laser.toml")
    trip = Watched(HALL, Pose(1, 3, math.pi / 2), Goal(4, 1.5, 0), chair)
    assert trip.outcome is Event.ARRIVED
    assert Event.FEELING_ITS_WAY in trip.snapshots[40].events
    assert max(abs(snapshot.twist.turn_rate) for snapshot in trip.snapshots[:80]) < 0.2


@pytest.mark.parametrize("starts", [3, 3.3, 3.6, 3.9, 4.2])
def test_someone_who_stands_beside_its_way_and_sets_off_into_it_is_not_driven_into(starts):
    person = {"path": [(3, 2.3), (2.9, 0.3)], "speed": 1.2, "gives_way": False, "starts": starts}
    assert Watched(*ALONG_THE_HALL, people=[person]).outcome is Event.ARRIVED


@pytest.mark.parametrize("starts", [5.25, 6.15])
def test_four_lasers_see_someone_who_walks_into_its_side_in_a_door(starts):
    contacts = walked_at_in_a_door(load_chair(FOUR_LASERS), 1.1, starts)
    assert contacts.walked_into and not contacts.hit_someone


@pytest.mark.parametrize("starts", [3.5, 4.3, 5.1, 5.9])
def test_no_touch_is_its_own_where_a_door_hides_its_side(starts):
    contacts = walked_at_in_a_door(Chair(), 1.1, starts)
    assert contacts.walked_into and not contacts.hit_someone


def test_it_does_not_move_off_from_someone_who_has_come_to_lean_on_it():
    carer = {"path": [(0.3, 2.6), (1, 2.04)], "gives_way": False, "speed": 0.8}
    ride = start_ride(HALL, Chair(), Pose(1, 1.5, 0), known_start=True, scenario=Scenario(people=[carer]))
    ride.run(4)
    assert ride.travel(Goal(9, 1.5, 0)) is Event.BLOCKED_BY_PERSON
    assert ride.simulator.pose == Pose(1, 1.5, 0)


def test_it_is_slow_throughout_a_slow_zone():
    trip = Watched(home((0, 0, 10, 3), (0, 3, 2, 4), slow=[(5, 0, 6, 3)]), *ALONG_THE_HALL[1:])
    assert max(trip.speeds(lambda pose: 4.8 < pose.x < 6.2)) < 0.27 < 0.45 < max(trip.speeds(lambda pose: pose.x > 6))


def test_it_slows_as_doubt_about_the_pose_grows():
    chair = load_chair(ROOT / "examples/chairs/one-laser.toml")
    trip = Watched(home((0, 0, 14, 1.8)), Pose(1, 0.9, 0), Goal(12.8, 0.9, 0), chair)
    assert trip.outcome is Event.ARRIVED
    assert trip.seconds_of(Event.POSE_DOUBTFUL) > 3
    assert max(trip.speeds(lambda pose: 8 < pose.x < 9)) < 0.4


def test_a_much_longer_route_is_given_its_own_time_but_not_for_ever():
    patience, situation = ProgressChecker(), SimpleNamespace(now=0.0)
    for _ in range(3):
        patience.spend(situation, None, 10.0)
        assert patience.begins_anew(200.0)
        for cycle in range(3000):
            patience.spend(situation, None, 200 - 0.05 * cycle)
        assert patience.verdict is None
    patience.spend(situation, None, 10.0)
    assert not patience.begins_anew(200.0)


def test_a_trip_to_where_it_stands_moves_nothing():
    ride = start_ride(HALL, load_chair("legobot"), Pose(3, 1.5, 0), known_start=True)
    assert (ride.travel(Goal(3.01, 1.51, 0)), ride.simulator.pose) == (Event.ARRIVED, Pose(3, 1.5, 0))
