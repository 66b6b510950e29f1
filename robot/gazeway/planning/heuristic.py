"""The cost of going on from a pose, guessed by moving only the chair's widest disc. It steers the search."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gazeway.compiled import inner_kernel, kernel
from gazeway.geometry import Array, Goal, Pose
from gazeway.planning.costmap import Costmap
from gazeway.planning.footprint import ROOMY, Footprint
from gazeway.planning.wavefront import Wavefront, spread
from gazeway.world.distance import Field

TIGHT_END = 1.2  # metres round the start in which a chair that is parked too close may stay so


class Heuristic(NamedTuple):
    lattice: Field
    wavefront: Wavefront
    disc_x: float
    disc_y: float


@inner_kernel
def clearance_cost(clearance: float) -> float:
    """What a metre costs at a clearance: the roomy way is preferred, and a squeeze is a last resort."""
    return 1 + 3 * (max(ROOMY - clearance, 0.0) / ROOMY) ** 3 + 150 * max(0.045 - clearance, 0.0)


def heuristic_to(
    costmap: Costmap, footprint: Footprint, target: Goal, margin: float, tight: Sequence[Pose]
) -> Heuristic:
    disc_x, disc_y, radius = footprint.discs[0].tolist()
    coarse = costmap.coarse
    tolls = _tolls(coarse, radius, margin - costmap.fine.spacing / 2)
    for pose in tight:
        cells, _ = _cells_near(coarse, pose.x, pose.y, TIGHT_END)
        cells = cells[(coarse.metres.flat[cells] > radius - 0.03) & np.isinf(tolls.flat[cells])]
        tolls.flat[cells] = clearance_cost(0.0) * coarse.spacing
    if target.theta is None:
        cells, costs = _cells_near(coarse, target.x, target.y, coarse.spacing + math.hypot(disc_x, disc_y))
    else:
        disc = Pose(target.x, target.y, target.theta).compose(Pose(disc_x, disc_y))
        cells, costs = _cells_near(coarse, disc.x, disc.y, 1.5 * coarse.spacing)
    open_cells = np.isfinite(tolls.flat[cells])
    return Heuristic(coarse, spread(tolls, coarse.spacing, cells[open_cells], costs[open_cells]), disc_x, disc_y)


def _cells_near(lattice: Field, x: float, y: float, radius: float) -> tuple[Array, Array]:
    """Flat indices and distances, the rim left out."""
    height, width = lattice.metres.shape
    u, v, reach = (x - lattice.x) / lattice.spacing, (y - lattice.y) / lattice.spacing, radius / lattice.spacing
    columns = np.arange(max(1, math.ceil(u - reach)), min(width - 1, math.floor(u + reach) + 1))
    rows = np.arange(max(1, math.ceil(v - reach)), min(height - 1, math.floor(v + reach) + 1))[:, None]
    distances = np.hypot(columns - u, rows - v) * lattice.spacing
    return (rows * width + columns)[distances <= radius], distances[distances <= radius]


@kernel
def _tolls(lattice: Field, radius: float, margin: float) -> Array:
    tolls = np.full(lattice.metres.shape, np.inf, np.float32)
    for row in range(1, len(tolls) - 1):
        for column in range(1, lattice.metres.shape[1] - 1):
            clearance = lattice.metres[row, column] - radius
            if clearance >= margin:
                tolls[row, column] = clearance_cost(clearance - 0.02) * lattice.spacing
    return tolls


@inner_kernel
def heuristic_at(heuristic: Heuristic, x: float, y: float, theta: float) -> tuple[float, float]:
    """The cost to go, infinite where the disc is cut off, and the direction to take."""
    cos, sin, lattice = math.cos(theta), math.sin(theta), heuristic.lattice
    u = (x + cos * heuristic.disc_x - sin * heuristic.disc_y - lattice.x) / lattice.spacing
    v = (y + sin * heuristic.disc_x + cos * heuristic.disc_y - lattice.y) / lattice.spacing
    costs = heuristic.wavefront.cost
    if not (0 <= u < costs.shape[1] - 1 and 0 <= v < costs.shape[0] - 1):
        return math.inf, 0.0
    least, best_row, best_column = math.inf, 0, 0
    for row in range(int(v), int(v) + 2):
        for column in range(int(u), int(u) + 2):
            cost = costs[row, column] + 2 * lattice.spacing * math.sqrt((u - column) ** 2 + (v - row) ** 2)
            if cost < least:
                least, best_row, best_column = cost, row, column
    way_x, way_y = heuristic.wavefront.way_x[best_row, best_column], heuristic.wavefront.way_y[best_row, best_column]
    return least, math.atan2(way_y, way_x)
