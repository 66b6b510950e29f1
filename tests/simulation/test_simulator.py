import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gazeway.geometry import Pose, Twist
from gazeway.perception.readings import Scan
from gazeway.profile.chair import Chair
from gazeway.simulation.simulator import Simulator
from gazeway.simulation.world import World
from support.maps import true_clearance
from testbed.layouts import home

HALL = home((0, -3, 9, 3), solids=[(3, 2, 3.05, 2.05)], resolution=0.05)


def drive(simulator, twist, cycles):
    for _ in range(cycles):
        simulator.drive.send(twist, simulator.now)
        simulator.advance()


def test_the_wheels_answer_after_100_ms():
    simulator = Simulator(HALL, Chair(), Pose(1, 0, 0))
    drive(simulator, Twist(0.5, 0), 2)
    assert simulator.pose == (1, 0, 0)
    drive(simulator, Twist(0.5, 0), 1)
    assert 1 < simulator.pose.x < 1.005


def test_odometry_drifts_as_unequal_wheels_make_it():
    simulator = Simulator(HALL, Chair(), Pose(1, 0, 0))
    drive(simulator, Twist(0.5, 0), 240)
    assert abs(simulator.read()[0].pose.theta) < 0.001
    assert 0.05 < abs(simulator.pose.theta) < 0.2


def test_the_drive_stops_by_itself_when_commands_cease():
    simulator = Simulator(HALL, Chair(), Pose(1, 0, 0))
    drive(simulator, Twist(0.5, 0), 40)
    last_heard = simulator.pose
    for _ in range(100):
        simulator.advance()
    assert simulator.pose.distance_to(last_heard) < 0.25


def test_scans_are_noisy_and_lose_beams():
    simulator, scans = Simulator(HALL, Chair(), Pose(1, 0, 0)), []
    for _ in range(100):
        scans += [scan.ranges for scan in simulator.read() if isinstance(scan, Scan) and scan.sensor == "front"]
        simulator.advance()
    assert len(scans) == 50
    assert 0.01 < np.isnan(scans).mean() < 0.03
    assert 0.01 < np.nanstd(scans, axis=0).mean() < 0.02


@given(st.floats(2, 4), st.floats(1.3, 2.8), st.floats(-3.2, 3.2))
def test_the_gap_is_the_exact_distance_to_the_walls(x, y, theta):
    (truth,) = true_clearance(HALL, [(x, y, theta)])
    assert World(HALL.grid, Chair().corners, Pose(x, y, theta)).gap() == pytest.approx(min(truth, 0.3), abs=1e-6)
