"""A wheel's speed from a coarse tachometer that does not tell the direction (Holm and Pedersen, 2008, section 7.1.1).

The motor's model carries the estimate between pulses and gives them their sign. A pulse is taken as a position at a
known time, where the paper takes a speed: that does not lag when pulses are rare.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import expm

from gazeway.geometry import Array
from gazeway.kalman import Belief
from gazeway.profile.drives import Motor

POSITION, SPEED, CURRENT, LOAD = range(4)  # the load is all that the model lacks, in volts
_POSITION_NOISE = 1e-8  # m2/s: next to none, since position is the integral of speed
_SPEED_NOISE = 1e-4  # m2/s3; more follows the pulses sooner, and less gives a smoother speed
_NOISE_PER_SECOND = np.diag([_POSITION_NOISE, _SPEED_NOISE, 0.0, 0.0])
_LOAD_NOISE_SHARE = 0.08  # of the highest voltage, per root second; more learns a slope sooner, and less is smoother
_PULSE_ERROR = 0.05  # of a step, for slots that are unevenly cut
_SLOT_ERROR = 0.25  # of a step, when all that is known is that no pulse came: about a uniform error's deviation
_CRAWL = 6.0  # pulses a second, below which they are too rare to correct the model's direction


class Pulses(NamedTuple):
    number: int  # since the last reading
    age: float  # of the newest


def motor_model(motor: Motor) -> tuple[Array, Array]:
    """A and B, for speed and current, with volts as the input."""
    a = [[-motor.friction, motor.motor_constant], [-motor.motor_constant, -motor.resistance]]
    return np.array(a) / [[motor.mass], [motor.inductance]], np.array([[0.0], [1 / motor.inductance]])


def discretised(a: Array, b: Array, seconds: float) -> tuple[Array, Array]:
    """For an input that is held."""
    both = expm(np.vstack([np.c_[a, b], np.zeros((b.shape[1], sum(b.shape)))]) * seconds)
    return both[: len(a), : len(a)], both[: len(a), len(a) :]


class WheelFilter:
    def __init__(self, motor: Motor, step: float, seconds: float) -> None:
        """`step` is the distance between two pulses, and `seconds` the time between two updates."""
        a, b = np.zeros((4, 4)), np.zeros((4, 1))
        a[SPEED:LOAD, SPEED:LOAD], b[SPEED:LOAD] = motor_model(motor)
        a[POSITION, SPEED], a[:, LOAD] = 1.0, -b[:, 0]
        self._transition, self._drive = discretised(a, b, seconds)
        self._noise = seconds * (_NOISE_PER_SECOND + np.diag([0, 0, 0, (_LOAD_NOISE_SHARE * motor.max_volts) ** 2]))
        self._step, self._slot, self._unloaded = step, 0, np.zeros(4)
        self._belief = Belief(np.array([step / 2, 0, 0, 0]), np.diag([step**2 / 12, 0, 0, 0]))

    @property
    def state(self) -> Array:
        return self._belief.mean

    def update(self, volts: float, pulses: Pulses) -> None:
        belief, step, before = self._belief, self._step, self.state[POSITION]
        belief.predict(self._transition @ belief.mean + self._drive[:, 0] * volts, self._transition, self._noise)
        self._unloaded = self._transition @ self._unloaded + self._drive[:, 0] * volts
        if pulses.number:
            # At a crawl the load is mostly dry friction, which can hold a wheel but never turns it against its volts.
            is_crawling = abs(self.state[SPEED]) < _CRAWL * step
            direction = int(math.copysign(1, self._unloaded[SPEED] if is_crawling else self.state[POSITION] - before))
            self._slot += direction * pulses.number
            self._measure((self._slot + (direction < 0)) * step, pulses.age, _PULSE_ERROR * step)
        elif not 0 <= self.state[POSITION] / step - self._slot <= 1:
            edge = float(np.clip(self.state[POSITION] / step, self._slot, self._slot + 1))
            self._measure(edge * step, 0.0, _SLOT_ERROR * step)

    def rest(self) -> None:
        """The wheel is known to stand, so no load is left to push it."""
        self._belief.mean[SPEED:] = 0.0
        self._belief.covariance[SPEED:] = self._belief.covariance[:, SPEED:] = 0.0

    def _measure(self, position: float, age: float, error: float) -> None:
        jacobian = np.array([[1.0, -age, 0.0, 0.0]])
        self._belief.correct(position - jacobian @ self.state, jacobian, np.array([error**2]))
