import pytest

from benchmarks.papers.wheelchair import REGULATOR_TESTS, regulated
from gazeway.events import Event
from gazeway.geometry import Goal, Pose
from gazeway.profile.chair import Chair
from support.maps import two_rooms
from support.rides import known_start_trip

FULL_SIZE = {"resistance": 0.3, "inductance": 4e-4, "motor_constant": 13, "mass": 90, "friction": 15, "max_volts": 24}


@pytest.mark.parametrize("name", REGULATOR_TESTS)
def test_the_papers_five_tests_settle(name):
    _, speed, heading, counted, wanted_speed, wanted_heading = regulated(name)[-20:].T
    assert speed.mean() == pytest.approx(wanted_speed.mean(), abs=0.005)
    assert (counted - wanted_heading).mean() == pytest.approx(0, abs=0.03)
    assert heading[-1] == pytest.approx(wanted_heading[-1], abs=0.05, rel=0.03)


def test_a_full_size_chair_on_volts_passes_a_door():
    chair = Chair(drive={"motor": FULL_SIZE, "encoder_step": 0.002})
    assert known_start_trip(two_rooms(0.85), Pose(1.5, 1.2, 1), Goal(6, 3, 0), chair).outcome is Event.ARRIVED
