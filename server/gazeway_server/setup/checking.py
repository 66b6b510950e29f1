"""The reachability check of a floor for a chair, with its findings worded for a carer."""

import numpy as np
import shapely
from pydantic import BaseModel, Field

from gazeway.errors import GazewayError
from gazeway.events import Event
from gazeway.geometry import Pose
from gazeway.methods import make_planner
from gazeway.planning.reachability import NarrowGap, PlaceCheck, check_reachability
from gazeway.profile.chair import Chair
from gazeway.simulation.parking import parking_spot
from gazeway.world.editing import Edit, edited
from gazeway.world.floor_plan import FloorPlan, Place
from gazeway.world.grid import OCCUPIED

_FARTHEST_MOVE = 2.0  # m from a place to the pose that is suggested instead


class Finding(BaseModel):
    kind: str = Field(description="`narrow_gap`, or the reason why a trip to `place` would be refused.")
    message: str
    x: float
    y: float
    place: str | None = None
    nearest: tuple[float, float, float] | None = Field(None, description="A pose that the place could have instead.")
    ends: tuple[float, float, float, float] | None = Field(None, description="The two ends of a gap.")
    width: float | None = None
    short_by: float | None = None
    cuts_off: bool = True


class Check(BaseModel):
    summary: str
    start: tuple[float, float, float] = Field(description="Where the chair is taken to stand.")
    needed_width: float
    floor_m2: float
    reachable_m2: float
    reachable: list[list[list[float]]] = Field(description="Rings of x and y round the floor that it can reach.")
    findings: list[Finding]


def check_edit(plan: FloorPlan, edit: Edit, chair: Chair, pose: Pose | None) -> Check:
    return check_plan(edited(plan, edit), chair, pose)


def check_plan(plan: FloorPlan, chair: Chair, pose: Pose | None) -> Check:
    if (start := parking_spot(plan, chair, pose)) is None:
        raise GazewayError(f"the chair fits nowhere on the map {plan.name}; check its scale")
    reach = check_reachability(plan, chair, make_planner(plan, chair), start)
    failed = [place_check for place_check in reach.places if place_check.refusal]
    places = f", and {len(plan.places) - len(failed)} of {len(plan.places)} places" * bool(plan.places)
    return Check(
        summary=f"The chair can reach {reach.reachable_m2:.0f} of {reach.floor_m2:.0f} m² of floor{places}. "
        f"It needs gaps of {100 * reach.needed_width:.0f} cm.",
        start=start,
        needed_width=round(reach.needed_width, 3),
        floor_m2=round(reach.floor_m2, 1),
        reachable_m2=round(reach.reachable_m2, 1),
        reachable=[ring.round(2).tolist() for ring in reach.reachable],
        findings=[
            *(_of_place(place_check, plan) for place_check in failed),
            *(_of_gap(gap, plan) for gap in reach.gaps),
        ],
    )


def _of_place(place_check: PlaceCheck, plan: FloorPlan) -> Finding:
    place, refusal = place_check
    assert refusal
    message = f"{place.name}: {refusal.reason.for_rider}"
    nearest = refusal.nearest if refusal.nearest and _is_in_the_same_room(place, refusal.nearest, plan) else None
    if refusal.reason in (Event.NO_ROUTE, Event.TOO_NARROW):
        message, nearest = f"{message} If a drawn door swing or lettering is in the way, erase it.", None
    return Finding(kind=refusal.reason.code, message=message, x=place.x, y=place.y, place=place.name, nearest=nearest)


def _is_in_the_same_room(place: Place, spot: Pose, plan: FloorPlan) -> bool:
    """Whether no wall lies between them. Solid cells at the start are ignored: the place may lie in furniture."""
    line = np.linspace((place.x, place.y), spot[:2], 400)
    is_solid = np.array([plan.grid.at(x, y) == OCCUPIED for x, y in line.tolist()])
    return spot.distance_to(Pose(place.x, place.y)) <= _FARTHEST_MOVE and not (is_solid[1:] > is_solid[:-1]).any()


def _of_gap(gap: NarrowGap, plan: FloorPlan) -> Finding:
    x, y = (round((gap.ends[axis] + gap.ends[axis + 2]) / 2, 3) for axis in range(2))
    rooms = [
        area.name
        for area in plan.areas
        if area.kind == "room" and area.name and area.shape.dwithin(shapely.Point(x, y), 0.4)
    ]
    match rooms:
        case [first, second, *_]:
            where = f"between {first} and {second}"
        case [only]:
            where = f"in {only}"
        case _:
            where = f"at {x:.1f}, {y:.1f}"
    size = f"{100 * gap.width:.0f} cm wide, {max(100 * gap.short_by, 1):.0f} cm too narrow"
    message = f"A gap {where} is {size}{'' if gap.cuts_off else '; the chair may get by another way'}."
    return Finding(kind="narrow_gap", message=message, x=x, y=y, **gap._asdict())
