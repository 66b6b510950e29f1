"""Distance fields (Euclidean distance transforms): how far each node of a grid lies from the nearest marked one."""

import math
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from gazeway.compiled import inner_kernel, kernel
from gazeway.geometry import Array

_TILE = 512


class DistanceField(NamedTuple):
    metres: Array  # float32 [row, column]
    spacing: float
    x: float  # of metres[0, 0]
    y: float


def distances_to(marked: Array, spacing: float, farthest: float) -> Array:
    """Exact up to `farthest`. It works in tiles, since scipy needs some 30 bytes for each cell at once."""
    metres = np.full(marked.shape, farthest, np.float32)
    halo = int(farthest / spacing) + 1
    for top in range(0, marked.shape[0], _TILE):
        for left in range(0, marked.shape[1], _TILE):
            row, column = max(top - halo, 0), max(left - halo, 0)
            window = marked[row : top + _TILE + halo, column : left + _TILE + halo]
            tile = metres[top : top + _TILE, left : left + _TILE]
            if window.all():
                tile[:] = 0
            elif window.any():
                near = ndimage.distance_transform_edt(~window)[top - row :, left - column :][:_TILE, :_TILE]
                np.minimum(near * spacing, farthest, out=tile, casting="same_kind")
    return metres


def with_points(field: DistanceField, points: Array, reach: float) -> DistanceField:
    """`points` are rows of x, y and a radius. Distances beyond `reach` are not updated."""
    marked = field._replace(metres=field.metres.copy())
    _mark_points(marked, points, reach)
    return marked


@kernel
def _mark_points(field: DistanceField, points: Array, reach: float) -> None:
    metres, spacing = field.metres, field.spacing
    for point in range(len(points)):
        u, v, radius = (points[point, 0] - field.x) / spacing, (points[point, 1] - field.y) / spacing, points[point, 2]
        cells = (reach + radius) / spacing
        left, right = max(int(u - cells), 0), max(min(int(u + cells) + 2, metres.shape[1]), 0)
        for row in range(max(int(v - cells), 0), min(int(v + cells) + 2, metres.shape[0])):
            line = metres[row, left:right]
            for column in range(len(line)):
                line[column] = min(
                    line[column], math.sqrt((left + column - u) ** 2 + (row - v) ** 2) * spacing - radius
                )


@inner_kernel
def distance_and_gradient(field: DistanceField, x: float, y: float) -> tuple[float, float, float]:
    """The bilinearly interpolated distance, and its gradient in x and y. Outside the grid, the rim's value holds."""
    metres = field.metres
    u = min(max((x - field.x) / field.spacing, 0.0), metres.shape[1] - 1.001)
    v = min(max((y - field.y) / field.spacing, 0.0), metres.shape[0] - 1.001)
    # Signed numbers convert quickly, and unsigned ones index without a check for negatives.
    column, row, one = np.uint64(np.int32(u)), np.uint64(np.int32(v)), np.uint64(1)
    u -= float(np.int32(u))
    v -= float(np.int32(v))
    low_rise = metres[row, column + one] - metres[row, column]
    high_rise = metres[row + one, column + one] - metres[row + one, column]
    low = metres[row, column] + u * low_rise
    high = metres[row + one, column] + u * high_rise
    return low + v * (high - low), (low_rise + v * (high_rise - low_rise)) / field.spacing, (high - low) / field.spacing
