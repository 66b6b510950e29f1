"""Sonars, Wi-Fi and signs."""

import math

import numpy as np
import pytest

from benchmarks.harness import Options
from benchmarks.papers.office_guide import calibration_errors, real_sightings
from benchmarks.papers.sonar import start_in_a_corridor, survey_errors
from gazeway.geometry import Pose
from gazeway.localization.papers.sonar_model import SonarModel
from gazeway.localization.papers.wlan import signal_density
from gazeway.profile.chair import Chair, load_chair
from gazeway.simulation.ride import start_ride
from gazeway.trips.orders import Go
from gazeway.world.loading import load_map
from gazeway.world.rays import ray_map
from support.maps import DATA, needs_data
from testbed.layouts import home

OFFICE = load_map("office-floor")


def test_silence_speaks_for_open_space_and_an_echo_against_it():
    model, poses = SonarModel(ray_map(home((0, 0, 20, 8)).grid)), np.array([[5.0, 4, 0], [17.0, 4, 0]])
    silence, echo = (model.log_likelihood(poses, np.array([[0, 0, 1, 0, heard, 5, 0.5]])) for heard in (np.inf, 3.0))
    assert silence[0] - silence[1] == pytest.approx(math.log(0.85 / 0.2))
    assert echo[1] - echo[0] > 4


def test_a_weak_signal_is_likelier_than_an_equally_strong_one_and_the_density_is_whole():
    heard = np.arange(-92, -20, 0.1)
    densities = np.array([signal_density(value, np.array([-55.0]))[0] for value in heard])
    assert densities.sum() * 0.1 == pytest.approx(1, abs=0.01)
    assert np.interp(-67, heard, densities) > 4 * np.interp(-43, heard, densities)


@pytest.mark.parametrize("localizer", ["sonar-wlan", "mcl"])
@pytest.mark.parametrize("seed", [0, 1])
def test_wifi_picks_the_corridor(localizer, seed):
    start = start_in_a_corridor(None, localizer, seed)
    assert (start["right"], start["wrongly_sure"]) == (True, False)


def test_without_wifi_mcl_keeps_both_corridors():
    with_wifi, without = (start_ride(OFFICE, chair, Pose(12, 1, 0)) for chair in (Chair(wifi={}), Chair()))
    with_wifi.run(3), without.run(3)
    assert with_wifi.snapshot.estimate.pose.is_near(Pose(12, 1, 0), 0.1, 0.05)
    assert max(pose.y for pose in with_wifi.snapshot.estimate.candidates or [Pose()]) < 3
    assert max(pose.y for pose in without.snapshot.estimate.candidates) > 10


@pytest.mark.parametrize(("chair", "localizer"), [("pioneer", "sonar-wlan"), ("glenn", "landmarks")])
def test_it_finds_itself_where_the_view_is_unlike_any_other(chair, localizer):
    start = Pose(*OFFICE.places[0].goal)
    ride = start_ride(OFFICE, load_chair(chair).using(localizer=localizer), start)
    ride.run(1), ride.step(Go("look round if need be", OFFICE.places[1].goal))
    assert ride.run(20, lambda snapshot: snapshot.estimate.localized)
    assert ride.snapshot.estimate.pose.is_near(ride.simulator.pose, 0.25, 0.1)


def test_fitted_corrections_at_least_halve_odometrys_error():
    raw, corrected = np.sqrt(np.mean([calibration_errors(seed) for seed in range(3)], axis=0))
    assert corrected < raw / 2


@needs_data
def test_real_wifi_readings_give_the_position_to_under_1_4_m_on_average():
    assert survey_errors(Options(True, False, DATA.parent, None)).mean() < 1.4


@needs_data
def test_real_sightings_of_landmarks_are_tracked_to_9_cm_rms():
    truth, estimates, is_sure = real_sightings(Options(True, False, DATA.parent, None))
    assert is_sure.all()
    assert math.sqrt(np.square(truth - estimates).sum(axis=1).mean()) < 0.09
