"""Learns the odometry's systematic errors while driving, from the motion that the localizer saw."""

import numpy as np

from gazeway.geometry import Array
from gazeway.kalman import Belief

_PRIOR_ERROR = 0.05  # one deviation of a scale or a bias; the public logs' robots are off by up to 0.09
_PRIOR_LEAD = 0.1  # seconds, one deviation; the ROS 2 bag's wheels lead its laser by 0.13
_PRIOR = np.array([_PRIOR_ERROR] * 4 + [_PRIOR_LEAD])
_MOST_DEVIATIONS = 3  # of the prior; no tyre is off by more, so a wheel that fails slowly is not learnt away
_RANDOM_WALK = 0.1  # of the prior for each root metre, as load, tyres and floors change
_STRETCH = 0.5  # metres and radians together for one update, which is far more than a scan match's noise
_MEASUREMENT_NOISE = 0.03  # metres or radians over a stretch: the errors of the scan matches at its ends, and slip


class OdometryCalibration:
    """A Kalman filter. Each vector is (ahead, turn), and the wheels count `moved + errors @ moved + lead * sped_up`.

    The diagonal of `errors` holds the two scales. The rest is the pull to one side of unequal wheels, and the travel
    that a turn seems to bring when a laser is not quite where the profile says. `lead` is the time by which the wheels
    tell of a motion before the scans do.
    """

    def __init__(self) -> None:
        self._belief = Belief(np.zeros(len(_PRIOR)), np.diag(_PRIOR**2))
        self._stretch = np.zeros((3, 2))  # counted, moved and sped up since the last update

    @property
    def errors(self) -> Array:
        return self._belief.mean[:4].reshape(2, 2)

    @property
    def lead(self) -> float:
        return float(self._belief.mean[4])

    def expected_count(self, moved: Array, sped_up: Array) -> Array:
        return moved + _jacobian(moved, sped_up) @ self._belief.mean

    def deviations(self, moved: Array) -> Array:
        """Of the expected count at a steady speed, for what has not been learnt yet."""
        return self._belief.deviations(_jacobian(moved, np.zeros(2)), np.zeros(2))

    def learn(self, counted: Array, moved: Array, sped_up: Array) -> None:
        self._stretch += counted, moved, sped_up
        counted, moved, sped_up = self._stretch
        if (length := np.abs(moved).sum()) < _STRETCH:
            return
        belief, residuals = self._belief, counted - self.expected_count(moved, sped_up)
        unlearnt = np.maximum(_PRIOR**2 - belief.covariance.diagonal(), 0)
        belief.covariance += np.diag(np.minimum((_RANDOM_WALK * _PRIOR) ** 2 * length, unlearnt))
        belief.correct(residuals, _jacobian(moved, sped_up), np.full(2, _MEASUREMENT_NOISE**2))
        belief.mean = belief.mean.clip(-_MOST_DEVIATIONS * _PRIOR, _MOST_DEVIATIONS * _PRIOR)
        self.discard_stretch()

    def discard_stretch(self) -> None:
        self._stretch = np.zeros((3, 2))


def _jacobian(moved: Array, sped_up: Array) -> Array:
    return np.array([[moved[0], moved[1], 0.0, 0.0, sped_up[0]], [0.0, 0.0, moved[0], moved[1], sped_up[1]]])
