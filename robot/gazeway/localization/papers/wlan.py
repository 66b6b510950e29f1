"""Where Wi-Fi signals say that the chair is (Laaksonen, 2007, section 3.2.2). It is good to a metre or two."""

import math
import statistics
from collections import deque
from collections.abc import Mapping

import numpy as np

from gazeway.geometry import Array, Pose
from gazeway.perception.percept import Percept
from gazeway.world.signals import SignalMap

# The mixture's weights, which add up to one.
HIT = 0.75  # a clear path
BODY = 0.22  # someone in the way, which is so about a quarter of the time in simulation
RANDOM = 0.03  # bounds what one wrong reading costs
HIT_SIGMA = 4.5  # dB: fading and noise, and the error of the survey
BODY_SIGMA = 7.0  # dB: the likeliest loss through a body
_FAINTEST = -92.0  # dBm; what is fainter may or may not be heard
_SPAN = 75.0  # dB from there to the level beside an access point
_INDEPENDENT_ACCESS_POINTS = 8  # they share their errors, so more say no more than this many would
_KEPT_READINGS = 7  # enough for their median to pass over someone who walks by
_SAME_SPOT = 1.0  # m: about as finely as Wi-Fi tells places apart


def signal_density(heard: float, mapped: Array) -> Array:
    """A body in the way only weakens a signal, by a loss with Rayleigh's distribution."""
    loss = np.maximum(mapped, _FAINTEST) - max(heard, _FAINTEST)
    hit = np.exp(-0.5 * (loss / HIT_SIGMA) ** 2) / (HIT_SIGMA * math.sqrt(math.tau))
    body = np.maximum(loss, 0) / BODY_SIGMA**2 * np.exp(-0.5 * (loss / BODY_SIGMA) ** 2)
    return np.nan_to_num(HIT * hit + BODY * body + RANDOM / _SPAN, nan=1 / _SPAN)


def signal_log_likelihood(signals: SignalMap, heard: Mapping[str, float], points: Array) -> Array:
    """A reading with none of the map's access points says nothing: the receiver may be off."""
    known = sum(address in heard for address in signals.addresses)
    if known == 0:
        return np.zeros(len(points))
    densities = (signal_density(heard.get(name, _FAINTEST), signals.at(name, points)) for name in signals.addresses)
    return sum(map(np.log, densities), np.zeros(len(points))) * min(1.0, _INDEPENDENT_ACCESS_POINTS / known)


class SignalHistory:
    """What has been heard hereabouts."""

    def __init__(self) -> None:
        self._readings: deque[tuple[Pose, Mapping[str, float]]] = deque(maxlen=_KEPT_READINGS)

    def update(self, percept: Percept) -> None:
        self._readings.extend((percept.odometry, signals.dbm) for signals in percept.signals)
        while self._readings and self._readings[0][0].distance_to(percept.odometry) > _SAME_SPOT:
            self._readings.popleft()

    def forget(self) -> None:
        self._readings.clear()

    @property
    def heard(self) -> dict[str, float]:
        """Readings from one spot fade alike, so they count as one."""
        readings = [dbm for _, dbm in self._readings]
        names = {name for dbm in readings for name in dbm}
        return {name: statistics.median(dbm.get(name, _FAINTEST) for dbm in readings) for name in names}
