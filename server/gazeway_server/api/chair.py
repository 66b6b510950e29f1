"""The chair's state, the stop, and heartbeats."""

import math
from typing import Any

from fastapi import APIRouter

from gazeway.events import Event
from gazeway.geometry import Pose, wrap
from gazeway.trips.orders import Heartbeat, Reset
from gazeway.trips.snapshot import Snapshot, Status
from gazeway.world.grid import FREE, KEEP_OUT
from gazeway_server.api.dependencies import ClientHeader, RunningServiceDep, ServiceDep
from gazeway_server.api.errors import ApiError
from gazeway_server.api.schemas import (
    Happening,
    NewPose,
    Sensor,
    Spot,
    State,
    TripSummary,
)
from gazeway_server.chair.service import ChairService
from gazeway_server.supervision.alert_rules import details_of

router = APIRouter(tags=["chair"])


@router.get("/state")
async def state(service: ServiceDep) -> State:
    return State(**state_of(service))


@router.post("/stop")
async def stop(service: ServiceDep, reason: str = "") -> State:
    """Brakes firmly and ends the trip. It is never rate-limited. The `reason` may be `eyes_lost`."""
    service.stop(Event.EYES_LOST if reason == Event.EYES_LOST.code else Event.STOPPED)
    return await state(service)


@router.post("/heartbeat")
async def heartbeat(service: ServiceDep, client: ClientHeader = "") -> State:
    """Confirms that the rider can stop the chair. Send it several times a second: after 1 s without, a trip ends."""
    service.send(Heartbeat(client))
    return await state(service)


@router.post("/pose", status_code=204)
async def set_pose(pose: NewPose, service: RunningServiceDep) -> None:
    """Sets the chair's pose: one of the `candidates`, or any other. It is kept as long as the scans agree."""
    if service.plan.grid.at(pose.x, pose.y) not in (FREE, KEEP_OUT):
        raise ApiError(409, Event.OFF_MAP.code, Event.OFF_MAP.for_rider)
    service.pose_search.set_pose(Pose(pose.x, pose.y, wrap(pose.theta)))


@router.post("/reset", status_code=204)
async def reset(service: ServiceDep) -> None:
    """Releases the latch of a bumper, drop-off or emergency stop whose cause has gone. Nothing moves."""
    service.send(Reset())


def state_of(service: ChairService) -> dict[str, Any]:
    report, trips = service.report, service.trips
    always = {
        "last_trip": trips.last and TripSummary.of(trips.last),
        "help": service.rider_state.help,
        "is_moving": service.is_moving,
        "can_resume": trips.resumable is not None,
        "watchers": service.viewers.names,
        "map_id": service.stored_map.id,
        "simulated": not service.chair.drive.is_real,
    }
    if report is None:
        pose = Spot.of(trips.last_pose or Pose())
        return {
            **always,
            "status": Status.FAULT,
            "pose": pose,
            "events": [Happening.of(service.worker.unavailable_reason)],
        }
    snapshot, estimate = report.snapshot, report.snapshot.estimate
    return {
        **always,
        "status": snapshot.status,
        "localized": estimate.localized,
        "pose": Spot.of(estimate.pose),
        "uncertainty": round(estimate.uncertainty, 4) if math.isfinite(estimate.uncertainty) else None,
        "candidates": [Spot.of(pose) for pose in service.candidates],
        "battery": snapshot.battery,
        "cycle_seconds": round(report.cycle_seconds, 5),
        "sensors": [Sensor(name=name, fault=fault and fault.code) for name, fault in report.sensors.items()],
        "speed": round(snapshot.twist.speed, 3),
        "turn_rate": round(snapshot.twist.turn_rate, 3),
        "trip": trips.current and TripSummary.of(trips.current),
        "seconds_left": snapshot.trip and round(snapshot.trip.seconds_left, 1),
        "events": [one for event in snapshot.events for one in _happenings(event, snapshot)],
    }


def _happenings(event: Event, snapshot: Snapshot) -> list[Happening]:
    return [Happening.of(event).model_copy(update={"detail": detail}) for detail in details_of(event, snapshot)]
