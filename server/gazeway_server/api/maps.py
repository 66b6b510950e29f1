"""The map in use, and its places."""

import io
from dataclasses import asdict
from functools import lru_cache

from fastapi import APIRouter, Response
from PIL import Image
from pydantic import BaseModel, Field

from gazeway.world.floor_plan import Area, FloorPlan, Reflector, Sign
from gazeway.world.grid import FREE
from gazeway_server.api.dependencies import Service

router = APIRouter(tags=["map"])

_CELL_COLOURS = bytes.fromhex("fffdf9ff 00000000 45525cff d5def0ff")  # free, unknown, occupied, keep-out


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
    bounds: tuple[float, float, float, float] = Field(description="Of the picture: left, bottom, right, top.")
    areas: list[Area]
    reflectors: list[Reflector]
    signs: list[Sign]
    chair_outline: list[tuple[float, float]]


@router.get("/places")
async def places(service: Service) -> list[PlaceEntry]:
    numbered = zip(service.stored_map.place_ids, service.plan.places, strict=True)
    return [PlaceEntry(id=place_id, **asdict(place)) for place_id, place in numbered]


@router.get("/map")
def floor_plan(service: Service) -> MapEntry:
    plan = service.plan
    return MapEntry(
        id=service.stored_map.id,
        name=plan.name,
        version=service.stored_map.version,
        bounds=plan.grid.bounds,
        areas=list(plan.areas),
        reflectors=list(plan.reflectors),
        signs=list(plan.signs),
        chair_outline=list(service.chair.outline),
    )


@router.get("/map/picture", response_class=Response, responses={200: {"content": {"image/png": {}}}})
def picture(service: Service) -> Response:
    """Walls and floor. What `areas` describes is left for the page to draw."""
    return Response(_png(service.plan), media_type="image/png")


@lru_cache(maxsize=1)
def _png(plan: FloorPlan) -> bytes:
    cells = plan.grid.cells.copy()
    for area in plan.areas:
        if area.kind == "furniture":
            cells[plan.grid.covered_by(area.shape)] = FREE
    image, file = Image.fromarray(cells[::-1]), io.BytesIO()
    image.putpalette(_CELL_COLOURS, "RGBA")
    image.save(file, "PNG")
    return file.getvalue()
