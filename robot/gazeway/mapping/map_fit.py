"""How well the scans fit the map that was drawn from them, and the warnings for whoever made it."""

import math
from collections.abc import Sequence
from itertools import pairwise, starmap

import numpy as np
import shapely
from scipy import ndimage

from gazeway.compiled import kernel
from gazeway.geometry import Array, Pose
from gazeway.mapping.occupancy import PosedScan, in_cells
from gazeway.world.grid import FREE, KEEP_OUT, OCCUPIED, Grid

_BY_WALL = 0.05  # metres from a wall within which an echo is that wall's
_CLEARLY_THROUGH = 0.3  # metres that a beam must go on beyond a wall, to contradict it
_FULL_WEIGHT_FROM = 3.0  # metres; a nearer echo counts less, since a person close by takes many beams
_POOR_SHARE = 0.5  # of the beams that contradict the map at one spot; good maps of real logs reach 0.41
_POOR_MEDIAN = 0.12  # of them over the whole drive; the real logs reach 0.08
_SUDDEN_SHARE = 0.45  # of the view that changes from one scan to the next; the real logs reach 0.4
_POOR_SCANS = 10  # in a row, about a metre of driving, over which that share is averaged
_SECTORS = 120  # of 3 degrees, in which two scans are compared
_LEAST_COMMON_WEIGHT = 90.0  # that of a quarter turn at full weight; scans with less in common prove little
_SAME_PANE = 0.5  # metres of gap within which pieces of glass are named as one
_MOST_NAMED = 4  # panes in a warning


def fit_warnings(grid: Grid, scans: Sequence[PosedScan]) -> list[str]:
    scans = [scan for scan in scans if len(scan.rays)]
    shares = ndimage.uniform_filter1d(misfit_shares(grid, scans), _POOR_SCANS)
    changes = np.array([0.0, *starmap(_changed_share, pairwise(scans))])
    is_sudden = changes.max() >= _SUDDEN_SHARE
    if not is_sudden and shares.max() < _POOR_SHARE and np.median(shares) < _POOR_MEDIAN:
        return []
    worst = scans[int((changes if is_sudden else shares).argmax())].pose
    return [
        f"the scans fit the map poorly, worst near {_spot(worst.x, worst.y)}: look for doubled or bent walls; "
        "if there are any, check the laser's mounting and map again more slowly"
    ]


def misfit_shares(grid: Grid, scans: Sequence[PosedScan]) -> list[float]:
    """For each scan, the share of its beams that echo on open floor or pass through a wall."""
    is_by_wall = ndimage.maximum_filter(grid.cells == OCCUPIED, 2 * math.ceil(_BY_WALL / grid.resolution) + 1)
    shares = []
    for scan in scans:
        rays = in_cells(grid, scan.placed_rays)
        ends = rays[:, 3].astype(int), rays[:, 2].astype(int)
        is_on_floor = (grid.cells[ends] == FREE) & ~is_by_wall[ends]
        is_through = _pass_walls(rays, grid.cells, _CLEARLY_THROUGH / grid.resolution)
        weights = np.minimum(np.hypot(*(scan.rays[:, 2:] - scan.rays[:, :2]).T), _FULL_WEIGHT_FROM)
        shares.append(float(np.average(is_on_floor | is_through, weights=weights)))
    return shares


def _changed_share(earlier: PosedScan, later: PosedScan) -> float:
    """The share of the directions that two scans have in common, in which they show different things.

    After a jump that nothing measured, the walls of both sides may stand on the map and contradict few beams.
    """
    origin = complex(*later.placed_rays[:, :2].mean(axis=0))
    nearest, farthest = np.full((2, _SECTORS), np.inf), np.zeros((2, _SECTORS))
    for index, scan in enumerate((earlier, later)):
        echoes = scan.placed_rays.view(np.complex128)[:, 1] - origin
        sectors = np.floor(np.angle(echoes) * _SECTORS / math.tau).astype(int)
        np.minimum.at(nearest[index], sectors, np.abs(echoes))
        np.maximum.at(farthest[index], sectors, np.abs(echoes))
    is_common = (farthest > 0).all(axis=0)
    is_changed = nearest.max(axis=0) - farthest.min(axis=0) > _CLEARLY_THROUGH
    weights = np.minimum(nearest.min(axis=0), _FULL_WEIGHT_FROM)
    return float(weights[is_common & is_changed].sum() / max(weights[is_common].sum(), _LEAST_COMMON_WEIGHT))


def lost_warnings(poses: Sequence[Pose]) -> list[str]:
    return [
        f"neither the wheels nor the laser told how the chair moved near {_spot(pose.x, pose.y)}: "
        "check that the rooms join up there"
        for pose in poses[:1]
    ]


def glass_warnings(grid: Grid) -> list[str]:
    """Glass is all that a new map has as keep-out."""
    if not (grid.cells == KEEP_OUT).any():
        return []
    points = grid.centres(grid.cells == KEEP_OUT)
    panes = sorted(shapely.get_parts(shapely.multipoints(points).buffer(_SAME_PANE / 2, 2)), key=lambda one: -one.area)
    named = ", ".join(_spot(pane.centroid.x, pane.centroid.y) for pane in panes[:_MOST_NAMED])
    more = f" and {len(panes) - _MOST_NAMED} more" * (len(panes) > _MOST_NAMED)
    return [f"what echoes like glass is marked keep-out near {named}{more}: check how far it really goes"]


def _spot(x: float, y: float) -> str:
    return f"({round(x, 1) + 0.0:g}, {round(y, 1) + 0.0:g})"


@kernel
def _pass_walls(rays: Array, cells: Array, margin: float) -> Array:
    """Which rays, in cells, pass through a wall farther than `margin` from their end."""
    passes = np.zeros(len(rays), np.bool_)
    for ray in range(len(rays)):
        x, y = rays[ray, 0], rays[ray, 1]
        length = math.hypot(rays[ray, 2] - x, rays[ray, 3] - y) + 1e-9
        dx, dy = (rays[ray, 2] - x) / length, (rays[ray, 3] - y) / length
        for step in range(int(length - margin)):
            if cells[int(y + step * dy), int(x + step * dx)] == OCCUPIED:
                passes[ray] = True
                break
    return passes
