"""Driving as an attendant, and making a map on the way."""

import asyncio
from typing import Annotated

from fastapi import APIRouter, Depends
from pydantic import BaseModel, ConfigDict, Field

from gazeway.events import Event
from gazeway.files.settings import Settings
from gazeway.planning.planner import Refusal
from gazeway.trips.orders import Attend
from gazeway.world.layers import Title
from gazeway_server.access.identity import current_identity
from gazeway_server.api.dependencies import ServiceDep, SetupDep
from gazeway_server.api.errors import ApiError
from gazeway_server.api.maps import WholeMap
from gazeway_server.api.schemas import Points, Spot, downsample
from gazeway_server.setup.mapping_drive import MappingDrive
from gazeway_server.setup.pictures import data_url
from gazeway_server.setup.setup_service import SetupService

router = APIRouter(tags=["set-up"])


class Control(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    ahead: float = Field(0, strict=True, ge=-1, le=1, description="A share of 0.3 m/s; negative for back.")
    left: float = Field(0, strict=True, ge=-1, le=1, description="A share of 0.5 rad/s.")


class MappingState(BaseModel):
    serial: int = Field(description="Increases each time the partial map is updated.")
    pose: Spot | None = Field(description="The chair's pose on the partial map.")
    problem: str
    warnings: list[str] = Field(description="Why the map so far may be wrong.")

    @classmethod
    def of(cls, setup: SetupService) -> "MappingState | None":
        mapping, report = setup.mapping, setup.service.report
        if mapping is None:
            return None
        pose = report and mapping.pose_at(report.odometry)
        return cls(
            serial=mapping.serial,
            pose=Spot.of(pose) if pose else None,
            problem=mapping.problem,
            warnings=list(mapping.warnings),
        )


class SketchEntry(BaseModel):
    picture: str | None = Field(None, description="A data URL.")
    bounds: tuple[float, float, float, float] | None = None
    floor_m2: float = 0.0
    track: Points = []


class NewFloor(Settings):
    name: Title = "Home"


async def _mapping(setup: SetupDep) -> MappingDrive:
    if setup.mapping is None:
        raise ApiError(404, "not_mapping", "No mapping drive is under way.")
    return setup.mapping


MappingDep = Annotated[MappingDrive, Depends(_mapping)]


@router.post("/drive", status_code=204)
async def drive(control: Control, service: ServiceDep) -> None:
    """Drives the chair as an attendant. Each request holds for 0.35 s, so send ten a second. Zeros release it."""
    if service.chair.drive.is_real and not current_identity.get().is_local:
        raise ApiError(403, "not_local", "A real chair takes an attendant's control only from its own screen.")
    if service.trips.current and (control.ahead or control.left):
        raise ApiError(409, "on_a_trip", "The chair is on a trip. Stop that first.")
    if service.report is None:
        raise ApiError.refused(Refusal(service.worker.unavailable_reason))
    service.send(Attend(control.ahead, control.left))


@router.post("/mapping", status_code=204)
async def begin(setup: SetupDep) -> None:
    """Starts a mapping drive, unless one is under way. Every scan then goes into a new map, whoever drives."""
    if not setup.service.chair.lasers:
        raise ApiError(409, "no_laser", "Mapping needs a laser, and this chair has none.")
    if setup.service.report is None:
        raise ApiError.refused(Refusal(Event.INTERRUPTED))
    if setup.mapping is None:
        setup.begin_mapping()


@router.get("/mapping")
async def sketch(mapping: MappingDep) -> SketchEntry:
    if (partial_map := mapping.partial_map) is None:
        return SketchEntry()
    return SketchEntry(
        picture=data_url(partial_map.picture),
        bounds=partial_map.bounds,
        floor_m2=round(partial_map.floor_m2, 1),
        track=downsample(partial_map.track, 2000),
    )


@router.post("/mapping/finish", status_code=201)
async def finish(floor: NewFloor, mapping: MappingDep, setup: SetupDep) -> WholeMap:
    """Stores the map as a new floor. Mark its stairs and glass before it is put in use."""
    stored = await setup.save_mapping(mapping, floor.name)
    return await asyncio.to_thread(WholeMap.whole, stored, setup.service.chair, mapping.warnings)


@router.delete("/mapping", status_code=204)
async def discard(setup: SetupDep) -> None:
    setup.end_mapping()
