"""Volts for a speed and a heading: the linear-quadratic regulator of Holm and Pedersen (2008, section 7.2).

The paper's speed and turn rate are sums of the wheels' speeds, so here they are outputs and not states.
"""

import numpy as np
from scipy.linalg import block_diag, solve_discrete_are

from gazeway.geometry import Array, Twist
from gazeway.perception.wheel_filter import discretised, motor_model
from gazeway.profile.drives import Motor

_OUTPUT_WEIGHT = 1000.0  # in Q, on the errors of speed and heading; the paper's equation 7.3
_INPUT_WEIGHT = 10.0  # in R, on the volts; the paper's equation 7.4


class MotorLqr:
    """The state is the left wheel's speed and current, the right wheel's, and the heading's error."""

    def __init__(self, motor: Motor, track_width: float, seconds: float) -> None:
        wheel, drive = motor_model(motor)
        speed, turn_rate = np.array([0.5, 0, 0.5, 0, 0]), np.array([-1, 0, 1, 0, 0]) / track_width
        a, b = block_diag(wheel, wheel, 0.0), np.vstack([block_diag(drive, drive), np.zeros(2)])
        a[4] = turn_rate
        q = np.diag([1, 0, 1, 0, _OUTPUT_WEIGHT]) + _OUTPUT_WEIGHT * np.outer(speed, speed)
        (discrete_a, discrete_b), r = discretised(a, b, seconds), _INPUT_WEIGHT * np.eye(2)
        cost = solve_discrete_are(discrete_a, discrete_b, q, r)
        self.gain: Array = np.linalg.solve(r + discrete_b.T @ cost @ discrete_b, discrete_b.T @ cost @ discrete_a)
        # The reference gain: the state and the volts at which a speed and a turn rate hold steady.
        outputs = np.c_[np.array([speed, turn_rate])[:, :4], np.zeros((2, 2))]
        steady = np.linalg.solve(np.vstack([np.c_[a[:4, :4], b[:4]], outputs]), np.eye(6)[:, 4:])
        self.reference_gain: Array = steady[4:] + self.gain[:, :4] @ steady[:4]

    def volts(self, state: Array, reference: Twist) -> Array:
        """The left and the right motor's voltage."""
        return self.reference_gain @ np.array(reference) - self.gain @ state
