"""A Kalman filter for one person, whose legs swing about a body that moves steadily.

The left leg is at `body + hip + swing` and the right at `body - hip - swing`, where the swing is a damped oscillation
at the pace of walking. So one leg alone, or each in turn, does not shake the body's velocity. Both axes obey the same
model and share one covariance: each state is a row of x and y.
"""

import math
from collections.abc import Sequence

import numpy as np

from gazeway.kalman import Belief

LEFT, RIGHT, BOTH = range(3)  # what a cluster of echoes shows
_BODY, _VELOCITY, _HIP, _SWING, _SWING_RATE = range(5)  # the rate is per radian of the gait's cycle
_OBSERVATION = np.array([[1.0, 0, 1, 1, 0], [1, 0, -1, -1, 0], [1, 0, 0, 0, 0]])

_LEG_NOISE = 0.035  # m: of a leg's middle, from a part of its outline
_BOTH_NOISE = 0.06  # m: of the body's middle, from legs that run together
_ACCELERATION_NOISE = 0.12  # m2/s3: chosen on simulated walks, between a steady velocity and a prompt stop
_SETTING_OUT_NOISE = 2.0  # m2/s3 more at first: someone newly seen to move may be gathering speed
_SETTING_OUT_SECONDS = 0.4  # the first step
_FIRST_POSITION = 0.3  # m, one sigma: how far the body may be from the leg that began its track
_FIRST_SPEED = 1.2  # m/s, one sigma on each axis: a usual walk
_HIP_WIDTH = 0.08  # m on each axis, from the body's middle
_HIP_SECONDS = 3.0  # in which someone may have turned
_SWING_AT_REST = 0.06  # m: a shuffle
_SWING_PER_SPEED = 0.18  # s: with the above, a leg swings 0.4 m each way at 1.4 m/s
_SWING_SECONDS = 1.5  # for which a swing keeps its phase
_STRIDES_AT_REST = 0.35  # Hz
_STRIDES_PER_METRE = 0.45  # with the above, 1 Hz at 1.4 m/s
_MANOEUVRE_SPEED = 0.8  # m/s, one sigma: a sudden change of velocity, as in a dead stop
_MANOEUVRE_SECONDS = 0.2  # after which it shows: two scans

_VARIANCES = np.array([_LEG_NOISE, _LEG_NOISE, _BOTH_NOISE]) ** 2
_MANOEUVRE = _MANOEUVRE_SPEED * np.array([_MANOEUVRE_SECONDS, 1, 0, 0, 0])


class GaitFilter:
    def __init__(self, near: complex, t: float) -> None:
        mean, swing = np.zeros((5, 2)), _SWING_AT_REST + _SWING_PER_SPEED * _FIRST_SPEED
        mean[_BODY] = near.real, near.imag
        self._belief = Belief(mean, np.diag([_FIRST_POSITION, _FIRST_SPEED, _HIP_WIDTH, swing, swing]) ** 2)
        self.t = self._began = t

    @property
    def position(self) -> complex:
        return complex(*self._belief.mean[_BODY])

    @property
    def velocity(self) -> complex:
        return complex(*self._belief.mean[_VELOCITY])

    @property
    def speed_uncertainty(self) -> float:
        return math.sqrt(self._belief.covariance[_VELOCITY, _VELOCITY])

    def predict(self, t: float) -> None:
        """Also a little way back, since one laser's scan may come after a newer one of another."""
        step, seconds, self.t = t - self.t, abs(t - self.t), t
        speed = math.hypot(abs(self.velocity), self.speed_uncertainty)
        phase = math.tau * (_STRIDES_AT_REST + _STRIDES_PER_METRE * speed) * step
        hip_kept, swing_kept = math.exp(-seconds / _HIP_SECONDS), math.exp(-seconds / _SWING_SECONDS)
        cos, sin = swing_kept * math.cos(phase), swing_kept * math.sin(phase)
        transition, noise = np.zeros((2, 5, 5))
        transition[:2, :2] = (1, step), (0, 1)
        transition[_HIP, _HIP] = hip_kept
        transition[3:, 3:] = (cos, sin), (-sin, cos)
        noise[:2, :2] = (seconds**3 / 3, step * seconds / 2), (step * seconds / 2, seconds)
        noise *= _ACCELERATION_NOISE + _SETTING_OUT_NOISE * math.exp(-abs(t - self._began) / _SETTING_OUT_SECONDS)
        noise[_HIP, _HIP] = _HIP_WIDTH**2 * (1 - hip_kept**2)
        swing = _SWING_AT_REST + _SWING_PER_SPEED * speed
        noise[_SWING, _SWING] = noise[_SWING_RATE, _SWING_RATE] = swing**2 * (1 - swing_kept**2)
        self._belief.predict(transition @ self._belief.mean, transition, noise)

    def expected(self) -> tuple["PredictedLegs", "PredictedLegs"]:
        """If they walk on as they did, and if they have just stopped, set out or swerved."""
        spots = [complex(*row) for row in (_OBSERVATION @ self._belief.mean).tolist()]
        covariance = _OBSERVATION @ self._belief.covariance @ _OBSERVATION.T + np.diag(_VARIANCES)
        return PredictedLegs(spots, covariance.tolist()), PredictedLegs(
            spots, (covariance + _MANOEUVRE[_BODY] ** 2).tolist()
        )

    def correct(self, parts: Sequence[int], spots: Sequence[complex], is_manoeuvre: bool) -> None:
        """`parts` tells which of LEFT, RIGHT and BOTH was seen at each spot."""
        if is_manoeuvre:
            self._belief.covariance += np.outer(_MANOEUVRE, _MANOEUVRE)
        rows = list(parts)
        seen, observed = np.array([(spot.real, spot.imag) for spot in spots]), _OBSERVATION[rows]
        self._belief.correct(seen - observed @ self._belief.mean, observed, _VARIANCES[rows])


class PredictedLegs:
    """Where the next scan should show LEFT, RIGHT and BOTH. Costs are negative logarithms of densities per m2."""

    def __init__(self, spots: list[complex], covariance: list[list[float]]) -> None:
        self._spots, self._covariance = spots, covariance

    def cost(self, part: int, spot: complex) -> float:
        return _cost(spot - self._spots[part], self._covariance[part][part])

    def cost_of_pair(self, left: complex, right: complex) -> float:
        shared = self._covariance[LEFT][RIGHT]
        gain = shared / self._covariance[LEFT][LEFT]
        innovation = right - self._spots[RIGHT] - gain * (left - self._spots[LEFT])
        return self.cost(LEFT, left) + _cost(innovation, self._covariance[RIGHT][RIGHT] - gain * shared)


def _cost(innovation: complex, variance: float) -> float:
    return abs(innovation) ** 2 / (2 * variance) + math.log(math.tau * variance)
