"""Splits a floor where it narrows: a watershed of the distance to the walls."""

import numpy as np
from scipy import ndimage

from gazeway.compiled import inner_kernel, kernel
from gazeway.geometry import Array

_LEAST_DIP = 0.06


def basins(room: Array, least_room: float, least_peak: float, widest_neck: float) -> Array:
    """A label for each node, and 0 where it has less than `least_room`. All are distances to the nearest wall."""
    padded = np.pad(room, 1).astype(np.float32)
    nodes = np.flatnonzero(padded > least_room)
    order = nodes[np.argsort(-padded.ravel()[nodes], kind="stable")]
    labels = _flood(padded.ravel(), padded.shape[1], order, least_peak, widest_neck)
    labels[order] = np.unique(labels[order], return_inverse=True)[1] + 1
    return labels.reshape(padded.shape)[1:-1, 1:-1]


def necks(labels: Array, room: Array) -> list[tuple[int, int]]:
    """The row and column of the widest spot on each border between two basins."""
    is_border = (labels > 0) & (ndimage.maximum_filter(labels, 3) != labels)
    borders, _ = ndimage.label(is_border, np.ones((3, 3)))
    found = []
    for number, box in enumerate(ndimage.find_objects(borders), 1):
        row, column = np.unravel_index(np.where(borders[box] == number, room[box], 0).argmax(), borders[box].shape)
        found.append((box[0].start + int(row), box[1].start + int(column)))
    return found


@inner_kernel
def _root(parents: Array, node: int) -> int:
    while parents[node] != node:
        parents[node] = parents[parents[node]]
        node = parents[node]
    return node


@kernel
def _flood(room: Array, columns: int, order: Array, least_peak: float, widest_neck: float) -> Array:
    """From the roomiest node down. A basin's root is its peak."""
    parents = np.zeros(len(room), np.int64)
    for node in order:
        parents[node], highest = node, node
        for other in (node - 1, node + 1, node - columns, node + columns):
            if parents[other] and (highest == node or room[other] > room[highest]):
                highest = other
        parents[node] = _root(parents, highest)
        for other in (node - 1, node + 1, node - columns, node + columns):
            if parents[other]:
                low, high = _root(parents, node), _root(parents, other)
                low, high = (high, low) if room[low] > room[high] else (low, high)
                if room[low] < max(least_peak, room[node] + _LEAST_DIP) or room[node] > widest_neck:
                    parents[low] = high
    for node in order:
        parents[node] = _root(parents, node)
    return parents
