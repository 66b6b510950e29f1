import math

import numpy as np
import pytest

from gazeway.events import Event
from gazeway.geometry import Goal, Pose, Twist
from gazeway.profile.chair import Chair, load_chair
from gazeway.simulation.ride import start_ride
from gazeway.simulation.scenario import Scenario
from gazeway.trips.orders import Go, Pause, Resume
from gazeway.world.loading import load_map
from support.rides import known_start_trip
from testbed.layouts import home

ROOM = home((0, 0, 7, 4), (7, 0, 8, 2), solids=[(3, 0, 3.6, 1.4)])
BOX = Scenario(objects=[{"box": (5, 1.8, 5.4, 2.2)}])


@pytest.fixture(params=["vector-field", "look-ahead", "turn-drive-turn"])
def chair(request):
    return Chair().using(follower=request.param, planner="tangent-graph")


def test_it_arrives_round_a_corner_without_full_braking(chair):
    trip = known_start_trip(ROOM, Pose(1.5, 1, 2), Goal(5.5, 1.2, -1), chair)
    assert trip.outcome is Event.ARRIVED
    assert trip.poses[-1].is_near(Pose(5.5, 1.2, -1), 0.04, math.radians(1))
    assert trip.ride.contacts.full_brakings == 0


def test_it_follows_the_outline_planner_out_of_a_passage_in_reverse(chair):
    passage = home((0, 0, 4, 4), (4, 1.5, 7, 2.5))
    assert (
        known_start_trip(passage, Pose(4.8, 2, 0), Goal(2, 2, math.pi), chair.using(planner="outline")).outcome
        is Event.ARRIVED
    )


def test_it_pauses_resumes_and_goes_round_a_box(chair):
    ride = start_ride(home((0, 0, 9, 4), (0, 4, 2, 5)), chair, Pose(2, 2, 0), known_start=True, scenario=BOX)
    ride.run(0.5), ride.step(Go("trip", Goal(7.5, 2, 0))), ride.run(3), ride.step(Pause()), ride.run(3)
    assert ride.command == Twist()
    ride.step(Resume()), ride.run(90, lambda _: ride.outcome("trip"))
    assert (ride.outcome("trip"), ride.contacts.least_gap > 0.1) == (Event.ARRIVED, True)


def test_the_vector_field_pushes_off_a_wall_without_swaying():
    hall, legobot = (
        home((0, 0, 3.8, 3), (0, 3, 1, 4)),
        load_chair("legobot").using(planner="tangent-graph", safety_ring=0.03),
    )
    tracks = {
        follower: np.array(
            known_start_trip(hall, Pose(0.4, 0.37, 0), Goal(3.4, 0.37, 0), legobot.using(follower=follower)).poses
        )
        for follower in ("vector-field", "look-ahead")
    }
    y = tracks["vector-field"][:, 1]
    assert y.max() > tracks["look-ahead"][:, 1].max() + 0.03
    assert np.abs(np.diff(y)).sum() < 2 * np.ptp(y) + 0.02, "it goes out once and comes back once"


def test_turn_drive_turn_docks_to_millimetres():
    dock = Pose(1.35, 4.5, math.pi / 2)
    start = dock.compose(Pose(-1, 0.1, 0.5))
    ride = start_ride(load_map("laboratory"), load_chair("genbase"), start, known_start=True)
    assert ride.travel(Goal(*dock)) is Event.ARRIVED
    assert (np.abs(dock.between(ride.simulator.pose)) < (0.006, 0.006, math.radians(0.3))).all()
