"""Distance to a polygon, for use inside kernels."""

import math

from gazeway.compiled import inner_kernel, kernel
from gazeway.geometry import Array


@inner_kernel
def signed_distance(corners: Array, x: float, y: float) -> float:
    """From a point to a polygon's edge; negative inside."""
    nearest, inside = math.inf, False
    x0, y0 = corners[-1, 0], corners[-1, 1]
    for index in range(len(corners)):
        x1, y1 = corners[index, 0], corners[index, 1]
        dx, dy = x1 - x0, y1 - y0
        along = min(max(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy + 1e-18), 0.0), 1.0)
        nearest = min(nearest, (x0 + along * dx - x) ** 2 + (y0 + along * dy - y) ** 2)
        if (y0 > y) != (y1 > y) and x < x0 + (y - y0) / dy * dx:
            inside = not inside
        x0, y0 = x1, y1
    return -math.sqrt(nearest) if inside else math.sqrt(nearest)


@inner_kernel
def distance_and_normal(corners: Array, x: float, y: float) -> tuple[float, float, float]:
    """The signed distance, and the direction in which it grows."""
    distance, step = signed_distance(corners, x, y), 1e-4
    along_x, along_y = signed_distance(corners, x + step, y), signed_distance(corners, x, y + step)
    return distance, (along_x - distance) / step, (along_y - distance) / step


@kernel
def least_gap(corners: Array, points: Array, most: float) -> float:
    for point in range(len(points)):
        most = min(most, signed_distance(corners, points[point, 0], points[point, 1]))
    return most
