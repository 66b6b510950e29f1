"""Occupancy grid mapping with known poses, by counting: a cell is occupied if enough beams that reach it end there."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from gazeway.compiled import inner_kernel, kernel
from gazeway.errors import GazewayError
from gazeway.geometry import Array, Pose
from gazeway.perception.view import RANGE, View, end_points
from gazeway.world.floor_plan import MAX_CELLS
from gazeway.world.grid import FREE, OCCUPIED, UNKNOWN, Grid

_MAX_RANGE = 15.0  # metres; farther echoes are not drawn
_RESOLUTIONS = (0.025, 0.05, 0.1, 0.2)  # metres; the finest that fits the limits on cells is used
_FINE_CELLS = 1_500_000  # the most cells in a map finer than 5 cm: about 30 x 30 m
_OCCUPIED_SHARE = 0.25  # of a cell's visits that must be hits; trades thin walls against traces of passers-by
_WIDEST_FAN = 0.035  # radians between two beams, within which the floor between them counts as seen
_MAX_VISITS = 60_000  # keeps the 16-bit counters from overflowing
_BORDER = 0.5  # metres of unknown space round the map
_COARSE_FROM = 0.05  # metres; from this resolution up, only the map's own limit on cells applies
_MIN_FREE_WIDTH = 0.15  # metres; a thinner strip of free cells is a stray beam


def rays_of(view: View) -> Array:
    """Rows of x and y where a beam began, and where it ended."""
    echoes = view.echoes[view.echoes[:, RANGE] < _MAX_RANGE]
    return np.c_[echoes[:, :2], end_points(echoes)].astype(np.float32)


def occupancy_grid_of(scans: Sequence[tuple[Pose, Array]], resolution: float | None = None) -> Grid:
    """Unless given, the resolution is finer for a home than for a large building."""
    boxes = np.array([_box_of(pose.transform(rays.reshape(-1, 2))) for pose, rays in scans if len(rays)])
    low, high = boxes[:, 0].min(axis=0) - _BORDER, boxes[:, 1].max(axis=0) + _BORDER
    area = float((high - low).prod())
    fitting = (size for size in _RESOLUTIONS if area / size**2 < (_FINE_CELLS if size < _COARSE_FROM else MAX_CELLS))
    size = resolution or next(fitting, _RESOLUTIONS[-1])
    if area / size**2 > MAX_CELLS:
        raise GazewayError(
            f"the drive covers {high[0] - low[0]:.0f} x {high[1] - low[1]:.0f} m, "
            f"which is over {MAX_CELLS // 1_000_000} million cells of {size:g} m"
        )
    low = np.floor(low / size) * size
    shape = np.ceil((high - low) / size).astype(int)[::-1]
    hits, visits = np.zeros(shape, np.uint16), np.zeros(shape, np.uint16)
    for pose, rays in scans:
        _trace_rays(((pose.transform(rays.reshape(-1, 2)) - low) / size).reshape(-1, 4), hits, visits)
    cells = np.where(visits > 0, np.uint8(FREE), np.uint8(UNKNOWN))
    cells[hits > visits // round(1 / _OCCUPIED_SHARE)] = OCCUPIED
    _drop_strays(cells, size)
    return Grid(cells, size, float(low[0]), float(low[1]))


def _box_of(points: Array) -> tuple[Array, Array]:
    return points.min(axis=0), points.max(axis=0)


def _drop_strays(cells: Array, resolution: float) -> None:
    """Removes thin fans of free cells, left by beams that passed through a chink or a window, or met a mirror."""
    side, is_known = max(3, round(_MIN_FREE_WIDTH / resolution) | 1), cells != UNKNOWN
    is_broad = ndimage.maximum_filter(ndimage.minimum_filter(is_known, side), side + 2)
    cells[~is_broad & (cells == FREE)] = UNKNOWN
    cells[~ndimage.maximum_filter(cells == FREE, 2 * side + 1)] = UNKNOWN


@inner_kernel
def _count_visit(hits: Array, visits: Array, x: float, y: float, is_hit: int) -> None:
    row, column = int(y), int(x)
    if 0 <= row < hits.shape[0] and 0 <= column < hits.shape[1] and visits[row, column] < _MAX_VISITS:
        visits[row, column] += 1
        hits[row, column] += is_hit


@kernel
def _trace_rays(rays: Array, hits: Array, visits: Array) -> None:
    """Rays are in cells. A hit counts for the cell just behind the echo, so a wall's face is where it was seen."""
    last_x = last_y = last_length = 0.0
    for ray in range(len(rays)):
        x, y = rays[ray, 0], rays[ray, 1]
        length = math.hypot(rays[ray, 2] - x, rays[ray, 3] - y) + 1e-9
        dx, dy = (rays[ray, 2] - x) / length, (rays[ray, 3] - y) / length
        for step in range(int(length - 0.5)):
            _count_visit(hits, visits, x + step * dx, y + step * dy, 0)
        _count_visit(hits, visits, x + (length + 0.5) * dx, y + (length + 0.5) * dy, 1)
        fan, shorter = math.hypot(dx - last_x, dy - last_y), min(length, last_length) - 2
        if fan < _WIDEST_FAN and ray > 0 and abs(rays[ray - 1, 0] - x) + abs(rays[ray - 1, 1] - y) < 1:
            for step in range(int(1 / (fan + 1e-6)), int(shorter)):
                parts = int(fan * step) + 1
                for part in range(1, parts):
                    row = int(y + step * (dy + (last_y - dy) * part / parts))
                    column = int(x + step * (dx + (last_x - dx) * part / parts))
                    visits[row, column] = max(visits[row, column], 1)
        last_x, last_y, last_length = dx, dy, length
