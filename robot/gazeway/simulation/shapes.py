"""Beams against the outlines and discs that the map lacks."""

import math

import numpy as np

from gazeway.compiled import inner_kernel, kernel
from gazeway.geometry import Array


def edges_of(outline: Array, surface: int) -> Array:
    """Rows of x, y, x, y and the surface."""
    return np.column_stack([outline, np.roll(outline, 1, axis=0), np.full(len(outline), surface)])


@inner_kernel
def meet_edge(u: float, v: float, along_u: float, along_v: float, dx: float, dy: float) -> float:
    """The distance along a unit direction to an edge that begins at (u, v), or infinity."""
    crossing = dx * along_v - dy * along_u
    aside, ahead = (u * dy - v * dx) * crossing, (u * along_v - v * along_u) * crossing
    # Without short cuts, so that a loop over beams is vectorized.
    return ahead / crossing**2 if (aside >= 0) & (aside <= crossing**2) & (ahead > 0) else math.inf


@inner_kernel
def meet_disc(u: float, v: float, radius: float, dx: float, dy: float) -> float:
    """The distance along a unit direction to a disc about (u, v), or infinity."""
    squared_depth = radius**2 - (u * dy - v * dx) ** 2
    distance = u * dx + v * dy - math.sqrt(abs(squared_depth))
    return distance if (squared_depth > 0) & (distance > 0) else math.inf


@kernel
def shorten(ranges: Array, x: float, y: float, headings: Array, edges: Array, discs: Array, max_range: float) -> None:
    """Whatever the surface. Rows of `edges` begin with x, y, x, y; those of `discs` with x, y and radius."""
    for beam in range(len(ranges)):
        dx, dy, nearest = math.cos(headings[beam]), math.sin(headings[beam]), ranges[beam]
        for edge in edges:
            nearest = min(nearest, meet_edge(edge[0] - x, edge[1] - y, edge[2] - edge[0], edge[3] - edge[1], dx, dy))
        for disc in discs:
            nearest = min(nearest, meet_disc(disc[0] - x, disc[1] - y, disc[2], dx, dy))
        ranges[beam] = nearest if nearest < max_range else math.inf
