"""Every localizer, planner and follower of the papers drives a seeded trip, on its paper's map and robot."""

from functools import cache

import pytest

from gazeway.events import Event
from gazeway.geometry import Pose
from gazeway.profile.chair import load_chair
from gazeway.simulation.ride import start_ride
from gazeway.simulation.scenario import Kidnap, Scenario
from gazeway.trips.orders import SetPose
from gazeway.world.loading import load_map

plan_of = cache(load_map)


def ride_from_the_first_place(where, chair, methods):
    plan = plan_of(where)
    return start_ride(plan, load_chair(chair).using(**methods), Pose(*plan.places[0].goal))


def assert_arrives(ride, where, name):
    goal = next(place.goal for place in plan_of(where).places if place.name == name)
    assert ride.travel(goal) is Event.ARRIVED
    assert ride.simulator.pose[:2] == pytest.approx((goal.x, goal.y), abs=0.25)
    assert ride.contacts.least_gap > 0


@pytest.mark.parametrize(
    ("where", "chair", "methods", "place"),
    [
        ("test-room", "legobot", {}, "Door"),
        ("office-floor", "pioneer", {}, "Kitchen"),
        ("office-floor", "explorer", {}, "Kitchen"),
        ("office-floor", "glenn", {"localizer": "landmarks"}, "Kitchen"),
        ("laboratory", "genbase", {}, "Reactor"),
    ],
    ids=["voronoi", "sonar-wlan", "gyro-laser-ekf", "landmarks", "reflector-ekf"],
)
def test_a_robot_finds_itself_and_arrives(where, chair, methods, place):
    assert_arrives(ride_from_the_first_place(where, chair, methods), where, place)


@pytest.mark.parametrize(
    ("where", "chair", "methods", "place"),
    [("laboratory", "genbase", {"localizer": "odometry"}, "Reactor"), ("office-floor", "glenn", {}, "Kitchen")],
    ids=["odometry", "wall-following"],
)
def test_a_robot_that_cannot_search_asks_at_which_place_it_starts_and_then_arrives(where, chair, methods, place):
    """Wall following loses its pose on about one crossing of this hall in twenty, though not with this seed."""
    ride = ride_from_the_first_place(where, chair, methods)
    assert ride.run(1, lambda snapshot: Event.WHICH_PLACE in snapshot.events)
    ride.step(SetPose(min(ride.snapshot.estimate.candidates, key=ride.simulator.pose.distance_to)))
    assert_arrives(ride, where, place)


def test_wall_following_that_has_lost_its_pose_stops_and_arrives_once_a_carer_has_said_where_it_is():
    plan = plan_of("office-floor")
    start, goal = Pose(*plan.places[0].goal), next(place.goal for place in plan.places if place.name == "Kitchen")
    ride = start_ride(plan, load_chair("glenn"), start, known_start=True)
    ride.simulator.play(Scenario(kidnaps=[Kidnap(time=8, to=start.compose(Pose(0, 0, 1.0)))]))
    assert ride.travel(goal) is Event.POSE_LOST
    ride.step(SetPose(ride.simulator.pose))
    assert_arrives(ride, "office-floor", "Kitchen")
