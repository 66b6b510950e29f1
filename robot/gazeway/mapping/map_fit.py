"""How well the scans fit the map that was drawn from them, and the warnings for whoever made it."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from gazeway.compiled import kernel
from gazeway.geometry import Array, Pose
from gazeway.mapping.glass import Pane
from gazeway.mapping.occupancy import PosedScan, in_cells
from gazeway.world.grid import FREE, OCCUPIED, Grid

_BY_WALL = 0.05  # metres from a wall within which an echo is that wall's
_CLEARLY_THROUGH = 0.3  # metres that a beam must go on beyond a wall, to contradict it
_POOR_SHARE = 0.4  # of a scan's echoes that contradict the map, from which it fits poorly
_POOR_SCANS = 10  # in a row, about a metre of driving, over which that share is averaged
_MOST_NAMED = 4  # panes in a warning


class MapFit:
    """A beam contradicts the map if it echoes on open floor, or passes through a wall."""

    def __init__(self, grid: Grid, scans: Sequence[PosedScan]) -> None:
        is_by_wall = ndimage.maximum_filter(grid.cells == OCCUPIED, 2 * math.ceil(_BY_WALL / grid.resolution) + 1)
        self._poses, self._shares, outvoted = [], [], []
        for scan in (scan for scan in scans if len(scan.rays)):
            rays = scan.placed_rays
            cells = in_cells(grid, rays)
            ends = cells[:, 3].astype(int), cells[:, 2].astype(int)
            is_outvoted = (grid.cells[ends] == FREE) & ~is_by_wall[ends]
            outvoted.append(rays[is_outvoted])
            self._poses.append(scan.pose)
            self._shares.append(
                (is_outvoted | _pass_walls(cells, grid.cells, _CLEARLY_THROUGH / grid.resolution)).mean()
            )
        self.outvoted_rays = np.vstack(outvoted)

    def warnings(self) -> list[str]:
        shares = ndimage.uniform_filter1d(self._shares, _POOR_SCANS)
        if shares.max() < _POOR_SHARE:
            return []
        worst = self._poses[int(shares.argmax())]
        return [
            f"the scans fit the map poorly on {max((shares >= _POOR_SHARE).mean(), 0.01):.0%} of the drive, worst near "
            f"{_spot(worst.x, worst.y)}: look for doubled or bent walls, and if there are any, map again more slowly"
        ]


def lost_warnings(poses: Sequence[Pose]) -> list[str]:
    return [
        f"neither the wheels nor the laser told how the chair moved near {_spot(pose.x, pose.y)}: "
        "check that the rooms join up there"
        for pose in poses[:1]
    ]


def glass_warnings(panes: Sequence[Pane]) -> list[str]:
    if not panes:
        return []
    longest = sorted(panes, key=lambda pane: -abs(pane.end - pane.start))[:_MOST_NAMED]
    named = ", ".join(f"{_spot(start.real, start.imag)} to {_spot(end.real, end.imag)}" for start, end in longest)
    more = f" and {len(panes) - len(longest)} more" * (len(panes) > len(longest))
    return [f"what echoes like glass is marked keep-out, from {named}{more}: it may reach farther than it echoed"]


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
