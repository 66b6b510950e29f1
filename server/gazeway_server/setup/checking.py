"""The check of a floor for a chair, in words for a carer."""

import shapely
from pydantic import BaseModel, Field

from gazeway.chair import Chair
from gazeway.errors import GazewayError
from gazeway.geometry import Pose
from gazeway.methods import make_planner
from gazeway.planning.access import Gap, Verdict, check_access
from gazeway.simulation.parking import parking_spot
from gazeway.world.editing import Edit, edited
from gazeway.world.floor_plan import FloorPlan


class Finding(BaseModel):
    kind: str = Field(description="`narrow_gap`, or the reason why a trip to `place` would be refused.")
    message: str
    x: float
    y: float
    place: str | None = None
    nearest: tuple[float, float, float] | None = Field(None, description="A pose that the place could have instead.")
    ends: tuple[float, float, float, float] | None = Field(None, description="Of a gap.")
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
    access = check_access(plan, chair, make_planner(plan, chair), start)
    failed = [verdict for verdict in access.places if verdict.refusal]
    places = f", and {len(plan.places) - len(failed)} of {len(plan.places)} places" * bool(plan.places)
    return Check(
        summary=f"The chair can reach {access.reachable_m2:.0f} of {access.floor_m2:.0f} m² of floor{places}. "
        f"It needs gaps of {100 * access.needed_width:.0f} cm.",
        start=start,
        needed_width=round(access.needed_width, 3),
        floor_m2=round(access.floor_m2, 1),
        reachable_m2=round(access.reachable_m2, 1),
        reachable=[ring.round(2).tolist() for ring in access.reachable],
        findings=[*map(_of_place, failed), *(_of_gap(gap, plan) for gap in access.gaps)],
    )


def _of_place(verdict: Verdict) -> Finding:
    place, refusal = verdict
    assert refusal
    message = f"{place.name}: {refusal.reason.for_rider}"
    return Finding(
        kind=refusal.reason.code, message=message, x=place.x, y=place.y, place=place.name, nearest=refusal.nearest
    )


def _of_gap(gap: Gap, plan: FloorPlan) -> Finding:
    x, y = (round((gap.ends[axis] + gap.ends[axis + 2]) / 2, 3) for axis in range(2))
    rooms = [
        area.name
        for area in plan.areas
        if area.kind == "room" and area.name and area.shape.dwithin(shapely.Point(x, y), 0.4)
    ]
    where = (
        f"between {rooms[0]} and {rooms[1]}"
        if len(rooms) > 1
        else f"in {rooms[0]}"
        if rooms
        else f"at {x:.1f}, {y:.1f}"
    )
    size = f"{100 * gap.width:.0f} cm wide, {max(100 * gap.short_by, 1):.0f} cm too narrow"
    message = f"A gap {where} is {size}{'' if gap.cuts_off else '; the chair may get by another way'}."
    return Finding(kind="narrow_gap", message=message, x=x, y=y, **gap._asdict())
