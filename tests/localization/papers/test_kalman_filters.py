import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import approx_fprime

from benchmarks.papers.gyro import lap
from benchmarks.papers.passengers import Passengers
from benchmarks.papers.reflectors import along_the_line
from gazeway.geometry import Goal, Pose
from gazeway.kalman import Belief
from gazeway.localization.papers import gyro_laser_ekf, odometry_ekf, reflector_ekf
from gazeway.localization.papers.wall_following import WallFollowingFilter
from gazeway.localization.papers.wall_ranges import WallRanges
from gazeway.profile.chair import load_chair
from gazeway.simulation.ride import start_ride
from gazeway.world.loading import load_map
from testbed.layouts import home

states = st.integers(0, 10**6).map(lambda seed: np.random.default_rng(seed).uniform(-1, 1, 8))


def assert_slopes(function, state):
    """`function` gives a value and its Jacobian."""
    assert function(state)[1] == pytest.approx(approx_fprime(state, lambda near: function(near)[0], 1e-7), abs=2e-5)


@given(states)
def test_the_motion_models_jacobians_match_finite_differences(state):
    assert_slopes(lambda near: gyro_laser_ekf.moved(near, 2.0, 0.3, 0.4, 0.5), state)
    assert_slopes(lambda near: gyro_laser_ekf.increment(near, 2.0), state)
    assert_slopes(lambda near: reflector_ekf.moved(near, (0.2, 0.5), 0.1, 0.08, 0.6), state[:5])
    assert_slopes(lambda near: odometry_ekf.moved(near, Pose(0.4, 0.05, 0.3)), state[:6])


@given(states)
def test_a_reflectors_jacobian_matches_finite_differences(state):
    def sighted(near):
        values, slopes = reflector_ekf.predicted_measurements(near[:3], Pose(0.4, 0.1, 0.2), near[None, 3:] + (5, 0))
        return values[0], slopes[0]

    assert_slopes(sighted, state[:5])


@given(states)
@pytest.mark.parametrize("kind", ["of_beams", "of_pings"])
def test_the_walls_jacobians_match_finite_differences(kind, state):
    walls = WallRanges(np.array([[-9, -3, 9, -3], [9, 3, -9, 3]], float))
    rays = np.array([[0.3, 0.2, 0, 1, 2, 5, 0.9], [-0.2, 0.1, 0, -1, 2, 5, 0.9]], float)

    def expected(near):
        meetings = getattr(walls, kind)(Pose(*near), rays)
        assert len(meetings.expected) == 2
        return meetings.expected, meetings.slopes

    assert_slopes(expected, state[:3] * (1, 1, 0.4))


def test_a_correction_is_the_product_of_two_gaussians():
    belief = Belief(np.array([0.0, 5.0]), np.array([[4.0, 2.0], [2.0, 4.0]]))
    belief.correct(np.array([10.0]), np.array([[1.0, 0.0]]), np.array([1.0]))
    assert belief.mean == pytest.approx([8, 9])
    assert belief.covariance == pytest.approx(np.array([[0.8, 0.4], [0.4, 3.2]]))


def test_the_gyro_filters_errors_fit_their_covariances_and_a_laser_cuts_the_drift():
    run = lap(None, 0, 20.0)
    for ranges in ("none", "sonar", "laser"):
        assert 0.3 < run[ranges]["surprise"] < 6
    assert run["laser"]["errors"][-1] < 0.01 < run["none"]["errors"][-1]


def test_the_reflector_filters_errors_fit_its_covariance_and_it_holds_a_line():
    run = along_the_line(0)
    assert 1 < run["surprise"] < 6
    assert np.array(run["track"])[:, 1].std() < 0.0041


def test_wall_following_holds_heading_and_side_where_odometry_drifts():
    corridor = home((0, 0, 14, 2), (14, 0, 15, 3))
    chair = load_chair("glenn").model_copy(update={"camera": None})
    ride = start_ride(corridor, chair, Pose(1, 1, 0), known_start=True)
    passengers = Passengers(ride, {"walls": WallFollowingFilter(corridor), "wheels": odometry_ekf.OdometryFilter()}, 0)
    assert ride.travel(Goal(13, 1, 0)).code == "arrived"
    assert (np.abs(passengers.errors["walls"][-1]) < (0.05, 0.03, 0.02)).all()
    assert abs(passengers.errors["wheels"][-1][1]) > 0.5
    assert all(0.3 < np.mean(surprises) < 6 for surprises in passengers.surprises.values())


def test_it_tracks_among_more_reflectors_than_the_state_holds(monkeypatch):
    monkeypatch.setattr(reflector_ekf, "_MOST_MARKS", 4)
    ride = start_ride(load_map("laboratory"), load_chair("genbase"), Pose(1.35, 1.7, 1.57), known_start=True)
    assert ride.travel(Goal(1.35, 4.5, 1.57)).code == "arrived"
    assert ride.snapshot.estimate.pose.is_near(ride.simulator.pose, 0.015, 0.005)
