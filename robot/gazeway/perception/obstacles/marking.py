"""Marking: each unmapped echo joins the nearest remembered point, or becomes a new one."""

import math
from typing import NamedTuple

import numpy as np

from gazeway.compiled import inner_kernel, kernel
from gazeway.geometry import Array
from gazeway.perception.obstacles.classification import is_large
from gazeway.perception.obstacles.points import POINT
from gazeway.perception.view import X, Y

MOST_POINTS = 8000  # bounds the work in a cycle; at the spacing below, they outline 320 m of furniture
POINT_SPACING = 0.04  # m within which an echo joins a point: four times a range's noise
_MOST_HITS = 30.0  # so that a point's averages still follow a change within some seconds
_BESIDE = 3 * POINT_SPACING  # m: takes in the neighbouring cells of the spatial hash
_SLOTS = 1 << 12  # of the spatial hash: two points in each when the memory is full
_SLOTS_PER_COLUMN = 67  # a prime near the root of the above, so that neighbouring cells never share a slot


class _SpatialHash(NamedTuple):
    """A linked list of points for each slot, ended by -1. Cells that are far apart may share a slot."""

    first: Array  # by slot
    following: Array  # by point


@kernel
def mark(known: Array, echoes: Array, now: float) -> tuple[Array, Array, Array]:
    """The new points and, for each echo, the index of its point and whether it lies beside a large thing.

    A memory that is over its capacity first drops the points that were made earliest.
    """
    count = min(len(known), MOST_POINTS)
    points = np.zeros(count + len(echoes), POINT)
    table = _SpatialHash(np.full(_SLOTS, -1, np.int32), np.empty(len(points), np.int32))
    for index in range(count):
        points[index] = known[len(known) - count + index]
        _insert(table, points, index)
    marked, is_beside_large = np.empty(len(echoes), np.int64), np.empty(len(echoes), np.bool_)
    for echo in range(len(echoes)):
        x, y = echoes[echo, X], echoes[echo, Y]
        index, is_beside_large[echo] = _nearest(table, points, x, y)
        if index < 0:
            index, count = count, count + 1
            points[index]["x"], points[index]["y"], points[index]["first_seen"] = x, y, now
            _insert(table, points, index)
        _add_hit(points[index], x, y, now)
        marked[echo] = index
    return points[:count], marked, is_beside_large


@inner_kernel
def _add_hit(point: np.void, x: float, y: float, now: float) -> None:
    point["last_seen"], point["misses"], point["hits"] = now, 0.0, min(point["hits"] + 1, _MOST_HITS)
    share = 1 / point["hits"]
    point["x"] += share * (x - point["x"])
    point["y"] += share * (y - point["y"])


@inner_kernel
def _slot(column: int, row: int) -> int:
    return (column * _SLOTS_PER_COLUMN + row) % _SLOTS


@inner_kernel
def _insert(table: _SpatialHash, points: Array, index: int) -> None:
    slot = _slot(math.floor(points[index]["x"] / POINT_SPACING), math.floor(points[index]["y"] / POINT_SPACING))
    table.following[index], table.first[slot] = table.first[slot], index


@inner_kernel
def _nearest(table: _SpatialHash, points: Array, x: float, y: float) -> tuple[int, bool]:
    """The nearest point within the spacing, or -1, and whether any point beside the spot is on a large thing."""
    column, row = math.floor(x / POINT_SPACING), math.floor(y / POINT_SPACING)
    nearest, least, is_beside_large = -1, POINT_SPACING**2, False
    for neighbour in range(9):
        index = table.first[_slot(column + neighbour // 3 - 1, row + neighbour % 3 - 1)]
        while index >= 0:
            squared = (points[index]["x"] - x) ** 2 + (points[index]["y"] - y) ** 2
            if squared < least:
                nearest, least = index, squared
            if squared < _BESIDE**2 and is_large(points[index]):
                is_beside_large = True
            index = table.following[index]
    return nearest, is_beside_large
