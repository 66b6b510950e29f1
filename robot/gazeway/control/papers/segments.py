"""Cuts a route into segments: turns on the spot, and stretches driven ahead or in reverse."""

from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
import shapely

from gazeway.geometry import Array
from gazeway.planning.planner import Route, steps_of

_TIGHTEST_ARC = 0.12  # metres of radius; anything tighter is a turn on the spot
_DEVIATION_SHARE = 0.2  # of the clearance, by which a straight segment may leave a curved route
_MIN_DEVIATION = 0.005  # metres by which it may always do so


class Segment(NamedTuple):
    gear: int  # 1 ahead, -1 in reverse, 0 on the spot
    first: int  # an index into the route's poses
    last: int


def segments_of(route: Route, rounded_turn: float) -> list[Segment]:
    """A turn of less than `rounded_turn` between two stretches in one gear is driven through."""
    driven, turned = steps_of(route.poses)
    gears = np.where(np.abs(driven) > _TIGHTEST_ARC * np.abs(turned) + 1e-9, np.sign(driven), 0).astype(int)
    segments = _runs(gears)
    for before, segment, after in zip(segments, segments[1:], segments[2:], strict=False):
        if (
            segment.gear == 0
            and before.gear == after.gear
            and abs(turned[segment.first : segment.last].sum()) < rounded_turn
        ):
            gears[segment.first : segment.last] = before.gear
    return with_turns_between(_runs(gears))


def straight_segments_of(route: Route) -> list[Segment]:
    segments = []
    for segment in segments_of(route, 0.0):
        points = route.poses[segment.first : segment.last + 1, :2]
        if segment.gear == 0:
            segments.append(segment)
            continue
        tolerance = max(
            _MIN_DEVIATION, _DEVIATION_SHARE * float(route.clearance[segment.first : segment.last + 1].min())
        )
        numbered = shapely.LineString(np.c_[points, np.arange(segment.first, segment.last + 1)]).simplify(tolerance)
        bends = shapely.get_coordinates(numbered, include_z=True)[:, 2].astype(int).tolist()
        segments += [Segment(segment.gear, first, last) for first, last in pairwise(bends)]
    return with_turns_between(segments)


def with_turns_between(segments: list[Segment]) -> list[Segment]:
    """Every stretch begins with a turn to face it, and the route ends with one to its last heading."""
    completed: list[Segment] = []
    for segment in [*segments, None]:
        if (segment is None or segment.gear) and not (completed and completed[-1].gear == 0):
            at = segment.first if segment else completed[-1].last
            completed.append(Segment(0, at, at))
        completed += [segment] if segment else []
    return completed


def _runs(gears: Array) -> list[Segment]:
    segments, first = [], 0
    for gear, run in groupby(gears.tolist()):
        segments.append(Segment(gear, first, first := first + len(list(run))))
    return segments
