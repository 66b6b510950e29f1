import numpy as np
import pytest

from benchmarks.papers.wheelchair import REGULATOR_TESTS, regulated
from gazeway.events import Event
from gazeway.geometry import Goal, Pose, Twist
from gazeway.perception.wheel_filter import motor_model
from gazeway.profile.chair import CYCLE, Chair, load_chair
from gazeway.simulation.simulator import Simulator
from support.maps import two_rooms
from support.rides import Watched

FULL_SIZE = {"resistance": 0.3, "inductance": 4e-4, "motor_constant": 13, "mass": 90, "friction": 15, "max_volts": 24}


def test_the_motor_has_the_papers_poles():
    poles = np.linalg.eigvals(motor_model(load_chair("legobot").drive.motor)[0])
    assert sorted(poles) == pytest.approx([-2500, -4], rel=0.03)


@pytest.mark.parametrize("name", REGULATOR_TESTS)
def test_the_papers_five_tests_settle(name):
    _, speed, heading, counted, wanted_speed, wanted_heading = regulated(name)[-20:].T
    assert speed.mean() == pytest.approx(wanted_speed.mean(), abs=0.005)
    assert (counted - wanted_heading).mean() == pytest.approx(0, abs=0.03)
    assert heading[-1] == pytest.approx(wanted_heading[-1], abs=0.05, rel=0.03)


def test_the_wheel_filter_finds_speed_and_direction_from_rare_pulses():
    simulator, errors = Simulator(two_rooms(1), load_chair("legobot"), Pose(2, 2, 0)), []
    while simulator.now < 12:
        odometry, before = simulator.drive.read(simulator.now)[0], simulator.pose
        simulator.drive.send(Twist(0.06 * np.sin(simulator.now), 0), simulator.now)
        simulator.advance()
        errors.append(odometry.twist.speed - before.between(simulator.pose).x / CYCLE)
    assert np.std(errors) < 0.008, "counting pulses in each cycle would be 0.04 off"
    assert odometry.pose.x == pytest.approx(before.x - 2, abs=0.015)


def test_a_full_size_chair_on_volts_passes_a_door():
    chair = Chair(drive={"motor": FULL_SIZE, "encoder_step": 0.002})
    assert Watched(two_rooms(0.85), Pose(1.5, 1.2, 1), Goal(6, 3, 0), chair).outcome is Event.ARRIVED
