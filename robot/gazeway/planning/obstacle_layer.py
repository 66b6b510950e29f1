"""The costmap's obstacle layer: adds sensed obstacles that the map lacks."""

import math

from gazeway.compiled import kernel
from gazeway.geometry import Array
from gazeway.planning.costmap import Costmap, costmap_from_field
from gazeway.world.distance import DistanceField


def with_obstacles(costmap: Costmap, obstacles: Array, reach: float) -> Costmap:
    """`obstacles` are rows of x, y and an inflation radius. Distances beyond `reach` are not updated."""
    fine = costmap.fine._replace(metres=costmap.fine.metres.copy())
    _mark_obstacles(fine, obstacles, reach)
    return costmap_from_field(fine)


@kernel
def _mark_obstacles(field: DistanceField, obstacles: Array, reach: float) -> None:
    metres, spacing = field.metres, field.spacing
    for point in range(len(obstacles)):
        u, v, inflation = (
            (obstacles[point, 0] - field.x) / spacing,
            (obstacles[point, 1] - field.y) / spacing,
            obstacles[point, 2],
        )
        cells = (reach + inflation) / spacing
        left, right = max(int(u - cells), 0), min(int(u + cells) + 2, metres.shape[1])
        for row in range(max(int(v - cells), 0), min(int(v + cells) + 2, metres.shape[0])):
            line = metres[row, left:right]
            for column in range(len(line)):
                line[column] = min(
                    line[column], math.sqrt((left + column - u) ** 2 + (row - v) ** 2) * spacing - inflation
                )
