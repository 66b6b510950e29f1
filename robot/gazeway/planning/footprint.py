"""Collision checking: the chair's footprint as a union of discs, whose clearance is a few look-ups in the costmap.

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
from gazeway.world.distance import DistanceField, distance_and_gradient

MAX_CLEARANCE = 0.35  # metres at which clearance stops costing anything, like a costmap's inflation radius
_COVER_TOLERANCE = 0.0025  # metres by which the discs may fall short of the outline; less takes more discs
_RIM_SPACING = 0.01  # metres between the points of the outline that the discs must cover
_DISC_BITS = 11  # low bits of a sort key that hold the disc's index
_CENTRE_PREFERENCE = 0.01  # breaks a tie between the widest discs in favour of the one nearest the axle
_SIMD_WIDTH = 8  # float32 values in a 256-bit vector register


class Footprint(NamedTuple):
    discs: Array  # (n, 3): x, y, radius. The first is the widest, so it must fit through every gap.
    lanes: Array  # the same as (3, n) in single precision, padded for SIMD look-ups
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

    covers = np.linalg.norm(rim[None] - candidates[:, None, :2], axis=2) <= candidates[:, 2:] + _COVER_TOLERANCE
    chosen = [int(np.argmax(candidates[:, 2] - _CENTRE_PREFERENCE * np.hypot(candidates[:, 0], candidates[:, 1])))]
    while (gains := covers[:, ~covers[chosen].any(axis=0)].sum(axis=1)).any():
        chosen.append(int(gains.argmax()))
    centre = shapely.minimum_bounding_circle(body).centroid
    discs = candidates[chosen]
    lanes = np.resize(discs, (math.ceil(len(discs) / _SIMD_WIDTH) * _SIMD_WIDTH, 3)).T.astype(np.float32, order="C")
    return Footprint(discs, lanes, centre.x, centre.y, float(shapely.minimum_bounding_radius(body)))


@inner_kernel
def is_in_open_space(field: DistanceField, footprint: Footprint, x: float, y: float, cos: float, sin: float) -> bool:
    u, v = footprint.centre_x, footprint.centre_y
    distance = distance_and_gradient(field, x + cos * u - sin * v, y + sin * u + cos * v)[0]
    return distance - footprint.radius >= MAX_CLEARANCE


@inner_kernel
def _disc_clearance(
    field: DistanceField, lanes: Array, disc: int, x: float, y: float, cos: float, sin: float
) -> tuple[float, bool]:
    """A disc's clearance, and whether its obstacle is on the right. It is a vectorized `distance_and_gradient`."""
    metres, single, one = field.metres, np.float32, np.uint64(1)
    ahead, left = single(cos / field.spacing), single(sin / field.spacing)
    u = single((x - field.x) / field.spacing) + ahead * lanes[0, disc] - left * lanes[1, disc]
    v = single((y - field.y) / field.spacing) + left * lanes[0, disc] + ahead * lanes[1, disc]
    u = min(max(u, single(0)), single(metres.shape[1] - 1.01))
    v = min(max(v, single(0)), single(metres.shape[0] - 1.01))
    column, row = np.uint64(np.uint32(np.int32(u))), np.uint64(np.uint32(np.int32(v)))
    u, v = u - single(np.int32(u)), v - single(np.int32(v))
    low_rise = metres[row, column + one] - metres[row, column]
    high_rise = metres[row + one, column + one] - metres[row + one, column]
    low, high = metres[row, column] + u * low_rise, metres[row + one, column] + u * high_rise
    is_right = (high - low) * ahead > (low_rise + v * (high_rise - low_rise)) * left
    return low + v * (high - low) - lanes[2, disc], is_right


@inner_kernel
def clearance_at(field: DistanceField, footprint: Footprint, x: float, y: float, theta: float) -> float:
    """From the outline to the nearest obstacle, up to MAX_CLEARANCE; negative when they overlap."""
    cos, sin = math.cos(theta), math.sin(theta)
    if is_in_open_space(field, footprint, x, y, cos, sin):
        return MAX_CLEARANCE
    micrometres = np.int32(MAX_CLEARANCE * 1e6)  # a minimum of integers vectorizes, and one of floats does not
    for disc in range(footprint.lanes.shape[1]):
        clearance = _disc_clearance(field, footprint.lanes, disc, x, y, cos, sin)[0]
        micrometres = min(micrometres, np.int32(np.float32(1e6) * np.float32(clearance)))
    return float(micrometres) / 1e6


@inner_kernel
def nearest_discs(
    field: DistanceField, footprint: Footprint, x: float, y: float, cos: float, sin: float
) -> tuple[int, ...]:
    """The disc nearest an obstacle at the front left, front right, rear left and rear right, or -1 for none."""
    lanes, none = footprint.lanes, np.int32(int(MAX_CLEARANCE * 1e5) << _DISC_BITS)
    front_left = front_right = rear_left = rear_right = none
    for disc in range(lanes.shape[1]):
        clearance, is_right = _disc_clearance(field, lanes, disc, x, y, cos, sin)
        sort_key = np.int32((np.int32(np.float32(1e5) * np.float32(clearance)) << _DISC_BITS) | disc)
        is_front = lanes[0, disc] > np.float32(footprint.centre_x)
        left, right = none if is_right else sort_key, sort_key if is_right else none
        front_left, front_right = (
            min(front_left, left if is_front else none),
            min(front_right, right if is_front else none),
        )
        rear_left, rear_right = min(rear_left, none if is_front else left), min(rear_right, none if is_front else right)
    return (
        _disc_of(front_left, none),
        _disc_of(front_right, none),
        _disc_of(rear_left, none),
        _disc_of(rear_right, none),
    )


@inner_kernel
def _disc_of(sort_key: np.int32, none: np.int32) -> int:
    return int(sort_key) & ((1 << _DISC_BITS) - 1) if sort_key < none else -1


@kernel
def clearances(field: DistanceField, footprint: Footprint, poses: Array) -> Array:
    metres = np.empty(len(poses))
    for index in range(len(poses)):
        metres[index] = clearance_at(field, footprint, poses[index, 0], poses[index, 1], poses[index, 2])
    return metres
