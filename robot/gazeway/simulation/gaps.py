"""The exact distance from an outline to a grid's occupied cells."""

import math

from gazeway.compiled import kernel
from gazeway.geometry import Array
from gazeway.world.polygon import signed_distance
from gazeway.world.rays import RayMap


@kernel
def gap_to_cells(rays: RayMap, outline: Array, widest: float) -> float:
    size, gap = rays.resolution, widest
    left, right, bottom, top = math.inf, -math.inf, math.inf, -math.inf
    for corner in range(len(outline)):
        left, right = min(left, outline[corner, 0] - rays.x - gap), max(right, outline[corner, 0] - rays.x + gap)
        bottom, top = min(bottom, outline[corner, 1] - rays.y - gap), max(top, outline[corner, 1] - rays.y + gap)
    for row in range(max(int(bottom / size), 0), min(int(top / size) + 1, rays.room.shape[0])):
        column, end = max(int(left / size), 0), min(int(right / size) + 1, rays.room.shape[1])
        while column < end:
            x, y, room = rays.x + (column + 0.5) * size, rays.y + (row + 0.5) * size, int(rays.room[row, column])
            spare = room or int((signed_distance(outline, x, y) - gap) / size)  # cells, in which nothing is nearer
            column += max(spare, 1)
            if spare > 0:
                continue
            # Two polygons are nearest at a corner of one of them.
            for dx in (-size / 2, size / 2):
                for dy in (-size / 2, size / 2):
                    gap = min(gap, signed_distance(outline, x + dx, y + dy))
            for corner in range(len(outline)):
                dx, dy = abs(outline[corner, 0] - x) - size / 2, abs(outline[corner, 1] - y) - size / 2
                gap = min(gap, math.hypot(max(dx, 0.0), max(dy, 0.0)))
    return max(gap, 0.0)
