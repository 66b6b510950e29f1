"""The WebSocket stream: the chair's state, what to draw, and the rider's screen."""

import asyncio
import contextlib
import time
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from fastapi import APIRouter, WebSocket, WebSocketDisconnect
from pydantic import BaseModel, Field

from gazeway.simulation.simulator import Truth
from gazeway_server.access.identity import Role, current_identity
from gazeway_server.api.chair import state_of
from gazeway_server.api.dependencies import MenuDep, SetupDep
from gazeway_server.api.mapping import MappingState
from gazeway_server.api.schemas import Points, Spot, State, downsample
from gazeway_server.api.supervision import Alert, ProposalEntry
from gazeway_server.chair.learnt_state import LearntState
from gazeway_server.rider.gaze_feed import GazePoint
from gazeway_server.rider.menu import LastPick, Menu
from gazeway_server.rider.screen import Screen
from gazeway_server.rider.settings import RiderSettings
from gazeway_server.setup.setup_service import SetupService
from gazeway_server.supervision.viewers import Page
from gazeway_server.worker.messages import WorkerReport

router = APIRouter(tags=["chair"])

_PAGES: tuple[Page, ...] = ("dashboard", "rider")
_MAX_STREAMS = 200  # open WebSockets
_MAX_STREAMS_OF_ONE = 100  # for each identity
_TRY_AGAIN_LATER = 1013  # a WebSocket close code


class SimulatedWorld(BaseModel):
    pose: Spot
    objects: list[Points]
    people: Points
    faults: list[str]


class Frame(State):
    """One message of the stream."""

    particles: Points = Field([], description="Rows of x, y and theta.")
    path: Points = Field([], description="The route still ahead.")
    scan: Points = Field([], description="Where the beams ended, as seen from `pose`, localized or not.")
    obstacles: Points = Field([], description="Obstacles that are neither on the map nor learnt furniture.")
    walkers: Points = Field([], description="People on the move.")
    world: SimulatedWorld | None = Field(None, description="The ground truth, for a simulated chair.")
    learnt_serial: int = Field(0, description="It changes when the answer to `GET /learnt` does.")
    screen: Screen
    last_pick: LastPick | None = Field(description="Set for a few seconds after each pick.")
    gaze: GazePoint | None = Field(description="Set while a gaze feed sends valid samples.")
    settings: RiderSettings
    dashboards: int = Field(description="The number of open dashboards.")
    rider_screens: int = Field(description="The number of open rider's pages.")
    webhook: str | None = Field(description="Null without one; `set`, or why it last failed.")
    alerts: list[Alert] = Field(description="The open alerts.")
    proposal: ProposalEntry | None = Field(description="The latest proposal, for ten minutes.")
    time: float | None = Field(None, description="When the control cycle began, in seconds since 1970.")
    mapping: MappingState | None = Field(None, description="Set while a mapping drive is under way.")


@router.get("/frame")
async def frame(menu: MenuDep, setup: SetupDep) -> Frame:
    """One message of the WebSocket at `/api/v1/stream`, which sends 10 or more a second and takes none."""
    return _frame(menu, setup)


@router.websocket("/stream")
async def stream(socket: WebSocket, menu: MenuDep, setup: SetupDep) -> None:
    who, viewers = current_identity.get(), menu.service.viewers
    is_full = viewers.streams >= _MAX_STREAMS and who.role is not Role.RIDER
    if not who.is_local and (is_full or viewers.streams_of(who) >= _MAX_STREAMS_OF_ONE):
        return await socket.close(_TRY_AGAIN_LATER)
    with viewers.streaming(who, next((page for page in _PAGES if page in socket.query_params), None)):
        await socket.accept()
        sending = asyncio.create_task(_send_frames(socket, menu, setup))
        try:
            while (await socket.receive())["type"] != "websocket.disconnect":
                pass
        finally:
            sending.cancel()


async def _send_frames(socket: WebSocket, menu: Menu, setup: SetupService) -> None:
    """A frame is built only when the client can take it, so a slow client skips frames and nothing queues up."""
    with contextlib.suppress(WebSocketDisconnect, RuntimeError):
        while True:
            await socket.send_text(
                _cached_frame_json(menu, setup, menu.service.report, menu.serial, int(time.monotonic() * 20))
            )
            await menu.service.next_change()


@lru_cache(maxsize=1)
def _cached_frame_json(menu: Menu, setup: SetupService, *_cache_key: object) -> str:
    """Serializes a frame once for all the streams that want it at the same moment."""
    return _frame(menu, setup).model_dump_json()


def _frame(menu: Menu, setup: SetupService) -> Frame:
    service, rider_state = menu.service, menu.service.rider_state
    rider = {
        "screen": menu.screen,
        "last_pick": menu.last_pick,
        "gaze": service.gaze.point,
        "settings": rider_state.settings,
    }
    return Frame(
        **state_of(service),
        **rider,
        dashboards=service.viewers.open_pages("dashboard"),
        rider_screens=service.viewers.open_pages("rider"),
        webhook=(service.alerts.webhook_problem or "set") if service.settings.webhook else None,
        alerts=[Alert.open(row, service) for row in service.alerts.open],
        proposal=ProposalEntry.of(proposal) if (proposal := service.proposals.latest) else None,
        mapping=MappingState.of(setup),
        learnt_serial=service.learnt.serial,
        **(_drawing(service.report, service.learnt) if service.report else {}),
    )


def _drawing(report: WorkerReport, learnt: LearntState) -> dict[str, Any]:
    snapshot, truth = report.snapshot, report.truth
    return {
        "time": round(report.time, 4),
        "particles": downsample(snapshot.estimate.particles, 200),
        "scan": downsample(snapshot.scan, 360),
        "path": downsample(snapshot.trip.path[:, :2], 250) if snapshot.trip else [],
        "obstacles": downsample(learnt.without_furniture(snapshot.surroundings.obstacles[:, :2]), 400),
        "walkers": _points(walker.position for walker in snapshot.surroundings.walkers),
        "world": truth and _world(truth),
    }


def _world(truth: Truth) -> SimulatedWorld:
    objects = [outline.round(3).tolist() for outline in truth.objects]
    return SimulatedWorld(pose=Spot.of(truth.pose), objects=objects, people=_points(truth.people), faults=truth.faults)


def _points(positions: Iterable[complex]) -> Points:
    return [[round(position.real, 3), round(position.imag, 3)] for position in positions]
