"""The chair's state, its stream, and the stop."""

import asyncio
import contextlib
import math
from functools import lru_cache
from typing import Any

from fastapi import APIRouter, WebSocket, WebSocketDisconnect

from gazeway.events import Event
from gazeway.geometry import Pose
from gazeway.trips.orders import Heartbeat, Stop
from gazeway.trips.snapshot import Snapshot, Status
from gazeway_server.api.dependencies import Client, Service
from gazeway_server.api.schemas import Frame, Happening, Spot, State, TripSummary, thinned
from gazeway_server.service import ChairService

router = APIRouter()


@router.get("/state")
async def state(service: Service) -> State:
    return State(**_state_of(service))


@router.post("/stop")
async def stop(service: Service) -> State:
    """Brakes firmly and ends the trip. Anyone may, at any time."""
    service.send(Stop())
    return await state(service)


@router.post("/heartbeat")
async def heartbeat(service: Service, client: Client = "") -> State:
    """The rider can still stop the chair. Send it several times a second: a trip ends after 1 s without."""
    service.send(Heartbeat(client))
    return await state(service)


@router.websocket("/stream")
async def stream(socket: WebSocket, service: Service) -> None:
    await socket.accept()
    sending = asyncio.create_task(_send_frames(socket, service))
    try:
        while (await socket.receive())["type"] != "websocket.disconnect":
            pass
    finally:
        sending.cancel()


async def _send_frames(socket: WebSocket, service: ChairService) -> None:
    """Each frame is made when the reader is ready for it, so a slow one skips frames and nothing piles up."""
    with contextlib.suppress(WebSocketDisconnect, RuntimeError):
        while True:
            await socket.send_text(_frame(service, service.snapshot))
            await service.next_change()


@lru_cache(maxsize=1)
def _frame(service: ChairService, snapshot: Snapshot | None) -> str:
    drawing = {}
    if snapshot:
        drawing = {"particles": thinned(snapshot.estimate.particles, 200), "scan": thinned(snapshot.scan, 360)}
        drawing["path"] = thinned(snapshot.trip.path[:, :2], 250) if snapshot.trip else []
    return Frame(**_state_of(service), **drawing).model_dump_json()


def _state_of(service: ChairService) -> dict[str, Any]:
    snapshot, trips = service.snapshot, service.trips
    always = {
        "last_trip": trips.last and TripSummary.of(trips.last),
        "simulated": service.chair.drive.kind == "simulated",
    }
    if snapshot is None:
        pose = Spot.of(trips.last_pose or Pose())
        return {**always, "status": Status.FAULT, "pose": pose, "events": [Happening.of(Event.INTERRUPTED)]}
    estimate = snapshot.estimate
    return {
        **always,
        "status": snapshot.status,
        "localized": estimate.localized,
        "pose": Spot.of(estimate.pose),
        "uncertainty": round(estimate.uncertainty, 4) if math.isfinite(estimate.uncertainty) else None,
        "speed": round(snapshot.twist.speed, 3),
        "turn_rate": round(snapshot.twist.turn_rate, 3),
        "trip": trips.current and TripSummary.of(trips.current),
        "seconds_left": snapshot.trip and round(snapshot.trip.seconds_left, 1),
        "events": [Happening.of(event) for event in snapshot.events],
    }
