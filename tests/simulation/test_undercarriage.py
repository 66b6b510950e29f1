import math

import numpy as np
import pytest

from gazeway.geometry import Pose, Twist
from gazeway.profile.chair import Chair, load_chair
from gazeway.simulation.scenario import Scenario
from gazeway.simulation.simulator import Simulator
from testbed.layouts import home

HALL = home((-2, -3, 9, 3), resolution=0.05)


def driven(*legs, chair=None, **scenario):
    """Rows of the true x and heading, and of the speed, x and heading that the wheels count. The seed is fixed."""
    simulator, rows = Simulator(HALL, chair or Chair(), Pose()), []
    simulator.play(Scenario(**scenario))
    for twist, cycles in legs:
        for _ in range(cycles):
            simulator.send(twist)
            simulator.advance()
            odometry = simulator.read()[0]
            rows.append((*simulator.pose[::2], odometry.twist.speed, *odometry.pose[::2]))
    return np.array(rows).T


def test_a_sill_slows_the_wheels_that_climb_it():
    x, _, speed, *_ = driven((Twist(0.3, 0), 150), sills=[{"box": (1.5, -1, 1.6, 1)}])
    assert speed[(x > 0.3) & (x < 0.9)].min() > 0.29
    assert 0.2 < speed[(x > 0.95) & (x < 1.1)].min() < 0.29  # the casters, which carry less
    assert 0.2 < speed[(x > 1.4) & (x < 1.5)].min() < 0.28


def test_a_sill_under_one_side_turns_the_chair_that_way_more_than_the_wheels_count():
    plain = driven((Twist(0.3, 0), 150))
    x, theta, _, _, counted = driven((Twist(0.3, 0), 150), sills=[{"box": (1.5, 0, 1.6, 1)}])
    on_top = np.argmax(x > 1.55)
    turned = theta[on_top] - plain[1, on_top]
    assert math.radians(0.5) < turned < math.radians(3)
    assert 0.5 < counted[on_top] / turned < 0.9


def test_a_rug_makes_the_wheels_count_too_much():
    plain, on_rug = (driven((Twist(0.3, 0), 200), rugs=rugs)[:, -1] for rugs in ([], [{"box": (-1, -1, 5, 1)}]))
    assert 0.004 < on_rug[3] / on_rug[0] - plain[3] / plain[0] < 0.02


@pytest.mark.parametrize(("chair", "least", "most"), [(None, 0.7, 3), ("pioneer", 0, 0.3)])
def test_a_wheelchairs_casters_turn_it_as_it_backs_out_of_a_bend(chair, least, most):
    counted = driven((Twist(0.3, 0.1), 40), (Twist(), 20), (Twist(-0.2, 0), 60), chair=load_chair(chair))[4]
    assert least <= math.degrees(np.ptp(counted[59:])) < most


def test_a_kick_turns_the_chair_unseen_by_the_wheels():
    chair, kick = load_chair("pioneer"), {"time": 1.02, "degrees": -5}  # its own casters do not resist
    plain, kicked = (driven((Twist(0.3, 0), 60), chair=chair, kicks=kicks) for kicks in ([], [kick]))
    assert (kicked[1, :20] == plain[1, :20]).all()
    assert math.degrees(kicked[1, 29] - plain[1, 29]) == pytest.approx(-5, abs=0.01)
    assert (kicked[4] == plain[4]).all()
