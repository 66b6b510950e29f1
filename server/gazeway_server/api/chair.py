"""The chair's state, its stream, and the stop."""

import asyncio
import contextlib
import math
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from fastapi import APIRouter, WebSocket, WebSocketDisconnect

from gazeway.events import Event
from gazeway.geometry import Pose, wrap
from gazeway.trips.orders import Heartbeat, Reset, SetPose, Stop
from gazeway.trips.snapshot import Status
from gazeway.world.grid import FREE, KEEP_OUT
from gazeway_server.api.dependencies import Client, Service
from gazeway_server.api.errors import ApiError
from gazeway_server.api.schemas import (
    Frame,
    Happening,
    NewPose,
    Points,
    SimulatedWorld,
    Spot,
    State,
    TripSummary,
    thinned,
)
from gazeway_server.service import ChairService
from gazeway_server.worker.messages import Report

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


@router.post("/pose", status_code=204)
async def set_pose(pose: NewPose, service: Service) -> None:
    """The chair is here: one of the `candidates`, or any other pose. It is believed while the scans agree."""
    if service.plan.grid.at(pose.x, pose.y) not in (FREE, KEEP_OUT):
        raise ApiError(409, Event.OFF_MAP.code, Event.OFF_MAP.for_rider)
    service.send(SetPose(Pose(pose.x, pose.y, wrap(pose.theta))))


@router.post("/reset", status_code=204)
async def reset(service: Service) -> None:
    """Releases the latch of a bumper, drop-off or emergency stop whose cause has gone. Nothing moves."""
    service.send(Reset())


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
            await socket.send_text(_frame(service, service.report))
            await service.next_change()


@lru_cache(maxsize=1)
def _frame(service: ChairService, report: Report | None) -> str:
    return Frame(**_state_of(service), **(_drawing(report) if report else {})).model_dump_json()


def _drawing(report: Report) -> dict[str, Any]:
    snapshot, truth = report.snapshot, report.truth
    objects = [outline.round(3).tolist() for outline in truth.objects]
    return {
        "particles": thinned(snapshot.estimate.particles, 200),
        "scan": thinned(snapshot.scan, 360),
        "path": thinned(snapshot.trip.path[:, :2], 250) if snapshot.trip else [],
        "obstacles": thinned(snapshot.surroundings.obstacles[:, :2], 400),
        "walkers": _points(walker.position for walker in snapshot.surroundings.walkers),
        "world": SimulatedWorld(
            pose=Spot.of(truth.pose), objects=objects, people=_points(truth.people), faults=truth.faults
        ),
    }


def _points(positions: Iterable[complex]) -> Points:
    return [[round(position.real, 3), round(position.imag, 3)] for position in positions]


def _state_of(service: ChairService) -> dict[str, Any]:
    report, trips = service.report, service.trips
    always = {
        "last_trip": trips.last and TripSummary.of(trips.last),
        "can_resume": trips.resumable is not None,
        "simulated": service.chair.drive.kind == "simulated",
    }
    if report is None:
        pose = Spot.of(trips.last_pose or Pose())
        return {**always, "status": Status.FAULT, "pose": pose, "events": [Happening.of(Event.INTERRUPTED)]}
    snapshot, estimate = report.snapshot, report.snapshot.estimate
    return {
        **always,
        "status": snapshot.status,
        "localized": estimate.localized,
        "pose": Spot.of(estimate.pose),
        "uncertainty": round(estimate.uncertainty, 4) if math.isfinite(estimate.uncertainty) else None,
        "candidates": [Spot.of(pose) for pose in estimate.candidates],
        "battery": snapshot.battery,
        "cycle_seconds": round(report.cycle_seconds, 5),
        "speed": round(snapshot.twist.speed, 3),
        "turn_rate": round(snapshot.twist.turn_rate, 3),
        "trip": trips.current and TripSummary.of(trips.current),
        "seconds_left": snapshot.trip and round(snapshot.trip.seconds_left, 1),
        "events": [Happening.of(event) for event in snapshot.events],
    }
