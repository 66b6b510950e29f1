"""Trips in a home as it is lived in: things that give no echo, company, toes, and walls that the chair touches."""

import math

import pytest

from gazeway.events import Event
from gazeway.geometry import Goal, Pose
from gazeway.navigator import Navigator
from gazeway.profile.chair import Chair
from gazeway.simulation.ride import Ride, start_ride
from gazeway.simulation.scenario import Scenario
from gazeway.simulation.simulator import Simulator
from gazeway.trips.orders import Attend
from support.rides import Watched
from testbed.layouts import home

HALL = home((0, 0, 10, 3), (0, 3, 2, 4))
ALONG_THE_HALL = HALL, Pose(1, 1.5, 0), Goal(9, 1.5, 0)
PASSAGE = home((0, 0, 8, 1.1), (0, 1.1, 2, 3), (5.5, -1, 6.2, 0)), Pose(1, 0.55, 0), Goal(7, 0.55, 0)
END_WALL = {"box": (7.97, 0, 8, 1.1), "surface": "black"}
ROOM = home((0, 0, 6, 4), (6, 0, 7, 1.5))
TOE = {"box": (0.6, -0.15, 0.67, -0.07)}
BLANKETS = {"left": {"box": (0, 0.3, 0.4, 0.345)}, "right": {"box": (0, -0.345, 0.4, -0.3)}}


def test_it_slows_before_a_black_wall_and_arrives():
    trip = Watched(*PASSAGE, objects=[END_WALL])
    assert (trip.outcome, trip.ride.contacts.jolts) == (Event.ARRIVED, 0)
    assert trip.seconds_of(Event.NO_ECHO) > 1
    assert max(trip.speeds(lambda pose: pose.x > 6)) < 0.26 < 0.3 < max(trip.speeds(lambda pose: pose.x < 4))


def test_it_sets_out_towards_a_black_wall_that_it_has_never_seen_otherwise():
    assert Watched(PASSAGE[0], Pose(5, 0.55, 0), PASSAGE[2], objects=[END_WALL]).outcome is Event.ARRIVED


@pytest.mark.parametrize("radius", [0.06, 0.25], ids=["a leg", "a bin"])
def test_what_has_gone_from_before_a_black_wall_is_forgotten(radius):
    gone = {"at": (6.9, 0.7), "radius": radius, "vanishes": 3}
    trip = Watched(PASSAGE[0], Pose(5, 0.55, 0), PASSAGE[2], objects=[END_WALL, gone])
    assert trip.outcome is Event.ARRIVED
    assert len(trip.snapshots[40].surroundings.obstacles) > len(trip.snapshots[260].surroundings.obstacles) == 0


def test_an_attendant_cannot_drive_into_the_black_television(flat):
    ride = start_ride(flat, Chair(), Pose(*flat.places[0].goal), known_start=True)
    for ahead in [0] * 10 + [1] * 200:
        ride.step(Attend(ahead))
    assert 0 < ride.contacts.least_gap < 0.1


def test_it_crosses_a_hall_whose_walls_are_mostly_out_of_range():
    hall = home((0, 0, 30, 24), solids=[(14, 14, 15, 15), (9, 9, 10, 9.6), (18, 9, 18.6, 10)])
    trip = Watched(hall, Pose(12, 12, 0), Goal(15, 12, 0))
    assert trip.outcome is Event.ARRIVED
    assert trip.ride.simulator.now < 20


@pytest.mark.parametrize(("width", "trousers"), [(2.5, "black"), (4, "black"), (8, "dark")])
def test_it_goes_round_someone_in_a_corridor_that_outruns_the_lasers(width, trousers):
    corridor = home((0, 0, 30, width), (0, width, 2, width + 1), (5, width, 6, width + 0.6))
    person = {"path": [(7, width / 2 + 0.2)], "trousers": trousers}
    assert Watched(corridor, Pose(4, width / 2, 0), Goal(9, width / 2, 0), people=[person]).outcome is Event.ARRIVED


@pytest.mark.parametrize("trousers", ["dark", "black"])
@pytest.mark.parametrize("y", [1.3, 1.5, 1.8])
def test_it_goes_round_someone_in_dark_trousers(trousers, y):
    assert Watched(*ALONG_THE_HALL, people=[{"path": [(5, y)], "trousers": trousers}]).outcome is Event.ARRIVED


@pytest.mark.parametrize("things", [[], [END_WALL]], ids=["a plain wall", "a black wall"])
@pytest.mark.parametrize("y", [0.4, 0.85])
def test_it_stops_for_someone_who_gives_no_echo_at_all_in_front_of(things, y):
    trip = Watched(*PASSAGE, objects=things, people=[{"path": [(6.8, y)], "trousers": "black"}])
    assert trip.outcome is Event.BLOCKED
    assert trip.ride.contacts.walked_into == 0


@pytest.mark.parametrize("starts", [3.5, 4.5, 5])
def test_it_does_not_drive_into_someone_in_black_who_steps_into_its_way(starts):
    person = {"path": [(5, 2.7), (5, 1.5)], "trousers": "black", "starts": starts, "gives_way": False}
    assert Watched(*ALONG_THE_HALL, people=[person]).outcome is Event.ARRIVED


def test_where_nothing_has_ever_echoed_it_creeps_so_that_a_touch_is_harmless():
    room, wall = home((0, 0, 6.6, 3), (0, 3, 2, 4)), {"box": (6.57, 0, 6.6, 3), "surface": "black"}
    scenario = Scenario(objects=[wall], people=[{"path": [(5.9, 1.5)], "trousers": "black"}])
    ride = start_ride(room, Chair(), Pose(2.5, 1.5, 0), known_start=True, scenario=scenario)
    ride.travel(Goal(5.6, 1.5, 0))
    assert ride.simulator.pose.x > 4 and not ride.contacts.hit_someone


def test_a_laser_that_is_smeared_ahead_does_not_let_it_drive_into_a_box():
    ride = start_ride(HALL, Chair(), ALONG_THE_HALL[1], known_start=True)
    ride.run(0.5)
    ride.simulator.play(Scenario(objects=[{"box": (3.5, 1.1, 4, 1.9)}]))

    def smear(readings):
        for scan in readings:
            if getattr(scan, "sensor", None) == "front":
                scan.ranges[scan.angles < -0.5] = math.nan

    ride.on_readings = smear
    ride.travel(ALONG_THE_HALL[2])
    assert ride.contacts.least_gap > 0.05


@pytest.mark.parametrize("side", ["behind", "left", "right"])
def test_a_carer_who_walks_along_costs_no_jolt_and_little_time(side):
    alone, trip = Watched(*ALONG_THE_HALL), Watched(*ALONG_THE_HALL, companions=[{"side": side}])
    assert (trip.outcome, trip.ride.contacts.jolts) == (Event.ARRIVED, 0)
    assert len(trip.snapshots) < 1.15 * len(alone.snapshots)


@pytest.mark.parametrize("overhang", [TOE, {**TOE, "appears": 5}, *BLANKETS.values()], ids=["toe", "later", *BLANKETS])
def test_it_makes_room_for_what_sticks_out_and_says_so(flat, overhang):
    trip = Watched(flat, Pose(*flat.places[0].goal), flat.places[2].goal, overhangs=[overhang])
    assert trip.outcome is Event.ARRIVED
    assert Event.OVERHANG in trip.snapshots[-1].events


def test_a_toe_that_is_tucked_in_is_forgotten():
    trip = Watched(*ALONG_THE_HALL, overhangs=[{**TOE, "vanishes": 12}])
    assert trip.seconds_of(Event.OVERHANG) > 2
    assert Event.OVERHANG not in trip.snapshots[-1].events


def test_a_thing_as_near_as_a_toe_is_not_taken_for_one():
    trip = Watched(*ALONG_THE_HALL, objects=[{"box": (1.67, 1.35, 1.75, 1.43)}])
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
    ride = start_ride(ROOM, Chair(), Pose(3, 2.5, 0), known_start=True, scenario=Scenario(overhangs=[TOE]))
    for ahead in [0] * 10 + [-1] * 40 + [1] * 400:
        ride.step(Attend(ahead))
    assert 0 < ride.contacts.least_gap < 0.1


@pytest.mark.parametrize("gap", [0.006, 0.03, 0.051])
@pytest.mark.parametrize("seed", range(2))
def test_it_leaves_a_wall_beside_it_untouched(gap, seed):
    ride = start_ride(ROOM, Chair(), Pose(2, 0.325 + gap, 0), known_start=True, seed=seed)
    assert (ride.travel(Goal(2, 2, math.pi)), ride.contacts.least_gap > 0) == (Event.ARRIVED, True)


@pytest.mark.parametrize("start", [Pose(2, 0.325, 0), Pose(3, 3.35, math.pi / 2), Pose(0.45, 0.325, 0)])
def test_it_leaves_a_wall_that_it_touches(start):
    assert start_ride(ROOM, Chair(), start, known_start=True).travel(Goal(4, 2, 1)) is Event.ARRIVED


def test_it_backs_out_of_a_passage_that_is_narrower_than_mapped_and_says_so():
    rooms = (0, 0, 3, 3), (3, 1.13, 5, 1.87), (5, 0.5, 8, 4)
    truth = home(*rooms, solids=[(4.2, 1.13, 5, 1.17), (4.2, 1.83, 5, 1.87)], resolution=0.01)
    ride = Ride(
        Navigator(home(*rooms, resolution=0.01), Chair()), Simulator(truth, Chair(), Pose(1.2, 1.5, 0)), Chair()
    )
    assert ride.travel(Goal(6.5, 1.5, 0)) is Event.TOO_TIGHT
    assert ride.contacts.least_gap > 0 and ride.simulator.world.gap() > 0.08
    assert ride.travel(Goal(1.2, 1.5, math.pi)) is Event.ARRIVED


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
    trip = Watched(plan, Pose(1.2, 1.5, 0), Goal(6.5, 1.5, 0), doors=[{"box": (4.9, 1.1, 4.95, 1.9)}])
    assert trip.outcome is Event.BLOCKED
    assert max(pose.x for pose in trip.poses) + 0.65 < 3
