"""How well a floor suits a chair: what it can reach, which gaps are too narrow, and which places it cannot use."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from gazeway.events import Event
from gazeway.geometry import Array, Goal, Pose
from gazeway.planning.costmap import costmap_of
from gazeway.planning.footprint import footprint_of
from gazeway.planning.outline_planner import ROUTE_MARGIN
from gazeway.planning.planner import Planner, Refusal
from gazeway.profile.chair import Chair
from gazeway.world.distance import DistanceField
from gazeway.world.floor_plan import FloorPlan, Place
from gazeway.world.grid import FREE, Grid
from gazeway.world.lines import rings_of, shape_of
from gazeway.world.watershed import basins, necks

DOOR_MARGIN = 0.04  # metres on each side; with less, noise in the ranges can stop the chair
_NARROWEST_GAP = 0.36  # metres; anything narrower is not taken for a passage
_NARROWEST_DOOR = 0.55  # metres; a narrower gap is reported only if it cuts off part of the floor
_SMALLEST_ROOM_M2 = 0.8  # of floor that lies a hand's breadth or more from the walls
_MOST_GAPS = 200  # limits the size of the report
_OUTLINE_RESOLUTION = 0.05  # metres, of the reachable area as it is drawn
_OUTLINE_INSET = 0.02  # metres by which the drawn area is shrunk, to keep it off the walls
_START_RADIUS = 0.25  # metres round the start in which its connected component is looked for
_ROOM_HEADROOM = 0.05  # metres of clearance beyond the chair's need that make a region count as a room
_WIDTH_TOLERANCE = 0.004  # metres; a gap that is short by less is not reported
_JAMB_SEARCH_MARGIN = 0.2  # metres beyond a gap's width within which its jambs are looked for
_OPPOSITE_COSINE = -0.5  # the far jamb lies at least 120 degrees round from the near one


class NarrowGap(NamedTuple):
    ends: tuple[float, float, float, float]
    width: float
    short_by: float
    cuts_off: bool  # no other way leads to one of its sides


class PlaceCheck(NamedTuple):
    place: Place
    refusal: Refusal | None


class Reachability(NamedTuple):
    start: Pose
    needed_width: float
    floor_m2: float
    reachable_m2: float
    reachable: list[Array]  # closed rings, with the floor on the left of each
    gaps: list[NarrowGap]
    places: list[PlaceCheck]


def check_reachability(plan: FloorPlan, chair: Chair, planner: Planner, start: Pose) -> Reachability:
    """Judges the floor and the gaps by the chair's width, and each place by planning there and back."""
    footprint, grid = footprint_of(chair.outline), plan.grid
    field, half_width = costmap_of(grid, footprint.radius).fine, float(footprint.discs[0, 2])
    components, _ = ndimage.label(field.metres >= half_width + ROUTE_MARGIN)
    is_reached = components == max(_label_near(components, field, start), 1)
    step = max(1, round(_OUTLINE_RESOLUTION / field.spacing))
    coarse = Grid(is_reached[::step, ::step], step * field.spacing, field.x, field.y)
    reachable = shape_of(coarse, ndimage.maximum_filter(is_reached, step + 1)[::step, ::step]).simplify(
        _OUTLINE_RESOLUTION
    )
    reachable = reachable.buffer(half_width - _OUTLINE_INSET, quad_segs=3)
    floor = float(np.count_nonzero(grid.cells == FREE)) * grid.resolution**2
    needed = 2 * (half_width + DOOR_MARGIN)
    gaps = sorted(_gaps(field, is_reached, needed), key=lambda gap: (not gap.cuts_off, gap.short_by))[:_MOST_GAPS]
    places = [PlaceCheck(place, _refusal(planner, start, place)) for place in plan.places]
    return Reachability(start, needed, floor, min(reachable.area, floor), rings_of(reachable), gaps, places)


def _label_near(labels: Array, field: DistanceField, pose: Pose) -> int:
    row, column = (round((value - low) / field.spacing) for value, low in ((pose.y, field.y), (pose.x, field.x)))
    reach = round(_START_RADIUS / field.spacing)
    near = labels[max(row - reach, 0) : row + reach + 1, max(column - reach, 0) : column + reach + 1]
    return int(np.bincount(near[near > 0], minlength=1).argmax())


def _gaps(field: DistanceField, is_reached: Array, needed: float) -> Iterator[NarrowGap]:
    """The gaps between rooms that are too narrow. One that can be bypassed counts only if it is as wide as a door."""
    labels = basins(field.metres, _NARROWEST_GAP / 2, needed / 2 + _ROOM_HEADROOM, np.inf)
    is_room = np.bincount(labels.ravel()) * field.spacing**2 >= _SMALLEST_ROOM_M2
    has_way_in = np.bincount(labels[is_reached], minlength=len(is_room)) > 0
    for row, column in necks(labels, field.metres):
        sides = np.setdiff1d(labels[max(row - 1, 0) : row + 2, max(column - 1, 0) : column + 2], [0])
        if field.metres[row, column] < needed / 2 and is_room[sides].all():
            near, far = _jambs(field, row, column)
            width, cuts_off = float(np.hypot(*(near - far))), not has_way_in[sides].all()
            if width < needed - _WIDTH_TOLERANCE and (cuts_off or width >= _NARROWEST_DOOR):
                x1, y1, x2, y2 = np.r_[near, far].round(3).tolist()
                yield NarrowGap((x1, y1, x2, y2), round(width, 3), round(needed - width, 3), cuts_off)


def _jambs(field: DistanceField, row: int, column: int) -> tuple[Array, Array]:
    """The two sides of a gap: the nearest blocked point, and the one across from it."""
    reach = round((2 * float(field.metres[row, column]) + _JAMB_SEARCH_MARGIN) / field.spacing)
    top, left = max(row - reach, 0), max(column - reach, 0)
    blocked = np.argwhere(field.metres[top : row + reach + 1, left : column + reach + 1] <= 0) + np.array(
        [top - row, left - column]
    )
    near = blocked[np.hypot(*blocked.T).argmin()]
    across = np.vstack([blocked[blocked @ near < _OPPOSITE_COSINE * np.hypot(*near) * np.hypot(*blocked.T)], -3 * near])
    ends = np.array([near, across[np.hypot(*(across - near).T).argmin()]])[:, ::-1]
    first, second = (ends + np.array([column, row])) * field.spacing + (field.x, field.y)
    return first, second


def _refusal(planner: Planner, start: Pose, place: Place) -> Refusal | None:
    there = planner.plan(start, place.goal)
    if isinstance(there, Refusal):
        return there
    return Refusal(Event.TOO_NARROW) if isinstance(planner.plan(there.end, Goal(*start)), Refusal) else None
