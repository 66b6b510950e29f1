"""The tables. Every change here needs a migration in `alembic/versions`."""

from datetime import datetime
from typing import Any

from sqlalchemy import JSON, DateTime, ForeignKey, MetaData, UniqueConstraint
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column, relationship


class Base(DeclarativeBase):
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_name)s",
            "ix": "ix_%(table_name)s_%(column_0_name)s",
        }
    )
    type_annotation_map = {datetime: DateTime(timezone=True)}  # noqa: RUF012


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


class ValueRow(Base):
    """What there is one of: the rider's settings, and an open call for help."""

    __tablename__ = "stored_values"

    name: Mapped[str] = mapped_column(primary_key=True)
    value: Mapped[dict[str, Any] | None] = mapped_column(JSON)


class TripRow(Base):
    __tablename__ = "trips"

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
