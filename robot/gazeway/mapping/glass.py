"""Finds panes of glass, which echo only square on, and so are outvoted by the slanting beams that pass through them.

A pane is a straight row of such echoes. Unlike a person or a door that has moved, it lets slanting beams through in the
very scans in which it echoes, and it stops the square ones at all times.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from scipy import ndimage, sparse, spatial

from gazeway.geometry import Array, Outline
from gazeway.mapping.driven_floor import roomy_track
from gazeway.mapping.occupancy import PosedScan, in_cells
from gazeway.world.grid import KEEP_OUT, OCCUPIED, Grid

_SOLID_METRES = 1.0  # of wall cells in one piece, whose echoes are not looked at
_VOXEL = 0.03  # metres, to which the echoes are thinned; bounds the time
_SECTOR = math.radians(10)  # of the beams' directions, that the thinning keeps apart
_NEIGHBOURHOOD = 0.3  # metres round an echo, in which the surface must be straight
_BATCH = 1000  # echoes whose neighbours are listed at once; bounds the memory, since clutter has hundreds for each
_FEWEST_NEIGHBOURS = 4  # echoes there
_MAX_ROUGHNESS = 0.025  # metres of deviation from a straight line: range noise and pose error, but not a pair of legs
_WIDEST_SLANT = math.radians(25)  # at which a pane may echo; clean glass does within a few degrees
_PARALLEL = math.radians(10)  # between the surfaces at two echoes of one pane
_THICKNESS = 0.06  # metres to each side of a pane, in which an echo is its own; three deviations
_SHORTEST_PANE = 0.4  # metres; wider than a person's legs or a bag
_PIECE = 0.1  # metres of a pane that are judged together
_SLANT_PERCENTILE = 70  # of a pane's echoes' slants; a beam that is squarer than that should echo
_ECHO_SHARE = 0.7  # of those beams that must echo, and of all its echoes that must be square on
_FEWEST_SCANS = 3  # in which a pane both echoes and lets beams through


class Pane(NamedTuple):
    start: complex
    end: complex


def find_panes(grid: Grid, scans: Sequence[PosedScan]) -> list[Pane]:
    is_solid = _near_solid_walls(grid)
    rays = np.vstack([_ending_outside(is_solid, grid, scan.placed_rays) for scan in scans])
    starts, ends = rays.view(np.complex128).T
    keys = np.c_[ends.real / _VOXEL, ends.imag / _VOXEL, np.angle(ends - starts) / _SECTOR].round()
    kept = np.unique(keys, axis=0, return_index=True)[1]
    positions = np.array([complex(*scan.pose[:2]) for scan in scans])
    lever = max(np.hypot(*scan.rays[:, :2].T).max(initial=0) for scan in scans)  # from the axle to a laser
    points, beams, panes = ends[kept], (ends - starts)[kept], list[Pane]()
    for row in _straight_rows(points, beams / np.abs(beams)):
        pane, farthest = _line_through(points[row]), np.abs(beams[row]).max()
        if (length := abs(pane.end - pane.start)) >= _SHORTEST_PANE:
            near = np.flatnonzero(np.abs(positions - (pane.start + pane.end) / 2) < lever + farthest + length)
            panes += _glass_along(pane, [scans[index] for index in near.tolist()])
    return panes


def mark_panes(grid: Grid, panes: Sequence[Pane], scans: Sequence[PosedScan], outline: Outline | None) -> None:
    """As keep-out zones, since a localizer expects a wall to stop its beams. A door driven through stays open."""
    track = shapely.LineString([scan.pose[:2] for scan in scans])
    for start, end in panes:
        line = shapely.LineString([(start.real, start.imag), (end.real, end.imag)])
        rows, columns = grid.covered_by(line.buffer(grid.resolution, cap_style="flat"))
        is_glass = grid.cells[rows, columns] != OCCUPIED
        if line.intersects(track):
            is_glass &= ~roomy_track(grid, scans, outline)[rows, columns]
        grid.cells[rows[is_glass], columns[is_glass]] = KEEP_OUT


def _near_solid_walls(grid: Grid) -> Array:
    """Where a pane has won the vote, it has done so in short dashes, which must not part the rest of its echoes."""
    is_wall = grid.cells == OCCUPIED
    labels = ndimage.label(is_wall, np.ones((3, 3)))[0][is_wall]
    is_wall[is_wall.copy()] = np.bincount(labels)[labels] * grid.resolution >= _SOLID_METRES
    return ndimage.maximum_filter(is_wall, 2 * math.ceil(_THICKNESS / grid.resolution) + 1)


def _ending_outside(is_solid: Array, grid: Grid, rays: Array) -> Array:
    columns, rows = in_cells(grid, rays[:, 2:]).astype(int).T
    return rays[~is_solid[rows, columns]]


def _straight_rows(points: Array, beams: Array) -> list[Array]:
    """Groups the echoes that lie on a straight surface which faces their beams. Both are complex numbers."""
    if not len(points):
        return []
    tree, batches = _tree_of(points), np.array_split(np.arange(len(points)), len(points) // _BATCH + 1)
    along = np.concatenate([_surface_directions(tree, points, beams, batch) for batch in batches])
    facets = np.flatnonzero(np.abs((beams * along.conj()).real) < math.sin(_WIDEST_SLANT))
    one, other = facets[_tree_of(points[facets]).query_pairs(_NEIGHBOURHOOD, output_type="ndarray")].T
    is_joined = _are_alike(beams[one], beams[other]) & (np.abs((along[one] / along[other]).imag) < math.sin(_PARALLEL))
    links = sparse.coo_array((np.ones(is_joined.sum()), (one[is_joined], other[is_joined])), (len(points),) * 2)
    groups = ndimage.value_indices(sparse.csgraph.connected_components(links, directed=False)[1])
    return [row for (row,) in groups.values() if len(row) >= _FEWEST_NEIGHBOURS]


def _surface_directions(tree: spatial.KDTree, points: Array, beams: Array, batch: Array) -> Array:
    """At each echo of the batch, or NaN where its neighbours lie on no straight line."""
    pairs = _tree_of(points[batch]).sparse_distance_matrix(tree, _NEIGHBOURHOOD, output_type="ndarray")
    pairs = pairs[_are_alike(beams[batch][pairs["i"]], beams[pairs["j"]])]
    one, offsets = pairs["i"], points[pairs["j"]] - points[batch][pairs["i"]]
    counts = np.bincount(one)

    def mean(values: Array) -> Array:
        return (np.bincount(one, values.real) + 1j * np.bincount(one, values.imag)) / counts

    middle = mean(offsets)
    stretch, spread = mean(offsets**2) - middle**2, mean(np.abs(offsets) ** 2).real - np.abs(middle) ** 2
    is_straight = (counts >= _FEWEST_NEIGHBOURS) & ((spread - np.abs(stretch)) / 2 < _MAX_ROUGHNESS**2)
    return np.where(is_straight, np.exp(0.5j * np.angle(stretch)), np.nan)


def _are_alike(beams: Array, others: Array) -> Array:
    return (beams * others.conj()).real > math.cos(2 * _WIDEST_SLANT)


def _tree_of(points: Array) -> spatial.KDTree:
    return spatial.KDTree(np.c_[points.real, points.imag])


def _line_through(points: Array) -> Pane:
    offsets = points - points.mean()
    along = np.exp(0.5j * np.angle((offsets**2).sum()))
    metres = (offsets / along).real
    return Pane(points.mean() + metres.min() * along, points.mean() + metres.max() * along)


def _glass_along(line: Pane, scans: Sequence[PosedScan]) -> Iterator[Pane]:
    """The stretches of a line that behave as glass does."""
    length = abs(line.end - line.start)
    along, pieces = (line.end - line.start) / length, round(length / _PIECE)
    scan_of = np.repeat(np.arange(len(scans)), [len(scan.rays) for scan in scans])
    rays = np.vstack([scan.placed_rays for scan in scans]).view(np.complex128)
    starts, ends = ((rays - line.start) / along).T
    beams = ends - starts
    with np.errstate(all="ignore"):
        piece = np.floor((starts.real - starts.imag * beams.real / beams.imag) / length * pieces)
    is_aimed = (piece >= 0) & (piece < pieces) & (np.abs(starts.imag) > _THICKNESS)
    is_echo = is_aimed & (np.abs(ends.imag) <= _THICKNESS) & (ends.real >= 0) & (ends.real <= length)
    is_through = is_aimed & (starts.imag * ends.imag < 0) & (np.abs(ends.imag) > _THICKNESS)
    slants = np.arctan2(np.abs(beams.real), np.abs(beams.imag))
    if (is_echo & (slants < _WIDEST_SLANT)).sum() <= _ECHO_SHARE * is_echo.sum():
        return
    is_square = slants <= np.percentile(slants[is_echo], _SLANT_PERCENTILE)
    echoes, passes = (
        np.bincount(piece[some].astype(int), minlength=pieces) for some in (is_echo, is_through & is_square)
    )
    stretches, _ = ndimage.label(echoes >= _ECHO_SHARE * (echoes + passes))
    for (stretch,) in ndimage.find_objects(stretches):
        is_within = (piece >= stretch.start) & (piece < stretch.stop)
        both = np.intersect1d(scan_of[is_echo & is_within], scan_of[is_through & is_within & ~is_square])
        first, last = stretch.start * length / pieces, stretch.stop * length / pieces
        if last - first >= _SHORTEST_PANE and len(both) >= _FEWEST_SCANS:
            yield Pane(line.start + first * along, line.start + last * along)
