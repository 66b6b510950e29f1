import math

import numpy as np
import pytest

from benchmarks.chairs import between_places
from benchmarks.doors import through_a_door
from gazeway.events import Event
from gazeway.geometry import Goal, Pose
from support.rides import Watched
from testbed.layouts import home

ROOM = home((0, 0, 6, 4), (6, 0, 7, 1.5))
BY_A_WALL = {"side": Pose(3, 0.355, 0), "nose": Pose(3, 3.32, math.pi / 2), "corner": Pose(0.68, 0.355, math.pi)}


@pytest.mark.parametrize("beside", ["room", "corridor"])
@pytest.mark.parametrize("seed", range(3))
def test_a_door_of_75_cm_at_any_angle(beside, seed):
    trip = through_a_door(None, beside, 0.75, seed)
    assert (trip["outcome"], trip["contact"]) == ("arrived", False)


def test_a_door_of_60_cm_is_refused():
    assert through_a_door(None, "room", 0.6, 0)["outcome"] == "too_narrow"


@pytest.mark.parametrize("chair", ["front-wheel", "rear-wheel", "one-laser"])
def test_other_chairs(chair):
    trip = between_places(None, chair, 0, 3)
    assert (trip["outcome"], trip["contact"]) == ("arrived", False)


@pytest.mark.parametrize("spot", BY_A_WALL)
def test_it_gets_out_from_3_cm_beside_a_wall(spot):
    assert Watched(ROOM, BY_A_WALL[spot], Goal(4, 2, 1)).outcome is Event.ARRIVED


def test_it_docks_3_cm_from_a_wall_without_hunting():
    trip = Watched(ROOM, Pose(4, 1.2, 2), Goal(*BY_A_WALL["nose"]))
    assert trip.outcome is Event.ARRIVED
    assert trip.poses[-1].is_near(BY_A_WALL["nose"], 0.025, 0.02)
    assert np.min(trip.speeds(lambda pose: pose.y > 2.8)) >= 0
