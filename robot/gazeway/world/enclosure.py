"""Which side of a drawing's walls is indoors."""

import numpy as np
from scipy import ndimage

from gazeway.geometry import Array

_WIDEST_OPENINGS = (2.5, 6.0)  # metres, in an outer wall; the second is tried if the first lets the outside in
_LEAST_SHARE = 0.15  # of the box round the walls
_LEAST_DEPTH = 0.4  # metres; a shallower region that touches the outside is not indoors


def indoors(walls: Array, resolution: float) -> Array:
    """The cells between the walls that a large square cannot reach from outside."""
    rows, columns = (np.flatnonzero(walls.any(axis=axis)) for axis in (1, 0))
    inside = np.zeros(walls.shape, bool)
    if not len(rows):
        return inside
    box = slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)
    for opening in _WIDEST_OPENINGS:
        inside[box] = _enclosed(walls[box], round(opening / resolution) | 1, round(_LEAST_DEPTH / resolution) | 1)
        if inside[box].mean() > _LEAST_SHARE:
            break
    return inside


def _enclosed(walls: Array, opening: int, depth: int) -> Array:
    rim = opening // 2 + 2
    walls = np.pad(walls, rim)
    components = ndimage.label(~ndimage.maximum_filter(walls, opening))[0]
    outside = ndimage.maximum_filter(components == components[0, 0], opening)
    inside = ~outside & ~walls
    # Slivers in the outer wall's nooks are open to the outside, and have no depth.
    count = ndimage.label(inside, output=components)
    is_sliver = np.zeros(count + 1, bool)
    is_sliver[components[ndimage.maximum_filter(outside, 3)]] = True
    is_sliver[components[ndimage.minimum_filter(inside, depth)]] = False
    return (inside & ~is_sliver[components])[rim:-rim, rim:-rim]
