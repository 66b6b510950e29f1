"""Cuts a route into legs: turns on the spot, and stretches driven ahead or in reverse."""

from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
import shapely

from gazeway.geometry import Array
from gazeway.planning.planner import Route, steps_of

_TIGHTEST_ARC = 0.12  # metres of radius; anything tighter is a turn on the spot
_STRAY_SHARE, _LEAST_STRAY = 0.2, 0.005  # of the clearance, by which a straight leg may leave a curved route


class Segment(NamedTuple):
    gear: int  # 1 ahead, -1 in reverse, 0 on the spot
    first: int  # of the route's poses
    last: int


def segments_of(route: Route, rounded_turn: float) -> list[Segment]:
    """A turn of less than `rounded_turn` between two stretches in one gear is driven through."""
    driven, turned = steps_of(route.poses)
    gears = np.where(np.abs(driven) > _TIGHTEST_ARC * np.abs(turned) + 1e-9, np.sign(driven), 0).astype(int)
    legs = _runs(gears)
    for before, leg, after in zip(legs, legs[1:], legs[2:], strict=False):
        if leg.gear == 0 and before.gear == after.gear and abs(turned[leg.first : leg.last].sum()) < rounded_turn:
            gears[leg.first : leg.last] = before.gear
    return with_turns_between(_runs(gears))


def straight_segments_of(route: Route) -> list[Segment]:
    legs = []
    for leg in segments_of(route, 0.0):
        points = route.poses[leg.first : leg.last + 1, :2]
        if leg.gear == 0:
            legs.append(leg)
            continue
        tolerance = max(_LEAST_STRAY, _STRAY_SHARE * float(route.clearance[leg.first : leg.last + 1].min()))
        numbered = shapely.LineString(np.c_[points, np.arange(leg.first, leg.last + 1)]).simplify(tolerance)
        bends = shapely.get_coordinates(numbered, include_z=True)[:, 2].astype(int).tolist()
        legs += [Segment(leg.gear, first, last) for first, last in pairwise(bends)]
    return with_turns_between(legs)


def with_turns_between(legs: list[Segment]) -> list[Segment]:
    """Every stretch begins with a turn to face it, and the route ends with one to its last heading."""
    whole: list[Segment] = []
    for leg in [*legs, None]:
        if (leg is None or leg.gear) and not (whole and whole[-1].gear == 0):
            at = leg.first if leg else whole[-1].last
            whole.append(Segment(0, at, at))
        whole += [leg] if leg else []
    return whole


def _runs(gears: Array) -> list[Segment]:
    legs, first = [], 0
    for gear, run in groupby(gears.tolist()):
        legs.append(Segment(gear, first, first := first + len(list(run))))
    return legs
