"""Beams against the outlines and discs that the map lacks."""

import math

from gazeway.compiled import kernel
from gazeway.geometry import Array


@kernel
def shorten(ranges: Array, x: float, y: float, headings: Array, edges: Array, discs: Array, max_range: float) -> None:
    """`edges` are rows of x, y, x, y; `discs` of x, y and radius."""
    for beam in range(len(ranges)):
        dx, dy, nearest = math.cos(headings[beam]), math.sin(headings[beam]), ranges[beam]
        for edge in range(len(edges)):
            u, v = edges[edge, 0] - x, edges[edge, 1] - y
            along_u, along_v = edges[edge, 2] - edges[edge, 0], edges[edge, 3] - edges[edge, 1]
            crossing = dx * along_v - dy * along_u
            if crossing != 0 and 0 <= (u * dy - v * dx) / crossing <= 1:
                distance = (u * along_v - v * along_u) / crossing
                nearest = distance if 0 < distance < nearest else nearest
        for disc in range(len(discs)):
            u, v = discs[disc, 0] - x, discs[disc, 1] - y
            depth = discs[disc, 2] ** 2 - (u * dy - v * dx) ** 2
            if depth > 0:
                distance = u * dx + v * dy - math.sqrt(depth)
                nearest = distance if 0 < distance < nearest else nearest
        ranges[beam] = nearest if nearest < max_range else math.inf
