"""The map in use, and its places.

Do not rename this module: /openapi.json uses its path to tell its PlaceEntry from the one in gazeway.world.layers.
"""

from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import lru_cache
from typing import Any, Self

from fastapi import APIRouter, Response
from pydantic import BaseModel, Field

from gazeway.profile.chair import Chair
from gazeway.world.floor_plan import Area, FloorPlan, Place, Reflector, Sign
from gazeway.world.grid import FREE
from gazeway_server.api.dependencies import ServiceDep
from gazeway_server.database.floor_repository import StoredMap
from gazeway_server.setup.pictures import png_of

router = APIRouter(tags=["map"])

PNG: dict[str, Any] = {"response_class": Response, "responses": {200: {"content": {"image/png": {}}}}}


class PlaceEntry(BaseModel):
    id: int
    name: str
    x: float
    y: float
    theta: float | None
    icon: str


class MapEntry(BaseModel):
    id: int
    name: str
    version: int
    bounds: tuple[float, float, float, float] = Field(description="The picture's extent: left, bottom, right, top.")
    areas: list[Area]
    reflectors: list[Reflector]
    signs: list[Sign]
    chair_outline: list[tuple[float, float]]

    @classmethod
    def of(cls, stored: StoredMap, chair: Chair, **more: object) -> Self:
        plan = stored.plan
        layers = {"areas": plan.areas, "reflectors": plan.reflectors, "signs": plan.signs}
        known_by = {"id": stored.id, "name": plan.name, "version": stored.version}
        return cls.model_validate(
            known_by | layers | more | {"bounds": plan.grid.bounds, "chair_outline": chair.outline}
        )


class WholeMap(MapEntry):
    places: list[Place]
    floor_m2: float
    access_points: int
    warnings: list[str] = Field(description="Warnings from the import or save that this response answers.")

    @classmethod
    def whole(cls, stored: StoredMap, chair: Chair, warnings: Sequence[str] = ()) -> Self:
        plan, access_points = stored.plan, len(stored.plan.signals.addresses) if stored.plan.signals else 0
        floor = round(plan.square_metres(FREE), 1)
        return cls.of(stored, chair, places=plan.places, floor_m2=floor, access_points=access_points, warnings=warnings)


@router.get("/places")
async def places(service: ServiceDep) -> list[PlaceEntry]:
    numbered = zip(service.stored_map.place_ids, service.plan.places, strict=True)
    return [PlaceEntry(id=place_id, **asdict(place)) for place_id, place in numbered]


@router.get("/map")
def floor_plan(service: ServiceDep) -> MapEntry:
    return MapEntry.of(service.stored_map, service.chair)


@router.get("/map/picture", **PNG)
def picture(service: ServiceDep) -> Response:
    """Walls and floor as a PNG. The page draws the `areas` itself."""
    return Response(picture_of(service.plan, False), media_type="image/png")


@lru_cache(maxsize=2)
def picture_of(plan: FloorPlan, is_bare: bool) -> bytes:
    if is_bare:
        return png_of(replace(plan, areas=()).grid.cells)
    cells = plan.grid.cells.copy()
    for area in plan.areas:
        if area.kind == "furniture":
            cells[plan.grid.covered_by(area.shape)] = FREE
    return png_of(cells)
