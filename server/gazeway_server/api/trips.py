"""Previews and trips."""

import numpy as np
from fastapi import APIRouter, Response

from gazeway.geometry import Goal
from gazeway.trips.orders import Pause
from gazeway.trips.snapshot import Answer
from gazeway_server.api.dependencies import ClientHeader, HistoryDep, HistoryReader, ServiceDep
from gazeway_server.api.errors import ApiError
from gazeway_server.api.idempotency import IdempotencyDep
from gazeway_server.api.schemas import Destination, NudgeRequest, RoutePreview, Spot, Trip, TripRequest, downsample
from gazeway_server.chair.journey import Journey, Waypoint
from gazeway_server.chair.service import ChairService
from gazeway_server.database.models import TripRow

router = APIRouter(tags=["trips"])


@router.post("/routes")
async def preview_route(request: TripRequest, service: ServiceDep) -> RoutePreview:
    """The route that a trip would take on the map. Nothing moves."""
    answer = await service.orders.preview(journey_of(request, service))
    if answer.refusal:
        raise ApiError.refused(answer.refusal)
    return RoutePreview(
        goal=Spot.of(answer.routes[-1].end),
        path=downsample(np.vstack([route.poses[:, :2] for route in answer.routes]), 500 * len(answer.routes)),
        metres=round(sum(route.metres for route in answer.routes), 2),
        seconds=round(answer.seconds, 1),
    )


@router.post("/trips", status_code=201)
async def start_trip(
    request: TripRequest,
    service: ServiceDep,
    response: Response,
    read: HistoryDep,
    idempotent: IdempotencyDep,
    client: ClientHeader = "",
) -> Trip:
    """Replaces any trip under way, unless that is this very trip. The chair moves only while heartbeats come."""
    started = await _trip_of(
        await idempotent(lambda: service.orders.go(journey_of(request, service), client)), service, read
    )
    response.headers["Location"] = f"/api/v1/trips/{started.id}"
    return started


@router.get("/trips/{trip_id}")
async def trip(trip_id: str, service: ServiceDep, read: HistoryDep) -> Trip:
    return Trip.whole(await stored_trip(trip_id, service, read))


@router.post("/pause", status_code=204)
async def pause(service: ServiceDep) -> None:
    """Brakes gently, and keeps the trip."""
    service.send(Pause())


@router.post("/resume")
async def resume(service: ServiceDep, read: HistoryDep, idempotent: IdempotencyDep, client: ClientHeader = "") -> Trip:
    """Goes on with a paused trip. After one that was cut short, it starts a new trip to the stops still left."""
    return await _trip_of(await idempotent(lambda: service.orders.resume(client)), service, read)


@router.post("/nudge", status_code=202, response_class=Response)
async def nudge(
    request: NudgeRequest, service: ServiceDep, idempotent: IdempotencyDep, client: ClientHeader = ""
) -> None:
    """A small step or turn from standing, as far as there is room. It too needs heartbeats."""
    answer = await idempotent(lambda: service.orders.nudge(request.metres, request.radians, client))
    if answer.refusal:
        raise ApiError.refused(answer.refusal)


async def _trip_of(answer: Answer, service: ChairService, read: HistoryReader) -> Trip:
    if answer.refusal:
        raise ApiError.refused(answer.refusal)
    return Trip.whole(await stored_trip(answer.id, service, read))


async def stored_trip(trip_id: str, service: ChairService, read: HistoryReader) -> TripRow:
    if row := service.trips.recent.get(trip_id) or await read(lambda history: history.trip(trip_id)):
        return row
    raise ApiError(404, "unknown_trip", "There is no such trip.")


def journey_of(request: TripRequest, service: ChairService) -> Journey:
    stops = tuple(_waypoint(destination, service) for destination in (*request.via, request))
    return Journey(stops, request.and_back, request.wait)


def _waypoint(destination: Destination, service: ChairService) -> Waypoint:
    if destination.x is not None and destination.y is not None:
        return Waypoint(Goal(destination.x, destination.y, destination.theta), None)
    for place in service.plan.places:
        if place.name.casefold() == (destination.place or "").strip().casefold():
            return Waypoint(place.goal, place.name)
    raise ApiError(404, "unknown_place", "There is no place of that name on this map.")
