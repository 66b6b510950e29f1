"""The tables. Every change here needs a migration in `alembic/versions`."""

from datetime import datetime
from typing import Any

from sqlalchemy import JSON, ForeignKey, Index, MetaData, UniqueConstraint, text
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column, relationship

from gazeway_server.database.columns import SafeString, UtcDateTime

CUT_SHORT = text("outcome != 'arrived'")


class Base(DeclarativeBase):
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_name)s",
            "ix": "ix_%(table_name)s_%(column_0_name)s",
        }
    )
    type_annotation_map = {datetime: UtcDateTime, str: SafeString}  # noqa: RUF012


class MapRow(Base):
    """Never changed once stored, so that a trip keeps the map that it ran on. A changed map is a new version."""

    __tablename__ = "maps"
    __table_args__ = (UniqueConstraint("name", "version"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str]
    version: Mapped[int]
    digest: Mapped[str] = mapped_column(index=True)
    created_at: Mapped[datetime]
    resolution: Mapped[float]
    origin_x: Mapped[float]
    origin_y: Mapped[float]
    origin_theta: Mapped[float]
    width: Mapped[int]
    cells: Mapped[bytes]  # zlib; a byte for each cell, lowest row first
    areas: Mapped[list[dict[str, Any]]] = mapped_column(JSON)
    signs: Mapped[list[dict[str, Any]] | None] = mapped_column(JSON)
    drawn_lines: Mapped[list[list[float]] | None] = mapped_column(JSON)
    signals: Mapped[dict[str, Any] | None] = mapped_column(JSON)  # addresses, spacing, x, y and the levels' width
    signal_levels: Mapped[bytes | None]  # zlib; little-endian float32 dBm, by access point, row and column
    frame_id: Mapped[int | None]  # the first version with the same coordinates, unless that is this one
    places: Mapped[list["PlaceRow"]] = relationship(order_by="PlaceRow.id")
    reflectors: Mapped[list["ReflectorRow"]] = relationship(order_by="ReflectorRow.id")


class PlaceRow(Base):
    __tablename__ = "places"

    id: Mapped[int] = mapped_column(primary_key=True)
    map_id: Mapped[int] = mapped_column(ForeignKey("maps.id"), index=True)
    name: Mapped[str]
    x: Mapped[float]
    y: Mapped[float]
    theta: Mapped[float | None]
    icon: Mapped[str]


class ReflectorRow(Base):
    __tablename__ = "reflectors"

    id: Mapped[int] = mapped_column(primary_key=True)
    map_id: Mapped[int] = mapped_column(ForeignKey("maps.id"), index=True)
    x: Mapped[float]
    y: Mapped[float]


class LastPoseRow(Base):
    __tablename__ = "last_poses"

    map_id: Mapped[int] = mapped_column(ForeignKey("maps.id"), primary_key=True)
    x: Mapped[float]
    y: Mapped[float]
    theta: Mapped[float]


class LearntRow(Base):
    """What a chair has learnt. It holds for every version of a floor that is in the same frame."""

    __tablename__ = "learnt_layers"

    frame_id: Mapped[int] = mapped_column(ForeignKey("maps.id"), primary_key=True)
    is_simulated: Mapped[bool] = mapped_column(primary_key=True)
    world: Mapped[str]  # the digest of the simulated world's cells
    data: Mapped[bytes]  # as gazeway.learning.storage writes it


class ValueRow(Base):
    """A key-value table for the rider's settings, an open call for help, the latches and the map in use."""

    __tablename__ = "stored_values"

    name: Mapped[str] = mapped_column(primary_key=True)
    value: Mapped[dict[str, Any] | None] = mapped_column(JSON)


class TripRow(Base):
    __tablename__ = "trips"
    __table_args__ = (Index("ix_trips_cut_short", "started_at", sqlite_where=CUT_SHORT, postgresql_where=CUT_SHORT),)

    id: Mapped[str] = mapped_column(primary_key=True)
    map_id: Mapped[int] = mapped_column(ForeignKey("maps.id"), index=True)
    stops: Mapped[list[dict[str, Any]]] = mapped_column(JSON)  # place, x, y, theta; the last is the destination
    and_back: Mapped[bool]
    wait: Mapped[float | None]
    stops_reached: Mapped[int]
    started_at: Mapped[datetime] = mapped_column(index=True)
    ended_at: Mapped[datetime | None]
    outcome: Mapped[str | None] = mapped_column(index=True)
    metres: Mapped[float | None]
    seconds: Mapped[float | None]
    track: Mapped[list[list[float]]] = mapped_column(JSON)  # seconds, x, y, theta
    route: Mapped[list[list[float]] | None] = mapped_column(JSON)  # x and y, as first planned
    events: Mapped[list[dict[str, Any]] | None] = mapped_column(JSON)  # t, code, seconds, x, y
    least_clearance: Mapped[float | None]
    peak_acceleration: Mapped[float | None]
    rms_acceleration: Mapped[float | None]
    ordered_by: Mapped[str | None]
    recording: Mapped[str | None]


class SnagRow(Base):
    """Where a trip had to wait, or was cut short."""

    __tablename__ = "snags"

    trip_id: Mapped[str] = mapped_column(ForeignKey("trips.id"), primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True)
    at: Mapped[datetime] = mapped_column(index=True)
    floor: Mapped[str]
    code: Mapped[str]
    x: Mapped[float]
    y: Mapped[float]
    seconds: Mapped[float]


class AlertRow(Base):
    __tablename__ = "alerts"

    id: Mapped[str] = mapped_column(primary_key=True)
    code: Mapped[str]
    message: Mapped[str]
    raised_at: Mapped[datetime] = mapped_column(index=True)  # the last time
    times: Mapped[int]
    delivered_at: Mapped[datetime | None]  # to the webhook
    acknowledged_at: Mapped[datetime | None]
    acknowledged_by: Mapped[str | None]


class AccountRow(Base):
    __tablename__ = "accounts"

    id: Mapped[str] = mapped_column(primary_key=True)
    name: Mapped[str]
    role: Mapped[str]
    password_hash: Mapped[str]
    created_at: Mapped[datetime]


class TokenRow(Base):
    """The token of a client program, a paired tablet or an account's session."""

    __tablename__ = "tokens"

    id: Mapped[str] = mapped_column(primary_key=True)
    kind: Mapped[str]
    name: Mapped[str]
    role: Mapped[str]
    digest: Mapped[str]
    account_id: Mapped[str | None]
    made_by: Mapped[str]
    created_at: Mapped[datetime]


class AuditLogRow(Base):
    """An entry of the audit log."""

    __tablename__ = "orders"

    id: Mapped[int] = mapped_column(primary_key=True)
    at: Mapped[datetime]
    who: Mapped[str]
    role: Mapped[str]
    address: Mapped[str]
    action: Mapped[str]
    detail: Mapped[str]
    status: Mapped[int]
