"""Odometry alone, with its covariance. The wheels' systematic errors are states, since they do not average out."""

import math

import numpy as np

from gazeway.geometry import Array, Pose
from gazeway.kalman import Belief
from gazeway.perception.percept import Percept

X, Y, THETA, VEER, TURN_SCALE, LENGTH_SCALE = range(6)
_VEER_ERROR = 0.018  # rad/m, one deviation: wheels 1 % unequal on a track of 0.55 m
_TURN_SCALE_ERROR = 0.02  # a track width 2 % off
_LENGTH_SCALE_ERROR = 0.005  # one wheel of two 1 % off
_SYSTEMATIC = (_VEER_ERROR, _TURN_SCALE_ERROR, _LENGTH_SCALE_ERROR)
_POSITION_NOISE = 0.006  # m per root metre, for slip; less is overconfident, and more gives up the pose sooner
_HEADING_NOISE = 0.012  # rad per root metre: the same slip across a track of half a metre
_RADIANS_PER_METRE = 3  # that roll the wheels as far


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
            *moved(self._belief.mean, step), noise * (math.hypot(step.x, step.y) + abs(step.theta) / _RADIANS_PER_METRE)
        )
        self._correct(percept)
        return Pose.of(self._belief.mean), self._belief.covariance[:3, :3].copy()

    def _correct(self, percept: Percept) -> None:
        """Odometry has nothing to be corrected by."""
