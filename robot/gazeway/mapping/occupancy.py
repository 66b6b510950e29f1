"""Occupancy grid mapping with known poses, by counting: a cell is occupied if enough beams that reach it end there."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from gazeway.compiled import inner_kernel, kernel
from gazeway.errors import GazewayError
from gazeway.geometry import Array, Pose
from gazeway.perception.view import DX, DY, RANGE, View, end_points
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
_SHORT_REACH = 6.0  # metres; a laser that sees farther has no echo indoors only from glass or something dark
_SHORT_LASER_SHARE = 0.1  # of the beams; a short laser has more without an echo than dark furniture explains
_SILENT_METRES = 2.0  # at most, of a beam without an echo that count as floor; dark things echo from this near
_SURE_REACH = 0.8  # of the farthest echo's range, within which a wall would have echoed
_SECTORS = 72  # of 5 degrees round the chair; one that has never echoed is masked


class PosedScan(NamedTuple):
    pose: Pose
    rays: Array  # rows of x and y where a beam began, and where it echoed, in the chair's frame
    silent: Array  # rows of x and y where a beam without an echo began, and its unit direction

    @classmethod
    def of(cls, view: View) -> "PosedScan":
        echoes, silent = view.echoes[view.echoes[:, RANGE] < _MAX_RANGE], view.beams[np.isinf(view.beams[:, RANGE])]
        return cls(Pose(), np.c_[echoes[:, :2], end_points(echoes)].astype("f4"), silent[:, : DY + 1].astype("f4"))

    @property
    def placed_rays(self) -> Array:
        return self.pose.transform(self.rays.reshape(-1, 2)).reshape(-1, 4)


def occupancy_grid_of(scans: Sequence[PosedScan], resolution: float | None = None) -> Grid:
    """Unless given, the resolution is finer for a home than for a large building."""
    boxes = np.array([_box_of(scan.placed_rays.reshape(-1, 2)) for scan in scans if len(scan.rays)])
    track_low, track_high = _box_of(np.array([scan.pose[:2] for scan in scans]))
    silent_metres, has_echoed = _trust_in_silence(scans)
    low = np.minimum(boxes[:, 0].min(axis=0), track_low - max(silent_metres, _BORDER)) - _BORDER
    high = np.maximum(boxes[:, 1].max(axis=0), track_high + max(silent_metres, _BORDER)) + _BORDER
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
    grid = Grid(np.full(shape, UNKNOWN, np.uint8), size, float(low[0]), float(low[1]))
    hits, visits = count_beams(grid, scans)
    grid.cells[visits > 0] = FREE
    grid.cells[hits > visits // round(1 / _OCCUPIED_SHARE)] = OCCUPIED
    if silent_metres:
        is_by_wall = ndimage.maximum_filter(grid.cells == OCCUPIED, 3)
        for pose, _, silent in scans:
            beams = silent[has_echoed[_sectors_of(silent[:, DX:])]]
            starts, directions = (
                in_cells(grid, pose.transform(beams[:, :2])),
                Pose(theta=pose.theta).transform(beams[:, DX:]),
            )
            _clear_silent_beams(starts, directions, silent_metres / size, is_by_wall, grid.cells)
    _drop_strays(grid.cells, size)
    return grid


def count_beams(grid: Grid, scans: Sequence[PosedScan]) -> tuple[Array, Array]:
    """For each cell, the beams that ended there, and all that reached it."""
    hits, visits = np.zeros(grid.cells.shape, np.uint16), np.zeros(grid.cells.shape, np.uint16)
    for scan in scans:
        _trace_rays(in_cells(grid, scan.placed_rays), hits, visits)
    return hits, visits


def in_cells(grid: Grid, rows: Array) -> Array:
    """Rows of points or of rays, measured in cells from the grid's corner."""
    return ((rows.reshape(-1, 2) - (grid.x, grid.y)) / grid.resolution).reshape(rows.shape)


def _trust_in_silence(scans: Sequence[PosedScan]) -> tuple[float, Array]:
    """How many metres of a beam without an echo are floor, and in which sectors round the chair."""
    if sum(len(scan.silent) for scan in scans) <= _SHORT_LASER_SHARE * sum(len(scan.rays) for scan in scans):
        return 0.0, np.zeros(_SECTORS, bool)
    echoes, silences, farthest = np.zeros(_SECTORS), np.zeros(_SECTORS), 0.0
    for _, rays, silent in scans:
        beams = rays[:, 2:] - rays[:, :2]
        echoes += np.bincount(_sectors_of(beams), minlength=_SECTORS)
        silences += np.bincount(_sectors_of(silent[:, DX:]), minlength=_SECTORS)
        farthest = max(farthest, float(np.hypot(*beams.T).max(initial=0)))
    is_short = farthest < _SHORT_REACH and silences[echoes > 0].sum() > _SHORT_LASER_SHARE * echoes.sum()
    return min(_SURE_REACH * farthest, _SILENT_METRES) if is_short else 0.0, echoes > 0


def _sectors_of(directions: Array) -> Array:
    return np.floor(np.arctan2(directions[:, 1], directions[:, 0]) * _SECTORS / math.tau).astype(int) % _SECTORS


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
                    if 0 <= row < hits.shape[0] and 0 <= column < hits.shape[1]:
                        visits[row, column] = max(visits[row, column], 1)
        last_x, last_y, last_length = dx, dy, length


@kernel
def _clear_silent_beams(starts: Array, directions: Array, length: float, is_by_wall: Array, cells: Array) -> None:
    """A beam without an echo shows floor up to the first wall, but never counts against a wall, which may be dark."""
    for beam in range(len(starts)):
        for step in range(int(length)):
            column = int(starts[beam, 0] + step * directions[beam, 0])
            row = int(starts[beam, 1] + step * directions[beam, 1])
            if not (0 <= row < cells.shape[0] and 0 <= column < cells.shape[1]) or is_by_wall[row, column]:
                break
            cells[row, column] = FREE
