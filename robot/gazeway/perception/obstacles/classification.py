"""Person or thing: each hit on a point votes with the shape of the surface that it lay on."""

import math

import numpy as np

from gazeway.compiled import inner_kernel, kernel
from gazeway.geometry import Array
from gazeway.perception.unmapped_echoes import LARGE, LEG, SHAPE, STOUT, SURFACE
from gazeway.perception.view import X, Y

STOUT_IS_A_THING_AFTER = 12.0  # s without stirring; with less, someone in a skirt would soon be taken for a bin
_PERSON_SHARE = 0.35  # of a point's hits; under a half, since taking a person for a thing is the worse mistake
_LARGE_SHARE = 0.5  # of a point's hits: a majority
_LARGE_HITS = 10  # before a point vouches for its neighbours: about a second of scans
_LARGE_SURFACE_SHARE = 0.2  # of a surface's echoes; small, since only one edge of a box's end meets its long side
_OLD_SURFACE_SHARE = 0.5  # of a surface's echoes: a majority
_LEAST_WALKER_ECHOES = 2  # on a surface; one may be a stray
_SHAPE_SHOWS_FROM = 0.3  # m; from nearer, a laser sees no more of a bin than of a leg


@inner_kernel
def may_be_a_person(point: np.void) -> bool:
    is_new = point["last_seen"] - point["first_seen"] < STOUT_IS_A_THING_AFTER
    return not point["is_table_leg"] and point["leg_share"] + is_new * point["stout_share"] > _PERSON_SHARE


@inner_kernel
def is_large(point: np.void) -> bool:
    return point["large_share"] > _LARGE_SHARE and point["hits"] > _LARGE_HITS


@kernel
def classify(
    points: Array, marked: Array, is_beside_large: Array, echoes: Array, is_on_walker: Array, beams: Array, now: float
) -> None:
    """Updates the points that one scan's echoes have just marked. What holds for a surface holds for all its points."""
    surfaces = int(echoes[-1, SURFACE]) + 1
    large_votes, old_votes, walker_echoes = np.zeros(surfaces), np.zeros(surfaces), np.zeros(surfaces)
    for echo in range(len(echoes)):
        point, surface = points[marked[echo]], int(echoes[echo, SURFACE])
        large_votes[surface] += max(point["large_share"], 1.0 * is_beside_large[echo]) - _LARGE_SURFACE_SHARE
        old_votes[surface] += (now - point["first_seen"] > STOUT_IS_A_THING_AFTER) - _OLD_SURFACE_SHARE
        walker_echoes[surface] += is_on_walker[echo]
    for echo in range(len(echoes)):
        point, surface, shape = points[marked[echo]], int(echoes[echo, SURFACE]), int(echoes[echo, SHAPE])
        point["walker_hits"] += walker_echoes[surface] >= _LEAST_WALKER_ECHOES
        if old_votes[surface] > 0:  # a side that comes into view is as old as the rest
            point["first_seen"] = min(point["first_seen"], now - STOUT_IS_A_THING_AFTER)
        if large_votes[surface] > 0 and shape != LARGE:  # the narrow end of a long box is no leg
            point["leg_share"] = point["stout_share"] = 0.0
        elif shape != LEG or _shape_shows(echoes[echo, X], echoes[echo, Y], beams):
            _vote(point, shape)
        elif point["hits"] <= 1:  # with no earlier vote to go by, it may be either
            _vote(point, STOUT)


@inner_kernel
def _shape_shows(x: float, y: float, beams: Array) -> bool:
    return len(beams) == 0 or math.hypot(x - beams[0, X], y - beams[0, Y]) >= _SHAPE_SHOWS_FROM


@inner_kernel
def _vote(point: np.void, shape: int) -> None:
    point["leg_share"] += ((shape == LEG) - point["leg_share"]) / point["hits"]
    point["stout_share"] += ((shape == STOUT) - point["stout_share"]) / point["hits"]
    point["large_share"] += ((shape == LARGE) - point["large_share"]) / point["hits"]
