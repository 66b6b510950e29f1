"""What comes back of each beam of a moving laser, from matt, dark, black and glass surfaces and from the floor."""

import math

import numpy as np

from gazeway.compiled import inner_kernel, kernel
from gazeway.geometry import Array
from gazeway.simulation.scenario import Surface
from gazeway.simulation.shapes import meet_disc, meet_edge
from gazeway.world.rays import RayMap, cast_ray

MATT = 0
DARK = 1
BLACK = 2
GLASS = 3
SURFACES: dict[Surface, int] = {"matt": MATT, "dark": DARK, "black": BLACK, "glass": GLASS}

_DARK_REACH = 1.5  # metres at which half the beams echo: 10 m on white paper (90 %), scaled to cloth of 2 %
_SQUARE_ON = math.cos(math.radians(2))  # a pane is a weak mirror: its glint must fall back into the lens
_MIXED_SHARE = 0.3  # of edges: the beam's width, as a share of the distance between two beams
_LEAST_MIXED_STEP = 0.1  # metres; a smaller step is taken for one surface
_MOST_MIXED_STEP = 1.0  # metres; about half a pulse's length, beyond which two echoes come apart
_EDGE_SHARPNESS = 3.0  # times the steps on both sides; along a wall at a glancing angle, steps grow by less
_FLOOR_ECHO_SHARE = 0.5  # a floor is met at a few degrees, so it answers about as often as dark cloth

Triple = tuple[float, float, float]


@kernel
def sweep(
    rays: RayMap,
    edges: Array,
    discs: Array,
    carried: Array,
    mounting: Triple,
    last: Triple,
    moved: Triple,
    plane: Triple,
    fan: Array,
    reach: float,
    uniforms: Array,
) -> Array:
    """Each beam's range without noise, or infinity for no echo.

    The last column of `edges`, `discs` and `carried` is the surface; `carried` are edges in the chair's frame.
    The laser's pose is `last` at the last beam, and differs by `moved` at the first. `plane` is its height above the
    floor, and the rise of its beams along the world's x and y. `uniforms` is two rows of uniform numbers.
    """
    beams = _beams(last, moved, fan)
    ranges, chances = np.empty(fan.shape[1]), np.ones(fan.shape[1])
    for beam in range(len(ranges)):
        ranges[beam] = cast_ray(rays, beams[0, beam], beams[1, beam], beams[2, beam], beams[3, beam], reach)
        fall = -plane[1] * beams[2, beam] - plane[2] * beams[3, beam]
        if fall > 0 and plane[0] < fall * ranges[beam]:
            ranges[beam], chances[beam] = plane[0] / fall, _FLOOR_ECHO_SHARE
    _meet_edges(ranges, chances, beams, edges)
    _meet_discs(ranges, chances, beams, discs)
    if len(carried):
        _meet_edges(ranges, chances, _beams(mounting, (0.0, 0.0, 0.0), fan), carried)
    for beam in range(len(ranges)):
        ranges[beam] = ranges[beam] if ranges[beam] < reach and uniforms[0, beam] < chances[beam] else math.inf
    _mix_pixels(ranges, uniforms[1])
    return ranges


def fan_of(angles: Array, lateness: Array) -> Array:
    """Rows of each beam's cosine, its sine, and its lateness: 1 for the first beam of a sweep and 0 for the last."""
    return np.array([np.cos(angles), np.sin(angles), lateness])


@kernel
def _beams(last: Triple, moved: Triple, fan: Array) -> Array:
    """Rows of x, y and a unit direction. The turn within a sweep is small, so a series gives its cosine and sine."""
    (x, y, theta), (moved_x, moved_y, turned) = last, moved
    beams, heading = np.empty((4, fan.shape[1])), complex(math.cos(theta), math.sin(theta))
    for beam in range(fan.shape[1]):
        lateness = fan[2, beam]
        turn = lateness * turned
        direction = heading * complex(fan[0, beam], fan[1, beam]) * complex(1 - turn**2 / 2, turn - turn**3 / 6)
        beams[0, beam], beams[1, beam] = x + lateness * moved_x, y + lateness * moved_y
        beams[2, beam], beams[3, beam] = direction.real, direction.imag
    return beams


@inner_kernel
def _meet_edges(ranges: Array, chances: Array, beams: Array, edges: Array) -> None:
    for edge in range(len(edges)):
        x, y, surface = edges[edge, 0], edges[edge, 1], edges[edge, 4]
        along_x, along_y = edges[edge, 2] - x, edges[edge, 3] - y
        length = math.hypot(along_x, along_y)
        for beam in range(len(ranges)):
            dx, dy = beams[2, beam], beams[3, beam]
            distance = meet_edge(x - beams[0, beam], y - beams[1, beam], along_x, along_y, dx, dy)
            cosine = abs(dx * along_y - dy * along_x) / length
            stops = (distance < ranges[beam]) & ((surface != GLASS) | (cosine > _SQUARE_ON))
            chances[beam] = _echo_chance(surface, distance, cosine) if stops else chances[beam]
            ranges[beam] = distance if stops else ranges[beam]


@inner_kernel
def _meet_discs(ranges: Array, chances: Array, beams: Array, discs: Array) -> None:
    for disc in range(len(discs)):
        x, y, radius, surface = discs[disc, 0], discs[disc, 1], discs[disc, 2], discs[disc, 3]
        for beam in range(len(ranges)):
            u, v, dx, dy = x - beams[0, beam], y - beams[1, beam], beams[2, beam], beams[3, beam]
            distance = meet_disc(u, v, radius, dx, dy)
            cosine = (u * dx + v * dy - distance) / radius
            chances[beam] = _echo_chance(surface, distance, cosine) if distance < ranges[beam] else chances[beam]
            ranges[beam] = min(distance, ranges[beam])


@inner_kernel
def _echo_chance(surface: float, distance: float, cosine: float) -> float:
    """Light from a dull surface falls with the cosine of incidence, and with the square of the distance."""
    if surface == DARK:
        strength = cosine * _DARK_REACH**2
        return strength / (strength + distance**2)
    return 0.0 if surface == BLACK else 1.0


@kernel
def _mix_pixels(ranges: Array, uniforms: Array) -> None:
    """A beam that grazes an edge may give a range between the edge's and that of what lies behind it."""
    true = ranges.copy()
    for beam in range(2, len(ranges) - 1):
        step = true[beam] - true[beam - 1]
        if _LEAST_MIXED_STEP < abs(step) < _MOST_MIXED_STEP and uniforms[beam] < _MIXED_SHARE:
            beside = max(abs(true[beam - 1] - true[beam - 2]), abs(true[beam + 1] - true[beam]))
            if abs(step) > _EDGE_SHARPNESS * beside:
                ranges[beam if step > 0 else beam - 1] = true[beam] - step * uniforms[beam] / _MIXED_SHARE
