"""What the chair has learnt about the map in use: showing, keeping and discarding it."""

import asyncio

from fastapi import APIRouter
from pydantic import BaseModel, Field

from gazeway.learning.changes import ChangedDoor, ChangedThing, SeenThroughThing, Stretch
from gazeway_server.api.dependencies import RunningServiceDep, ServiceDep, SetupDep
from gazeway_server.api.errors import ApiError
from gazeway_server.api.maps import WholeMap
from gazeway_server.setup.learnt_review import keep_shown

router = APIRouter(tags=["set-up"])


class LearntChanges(BaseModel):
    """In the frame of the map in use."""

    map_id: int
    furniture: list[ChangedThing] = Field(description="What stays, and the map lacks.")
    gone: list[ChangedThing] = Field(description="What the chair saw stand, and then saw gone. It drives there now.")
    gone_areas: list[int] = Field(description="The indices of the map's `areas` that show such things.")
    seen_through: list[SeenThroughThing] = Field(
        description="Solid on the map, but beams pass it. The chair keeps off it; an edit with its `strokes` erases it."
    )
    doors: list[ChangedDoor]
    stretch: Stretch | None = Field(description="By how much the map is drawn too long, and the most that it is off.")
    can_be_kept: bool


@router.get("/learnt")
async def learnt(service: ServiceDep) -> LearntChanges:
    """Ask again when the stream's `learnt_serial` or `map_id` changes."""
    changes = service.learnt.shown.changes
    return LearntChanges(map_id=service.stored_map.id, can_be_kept=changes.can_be_kept, **vars(changes))


@router.post("/learnt/keep", status_code=201)
async def keep_learnt(service: RunningServiceDep, setup: SetupDep) -> WholeMap:
    """Draws it all, except `seen_through`, into the floor's next version, and puts that in use."""
    changes, data = service.learnt.shown
    if data is None or not changes.can_be_kept:
        raise ApiError(409, "nothing_learnt", "The chair has learnt nothing that could be kept.")
    if kept := await keep_shown(setup, changes, data):
        return await asyncio.to_thread(WholeMap.whole, kept, service.chair)
    raise ApiError.not_at_rest()


@router.delete("/learnt", status_code=204)
async def discard_learnt(service: RunningServiceDep) -> None:
    """The chair forgets it all, and begins to learn again."""
    if not service.is_at_rest:
        raise ApiError.not_at_rest()
    service.discard_learnt()
