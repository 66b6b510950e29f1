"""Stored maps: their versions, editing, checking, and putting one in use."""

import asyncio
from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Body, Response
from pydantic import BaseModel, Field

from gazeway.world.editing import Edit, Stroke
from gazeway_server.api.dependencies import HomeSetup, Stored
from gazeway_server.api.errors import ApiError
from gazeway_server.api.maps import PNG, WholeMap, picture_of
from gazeway_server.setup import jobs
from gazeway_server.setup.checking import Check, check_edit

router = APIRouter(tags=["set-up"])

Unsaved = Annotated[Edit, Body(default_factory=Edit, description="Changes to try without saving them.")]


class VersionEntry(BaseModel):
    id: int
    name: str = Field(description="The floor's name.")
    version: int
    created_at: datetime
    in_use: bool


class NewVersion(Edit):
    after: int | None = Field(None, description="The floor's newest map that the editor knows of; by default this one.")


@router.get("/maps")
async def versions(home: HomeSetup) -> list[VersionEntry]:
    """Lists every version of every floor, the oldest first."""
    listed = await asyncio.to_thread(home.floors.versions)
    return [VersionEntry(**one._asdict(), in_use=one.id == home.service.stored_map.id) for one in listed]


@router.get("/maps/{map_id}")
def stored_map(stored: Stored, home: HomeSetup) -> WholeMap:
    return WholeMap.whole(stored, home.service.chair)


@router.get("/maps/{map_id}/picture", **PNG)
def stored_picture(stored: Stored, bare: bool = False) -> Response:
    """The map as a PNG. With `bare`, it shows only the cells that an edit's strokes change, without the areas."""
    return Response(picture_of(stored.plan, bare), media_type="image/png")


@router.post("/maps/{map_id}/versions", status_code=201)
async def save_version(stored: Stored, edit: NewVersion, home: HomeSetup) -> WholeMap:
    """Stores this map with some changes as its floor's next version. The map in use stays in use."""
    plan = await home.workshop.run(jobs.changed, stored.plan, Edit.model_construct(**dict(edit)))
    if saved := await asyncio.to_thread(home.floors.add_version, plan, edit.after or stored.id):
        return await asyncio.to_thread(WholeMap.whole, saved, home.service.chair, plan.warnings)
    raise ApiError(409, "edited_meanwhile", "Someone has saved a newer version of this floor. Nothing was stored.")


@router.post("/maps/{map_id}/use", status_code=204)
async def use(stored: Stored, home: HomeSetup) -> None:
    """Puts this map in use, also after a restart. The response comes when the chair is running again."""
    if not await home.use(stored):
        raise ApiError(409, "not_at_rest", "The map can change only while the chair stands, with no trip or mapping.")


@router.delete("/maps/{map_id}", status_code=204)
async def remove_floor(stored: Stored, home: HomeSetup) -> None:
    """Removes this map's floor with all its versions."""
    if stored.plan.name == home.service.plan.name or not await home.remove(stored.plan.name):
        raise ApiError(409, "floor_needed", "This floor stays: it is in use, or trips or a mapping drive ran on it.")


@router.post("/maps/{map_id}/check")
async def check(stored: Stored, edit: Unsaved, home: HomeSetup) -> Check:
    """What this chair can reach from where it stands, which gaps are too narrow, and which places it cannot use."""
    return await home.workshop.run(check_edit, stored.plan, edit, home.service.chair, await home.pose_on(stored))


@router.post("/maps/{map_id}/rooms")
async def suggest_rooms(stored: Stored, edit: Unsaved, home: HomeSetup) -> list[jobs.SuggestedRoom]:
    return await home.workshop.run(jobs.rooms_of, stored.plan, edit)


@router.post("/maps/{map_id}/lettering")
async def find_lettering(stored: Stored, edit: Unsaved, home: HomeSetup) -> list[Stroke]:
    """Returns strokes that erase every small free-standing mark, whether it is a letter or a table's leg."""
    return await home.workshop.run(jobs.letters_of, stored.plan, edit)
