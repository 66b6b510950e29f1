import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gazeway.control.follower import FollowerInput
from gazeway.control.latency import LatencyCompensator
from gazeway.control.velocity_smoother import VelocitySmoother
from gazeway.geometry import Pose, Twist
from gazeway.profile.chair import CYCLE, Limits


@given(st.lists(st.tuples(st.floats(-2, 2), st.floats(-2, 2), st.integers(1, 40)), min_size=1, max_size=8))
def test_no_wish_breaks_the_limits_of_comfort(wishes):
    comfort, commands = VelocitySmoother(Limits()), [Twist(), Twist()]
    for speed, turn_rate, cycles in wishes:
        for _ in range(cycles):
            commands.append(comfort.smooth(Twist(speed, turn_rate), commands[-1]))
    speeds, turn_rates = np.array(commands).T
    assert -0.2001 <= speeds.min() <= speeds.max() <= 0.5001
    assert np.abs(turn_rates).max() <= 0.6001
    assert np.abs(np.diff(speeds)).max() / CYCLE <= 0.4001
    assert np.abs(np.diff(speeds, 2)).max() / CYCLE**2 <= 0.8001


@pytest.mark.parametrize("cycles", [1, 5])
def test_the_drives_lag_is_learnt(cycles):
    lag, speeds = LatencyCompensator(0.3), 0.25 - 0.25 * np.cos(np.arange(600) * CYCLE)
    for commanded, measured in zip(speeds[cycles:], speeds, strict=False):
        lag.predict(FollowerInput(Pose(), Twist(measured, 0), Twist(commanded, 0)))
    assert lag.seconds == pytest.approx(cycles * CYCLE, abs=0.015)
