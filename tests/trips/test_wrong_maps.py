from dataclasses import replace

import numpy as np
import pytest

from benchmarks.harness import bundled_map
from benchmarks.wrong_maps import find_itself, through_a_misplaced_door
from gazeway.events import Event
from gazeway.geometry import Goal, Pose
from gazeway.learning.evidence import Learnt
from gazeway.navigator import Navigator
from gazeway.perception.obstacles.points import POINT
from gazeway.profile.chair import Chair
from gazeway.simulation.ride import Ride, start_ride
from gazeway.simulation.simulator import Simulator
from gazeway.trips.orders import ForgetLearnt, Preview
from gazeway.world.learnt_layer import LearntLayer
from testbed.layouts import Misdrawing, home

ROOMS = (0, 0, 7, 4), (0, 4, 1.5, 5)
ROOM = home(*ROOMS)


@pytest.mark.parametrize("seed", range(3))
def test_it_finds_itself_among_furniture_on_a_bare_plan(seed):
    assert find_itself(None, seed)["outcome"] == "found_at_rest"


def test_it_arrives_on_a_bare_plan_that_is_4_per_cent_off():
    misdrawing, world = Misdrawing.stretch(1.04, 0.97), bundled_map("flat")
    ride = start_ride(misdrawing.of(bundled_map("flat-plan")), Chair(), Pose(4.4, 2.5, 1.57), world=world)
    goal = Pose(6.5, 4.9, 0)
    assert ride.travel(Goal(*misdrawing.drawn_pose(goal))) is Event.ARRIVED
    assert ride.simulator.pose.is_near(goal, 0.05, np.radians(2))
    assert (ride.contacts.least_gap > 0.03, ride.contacts.full_brakings) == (True, 0)


def test_it_passes_a_door_that_is_drawn_20_cm_off_without_stopping():
    trip = through_a_misplaced_door(None, 0.2, 3)
    assert (trip["outcome"], trip["full_brakings"]) == ("arrived", 0)
    assert trip["least_clearance"] > 0.03 and trip["seconds"] < 30


def test_a_goal_gives_way_to_a_bed_that_stands_a_little_over_it():
    ride = start_ride(ROOM, Chair(), Pose(3, 2, 0), known_start=True, world=home(*ROOMS, solids=[(5.1, 1, 7, 3)]))
    assert ride.travel(Goal(4.5, 2, 0)) is Event.ARRIVED
    assert ride.simulator.pose.is_near(Pose(4.39, 2, 0), 0.035, 0.04)
    assert ride.contacts.least_gap > 0.02


def ride_knowing(furniture, plan, start):
    points = np.zeros(len(furniture), POINT)
    (points["x"], points["y"]), points["first_seen"] = furniture.T, -100
    learnt = Learnt(LearntLayer(furniture=furniture), replace(Learnt.nothing(plan.grid).evidence, points=points))
    ride = Ride(Navigator(plan, Chair(), learnt=learnt), Simulator(plan, Chair(), start), Chair())
    ride.navigator.localizer.place(start)
    ride.run(0.4)
    return ride


BEND = home((0, 0, 4, 1.5), (2.5, 0, 4, 2), (1, 2, 5.5, 5.5))
ROUND_THE_BEND = Pose(1, 0.75, 0), Goal(3.25, 4.7)


def across(left, right):
    return np.c_[(x := np.arange(left, right, 0.04)), np.full(len(x), 3.5)]


def test_a_preview_goes_round_learnt_furniture_that_is_out_of_sight_until_that_is_forgotten():
    ride = ride_knowing(across(2.8, 3.7), BEND, ROUND_THE_BEND[0])

    def metres():
        return ride.step(Preview("look", ROUND_THE_BEND[1])).notices[0].routes[0].metres

    round_it = metres()
    ride.step(ForgetLearnt())
    ride.run(0.6)
    assert len(ride.navigator.learnt.layer.furniture) == 0
    assert metres() < round_it - 0.15


def test_learnt_furniture_that_bars_every_way_but_has_gone_does_not_end_the_trip():
    assert ride_knowing(across(1, 5.5), BEND, ROUND_THE_BEND[0]).travel(ROUND_THE_BEND[1]) is Event.ARRIVED
