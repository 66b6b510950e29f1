"""Stored maps: their versions, editing, checking, and putting one in use."""

import asyncio
from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Body, Response
from pydantic import BaseModel, Field

from gazeway.world.editing import Edit, Stroke
from gazeway_server.api.dependencies import SetupDep, StoredMapDep
from gazeway_server.api.errors import ApiError
from gazeway_server.api.maps import PNG, WholeMap, picture_of
from gazeway_server.setup import map_jobs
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
async def versions(setup: SetupDep) -> list[VersionEntry]:
    """Lists every version of every floor, the oldest first."""
    listed = await asyncio.to_thread(setup.floors.versions)
    return [VersionEntry(**one._asdict(), in_use=one.id == setup.service.stored_map.id) for one in listed]


@router.get("/maps/{map_id}")
def stored_map(stored: StoredMapDep, setup: SetupDep) -> WholeMap:
    return WholeMap.whole(stored, setup.service.chair)


@router.get("/maps/{map_id}/picture", **PNG)
def stored_picture(stored: StoredMapDep, bare: bool = False) -> Response:
    """The map as a PNG. With `bare`, it shows only the cells that an edit's strokes change, without the areas."""
    return Response(picture_of(stored.plan, bare), media_type="image/png")


@router.post("/maps/{map_id}/versions", status_code=201)
async def save_version(stored: StoredMapDep, edit: NewVersion, setup: SetupDep) -> WholeMap:
    """Stores this map with some changes as its floor's next version. The map in use stays in use."""
    plan = await setup.job_process.run(map_jobs.apply_edit, stored.plan, Edit.model_construct(**dict(edit)))
    if saved := await asyncio.to_thread(setup.floors.add_version, plan, edit.after or stored.id, stored):
        return await asyncio.to_thread(WholeMap.whole, saved, setup.service.chair, plan.warnings)
    raise ApiError(409, "edited_meanwhile", "Someone has saved a newer version of this floor. Nothing was stored.")


@router.post("/maps/{map_id}/use", status_code=204)
async def use(stored: StoredMapDep, setup: SetupDep) -> None:
    """Puts this map in use, also after a restart. The response comes when the chair is running again."""
    if not await setup.use(stored):
        raise ApiError.not_at_rest()


@router.delete("/maps/{map_id}", status_code=204)
async def remove_floor(stored: StoredMapDep, setup: SetupDep) -> None:
    """Removes this map's floor with all its versions."""
    if stored.plan.name == setup.service.plan.name or not await setup.remove(stored.plan.name):
        raise ApiError(409, "floor_needed", "This floor stays: it is in use, or trips or a mapping drive ran on it.")


@router.post("/maps/{map_id}/check")
async def check(stored: StoredMapDep, edit: Unsaved, setup: SetupDep) -> Check:
    """What this chair can reach from where it stands, which gaps are too narrow, and which places it cannot use."""
    return await setup.job_process.run(check_edit, stored.plan, edit, setup.service.chair, await setup.pose_on(stored))


@router.post("/maps/{map_id}/rooms")
async def suggest_rooms(stored: StoredMapDep, edit: Unsaved, setup: SetupDep) -> list[map_jobs.SuggestedRoom]:
    return await setup.job_process.run(map_jobs.suggest_new_rooms, stored.plan, edit)


@router.post("/maps/{map_id}/lettering")
async def find_lettering(stored: StoredMapDep, edit: Unsaved, setup: SetupDep) -> list[Stroke]:
    """Returns strokes that erase every small free-standing mark, whether it is a letter or a table's leg."""
    return await setup.job_process.run(map_jobs.find_lettering, stored.plan, edit)
