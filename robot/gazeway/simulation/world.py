"""What is truly there: the map's occupied cells, and the chair among them."""

import math

from gazeway.compiled import kernel
from gazeway.geometry import Array, Pose
from gazeway.world.grid import Grid
from gazeway.world.polygon import signed_distance
from gazeway.world.rays import RayMap, cast_fan, ray_map

_WIDEST_GAP = 0.3


class World:
    def __init__(self, grid: Grid, corners: Array, chair_pose: Pose) -> None:
        self._rays, self._corners = ray_map(grid), corners
        self.chair_pose = chair_pose

    def ranges(self, sensor: Pose, angles: Array, max_range: float) -> Array:
        return cast_fan(self._rays, sensor.x, sensor.y, angles + sensor.theta, max_range)

    def gap(self) -> float:
        """Between the chair and the nearest wall, up to 30 cm; zero is contact."""
        return _gap_to_cells(self._rays, self.chair_pose.carry(self._corners))


@kernel
def _gap_to_cells(rays: RayMap, outline: Array) -> float:
    size, gap = rays.resolution, _WIDEST_GAP
    left, right, bottom, top = math.inf, -math.inf, math.inf, -math.inf
    for corner in range(len(outline)):
        left, right = min(left, outline[corner, 0] - rays.x - gap), max(right, outline[corner, 0] - rays.x + gap)
        bottom, top = min(bottom, outline[corner, 1] - rays.y - gap), max(top, outline[corner, 1] - rays.y + gap)
    for row in range(max(int(bottom / size), 0), min(int(top / size) + 1, rays.room.shape[0])):
        for column in range(max(int(left / size), 0), min(int(right / size) + 1, rays.room.shape[1])):
            x, y = rays.x + (column + 0.5) * size, rays.y + (row + 0.5) * size
            if rays.room[row, column] > 0 or signed_distance(outline, x, y) > gap + size:
                continue
            # Two polygons are nearest at a corner of one of them.
            for dx in (-size / 2, size / 2):
                for dy in (-size / 2, size / 2):
                    gap = min(gap, signed_distance(outline, x + dx, y + dy))
            for corner in range(len(outline)):
                dx, dy = abs(outline[corner, 0] - x) - size / 2, abs(outline[corner, 1] - y) - size / 2
                gap = min(gap, math.hypot(max(dx, 0.0), max(dy, 0.0)))
    return max(gap, 0.0)
