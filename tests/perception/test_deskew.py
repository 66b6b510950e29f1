import numpy as np
import pytest

from gazeway.geometry import Pose, Twist
from gazeway.perception.percept import Perception
from gazeway.perception.readings import Odometry, Scan


def test_a_scan_taken_on_the_move_is_deskewed_to_a_straight_wall():
    twist, angles, ages = Twist(0.5, 0.6), np.linspace(-0.6, 0.6, 50), np.linspace(0.1, 0, 50)
    poses = [Pose().integrate(twist, 0.1 - age) for age in ages]
    ranges = np.array([(3 - pose.x) / np.cos(pose.theta + angle) for pose, angle in zip(poses, angles, strict=True)])
    odometry = [Odometry(t, Pose().integrate(twist, t), twist) for t in (0.0, 0.05, 0.1)]
    percept = Perception().update([*odometry, Scan(0.1, "laser", Pose(), angles, ranges, 10, ages=ages)], 0.1)
    assert poses[-1].transform(percept.view.points)[:, 0] == pytest.approx(3, abs=0.002)
