import numpy as np
import pytest

from gazeway.geometry import Pose, Twist
from gazeway.perception.wheel_filter import motor_model
from gazeway.profile.chair import CYCLE, load_chair
from gazeway.simulation.simulator import Simulator
from support.maps import two_rooms


def test_the_motor_has_the_papers_poles():
    poles = np.linalg.eigvals(motor_model(load_chair("legobot").drive.motor)[0])
    assert sorted(poles) == pytest.approx([-2500, -4], rel=0.03)


def test_the_wheel_filter_finds_speed_and_direction_from_rare_pulses():
    simulator, errors = Simulator(two_rooms(1), load_chair("legobot"), Pose(2, 2, 0)), []
    while simulator.now < 12:
        odometry, before = simulator.drive.read(simulator.now)[0], simulator.pose
        simulator.drive.send(Twist(0.06 * np.sin(simulator.now), 0), simulator.now)
        simulator.advance()
        errors.append(odometry.twist.speed - before.between(simulator.pose).x / CYCLE)
    assert np.std(errors) < 0.008, "counting pulses in each cycle would be 0.04 off"
    assert odometry.pose.x == pytest.approx(before.x - 2, abs=0.015)
