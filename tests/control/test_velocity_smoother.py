import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gazeway.control.velocity_smoother import VelocitySmoother
from gazeway.geometry import Twist
from gazeway.profile.chair import CYCLE, Limits


@given(st.lists(st.tuples(st.floats(-2, 2), st.floats(-2, 2), st.integers(1, 40)), min_size=1, max_size=8))
def test_no_request_breaks_the_limits_of_speed_acceleration_and_jerk(requests):
    smoother, commands = VelocitySmoother(Limits()), [Twist(), Twist()]
    for speed, turn_rate, cycles in requests:
        for _ in range(cycles):
            commands.append(smoother.smooth(Twist(speed, turn_rate), commands[-1]))
    speeds, turn_rates = np.array(commands).T
    assert -0.2001 <= speeds.min() <= speeds.max() <= 0.5001
    assert np.abs(turn_rates).max() <= 0.6001
    assert np.abs(np.diff(speeds)).max() / CYCLE <= 0.4001
    assert np.abs(np.diff(speeds, 2)).max() / CYCLE**2 <= 0.8001
