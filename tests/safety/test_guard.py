import math

import numpy as np
import pytest
import shapely
from hypothesis import example, given
from hypothesis import strategies as st

from gazeway.geometry import Pose, Twist
from gazeway.localization.localizer import Estimate
from gazeway.perception.percept import Perception
from gazeway.profile.chair import Chair
from gazeway.safety.guard import Guard
from gazeway.simulation.simulator import Simulator
from support.sensing import seeing
from testbed.layouts import home

BODY = shapely.Polygon(Chair().outline)
ZONED = home((0, 0, 6, 4), keep_out=[(3, 0, 6, 4)])


def passes(command, points, measured=None):
    return (
        Guard(Chair()).check(command, seeing(points, command if measured is None else measured), Estimate()) == command
    )


@given(st.floats(-0.2, 0.5), st.floats(-0.6, 0.6), st.floats(0, 1), st.floats(0.001, 0.3))
@example(0.5, 0.0, 0.8, 0.2)
def test_it_brakes_exactly_when_the_stopping_sweep_nears_a_point(speed, turn_rate, round_the_outline, gap):
    point = BODY.buffer(gap).exterior.interpolate(round_the_outline, normalized=True)
    twist, times = Twist(speed, turn_rate), np.linspace(0, 0.3 + abs(speed) / 3, 60)
    sweep = shapely.polygons([Pose().integrate(twist, t).transform(Chair().corners) for t in times])
    nearest, now = shapely.distance(sweep, point).min(), BODY.distance(point)
    if nearest < min(0.01, now - 0.002):
        assert not passes(twist, point.coords)
    elif nearest > 0.04:
        assert passes(twist, point.coords)


def test_it_lets_the_chair_move_away_from_what_is_too_close():
    assert passes(Twist(-0.1, 0), [(0.655, 0.1)])
    assert not passes(Twist(0.01, 0), [(0.655, 0.1)])


def test_it_goes_by_the_measured_speed_too():
    assert passes(Twist(0.05, 0), [(0.8, 0)])
    assert not passes(Twist(0.05, 0), [(0.8, 0)], measured=Twist(0.5, 0))


def test_a_command_that_is_no_number_stops_the_chair():
    assert Guard(Chair()).check(Twist(math.nan, 0), seeing([(5, 5)]), Estimate()) == Twist()


@pytest.mark.parametrize(("uncertainty", "is_allowed"), [(0.005, True), (0.15, False)])
def test_keep_out_zones_are_walls_that_grow_with_doubt(uncertainty, is_allowed):
    guard, command = Guard(Chair(), ZONED.grid), Twist(0.5, 0)
    estimate = Estimate(Pose(1.9, 2, 0), True, uncertainty, 0.002)
    assert (guard.check(command, seeing([(5, 5)], command), estimate) == command) == is_allowed


@pytest.mark.parametrize("command", [Twist(0.5, 0), Twist(0.5, 0.3), Twist(0.5, -0.6), Twist(-0.2, 0), Twist(0.1, 0.6)])
@pytest.mark.parametrize("solids", [[], [(2.6, 1.1, 2.625, 1.125)]], ids=["walls", "a chair leg"])
def test_a_blind_driver_at_full_speed_touches_nothing(command, solids):
    simulator = Simulator(home((0, 0.2, 4, 1.75), solids=solids), Chair(), Pose(1, 1, 0))
    perception, guard, has_braked = Perception(), Guard(Chair()), False
    for cycle in range(240):
        percept = perception.update(simulator.read(), simulator.now)
        simulator.drive.send(guard.check(command if cycle > 2 else Twist(), percept, Estimate()), simulator.now)
        simulator.advance()
        has_braked = has_braked or guard.objection
        assert simulator.world.gap() > 0
    assert has_braked


@given(st.floats(-0.2, 0.5), st.floats(-0.6, 0.6), st.floats(-math.pi, math.pi), st.floats(0, 0.4), st.floats(0, 0.08))
def test_no_sweep_that_it_allows_nears_a_keep_out_zone_grown_by_doubt(speed, turn_rate, theta, gap, uncertainty):
    twist, zone = Twist(speed, turn_rate), shapely.box(3, 0, 6, 4)
    pose = Pose(3 - gap - Pose(0, 0, theta).transform(Chair().corners)[:, 0].max(), 2, theta)
    is_allowed = (
        Guard(Chair(), ZONED.grid).check(twist, seeing([(5, 5)], twist), Estimate(pose, True, uncertainty, 0)) == twist
    )
    sweep = shapely.polygons(
        [pose.integrate(twist, t).transform(Chair().corners) for t in np.linspace(0, 0.3 + abs(speed) / 3, 30)]
    )
    nearest = shapely.distance(sweep, zone).min()
    if nearest < min(0.01 + 2 * uncertainty, gap - 0.005):
        assert not is_allowed
    elif nearest > 0.06 + 2 * uncertainty:
        assert is_allowed


def test_noise_from_walls_4_cm_away_never_makes_it_brake():
    simulator = Simulator(home((0, 0, 6, 0.73), resolution=0.01), Chair(), Pose(3, 0.365, 0))
    perception, guard = Perception(), Guard(Chair())
    for _ in range(600):
        guard.check(Twist(0.1, 0), perception.update(simulator.read(), simulator.now), Estimate())
        simulator.advance()
        assert guard.objection is None


def test_along_a_wall_that_it_all_but_touches_it_may_creep_but_not_push_on():
    wall = [(x, -0.33) for x in np.arange(-1, 1, 0.01)]
    assert passes(Twist(0.05, 0), wall, measured=Twist())
    assert not passes(Twist(0.2, 0), wall, measured=Twist())
    assert not passes(Twist(0.02, -0.03), wall, measured=Twist())
    assert not passes(Twist(0.05, 0), [*wall, (0.68, 0)], measured=Twist())
