"""Slow operations on maps, which run in the job process."""

import re

from pydantic import BaseModel, Field

from gazeway.errors import GazewayError
from gazeway.geometry import Pose
from gazeway.profile.chair import Chair
from gazeway.world.editing import Edit, Stroke, edited, lettering
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.home_file import zipped
from gazeway.world.layers import AreaEntry
from gazeway.world.loading import validated
from gazeway.world.ros_export import ros_files


class SuggestedRoom(BaseModel):
    area: AreaEntry
    spot: tuple[float, float] = Field(description="Where a place would have the most room.")


def apply_edit(plan: FloorPlan, edit: Edit) -> FloorPlan:
    return validated(edited(plan, edit), plan.name)


def find_lettering(plan: FloorPlan, edit: Edit) -> list[Stroke]:
    return lettering(edited(plan, edit))


def suggest_new_rooms(plan: FloorPlan, edit: Edit) -> list[SuggestedRoom]:
    """Suggests rooms for the parts of the floor that have none yet."""
    import shapely

    from gazeway.world.rooms import suggest_rooms

    plan = edited(plan, edit)
    known = shapely.union_all([area.shape for area in plan.areas if area.kind == "room"])
    rooms = [room for room in suggest_rooms(plan.grid) if not known.intersects(shapely.Point(room.spot))]
    taken = {entry.name.casefold() for entries in (plan.areas, plan.places) for entry in entries}
    names = [name for n in range(len(rooms) + len(taken)) if (name := f"Room {n + 1}").casefold() not in taken]
    return [
        SuggestedRoom(area=AreaEntry(kind="room", name=name, corners=room.corners), spot=room.spot)
        for name, room in zip(names, rooms, strict=False)
    ]


def require_usable(plan: FloorPlan, chair: Chair, last_pose: Pose | None) -> None:
    from gazeway.methods import require_methods
    from gazeway.simulation.parking import parking_spot

    require_methods(plan, chair)
    if parking_spot(plan, chair, last_pose) is None:
        raise GazewayError(f"the chair fits nowhere on the map {plan.name}; check its scale")


def file_stem(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9]+", "-", name).strip("-").lower() or "map"


def ros_archive(plan: FloorPlan) -> bytes:
    return zipped(ros_files(plan, file_stem(plan.name)))
