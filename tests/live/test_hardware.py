"""Each example profile, unchanged, drives emulated devices through the server.

Longer trips are in tests/trips/test_example_chairs.py, and damaged bytes in test_drivers.py.
"""

import psutil
import pytest

from gazeway.geometry import Pose
from testbed.emulation import EXAMPLE_CHAIRS, served_example

START = Pose(8.5, 6.8, 0.0)  # in the study, where every wall is within reach and gives an echo
# Any noise makes a wire split and merge messages. So little damages no byte, which could rightly stop a trip.
SPLITTING = 1e-15


@pytest.mark.parametrize("name", EXAMPLE_CHAIRS)
def test_a_trip_arrives(name):
    goal = Pose(9.0, 6.8, 0.0)
    with served_example(name, START, SPLITTING, forked=True) as chair:
        assert "id" in chair.order(goal)
        assert chair.outcome() == "arrived"
        assert chair.bench.simulator.pose.distance_to(goal) < 0.05
        assert chair.bench.least_gap > 0


def set_off(chair):
    assert "id" in chair.order(Pose(10.2, 6.8, 0.0))
    assert chair.reaches_speed(0.15), chair.outcome()


@pytest.mark.parametrize(
    ("name", "strike", "device"),
    [
        ("whill-cr", psutil.Process.suspend, "laser front"),
        ("whill-cr2", psutil.Process.suspend, "drive"),
        ("canopen", psutil.Process.kill, "laser rear"),
        ("can-board", psutil.Process.suspend, "drive"),
    ],
)
def test_a_stopped_worker_and_a_pulled_plug_each_halt_the_chair_until_it_is_sent_off_again(name, strike, device):
    with served_example(name, START, SPLITTING, forked=True) as chair:
        set_off(chair)
        chair.strike_the_worker(strike)
        assert chair.stays_still_until_ready() and chair.outcome() != "arrived"
        set_off(chair)
        assert f"The {device} is not connected" in chair.unplug_for_a_moment(device)
        assert chair.stays_still_until_ready() and chair.outcome() != "arrived"
        set_off(chair)
        assert chair.bench.least_gap > 0
