"""Whole trips through the server, on emulated devices."""

import psutil
import pytest

from benchmarks.hardware import ordeal
from gazeway.geometry import Pose


@pytest.mark.parametrize(
    ("name", "strike", "device"),
    [
        ("whill-cr", psutil.Process.suspend, "laser front"),
        ("whill-cr2", psutil.Process.suspend, "drive"),
        ("canopen", psutil.Process.kill, "laser rear"),
        ("can-board", psutil.Process.suspend, "drive"),
    ],
)
def test_a_trip_outlasts_noise_a_stopped_worker_and_a_pulled_plug(name, strike, device):
    with ordeal(name, Pose(9.6, 4.95, 3.14)) as chair:
        chair.set_off(0.15)
        chair.strike_the_worker(strike)
        assert f"The {device} is not connected" in chair.unplug(device)
        assert chair.finish() < 0.05
        assert chair.bench.least_gap > 0
