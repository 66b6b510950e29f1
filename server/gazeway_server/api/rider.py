"""For the rider's page, and for BCI and eye-tracker clients: choices, gaze, settings and the call for help."""

from typing import Annotated, Literal, Self

from fastapi import APIRouter, Request
from pydantic import BaseModel, ConfigDict, Field, model_validator

from gazeway_server.access.identity import Role, current_identity
from gazeway_server.api.dependencies import ClientHeader, MenuDep, ServiceDep
from gazeway_server.api.errors import ApiError
from gazeway_server.api.idempotency import IdempotencyDep
from gazeway_server.api.schemas import Number
from gazeway_server.rider.gaze_feed import GazePoint
from gazeway_server.rider.screen import PickContext, Screen
from gazeway_server.rider.settings import RiderSettings

router = APIRouter(tags=["rider"])

MAX_SAMPLES = 500
_STOP_CONFIDENCE = 0.3  # from 0 to 1; it is low because a needless stop costs little


class Pick(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    id: str = Field(max_length=200)
    confidence: Annotated[float, Field(strict=True, ge=0, le=1)]
    screen: str | None = Field(
        None, max_length=200, description="The screen's `id`: a pick made on an earlier one is refused."
    )
    x: Number | None = Field(None, description="With `y`, a point on the map for the choice `plan`.")
    y: Number | None = None
    confirmed: bool = Field(False, description="The client has had this nudge confirmed in its own way.")

    @model_validator(mode="after")
    def _has_both_or_neither(self) -> Self:
        if (self.x is None) != (self.y is None):
            raise ValueError("give both x and y, or neither")
        return self


class PickResult(BaseModel):
    result: Literal["taken", "low_confidence"]
    screen: Screen


class GazeSample(BaseModel):
    x: Number | None = Field(None, description="A fraction of the page's width, from the left.")
    y: Number | None = Field(None, description="A fraction of the page's height, from the top.")
    valid: bool = True

    @property
    def point(self) -> GazePoint | None:
        """None if the sample is invalid or lies far off the screen."""
        if self.valid and self.x is not None and self.y is not None and max(abs(self.x - 0.5), abs(self.y - 0.5)) < 1:
            return GazePoint(x=self.x, y=self.y)
        return None


class GazeSamples(BaseModel):
    samples: list[GazeSample] = Field(min_length=1, max_length=MAX_SAMPLES, description="Oldest first.")


@router.get("/choices")
async def choices(menu: MenuDep) -> Screen:
    """What the rider's page offers now. It works with no page open, too."""
    return menu.screen


@router.post("/choices")
async def pick(
    pick: Pick, menu: MenuDep, idempotent: IdempotencyDep, request: Request, client: ClientHeader = ""
) -> PickResult:
    """Picks a choice. A destination only brings up its preview; the chair moves when `go` is picked there."""

    async def work() -> PickResult:
        screen = menu.screen
        choice = next((choice for choice in screen.choices if choice.id == pick.id), None)
        if choice is None or (pick.screen not in (None, screen.id) and choice.id not in ("stop", "help")):
            raise ApiError(409, "not_on_offer", "That choice is not on offer now; read the choices again.")
        if pick.confidence < (
            _STOP_CONFIDENCE if choice.id == "stop" else menu.service.rider_state.settings.least_confidence
        ):
            return PickResult(result="low_confidence", screen=screen)
        request.state.audit_detail = choice.label
        point = None if pick.x is None or pick.y is None else (pick.x, pick.y)
        await menu.pick(choice, PickContext(client, point, pick.confirmed))
        return PickResult(result="taken", screen=menu.screen)

    return await idempotent(work)


@router.delete("/choices", status_code=204)
async def start_afresh(menu: MenuDep, unless_resting: bool = False) -> None:
    """Closes any open screen, so that the menu follows the chair's state. It neither starts nor stops the chair."""
    if not (unless_resting and menu.screen.name == "resting"):
        menu.open(None)


@router.post("/gaze", status_code=204)
async def gaze(batch: GazeSamples, service: ServiceDep) -> None:
    """Feeds gaze for dwell selection. Send 20 a second or more: if they cease while it moves, the chair stops."""
    for sample in batch.samples:
        service.gaze.add(sample.point)


@router.get("/settings")
async def settings(service: ServiceDep) -> RiderSettings:
    return service.rider_state.settings


@router.patch("/settings")
async def change_settings(changes: RiderSettings, service: ServiceDep) -> RiderSettings:
    """Changes and stores the settings that are given."""
    service.save_settings(**changes.model_dump(exclude_unset=True))
    return service.rider_state.settings


@router.post("/help", status_code=204)
async def call_for_help(service: ServiceDep) -> None:
    service.rider_state.call_help()


@router.post("/help/answer", status_code=204)
async def answer_help(service: ServiceDep) -> None:
    """Tells the rider that someone is coming."""
    service.rider_state.answer_help()


@router.delete("/help", status_code=204)
async def end_help(service: ServiceDep) -> None:
    if current_identity.get().role is not Role.RIDER:
        service.rider_state.answer_help()
    service.rider_state.end_help()
