"""Previews and trips."""

from fastapi import APIRouter, Response

from gazeway.geometry import Goal
from gazeway_server.api.dependencies import Client, Service
from gazeway_server.api.errors import ApiError
from gazeway_server.api.schemas import Destination, RoutePreview, Spot, Trip, thinned
from gazeway_server.service import ChairService

router = APIRouter()


@router.post("/routes")
async def preview_route(destination: Destination, service: Service) -> RoutePreview:
    """The route that a trip would take. Nothing moves."""
    goal, _ = _resolve(destination, service)
    answer = await service.preview(goal)
    if answer.refusal:
        raise ApiError.refused(answer.refusal)
    assert answer.route
    route = answer.route
    path = thinned(route.poses[:, :2], 500)
    return RoutePreview(
        goal=Spot.of(route.end), path=path, metres=round(route.metres, 2), seconds=round(answer.seconds, 1)
    )


@router.post("/trips", status_code=201)
async def start_trip(destination: Destination, service: Service, response: Response, client: Client = "") -> Trip:
    """Replaces any trip under way. The chair moves only while heartbeats come."""
    answer = await service.go(*_resolve(destination, service), client)
    if answer.refusal:
        raise ApiError.refused(answer.refusal)
    response.headers["Location"] = f"/api/v1/trips/{answer.id}"
    return await trip(answer.id, service)


@router.get("/trips/{trip_id}")
async def trip(trip_id: str, service: Service) -> Trip:
    if row := await service.trips.find(trip_id):
        return Trip.whole(row)
    raise ApiError(404, "unknown_trip", "There is no such trip.")


def _resolve(destination: Destination, service: ChairService) -> tuple[Goal, str | None]:
    if destination.x is not None and destination.y is not None:
        return Goal(destination.x, destination.y, destination.theta), None
    for place in service.plan.places:
        if place.name.casefold() == (destination.place or "").strip().casefold():
            return place.goal, place.name
    raise ApiError(404, "unknown_place", "There is no place of that name on this map.")
