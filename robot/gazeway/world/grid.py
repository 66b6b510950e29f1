"""An occupancy grid whose rows run along the x axis."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from scipy import ndimage

from gazeway.geometry import Array, Pose

FREE = 0
UNKNOWN = 1
OCCUPIED = 2
KEEP_OUT = 3  # a laser sees through it, but the chair never enters it

_LARGEST_SPECK_M2 = 0.005
_BORDER_M = 0.5
_EIGHT_NEIGHBOURS = np.ones((3, 3), bool)


@dataclass(frozen=True, eq=False)
class Grid:
    cells: Array  # uint8 [row, column]; row 0 is the lowest y
    resolution: float
    x: float  # the lower left corner
    y: float

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        rows, columns = self.cells.shape
        return self.x, self.y, self.x + columns * self.resolution, self.y + rows * self.resolution

    def index(self, x: float, y: float) -> tuple[int, int]:
        return math.floor((y - self.y) / self.resolution), math.floor((x - self.x) / self.resolution)

    def contains(self, x: float, y: float) -> bool:
        row, column = self.index(x, y)
        return 0 <= row < self.cells.shape[0] and 0 <= column < self.cells.shape[1]

    def at(self, x: float, y: float) -> int:
        return int(self.cells[self.index(x, y)]) if self.contains(x, y) else UNKNOWN

    def is_floor(self, corners: Array) -> bool:
        """Whether a whole polygon lies on free cells."""
        is_inside = all(self.contains(x, y) for x, y in corners.tolist())
        return is_inside and bool(
            (self.cells[self.covered_by(shapely.Polygon(corners).buffer(self.resolution))] == FREE).all()
        )

    def centres(self, chosen: Array) -> Array:
        """The middle (n, 2) of each cell of a mask."""
        return (np.argwhere(chosen)[:, ::-1] + 0.5) * self.resolution + (self.x, self.y)

    def covered_by(self, shape: shapely.Geometry) -> tuple[Array, Array]:
        """The rows and columns of the cells whose middle lies in a shape."""
        corners = (np.reshape(shape.bounds, (2, 2)) - (self.x, self.y)) / self.resolution
        (left, bottom), (right, top) = np.clip(corners.astype(int) + np.array([[0], [1]]), 0, self.cells.shape[::-1])
        x = self.x + (np.arange(left, right) + 0.5) * self.resolution
        y = self.y + (np.arange(bottom, top) + 0.5) * self.resolution
        rows, columns = np.nonzero(shapely.intersects_xy(shape, x[None, :], y[:, None]))
        return rows + bottom, columns + left


def upright_grid(cells: Array, resolution: float, origin: Pose) -> Grid:
    """The known part of a map, with a border of unknown space, turned to lie along the axes."""
    rows, columns = (np.flatnonzero((cells != UNKNOWN).any(axis=axis)) for axis in (1, 0))
    border = math.ceil(_BORDER_M / resolution)
    cells = np.pad(cells[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1], border, constant_values=UNKNOWN)
    origin = origin.compose(Pose(float(columns[0] - border) * resolution, float(rows[0] - border) * resolution))
    _clear_specks(cells, resolution)
    if abs(origin.theta) < 1e-9:
        return Grid(cells, resolution, origin.x, origin.y)
    return _rotated(cells, resolution, origin)


def _clear_specks(cells: Array, resolution: float) -> None:
    """A lone unknown cell amid floor is floor: no beam happened to cross it."""
    labels, _ = ndimage.label(cells != FREE, _EIGHT_NEIGHBOURS)
    largest = max(1, int(_LARGEST_SPECK_M2 / resolution**2))
    for label, box in enumerate(ndimage.find_objects(labels), 1):
        if labels[box].size <= largest**2:
            speck = labels[box] == label
            if speck.sum() <= largest and (cells[box][speck] == UNKNOWN).all():
                cells[box][speck] = FREE


def _rotated(cells: Array, resolution: float, origin: Pose) -> Grid:
    """Resampled at half the cell size, so that no thin wall or chair leg falls between the new cells."""
    height, width = np.array(cells.shape) * resolution
    corners = origin.transform(np.array([[0, 0], [width, 0], [0, height], [width, height]]))
    fine = resolution / 2
    left, bottom = corners.min(axis=0)
    columns, rows = np.ceil(np.ptp(corners, axis=0) / fine).astype(int)
    first = origin.between(Pose(left + fine / 2, bottom + fine / 2))
    cos, sin = math.cos(origin.theta) / 2, math.sin(origin.theta) / 2
    rotated = ndimage.affine_transform(
        cells,
        [[cos, -sin], [sin, cos]],
        offset=(first.y / resolution - 0.5, first.x / resolution - 0.5),
        output_shape=(rows, columns),
        order=0,
        cval=UNKNOWN,
    )
    return Grid(rotated, fine, float(left), float(bottom))
