"""What the stored map has, and beams now pass through.

That is not yet floor: lasers also see through glass, under a basin or a table top, and over a stair that someone drew
as a wall. The chair drives only where it has itself seen a solid thing stand, and then seen it gone.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from scipy import ndimage

from gazeway.compiled import inner_kernel, integer, kernel
from gazeway.geometry import Array
from gazeway.perception.line_of_sight import BEARINGS, PER_RADIAN, is_seen_through, sightlines
from gazeway.perception.view import RANGE, X, Y
from gazeway.world.grid import KEEP_OUT, OCCUPIED, UNKNOWN, Grid
from gazeway.world.learnt_layer import PATCH, patches_of

_FARTHEST = 4.0  # m from a laser; beyond it, half a degree of error in heading is most of a patch
_HALF_WIDTH = 0.04  # m that beams must pass on each side of a patch's middle: its half, and the pose's error
_JUST_BEHIND = 0.2  # m behind an echo, within which a patch is solid again
_PASSES = 4  # scans in a row, after which a patch counts as seen through
_ECHOES = 2  # scans, after which a patch counts as having echoed; one may be of a passing leg
_WIDEST_PERSON = 0.45  # m across the beams, of both legs or a skirt
_SAME_SURFACE = 0.1  # m between neighbouring echoes
_MOST_GAP = 4  # bearings without a beam, as a coarse laser leaves
_MOST = 255  # of a count, in a byte
_ECHOED_SHARE = 1 / 3  # of a thing's rim: one side of a cupboard's three, and more than legs beside a table cover
_THINNEST = 4  # patches; anything thinner may be glass, which echoes square on and is seen through otherwise


class PatchCounts(NamedTuple):
    passes: Array  # uint8 [row, column]
    echoes: Array

    @classmethod
    def blank(cls, stored: Grid) -> "PatchCounts":
        return cls(patches_of(stored).cells, patches_of(stored).cells)


def with_scans(counts: PatchCounts, scans: list[Array], stored: Grid) -> PatchCounts:
    counts = PatchCounts(counts.passes.copy(), counts.echoes.copy())
    for beams in scans:
        echoing = beams[np.isfinite(beams[:, RANGE])]  # silence may be a black wall
        _count(counts, solid_patches(stored), sightlines(echoing), beams[0, X] - stored.x, beams[0, Y] - stored.y)
    return counts


def seen_through_and_vacated(counts: PatchCounts, stored: Grid) -> tuple[Array, Array]:
    """The middles of the patches of each."""
    patches, is_passed = patches_of(stored), counts.passes >= _PASSES
    is_rim = is_passed & ndimage.binary_dilation(~solid_patches(stored))
    has_echoed = is_rim & (counts.echoes >= _ECHOES)
    labels, count = ndimage.label(is_passed)
    rims, echoed = (np.bincount(labels[chosen], minlength=count + 1)[1:] for chosen in (is_rim, has_echoed))
    if gone := set(np.flatnonzero((echoed >= _THINNEST) & (echoed >= _ECHOED_SHARE * rims)).tolist()):
        # A zone that is painted on the cells ends at a solid, so it may go on under anything that it touches.
        by_zones = labels[ndimage.binary_dilation(_patches_with(stored.cells == KEEP_OUT, stored), iterations=2)]
        boxes = ndimage.find_objects(labels)
        for index in gone - set((by_zones - 1).tolist()):
            is_own = labels[boxes[index]] == index + 1
            patches.cells[boxes[index]] |= _standing_out(is_own, is_own & has_echoed[boxes[index]])
    return patches.centres(is_passed), patches.centres(patches.cells > 0)


def _standing_out(thing: Array, rim: Array) -> Array:
    """The thick part within the rim that echoed. Behind a flat front, such as a stair's gate, there is none."""
    hull = shapely.MultiPoint(np.argwhere(rim)).convex_hull.buffer(0.5)
    inside = thing & shapely.contains_xy(hull, *np.indices(thing.shape))
    thick = ndimage.binary_opening(inside, np.ones((_THINNEST, _THINNEST)))
    return inside & ndimage.binary_dilation(thick, iterations=_THINNEST // 2)


@lru_cache(maxsize=1)
def solid_patches(stored: Grid) -> Array:
    return _patches_with((stored.cells == OCCUPIED) | (stored.cells == UNKNOWN), stored)


def _patches_with(cells: Array, stored: Grid) -> Array:
    shape = patches_of(stored).cells.shape
    cells_of_quarters = (
        np.minimum((np.arange(2 * count) + 0.5) * PATCH / 2 // stored.resolution, most - 1).astype(int)
        for count, most in zip(shape, cells.shape, strict=True)
    )
    return cells[np.ix_(*cells_of_quarters)].reshape(shape[0], 2, shape[1], 2).max(axis=(1, 3))


@inner_kernel
def _is_on_a_wide_surface(lines: Array, bearing: int) -> bool:
    """Otherwise the legs of those who sit at a table would in time outline it."""
    width = 0.0
    for side in (-1, 1):
        last, steps = lines[bearing], 0
        for offset in range(1, BEARINGS // 4):
            reached, steps = lines[(bearing + side * offset) % BEARINGS], steps + 1
            if reached == math.inf and steps < _MOST_GAP:
                continue
            apart = math.hypot(reached - last, steps * last / PER_RADIAN)
            if not apart < _SAME_SURFACE or width > _WIDEST_PERSON:
                break
            width, last, steps = width + steps * last / PER_RADIAN, reached, 0
    return width > _WIDEST_PERSON


@kernel
def _count(counts: PatchCounts, is_solid: Array, lines: Array, x: float, y: float) -> None:
    """`x` and `y` are the laser's, from the corner of the grid."""
    rows, columns = is_solid.shape
    for row in range(max(int((y - _FARTHEST) / PATCH), 0), min(int((y + _FARTHEST) / PATCH), rows)):
        for column in range(max(int((x - _FARTHEST) / PATCH), 0), min(int((x + _FARTHEST) / PATCH), columns)):
            dx, dy = (column + 0.5) * PATCH - x, (row + 0.5) * PATCH - y
            distance = math.sqrt(dx * dx + dy * dy)
            if not is_solid[row, column] or distance > _FARTHEST:
                continue
            bearing = round(math.atan2(dy, dx) * PER_RADIAN) % BEARINGS
            beyond = lines[bearing] - distance
            if -_JUST_BEHIND < beyond < PATCH:
                counts.passes[row, column] = 0
                if beyond > -PATCH and counts.echoes[row, column] < _ECHOES and _is_on_a_wide_surface(lines, bearing):
                    counts.echoes[row, column] += 1
            elif beyond > 0 and is_seen_through(lines, dx, dy, _HALF_WIDTH, integer(2)):
                counts.passes[row, column] = min(counts.passes[row, column] + 1, _MOST)
