"""A floor plan from walls that are given as lines or points."""

from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from gazeway.errors import GazewayError
from gazeway.geometry import FARTHEST, Array, Pose
from gazeway.world.enclosure import indoors
from gazeway.world.floor_plan import MAX_CELLS, FloorPlan
from gazeway.world.grid import FREE, OCCUPIED, UNKNOWN, Grid
from gazeway.world.readers.options import NoScaleError

MOST_SEGMENTS = 500_000
MAX_DRAWING_BYTES = 40_000_000
_CELL = 0.025  # metres
_COARSE_CELL = 0.05  # metres, for a drawing that would have too many fine cells
_MOST_FINE_CELLS = 8_000_000
_SMALLEST_SIDE = 1.0  # metres; a smaller drawing has the wrong units
_BORDER = 0.2  # metres round the walls


def require_within_limit(path: Path, count: int, things: str = "lines") -> None:
    if count > MOST_SEGMENTS:
        raise GazewayError(f"{path} has too many {things}: the limit is {MOST_SEGMENTS:,}")


def blank_grid(path: Path, points: Array, resolution: float = _CELL) -> Grid:
    """A grid of unknown cells that covers the points (n, 2)."""
    if not len(points):
        raise GazewayError(f"{path} has no walls")
    if not (np.abs(points) < FARTHEST).all():
        raise GazewayError(f"{path} has a coordinate that is too large, or is no number")
    size = np.ptp(points, axis=0)
    area = float((size + 3 * _BORDER).prod())
    resolution = resolution if area / resolution**2 < _MOST_FINE_CELLS else _COARSE_CELL
    if area / resolution**2 > MAX_CELLS or size.max() < _SMALLEST_SIDE:
        raise NoScaleError(
            f"{path} would be {size[0]:.4g} x {size[1]:.4g} m; check its units (the limit is about 350 x 350 m)"
        )
    low = np.floor((points.min(axis=0) - _BORDER) / resolution) * resolution
    shape = np.ceil((size + 2 * _BORDER) / resolution).astype(int)[::-1] + 1
    return Grid(np.full(shape, UNKNOWN, np.uint8), resolution, float(low[0]), float(low[1]))


def plan_of_walls(path: Path, walls: Array, fences: Array | None = None, resolution: float = _CELL) -> FloorPlan:
    """Both are rows of x, y, x, y. Fences close the floor's outline as walls do, but no laser sees them."""
    grid = blank_grid(path, walls.reshape(-1, 2), resolution)
    is_wall = _rasterized(grid, walls)
    is_fence = _rasterized(grid, np.empty((0, 4)) if fences is None else fences)
    inside = indoors(is_wall | is_fence, grid.resolution)
    grid.cells[inside] = FREE
    grid.cells[is_wall] = OCCUPIED
    return FloorPlan(path.stem, grid.cells, grid.resolution, Pose(grid.x, grid.y))


def _rasterized(grid: Grid, lines: Array) -> Array:
    """Rasterizes lines one cell wide, with no diagonal gap that a beam could pass through."""
    image = Image.new("1", grid.cells.shape[::-1])
    draw = ImageDraw.Draw(image)
    ends = np.floor((lines - (grid.x, grid.y) * 2) / grid.resolution + 1e-6).clip(-1e5, 1e5).astype(int)
    for line in np.unique(ends, axis=0).tolist():
        draw.line(line, 1)
    marked = np.array(image)
    marked[:-1, 1:] |= marked[:-1, :-1] & marked[1:, 1:] & ~marked[1:, :-1]
    marked[:-1, :-1] |= marked[:-1, 1:] & marked[1:, :-1] & ~marked[1:, 1:]
    return marked
