import numpy as np
import pytest

from gazeway.control.follower import FollowerInput
from gazeway.control.latency import LatencyCompensator
from gazeway.geometry import Pose, Twist
from gazeway.profile.chair import CYCLE


@pytest.mark.parametrize("cycles", [1, 5])
def test_the_drives_latency_is_learnt(cycles):
    compensator, speeds = LatencyCompensator(0.3), 0.25 - 0.25 * np.cos(np.arange(600) * CYCLE)
    for commanded, measured in zip(speeds[cycles:], speeds, strict=False):
        compensator.predict(FollowerInput(Pose(), Twist(measured, 0), Twist(commanded, 0)))
    assert compensator.seconds == pytest.approx(cycles * CYCLE, abs=0.015)
