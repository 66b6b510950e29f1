"""Queries of past trips, snags, alerts and orders, the newest first. Keyset paging keeps each page quick."""

from datetime import datetime

from sqlalchemy import or_, select
from sqlalchemy.orm import defer

from gazeway_server.database.floor_repository import Transaction
from gazeway_server.database.models import CUT_SHORT, AlertRow, AuditLogRow, SnagRow, TripRow

MAX_SNAGS = 5000


class HistoryRepository:
    def __init__(self, reading: Transaction) -> None:
        self._reading = reading

    def trip(self, trip_id: str) -> TripRow | None:
        with self._reading() as session:
            return session.get(TripRow, trip_id)

    def trips(
        self, limit: int, after: TripRow | None = None, until: datetime | None = None, cut_short: bool = False
    ) -> list[TripRow]:
        """One page of trips, without their tracks, routes and events."""
        query = select(TripRow).options(*map(defer, (TripRow.track, TripRow.route, TripRow.events)))
        if after:
            started = TripRow.started_at
            query = query.where(started <= after.started_at, or_(started < after.started_at, TripRow.id < after.id))
        if until:
            query = query.where(TripRow.started_at <= until)
        if cut_short:
            query = query.where(CUT_SHORT)
        with self._reading() as session:
            return list(session.scalars(query.order_by(TripRow.started_at.desc(), TripRow.id.desc()).limit(limit)))

    def snags(self, floor: str) -> list[tuple[float, float, str, float, str]]:
        """Rows of x, y, the event's code, its seconds and the trip's id."""
        query = select(SnagRow.x, SnagRow.y, SnagRow.code, SnagRow.seconds, SnagRow.trip_id).where(
            SnagRow.floor == floor
        )
        with self._reading() as session:
            return list(session.execute(query.order_by(SnagRow.at.desc()).limit(MAX_SNAGS)))

    def acknowledged_alerts(self, limit: int) -> list[AlertRow]:
        query = select(AlertRow).where(AlertRow.acknowledged_at.is_not(None))
        with self._reading() as session:
            return list(session.scalars(query.order_by(AlertRow.raised_at.desc()).limit(limit)))

    def orders(self, limit: int, after: int | None = None) -> list[AuditLogRow]:
        query = select(AuditLogRow) if after is None else select(AuditLogRow).where(AuditLogRow.id < after)
        with self._reading() as session:
            return list(session.scalars(query.order_by(AuditLogRow.id.desc()).limit(limit)))
