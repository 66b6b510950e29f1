"""Previews and trips."""

import numpy as np
from fastapi import APIRouter, Response

from gazeway.events import Event
from gazeway.geometry import Goal
from gazeway.planning.planner import Refusal
from gazeway.trips.orders import Pause, Resume
from gazeway_server.api.dependencies import Client, Service
from gazeway_server.api.errors import ApiError
from gazeway_server.api.schemas import Destination, RoutePreview, Spot, Trip, TripRequest, thinned
from gazeway_server.journey import Journey, Waypoint
from gazeway_server.service import ChairService

router = APIRouter()


@router.post("/routes")
async def preview_route(request: TripRequest, service: Service) -> RoutePreview:
    """The route that a trip would take on the map. Nothing moves."""
    answer = await service.preview(_journey(request, service))
    if answer.refusal:
        raise ApiError.refused(answer.refusal)
    return RoutePreview(
        goal=Spot.of(answer.routes[-1].end),
        path=thinned(np.vstack([route.poses[:, :2] for route in answer.routes]), 500 * len(answer.routes)),
        metres=round(sum(route.metres for route in answer.routes), 2),
        seconds=round(answer.seconds, 1),
    )


@router.post("/trips", status_code=201)
async def start_trip(request: TripRequest, service: Service, response: Response, client: Client = "") -> Trip:
    """Replaces any trip under way. The chair moves only while heartbeats come."""
    started = await _start(_journey(request, service), service, client)
    response.headers["Location"] = f"/api/v1/trips/{started.id}"
    return started


@router.get("/trips/{trip_id}")
async def trip(trip_id: str, service: Service) -> Trip:
    if row := await service.trips.find(trip_id):
        return Trip.whole(row)
    raise ApiError(404, "unknown_trip", "There is no such trip.")


@router.post("/pause", status_code=204)
async def pause(service: Service) -> None:
    """Brakes gently, and keeps the trip."""
    service.send(Pause())


@router.post("/resume")
async def resume(service: Service, client: Client = "") -> Trip:
    """Goes on with a paused trip. After one that was cut short, it starts a new trip to the stops still left."""
    trips = service.trips
    if trips.current:
        service.send(Resume(client))
        return Trip.whole(trips.current)
    if rest := trips.resumable:
        try:
            return await _start(rest, service, client)
        except ApiError:
            trips.resumable = trips.resumable or rest
            raise
    raise ApiError.refused(Refusal(Event.NOTHING_TO_RESUME))


async def _start(journey: Journey, service: ChairService, client: str) -> Trip:
    answer = await service.go(journey, client)
    if answer.refusal:
        raise ApiError.refused(answer.refusal)
    return await trip(answer.id, service)


def _journey(request: TripRequest, service: ChairService) -> Journey:
    stops = tuple(_waypoint(destination, service) for destination in (*request.via, request))
    return Journey(stops, request.and_back, request.wait)


def _waypoint(destination: Destination, service: ChairService) -> Waypoint:
    if destination.x is not None and destination.y is not None:
        return Waypoint(Goal(destination.x, destination.y, destination.theta), None)
    for place in service.plan.places:
        if place.name.casefold() == (destination.place or "").strip().casefold():
            return Waypoint(place.goal, place.name)
    raise ApiError(404, "unknown_place", "There is no place of that name on this map.")
