"""Odometry alone, with honest doubt. The wheels' systematic errors are in the state, since they do not average out."""

import math

import numpy as np

from gazeway.geometry import Array, Pose
from gazeway.kalman import Belief
from gazeway.perception.percept import Percept

X, Y, THETA, VEER, TURN_SCALE, LENGTH_SCALE = range(6)
_SYSTEMATIC = (0.018, 0.02, 0.005)  # radians a metre, and two shares
_POSITION_NOISE, _HEADING_NOISE = 0.006, 0.012  # per root metre, a radian turned counting as a third of one


def moved(state: Array, step: Pose) -> tuple[Array, Array]:
    """The next state and its Jacobian."""
    extra_turn = state[VEER] * step.x + state[TURN_SCALE] * step.theta
    unscaled = complex(step.x, step.y) * np.exp(1j * (state[THETA] + extra_turn / 2))
    way, after, jacobian = unscaled * (1 + state[LENGTH_SCALE]), state.copy(), np.eye(len(state))
    after[:3] += way.real, way.imag, step.theta + extra_turn
    slopes = np.array([1j * way, 0.5j * way * step.x, 0.5j * way * step.theta, unscaled])
    jacobian[X, THETA:], jacobian[Y, THETA:] = slopes.real, slopes.imag
    jacobian[THETA, [VEER, TURN_SCALE]] = step.x, step.theta
    return after, jacobian


class OdometryFilter:
    def start(self, pose: Pose, covariance: Array, percept: Percept) -> None:
        self._odometry = percept.odometry
        self._belief = Belief(np.r_[pose, 0, 0, 0], np.diag([0, 0, 0, *_SYSTEMATIC]) ** 2)
        self._belief.covariance[:3, :3] = covariance

    def follow(self, percept: Percept) -> tuple[Pose, Array]:
        step, self._odometry = self._odometry.between(percept.odometry), percept.odometry
        noise = np.diag([_POSITION_NOISE, _POSITION_NOISE, _HEADING_NOISE, 0, 0, 0]) ** 2
        self._belief.predict(
            *moved(self._belief.mean, step), noise * (math.hypot(step.x, step.y) + abs(step.theta) / 3)
        )
        self._correct(percept)
        return Pose.of(self._belief.mean), self._belief.covariance[:3, :3].copy()

    def _correct(self, percept: Percept) -> None:
        """Odometry has nothing to be corrected by."""
