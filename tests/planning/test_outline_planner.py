import itertools
import math

import numpy as np
import pytest

from gazeway.events import Event
from gazeway.geometry import Goal, Pose
from gazeway.planning.outline_planner import OutlinePlanner
from gazeway.planning.planner import Refusal, Route, steps_of
from gazeway.profile.chair import Chair
from gazeway.world.grid import UNKNOWN
from support.maps import true_clearance, two_rooms
from testbed.layouts import home


def plan_in(plan, start, goal):
    return OutlinePlanner(plan, Chair()).plan(Pose(*start), Goal(*goal))


def assert_drivable(plan, route, start, goal):
    assert Pose.of(route.poses[0]).is_near(Pose(*start), 1e-6, 1e-6)
    assert route.end.is_near(Pose(*goal), 1e-6, 1e-6)
    assert true_clearance(plan, route.poses).min() > 0.017
    strides, driven = np.hypot(*np.diff(route.poses[:, :2], axis=0).T), np.abs(steps_of(route.poses)[0])
    assert np.sqrt(np.maximum(strides**2 - driven**2, 0)).max() < 0.001, "it slides sideways"


def test_every_place_in_the_flat_has_a_route_to_every_other(flat):
    planner = OutlinePlanner(flat, Chair())
    for here, there in itertools.permutations(flat.places, 2):
        route = planner.plan(Pose(*here.goal), there.goal)
        assert route.clearance.min() > 0.04
        if here is flat.places[3]:
            assert_drivable(flat, route, here.goal, there.goal)


def test_it_lines_up_before_a_narrow_door():
    plan, start, goal = two_rooms(0.75), (2, 0.9, 0), (6, 4, 1.5)
    route = plan_in(plan, start, goal)
    assert_drivable(plan, route, start, goal)
    in_the_door = route.poses[np.abs(route.poses[:, 0] - 3.85) < 0.25]
    assert np.abs(in_the_door[:, 1] - 2).max() < 0.015


def test_it_turns_on_the_spot():
    route = plan_in(two_rooms(0.8), (2, 2, 0), (2, 2, 2.5))
    assert route.metres < 0.1
    assert route.end.theta == pytest.approx(2.5)


def test_it_reverses_out_of_a_passage_too_narrow_to_turn_in():
    plan, start, goal = home((0, 0, 4, 4), (4, 1.5, 7, 2.4)), (6, 1.95, 0), (1, 2, math.pi)
    route = plan_in(plan, start, goal)
    assert_drivable(plan, route, start, goal)
    assert steps_of(route.poses)[0].clip(max=0).sum() < -2


def test_it_prefers_the_roomy_way():
    plan = home((0, 0, 8, 4.5), solids=[(3, 0.78, 5, 2.5)])
    assert plan_in(plan, (1, 1.3, 0), (7, 1.3, 0)).poses[:, 1].max() > 2.9


def test_it_goes_round_keep_out_and_unknown_space():
    plan = home((0, 0, 9, 4), keep_out=[(2.5, 0, 3.5, 2.5)])
    plan.cells[80:, 230:260] = UNKNOWN
    assert_drivable(plan, plan_in(plan, (1, 1, 0), (8, 3, 0)), (1, 1, 0), (8, 3, 0))


def test_a_goal_without_a_heading_is_reached_without_a_last_turn():
    assert plan_in(two_rooms(0.8), (1, 2, 0), (6, 2)).end.is_near(Pose(6, 2, 0), 1e-6, 0.3)


@pytest.mark.parametrize(
    ("door", "goal", "reason", "within"),
    [
        (0.6, (6, 2, 0), Event.TOO_NARROW, 2.8),
        (0.66, (6, 2, 0), Event.TOO_NARROW, 2.8),
        (0.0, (6, 2, 0), Event.NO_ROUTE, 2.9),
        (0.8, (2, -0.05, 0), Event.OCCUPIED, 0.6),
        (0.8, (2, 0.2), Event.NO_ROOM, 0.35),
        (0.8, (0.5, 3.5, 0), Event.KEEP_OUT, 1.2),
        (0.8, (-1e6, 2, 0), Event.OFF_MAP, 1e6 + 1),
    ],
)
def test_a_goal_out_of_reach_is_refused_with_a_spot_that_is_not(door, goal, reason, within):
    plan, start = two_rooms(door, keep_out=[(0, 3, 1, 4)]), (2, 2, 0)
    refusal = plan_in(plan, start, goal)
    assert refusal.reason is reason
    assert math.dist(refusal.nearest[:2], goal[:2]) < within
    assert isinstance(plan_in(plan, start, refusal.nearest), Route)


def test_a_bend_that_the_width_passes_but_the_length_does_not_is_too_narrow():
    plan = home((0, 0, 3, 3), (3, 1, 6, 1.78), (5.22, 1, 6, 4), (4, 4, 7, 7))
    refusal = plan_in(plan, (1.5, 1.5, 0), (5.5, 5.5, 0))
    assert refusal.reason is Event.TOO_NARROW
    assert isinstance(plan_in(plan, (1.5, 1.5, 0), refusal.nearest), Route)


def test_a_start_inside_a_wall_is_refused():
    assert plan_in(two_rooms(0.8), (0.1, 2, 0), (2, 2, 0)) == Refusal(Event.START_BLOCKED)
