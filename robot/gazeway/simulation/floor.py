"""Sills and rugs: how high they lift a wheel, and how they hold it back."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from gazeway.simulation.scenario import Rug, Sill

_PILE_RESISTANCE = 0.03  # of a wheel's load: what carpet adds to the rolling resistance of a hard floor


class FloorPatch(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float
    height: float
    resistance: float

    def distance_to(self, spot: complex) -> float:
        across = max(self.left - spot.real, spot.real - self.right, 0.0)
        return math.hypot(across, max(self.bottom - spot.imag, spot.imag - self.top, 0.0))


def floor_patches_of(sills: Iterable[Sill], rugs: Iterable[Rug]) -> list[FloorPatch]:
    return [_patch(sill, 0.0) for sill in sills] + [_patch(rug, _PILE_RESISTANCE) for rug in rugs]


def _patch(raised: Sill | Rug, resistance: float) -> FloorPatch:
    (left, right), (bottom, top) = sorted(raised.box[::2]), sorted(raised.box[1::2])
    return FloorPatch(left, bottom, right, top, raised.height, resistance)


def under_wheel(patches: Iterable[FloorPatch], spot: complex, radius: float) -> tuple[float, float]:
    """How far a wheel is lifted, and its rolling resistance. It climbs an edge by pivoting about it."""
    lift = resistance = 0.0
    for patch in patches:
        if (distance := patch.distance_to(spot)) < radius:
            lift = max(lift, patch.height - radius + math.sqrt(radius**2 - distance**2))
            resistance = resistance if distance else max(resistance, patch.resistance)
    return lift, resistance
