"""The Wi-Fi signal map: each access point's strength across a floor, by Gaussian process regression on a survey."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, spatial

from gazeway.geometry import Array

SILENCE = -100.0  # dBm, for an access point that is not heard
MOST_ACCESS_POINTS = 200
_SPACING = 0.25  # metres between nodes, at the finest
_MOST_NODES = 100_000  # a larger floor gets a wider spacing
_MOST_SPOTS = 2000  # bounds the size of the covariance matrix
_REACH = 2.0  # metres from the survey, beyond which nothing is known
# The Gaussian process: a broad trend, shadows of walls, and fading that differs from one step to the next.
_TREND = 10.0  # dB, a standard deviation
_TREND_METRES = 8.0  # its length scale
_SHADOW = 5.0  # dB, a standard deviation
_SHADOW_METRES = 3.0  # its length scale
_FADING = 3.0  # dB, a standard deviation


@dataclass(frozen=True, eq=False)
class SignalMap:
    addresses: tuple[str, ...]
    dbm: Array  # float32 [access point, row, column], lowest row first; NaN where nothing is known
    spacing: float
    x: float  # of dbm[:, 0, 0]
    y: float

    @property
    def nodes(self) -> Array:
        """The points (n, 2) at which the signals are known."""
        return np.argwhere(np.isfinite(self.dbm).any(axis=0))[:, ::-1] * self.spacing + (self.x, self.y)

    def at(self, address: str, points: Array) -> Array:
        where = ((points[:, :2] - (self.x, self.y)) / self.spacing).T[::-1]
        return ndimage.map_coordinates(self.dbm[self.addresses.index(address)], where, order=0, mode="nearest")


def surveyed_signals(addresses: tuple[str, ...], points: Array, dbm: Array) -> SignalMap:
    """From readings [row, access point] taken at points (n, 2)."""
    low, size = points.min(axis=0) - _REACH, np.ptp(points, axis=0) + 2 * _REACH
    spacing = max(_SPACING, float(np.sqrt(size.prod() / _MOST_NODES)), float(size.max()) / 2000)
    spots, means = _averaged(points, dbm, spacing)
    columns, rows = (np.arange(count + 1) for count in np.ceil(size / spacing).astype(int))
    nodes = np.stack(np.meshgrid(columns, rows), axis=-1).reshape(-1, 2) * spacing + low
    level = means.mean(axis=0)
    weights = np.linalg.solve(_covariance(spots, spots) + _FADING**2 * np.eye(len(spots)), means - level)
    known = np.flatnonzero(spatial.KDTree(spots).query(nodes)[0] <= max(_REACH, spacing))
    values = np.full((len(nodes), len(addresses)), np.nan, np.float32)
    for part in np.array_split(known, len(known) // 2000 + 1):
        values[part] = np.maximum(level + _covariance(nodes[part], spots) @ weights, SILENCE)
    layers = np.ascontiguousarray(values.T).reshape(-1, len(rows), len(columns))
    return SignalMap(addresses, layers, spacing, float(low[0]), float(low[1]))


def _averaged(points: Array, dbm: Array, cell: float) -> tuple[Array, Array]:
    """Readings at one spot fade alike, so they count as one."""
    _, spot, counts = np.unique(np.floor(points / cell), axis=0, return_inverse=True, return_counts=True)
    if len(counts) > _MOST_SPOTS:
        return _averaged(points, dbm, 1.3 * cell)
    means = np.column_stack([np.bincount(spot.ravel(), column) / counts for column in np.c_[points, dbm].T])
    return means[:, :2], means[:, 2:]


def _covariance(points: Array, others: Array) -> Array:
    apart = spatial.distance.cdist(points, others)
    return _TREND**2 * np.exp(-0.5 * (apart / _TREND_METRES) ** 2) + _SHADOW**2 * np.exp(-apart / _SHADOW_METRES)
