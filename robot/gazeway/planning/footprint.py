"""The chair's outline as a union of discs, so that its clearance is a few look-ups in a distance field.

A polygon is exactly the union of the largest discs that fit in it (its medial axis). Some thirty of them come within
millimetres of a rectangle's edge.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from gazeway.compiled import inner_kernel, kernel
from gazeway.geometry import Array
from gazeway.world.distance import Field, slope_at

ROOMY = 0.35  # clearance beyond this is all alike
_TOLERANCE = 0.0025
_RIM_SPACING = 0.01


class Footprint(NamedTuple):
    discs: Array  # (n, 3): x, y, radius. The first is the widest, so it must fit through every gap.
    centre_x: float  # of the smallest circle round the whole outline
    centre_y: float
    radius: float


@lru_cache(maxsize=4)
def footprint_of(outline: tuple[tuple[float, float], ...]) -> Footprint:
    corners = np.array(outline, dtype=np.float64)
    body = shapely.orient_polygons(shapely.Polygon(corners))
    ring = shapely.get_coordinates(shapely.remove_repeated_points(body.exterior).segmentize(_RIM_SPACING))
    middles, edges = (ring[1:] + ring[:-1]) / 2, np.diff(ring, axis=0)
    inward = edges[:, ::-1] * (-1, 1) / np.linalg.norm(edges, axis=1, keepdims=True)
    rim = np.vstack([ring[:-1], middles])
    chords = rim[None] - middles[:, None]
    depths = np.einsum("ijk,ik->ij", chords, inward)
    radii = np.where(depths > 1e-9, (chords**2).sum(axis=2) / (2 * np.maximum(depths, 1e-9)), np.inf).min(axis=1)
    candidates = np.vstack([np.c_[middles + inward * radii[:, None], radii], np.c_[corners, np.zeros(len(corners))]])

    covers = np.linalg.norm(rim[None] - candidates[:, None, :2], axis=2) <= candidates[:, 2:] + _TOLERANCE
    chosen = [int(np.argmax(candidates[:, 2] - 0.01 * np.hypot(candidates[:, 0], candidates[:, 1])))]
    while (gains := covers[:, ~covers[chosen].any(axis=0)].sum(axis=1)).any():
        chosen.append(int(gains.argmax()))
    centre = shapely.minimum_bounding_circle(body).centroid
    return Footprint(candidates[chosen], centre.x, centre.y, float(shapely.minimum_bounding_radius(body)))


@inner_kernel
def is_roomy(field: Field, footprint: Footprint, x: float, y: float, cos: float, sin: float) -> bool:
    u, v = footprint.centre_x, footprint.centre_y
    return slope_at(field, x + cos * u - sin * v, y + sin * u + cos * v)[0] - footprint.radius >= ROOMY


@inner_kernel
def clearance_at(field: Field, footprint: Footprint, x: float, y: float, theta: float) -> float:
    """From the outline to the nearest obstacle, up to ROOMY; negative when they overlap."""
    cos, sin = math.cos(theta), math.sin(theta)
    least = ROOMY
    if not is_roomy(field, footprint, x, y, cos, sin):
        discs = footprint.discs
        for disc in range(len(discs)):
            u, v = discs[disc, 0], discs[disc, 1]
            least = min(least, slope_at(field, x + cos * u - sin * v, y + sin * u + cos * v)[0] - discs[disc, 2])
    return least


@kernel
def clearances(field: Field, footprint: Footprint, poses: Array) -> Array:
    metres = np.empty(len(poses))
    for index in range(len(poses)):
        metres[index] = clearance_at(field, footprint, poses[index, 0], poses[index, 1], poses[index, 2])
    return metres
