"""Tells a disagreement that lasts from one that passes: a two-sided CUSUM test (Page, 1954) with a dead band."""

import math

_LONGEST_LULL = 0.35  # seconds without growth that still count, since real odometry comes in bursts
_LONGEST_STEP = 0.5  # seconds that one comparison counts for at most, so that no single one is proof
_CLEARING_SPEED = 0.25  # metres of agreement that undo a second of growth; chosen on the public logs
_FADING = 0.03  # seconds undone in each second at rest: the evidence outlasts a stop, but not a long one


class DeadBand:
    """Sums residuals. Noise and timing stay within the band, and a jolt leaves it once; a fault goes on pushing."""

    def __init__(self) -> None:
        self._sum = 0.0

    def excess(self, residual: float, allowance: float, band: float) -> float:
        """`allowance` is the error that this step may have for good."""
        total = beyond(self._sum + residual, allowance)
        excess = beyond(total, band)
        self._sum = total - excess
        return excess


class Cusum:
    """What has gone beyond a dead band to one side, and for how long it has grown."""

    def __init__(self) -> None:
        self.size = self.seconds = 0.0
        self._lull = math.inf

    def add(self, excess: float, seconds: float, metres: float) -> None:
        if excess * self.size > 0 or (excess and not self.size):
            bridged = self._lull if self.size and self._lull <= _LONGEST_LULL else 0.0
            self.size, self._lull = self.size + excess, 0.0
            self.seconds += min(bridged + seconds, _LONGEST_STEP)
            return
        if excess:  # to the other side, as when late odometry catches up
            self._undo(self.seconds * abs(excess / self.size))
        self._lull += seconds
        if self._lull > _LONGEST_LULL:
            self._undo(metres / _CLEARING_SPEED + _FADING * seconds)

    def exceeds(self, size: float, seconds: float) -> bool:
        return abs(self.size) >= size and self.seconds >= seconds

    def _undo(self, seconds: float) -> None:
        kept = 1 - seconds / self.seconds if seconds < self.seconds else 0.0
        self.size, self.seconds = kept * self.size, kept * self.seconds


def beyond(value: float, limit: float) -> float:
    return math.copysign(max(abs(value) - limit, 0.0), value)
