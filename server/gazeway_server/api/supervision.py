"""Alerts, and proposing a destination."""

from datetime import datetime
from typing import Self

from fastapi import APIRouter, Request
from pydantic import BaseModel, Field

from gazeway_server.access.identity import current_identity
from gazeway_server.api.dependencies import HistoryDep, Limit, ServiceDep
from gazeway_server.api.errors import ApiError
from gazeway_server.api.schemas import FromRow, Spot, TripRequest
from gazeway_server.api.trips import journey_of
from gazeway_server.chair.service import ChairService
from gazeway_server.database.models import AlertRow
from gazeway_server.supervision.alerts import HELP
from gazeway_server.supervision.proposals import COOLDOWN_SECONDS, Proposal, Standing

router = APIRouter(tags=["supervision"])


class Alert(FromRow):
    id: str
    code: str = Field(description="`help`, `database`, `recorder`, `screen_gone`, `test`, or an event's code.")
    message: str
    raised_at: datetime = Field(description="When it was last raised.")
    times: int
    delivered_at: datetime | None = Field(description="When the webhook last accepted it.")
    acknowledged_at: datetime | None
    acknowledged_by: str | None
    is_lasting: bool = Field(False, description="It is open, and its cause still holds.")

    @classmethod
    def open(cls, row: AlertRow, service: ChairService) -> Self:
        alert = cls.model_validate(row)
        alert.is_lasting = (
            bool(service.rider_state.help) if row.code == HELP else row.code in service.alerts.active_codes
        )
        return alert


class ProposalEntry(BaseModel):
    by: str
    place: str | None
    goal: Spot
    standing: Standing

    @classmethod
    def of(cls, proposal: Proposal) -> Self:
        goal, place = proposal.journey.stops[-1]
        return cls(by=proposal.by, place=place, goal=Spot.of(goal), standing=proposal.standing)


@router.get("/alerts")
async def alerts(service: ServiceDep, read: HistoryDep, past: bool = False, limit: Limit = 50) -> list[Alert]:
    """Lists the open alerts or, with `past`, those that have been acknowledged."""
    if past:
        return [Alert.model_validate(row) for row in await read(lambda history: history.acknowledged_alerts(limit))]
    return [Alert.open(row, service) for row in service.alerts.open]


@router.post("/alerts/test", status_code=204)
async def sound_a_test(service: ServiceDep) -> None:
    """Raises a test alert, which goes to dashboards and the webhook like any other."""
    service.alerts.acknowledge("test", current_identity.get().name)
    service.alerts.raise_alert("test", f"This is a test, by {current_identity.get().name}.")


@router.post("/alerts/{alert_id}/acknowledge", status_code=204)
async def acknowledge(alert_id: str, service: ServiceDep, request: Request) -> None:
    """Closes the alert. For a call for help, this also tells the rider that someone is coming."""
    if (alert := next((alert for alert in service.alerts.open if alert.id == alert_id), None)) is None:
        raise ApiError(404, "unknown_alert", "That alert is not open; someone may have acknowledged it.")
    request.state.audit_detail = alert.code
    if alert.code == HELP:
        service.rider_state.answer_help()
    service.alerts.acknowledge(alert.code, current_identity.get().name)


@router.post("/proposal", status_code=201)
async def propose(request: TripRequest, service: ServiceDep) -> ProposalEntry:
    """Proposes a trip to the rider. Nothing moves unless they accept; see the stream's `proposal` for that."""
    journey = journey_of(request, service)
    if refusal := (await service.orders.preview(journey)).refusal:
        raise ApiError.refused(refusal)
    if service.trips.current:
        raise ApiError(409, "on_a_trip", "The rider is on a trip.")
    if service.proposals.is_too_soon:
        raise ApiError(429, "too_soon", f"Wait for the rider's answer, and then for {COOLDOWN_SECONDS:g} s more.")
    return ProposalEntry.of(service.proposals.make(journey, current_identity.get().name))


@router.delete("/proposal", status_code=204)
async def withdraw(service: ServiceDep) -> None:
    service.proposals.settle("withdrawn")
