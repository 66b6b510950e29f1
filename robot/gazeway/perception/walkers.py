"""People on the move: legs that do not stand still, paired up and followed from scan to scan."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gazeway.geometry import Array
from gazeway.perception.strangers import SHAPE, STOUT, SURFACE

BODY_RADIUS = 0.25
_STRIDE = 0.5  # legs this close belong together
_GATE = 0.55
_REMEMBERED_SECONDS, _HIDDEN_SECONDS = 0.65, 0.35
_FASTEST = 2.0


class Walker(NamedTuple):
    position: complex
    velocity: complex


def moving_legs(strangers: Array, is_standing: Array) -> list[complex]:
    on_legs = strangers[:, SHAPE] >= STOUT
    if not (on_legs & ~is_standing).any():
        return []
    legs = strangers[on_legs, SURFACE].astype(int)
    counts, x, y, standing = (
        np.bincount(legs, weights) for weights in (None, *strangers[on_legs, :2].T, is_standing[on_legs])
    )
    is_moving = standing < 0.5 * counts
    return ((x + 1j * y)[is_moving] / counts[is_moving]).tolist()


class WalkerTracker:
    def __init__(self) -> None:
        self._trails: list[deque[tuple[float, complex]]] = []

    def update(self, legs: Sequence[complex], t: float) -> None:
        unclaimed = [trail for trail in self._trails if t - trail[-1][0] < _HIDDEN_SECONDS]
        self._trails = list(unclaimed)
        for body in _bodies(legs):
            misses = [abs(_walker(trail, t).position - body) for trail in unclaimed]
            if misses and min(misses) < _GATE:
                trail = unclaimed.pop(misses.index(min(misses)))
            else:
                self._trails.append(trail := deque())
            trail.append((t, body))
            while t - trail[0][0] > _REMEMBERED_SECONDS:
                trail.popleft()

    def at(self, t: float) -> tuple[Walker, ...]:
        return tuple(_walker(trail, t) for trail in self._trails if t - trail[-1][0] < _HIDDEN_SECONDS + 0.15)


def _bodies(legs: Sequence[complex]) -> list[complex]:
    groups: list[list[complex]] = []
    for leg in legs:
        group = next((group for group in groups if abs(group[0] - leg) < _STRIDE), None)
        if group is None:
            groups.append(group := [])
        group.append(leg)
    return [sum(group) / len(group) for group in groups]


def _walker(trail: deque[tuple[float, complex]], t: float) -> Walker:
    (first_t, first), (last_t, last) = trail[0], trail[-1]
    velocity = (last - first) / max(last_t - first_t, 0.15)
    velocity /= max(1.0, abs(velocity) / _FASTEST)
    return Walker(last + velocity * (t - last_t), velocity)
