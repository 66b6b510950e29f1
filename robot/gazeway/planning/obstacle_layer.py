"""Adds what the map lacks to the space that a route may use."""

import math

from gazeway.compiled import kernel
from gazeway.geometry import Array
from gazeway.planning.costmap import Costmap, with_coarse
from gazeway.world.distance import Field


def with_obstacles(costmap: Costmap, obstacles: Array, reach: float) -> Costmap:
    """`obstacles` are rows of x, y and the room to leave. Distances beyond `reach` do not matter."""
    fine = costmap.fine._replace(metres=costmap.fine.metres.copy())
    _stamp(fine, obstacles, reach)
    return with_coarse(fine)


@kernel
def _stamp(field: Field, obstacles: Array, reach: float) -> None:
    metres, spacing = field.metres, field.spacing
    for point in range(len(obstacles)):
        u, v, room = (
            (obstacles[point, 0] - field.x) / spacing,
            (obstacles[point, 1] - field.y) / spacing,
            obstacles[point, 2],
        )
        cells = (reach + room) / spacing
        left, right = max(int(u - cells), 0), min(int(u + cells) + 2, metres.shape[1])
        for row in range(max(int(v - cells), 0), min(int(v + cells) + 2, metres.shape[0])):
            line = metres[row, left:right]
            for column in range(len(line)):
                line[column] = min(line[column], math.sqrt((left + column - u) ** 2 + (row - v) ** 2) * spacing - room)
