"""The heuristic of hybrid A*: the cost to go for the footprint's widest disc, ignoring the chair's heading."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gazeway.compiled import inner_kernel, kernel
from gazeway.geometry import Array, Goal, Pose
from gazeway.planning.costmap import Costmap
from gazeway.planning.footprint import MAX_CLEARANCE, Footprint
from gazeway.planning.wavefront import Wavefront, propagate_wavefront
from gazeway.world.distance import DistanceField

START_ZONE_RADIUS = 1.2  # metres round the start within which a chair parked too close may stay too close
_INFLATION_COST = 3  # extra cost of a metre at zero clearance; trades a route's length against its clearance
_SQUEEZE_CLEARANCE = 0.045  # metres; a route with less clearance is a last resort
_SQUEEZE_COST = 150  # extra cost for each metre of clearance below that; tuned in simulation
_START_OVERLAP = 0.03  # metres by which the disc may overlap a wall near a tight start
_GOAL_RADIUS_CELLS = 1.5  # takes in all the coarse nodes round the goal
_COARSE_OPTIMISM = 0.02  # metres taken off a coarse node's clearance, which is the best of its block


class Heuristic(NamedTuple):
    grid: DistanceField
    wavefront: Wavefront
    disc_x: float
    disc_y: float


@inner_kernel
def clearance_cost(clearance: float) -> float:
    """The cost of one metre at a clearance. It plays the part of a costmap's inflation cost."""
    return (
        1
        + _INFLATION_COST * (max(MAX_CLEARANCE - clearance, 0.0) / MAX_CLEARANCE) ** 3
        + _SQUEEZE_COST * max(_SQUEEZE_CLEARANCE - clearance, 0.0)
    )


def heuristic_to(
    costmap: Costmap, footprint: Footprint, target: Goal, margin: float, tight_starts: Sequence[Pose]
) -> Heuristic:
    disc_x, disc_y, radius = footprint.discs[0].tolist()
    coarse = costmap.coarse
    step_costs = _step_costs(coarse, radius, margin - costmap.fine.spacing / 2)
    for pose in tight_starts:
        cells, _ = _cells_near(coarse, pose.x, pose.y, START_ZONE_RADIUS)
        cells = cells[(coarse.metres.flat[cells] > radius - _START_OVERLAP) & np.isinf(step_costs.flat[cells])]
        step_costs.flat[cells] = clearance_cost(0.0) * coarse.spacing
    if target.theta is None:
        cells, costs = _cells_near(coarse, target.x, target.y, coarse.spacing + math.hypot(disc_x, disc_y))
    else:
        disc = Pose(target.x, target.y, target.theta).compose(Pose(disc_x, disc_y))
        cells, costs = _cells_near(coarse, disc.x, disc.y, _GOAL_RADIUS_CELLS * coarse.spacing)
    open_cells = np.isfinite(step_costs.flat[cells])
    wavefront = propagate_wavefront(step_costs, coarse.spacing, cells[open_cells], costs[open_cells])
    return Heuristic(coarse, wavefront, disc_x, disc_y)


def _cells_near(grid: DistanceField, x: float, y: float, radius: float) -> tuple[Array, Array]:
    """The flat indices of the nodes within a radius, and their distances. The grid's rim is left out."""
    height, width = grid.metres.shape
    u, v, reach = (x - grid.x) / grid.spacing, (y - grid.y) / grid.spacing, radius / grid.spacing
    columns = np.arange(max(1, math.ceil(u - reach)), min(width - 1, math.floor(u + reach) + 1))
    rows = np.arange(max(1, math.ceil(v - reach)), min(height - 1, math.floor(v + reach) + 1))[:, None]
    distances = np.hypot(columns - u, rows - v) * grid.spacing
    return (rows * width + columns)[distances <= radius], distances[distances <= radius]


@kernel
def _step_costs(grid: DistanceField, radius: float, margin: float) -> Array:
    step_costs = np.full(grid.metres.shape, np.inf, np.float32)
    for row in range(1, len(step_costs) - 1):
        for column in range(1, grid.metres.shape[1] - 1):
            clearance = grid.metres[row, column] - radius
            if clearance >= margin:
                step_costs[row, column] = clearance_cost(clearance - _COARSE_OPTIMISM) * grid.spacing
    return step_costs


@inner_kernel
def heuristic_at(heuristic: Heuristic, x: float, y: float, theta: float) -> tuple[float, float]:
    """The cost to go, which is infinite where the disc cannot reach the target, and the direction to take."""
    cos, sin, grid = math.cos(theta), math.sin(theta), heuristic.grid
    u = (x + cos * heuristic.disc_x - sin * heuristic.disc_y - grid.x) / grid.spacing
    v = (y + sin * heuristic.disc_x + cos * heuristic.disc_y - grid.y) / grid.spacing
    costs = heuristic.wavefront.cost
    if not (0 <= u < costs.shape[1] - 1 and 0 <= v < costs.shape[0] - 1):
        return math.inf, 0.0
    least, best_row, best_column = math.inf, 0, 0
    for row in range(int(v), int(v) + 2):
        for column in range(int(u), int(u) + 2):
            cost = costs[row, column] + 2 * grid.spacing * math.sqrt((u - column) ** 2 + (v - row) ** 2)
            if cost < least:
                least, best_row, best_column = cost, row, column
    direction_x = heuristic.wavefront.direction_x[best_row, best_column]
    direction_y = heuristic.wavefront.direction_y[best_row, best_column]
    return least, math.atan2(direction_y, direction_x)
