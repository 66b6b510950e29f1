"""Furniture: unmapped surfaces that stay. They are marked and cleared as obstacle memory does it, but never expire."""

import math
from functools import lru_cache

import numpy as np
import shapely
from scipy import sparse, spatial

from gazeway.compiled import kernel
from gazeway.geometry import Array
from gazeway.perception.obstacles.clearing import MISSES_TO_CLEAR, count_misses
from gazeway.perception.obstacles.marking import MOST_POINTS, mark
from gazeway.perception.unmapped_echoes import LEG, MIXED, SHAPE, unmapped_echoes
from gazeway.perception.view import X, Y
from gazeway.world.doorways import doorways_of
from gazeway.world.grid import KEEP_OUT, Grid
from gazeway.world.rays import RayMap, cast_ray
from gazeway.world.walls import Walls

STAYS_SECONDS = 60.0  # between its first echo and its last; what is carried through a room is gone sooner
_FARTHEST = 4.0  # m from a laser; beyond it, half a degree of error in heading is more than the points' spacing
_SAME_THING = 0.1  # m between neighbouring points; two people stand farther apart
_WIDEST_PERSON = 0.5  # m, the diagonal of both legs; nothing smaller is learnt, however long it stays
_THINNEST_SHIN = 0.09  # m; but for what is thinner than this and in a keep-out zone, which is a table's leg


def with_scan(points: Array, beams: Array, stored: Grid, walls: Walls, t: float) -> Array:
    """`points` are of obstacle memory's kind, and `beams` are one laser's, in the plan's frame."""
    points = points.copy()
    count_misses(points, beams)
    points = points[points["misses"] < MISSES_TO_CLEAR]
    if len(points) > MOST_POINTS:
        points = points[np.argsort(points["last_seen"], kind="stable")]
    echoes = unmapped_echoes(walls.field, beams)
    is_solid = (echoes[:, SHAPE] != MIXED) & ((echoes[:, SHAPE] != LEG) | _are_kept_out(echoes, stored))
    return mark(points, echoes[is_solid & _are_in_plain_view(walls.rays, echoes, beams[0, X], beams[0, Y])], t)[0]


def furniture_among(points: Array, stored: Grid) -> Array:
    """Nothing is learnt where a door may swing, so that neither an open door nor a shut one becomes a wall."""
    points = points[points["last_seen"] - points["first_seen"] >= STAYS_SECONDS]
    spots = np.c_[points["x"], points["y"]]
    is_table_leg = (_sizes(spots) < _THINNEST_SHIN) & _are_kept_out(spots, stored)
    others = spots[~is_table_leg & ~shapely.contains_xy(_door_swings(stored), *spots.T)]
    return np.vstack([spots[is_table_leg], others[_sizes(others) > _WIDEST_PERSON]])


def things_of(spots: Array) -> Array:
    """For each point, the number of the thing that it is on."""
    pairs = spatial.KDTree(spots).query_pairs(_SAME_THING, output_type="ndarray")
    links = sparse.coo_matrix((np.ones(len(pairs), bool), pairs.T), (len(spots), len(spots)))
    return sparse.csgraph.connected_components(links, directed=False)[1]


def _sizes(spots: Array) -> Array:
    """For each point, the diagonal of the thing that it is on."""
    things = things_of(spots)
    lows, negated_highs = np.full((2, things.max(initial=0) + 1, 2), math.inf)
    np.minimum.at(lows, things, spots)
    np.minimum.at(negated_highs, things, -spots)
    return np.hypot(*(lows + negated_highs).T)[things]


def _are_kept_out(spots: Array, stored: Grid) -> Array:
    cells = ((spots[:, :2] - (stored.x, stored.y)) // stored.resolution).astype(int)
    return stored.cells.flat[np.ravel_multi_index(cells.T[::-1], stored.cells.shape, mode="clip")] == KEEP_OUT


@lru_cache(maxsize=1)
def _door_swings(stored: Grid) -> shapely.Geometry:
    swings = shapely.union_all([doorway.swing for doorway in doorways_of(stored)])
    shapely.prepare(swings)
    return swings


@kernel
def _are_in_plain_view(walls: RayMap, echoes: Array, x: float, y: float) -> Array:
    """What shows through a wall is outside a window, or an image in a mirror."""
    are_in_view = np.zeros(len(echoes), np.bool_)
    for echo in range(len(echoes)):
        dx, dy = echoes[echo, X] - x, echoes[echo, Y] - y
        distance = math.sqrt(dx * dx + dy * dy)
        if 0 < distance < _FARTHEST:
            are_in_view[echo] = cast_ray(walls, x, y, dx / distance, dy / distance, distance) == math.inf
    return are_in_view
