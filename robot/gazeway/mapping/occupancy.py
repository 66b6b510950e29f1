"""An occupancy grid from scans at known poses: a cell is a wall if enough of the beams that reached it ended there."""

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

_FARTHEST = 15.0
_RESOLUTIONS, _FINE_CELLS = (0.025, 0.05, 0.1, 0.2), 1_500_000
_WALL_SHARE = 0.25
_WIDEST_FAN = 0.035  # radians between two beams, within which the floor between them counts as seen
_MOST_COUNTED = 60_000


def rays_of(view: View) -> Array:
    """Rows of x and y where a beam began, and where it ended."""
    echoes = view.echoes[view.echoes[:, RANGE] < _FARTHEST]
    return np.c_[echoes[:, :2], end_points(echoes)].astype(np.float32)


def occupancy_grid_of(scans: Sequence[tuple[Pose, Array]], resolution: float | None = None) -> Grid:
    """Unless given, the resolution is finer for a home than for a large building."""
    reach = np.array([_box_of(pose.transform(rays.reshape(-1, 2))) for pose, rays in scans if len(rays)])
    low, high = reach[:, 0].min(axis=0) - 0.5, reach[:, 1].max(axis=0) + 0.5
    area = float((high - low).prod())
    fitting = (size for size in _RESOLUTIONS if area / size**2 < (_FINE_CELLS if size < 0.05 else MAX_CELLS))
    size = resolution or next(fitting, _RESOLUTIONS[-1])
    if area / size**2 > MAX_CELLS:
        raise GazewayError(
            f"the drive covers {high[0] - low[0]:.0f} x {high[1] - low[1]:.0f} m, "
            f"which is over {MAX_CELLS // 1_000_000} million cells of {size:g} m"
        )
    low = np.floor(low / size) * size
    shape = np.ceil((high - low) / size).astype(int)[::-1]
    ended, reached = np.zeros(shape, np.uint16), np.zeros(shape, np.uint16)
    for pose, rays in scans:
        _count(((pose.transform(rays.reshape(-1, 2)) - low) / size).reshape(-1, 4), ended, reached)
    cells = np.where(reached > 0, np.uint8(FREE), np.uint8(UNKNOWN))
    cells[ended > reached // round(1 / _WALL_SHARE)] = OCCUPIED
    _drop_strays(cells, size)
    return Grid(cells, size, float(low[0]), float(low[1]))


def _box_of(points: Array) -> tuple[Array, Array]:
    return points.min(axis=0), points.max(axis=0)


def _drop_strays(cells: Array, resolution: float) -> None:
    """Thin fans of floor are beams that slipped through a chink or a window, or met a mirror."""
    side, is_known = max(3, round(0.15 / resolution) | 1), cells != UNKNOWN
    is_broad = ndimage.maximum_filter(ndimage.minimum_filter(is_known, side), side + 2)
    cells[~is_broad & (cells == FREE)] = UNKNOWN
    cells[~ndimage.maximum_filter(cells == FREE, 2 * side + 1)] = UNKNOWN


@inner_kernel
def _tally(ended: Array, reached: Array, x: float, y: float, ends_here: int) -> None:
    row, column = int(y), int(x)
    if 0 <= row < ended.shape[0] and 0 <= column < ended.shape[1] and reached[row, column] < _MOST_COUNTED:
        reached[row, column] += 1
        ended[row, column] += ends_here


@kernel
def _count(rays: Array, ended: Array, reached: Array) -> None:
    """In cells. An echo counts for the cell just behind it, so that a wall's face is where the laser saw it."""
    last_x = last_y = last_length = 0.0
    for ray in range(len(rays)):
        x, y = rays[ray, 0], rays[ray, 1]
        length = math.hypot(rays[ray, 2] - x, rays[ray, 3] - y) + 1e-9
        dx, dy = (rays[ray, 2] - x) / length, (rays[ray, 3] - y) / length
        for step in range(int(length - 0.5)):
            _tally(ended, reached, x + step * dx, y + step * dy, 0)
        _tally(ended, reached, x + (length + 0.5) * dx, y + (length + 0.5) * dy, 1)
        fan, shorter = math.hypot(dx - last_x, dy - last_y), min(length, last_length) - 2
        if fan < _WIDEST_FAN and ray > 0 and abs(rays[ray - 1, 0] - x) + abs(rays[ray - 1, 1] - y) < 1:
            for step in range(int(1 / (fan + 1e-6)), int(shorter)):
                parts = int(fan * step) + 1
                for part in range(1, parts):
                    row = int(y + step * (dy + (last_y - dy) * part / parts))
                    column = int(x + step * (dx + (last_x - dx) * part / parts))
                    reached[row, column] = max(reached[row, column], 1)
        last_x, last_y, last_length = dx, dy, length
