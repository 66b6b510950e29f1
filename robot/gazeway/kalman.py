"""A Gaussian belief, with the Kalman filter's two steps."""

import numpy as np

from gazeway.geometry import Array


class Belief:
    def __init__(self, mean: Array, covariance: Array) -> None:
        self.mean, self.covariance = np.array(mean, np.float64), np.array(covariance, np.float64)

    def predict(self, predicted: Array, jacobian: Array, noise: Array) -> None:
        """For the first `len(predicted)` states; the rest are constant."""
        count, covariance = len(predicted), self.covariance
        self.mean[:count] = predicted
        covariance[:count] = jacobian @ covariance[:count]
        covariance[:, :count] = covariance[:, :count] @ jacobian.T
        covariance[:count, :count] += noise

    def deviations(self, jacobian: Array, variances: Array) -> Array:
        """The standard deviation of each measurement's innovation, for gating."""
        return np.sqrt(((jacobian @ self.covariance) * jacobian).sum(axis=1) + variances)

    def correct(self, residuals: Array, jacobian: Array, noise: Array) -> None:
        """`noise` is a covariance, or the variances of independent measurements."""
        if len(residuals) == 0:
            return
        cross_covariance = jacobian @ self.covariance
        gain = np.linalg.solve(
            cross_covariance @ jacobian.T + (np.diag(noise) if noise.ndim == 1 else noise), cross_covariance
        ).T
        self.mean += gain @ residuals
        covariance = self.covariance - gain @ cross_covariance
        self.covariance = (covariance + covariance.T) / 2

    def append(self, values: Array, variance: float) -> None:
        self.mean, self.covariance = np.r_[self.mean, values], np.pad(self.covariance, (0, len(values)))
        added = np.arange(len(self.mean) - len(values), len(self.mean))
        self.covariance[added, added] = variance

    def marginalize(self, states: list[int]) -> None:
        self.mean = np.delete(self.mean, states)
        self.covariance = np.delete(np.delete(self.covariance, states, axis=0), states, axis=1)
