"""Line extraction: walls as rows of x, y, x, y, with the floor on the left of each."""

from itertools import pairwise

import numpy as np
import shapely
from scipy import ndimage

from gazeway.geometry import Array
from gazeway.world.grid import FREE, KEEP_OUT, OCCUPIED, Grid

_SHORTEST = 0.15  # metres; shorter lines are dropped


def shape_of(grid: Grid, cells: Array) -> shapely.Geometry:
    """The union of a mask's squares."""
    changes = np.diff(np.pad(cells, ((0, 0), (1, 1))).astype(np.int8), axis=1)
    (rows, lefts), rights = np.nonzero(changes > 0), np.nonzero(changes < 0)[1]
    squares = shapely.union_all(shapely.box(lefts, rows, rights, rows + 1)).simplify(0)
    return shapely.transform(squares, lambda corners: corners * grid.resolution + (grid.x, grid.y))


def rings_of(floor: shapely.Geometry) -> list[Array]:
    """The closed boundary rings of a shape, each with the floor on its left."""
    return list(map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(shapely.orient_polygons(floor)))))


def edges_of(floor: shapely.Geometry) -> Array:
    return _long(
        np.vstack([np.empty((0, 4)), *(np.c_[ring[:-1], ring[1:]] for ring in rings_of(floor.simplify(1e-6)))])
    )


def extracted_lines(grid: Grid, tolerance: float) -> Array:
    """The straight stretches of the floor's edge that are walls, and not the rim of unknown space."""
    lines = _fitted_edges(shape_of(grid, (grid.cells == FREE) | (grid.cells == KEEP_OUT)), tolerance)
    near_wall = ndimage.binary_dilation(grid.cells == OCCUPIED, np.ones((3, 3)), round(tolerance / grid.resolution))
    probes = np.linspace(lines[:, :2], lines[:, 2:], 9)[1:-1]
    columns, rows = ((probes - (grid.x, grid.y)) / grid.resolution).astype(int).T
    return lines[near_wall[rows, columns].mean(axis=1) > 0.7]


def _fitted_edges(floor: shapely.Geometry, tolerance: float) -> Array:
    """Splits each ragged outline where it bends (Douglas and Peucker), and fits a line to every piece."""
    lines = []
    for ring in rings_of(floor.segmentize(tolerance)):
        number = {corner: index for index, corner in enumerate(map(tuple, ring[:-1].tolist()))}
        bends = shapely.get_coordinates(shapely.LinearRing(ring).simplify(tolerance))
        for first, last in pairwise(number[corner] for corner in map(tuple, bends.tolist())):
            lines.append(
                _fitted(ring[first : last + 1] if first < last else np.vstack([ring[first:-1], ring[: last + 1]]))
            )
    return _long(np.reshape(lines, (-1, 4)))


def _fitted(points: Array) -> Array:
    middles = (points[1:] + points[:-1]) / 2
    middles = middles[1:-1] if len(middles) > 4 else middles  # the ends may belong to the next wall
    centre = middles.mean(axis=0)
    direction = np.linalg.eigh((middles - centre).T @ (middles - centre))[1][:, -1]
    return (centre + np.outer((points[[0, -1]] - centre) @ direction, direction)).ravel()


def _long(lines: Array) -> Array:
    return lines[np.hypot(*(lines[:, 2:] - lines[:, :2]).T) >= _SHORTEST]
