import math

import numpy as np
import pytest

from gazeway.geometry import Pose, Twist
from gazeway.perception.odometry import OdometryTrack
from gazeway.perception.percept import Perception
from gazeway.perception.readings import Odometry, Scan


def test_scans_from_different_moments_meet_in_one_frame():
    wheels = [Odometry(t, Pose(t, 0, 0), Twist(1, 0)) for t in (0.0, 0.1, 0.2)]
    ahead = np.array([0.0])
    early = Scan(0.05, "front", Pose(0.5, 0, 0), ahead, np.array([2.0]), 10)
    late = Scan(0.2, "left", Pose(0, 0.3, math.pi / 2), ahead, np.array([1.0]), 10)
    view = Perception().update([early, late, *wheels], 0.2).view
    assert view.points == pytest.approx(np.array([[2.35, 0], [0, 1.3]]))


def test_only_real_ranges_become_points():
    ranges = np.array([np.nan, 0, -1, -np.inf, np.inf, 10, 2])
    view = Perception().update([Scan(0, "front", Pose(), np.zeros(7), ranges, 10)], 0).view
    assert view.points.tolist() == [[2, 0]]
    assert len(view.beams) == 3


def test_a_reset_counter_does_not_move_the_chair():
    track = OdometryTrack()
    for t, x in [(0.0, 7.0), (0.1, 7.05), (0.1, 9.0), (0.2, 0.0), (0.3, 0.05)]:
        track.add(Odometry(t, Pose(x, 0, 0), Twist(0.5, 0)))
    assert track.at(0.3) == pytest.approx((0.15, 0, 0))


def test_a_laser_that_is_covered_bit_by_bit_ends_as_blind():
    perception, random, flaws = Perception(), np.random.default_rng(0), []
    for scan in range(14):
        ranges = np.where(np.arange(100) < 8 * scan, np.nan, 2 + random.random(100))
        readings = [Scan(scan / 10, "front", Pose(), np.linspace(-2, 2, 100), ranges, 10.0)]
        flaws.append(perception.update(readings, scan / 10).lasers["front"].flaw)
    assert (flaws[0], flaws[9], flaws[-1]) == (None, None, "blind")
