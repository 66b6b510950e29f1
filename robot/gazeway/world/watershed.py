"""Splits a floor where it narrows: a watershed of the distance to the walls."""

import numpy as np
from scipy import ndimage

from gazeway.compiled import inner_kernel, kernel
from gazeway.geometry import Array

_LEAST_DIP = 0.06  # metres by which a neck must be below a basin's peak to separate it


def basins(clearance: Array, min_clearance: float, least_peak: float, widest_neck: float) -> Array:
    """Each node's basin, or 0 below `min_clearance`. All arguments are distances to the nearest wall."""
    padded = np.pad(clearance, 1).astype(np.float32)
    nodes = np.flatnonzero(padded > min_clearance)
    order = nodes[np.argsort(-padded.ravel()[nodes], kind="stable")]
    labels = _flood(padded.ravel(), padded.shape[1], order, least_peak, widest_neck)
    labels[order] = np.unique(labels[order], return_inverse=True)[1] + 1
    return labels.reshape(padded.shape)[1:-1, 1:-1]


def necks(labels: Array, clearance: Array) -> list[tuple[int, int]]:
    """The row and column of the widest spot on each border between two basins."""
    is_border = (labels > 0) & (ndimage.maximum_filter(labels, 3) != labels)
    borders, _ = ndimage.label(is_border, np.ones((3, 3)))
    found = []
    for number, box in enumerate(ndimage.find_objects(borders), 1):
        row, column = np.unravel_index(np.where(borders[box] == number, clearance[box], 0).argmax(), borders[box].shape)
        found.append((box[0].start + int(row), box[1].start + int(column)))
    return found


@inner_kernel
def _root(parents: Array, node: int) -> int:
    while parents[node] != node:
        parents[node] = parents[parents[node]]
        node = parents[node]
    return node


@kernel
def _flood(clearance: Array, columns: int, order: Array, least_peak: float, widest_neck: float) -> Array:
    """Union-find from the node with the most clearance downwards. A basin's root is its peak."""
    parents = np.zeros(len(clearance), np.int64)
    for node in order:
        parents[node], highest = node, node
        for other in (node - 1, node + 1, node - columns, node + columns):
            if parents[other] and (highest == node or clearance[other] > clearance[highest]):
                highest = other
        parents[node] = _root(parents, highest)
        for other in (node - 1, node + 1, node - columns, node + columns):
            if parents[other]:
                low, high = _root(parents, node), _root(parents, other)
                low, high = (high, low) if clearance[low] > clearance[high] else (low, high)
                if clearance[low] < max(least_peak, clearance[node] + _LEAST_DIP) or clearance[node] > widest_neck:
                    parents[low] = high
    for node in order:
        parents[node] = _root(parents, node)
    return parents
