"""Maps with their places and reflectors, the last pose on each, the rider's settings, and the log of trips."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _required(kind: sa.types.TypeEngine, *names: str) -> list[sa.Column]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def _map_id(**options: bool) -> sa.Column:
    return sa.Column("map_id", sa.Integer(), sa.ForeignKey("maps.id"), nullable=False, **options)


def upgrade() -> None:
    op.create_table(
        "maps",
        sa.Column("id", sa.Integer(), primary_key=True),
        *_required(sa.String(), "name"),
        *_required(sa.Integer(), "version", "width"),
        sa.Column("digest", sa.String(), nullable=False, index=True),
        *_required(sa.DateTime(timezone=True), "created_at"),
        *_required(sa.Double(), "resolution", "origin_x", "origin_y", "origin_theta"),
        *_required(sa.LargeBinary(), "cells"),
        *_required(sa.JSON(), "areas"),
        sa.UniqueConstraint("name", "version"),
    )
    op.create_table(
        "places",
        sa.Column("id", sa.Integer(), primary_key=True),
        _map_id(index=True),
        *_required(sa.String(), "name", "icon"),
        *_required(sa.Double(), "x", "y"),
        sa.Column("theta", sa.Double()),
    )
    op.create_table(
        "reflectors",
        sa.Column("id", sa.Integer(), primary_key=True),
        _map_id(index=True),
        *_required(sa.Double(), "x", "y"),
    )
    op.create_table("last_poses", _map_id(primary_key=True), *_required(sa.Double(), "x", "y", "theta"))
    op.create_table("stored_values", sa.Column("name", sa.String(), primary_key=True), sa.Column("value", sa.JSON()))
    op.create_table(
        "trips",
        sa.Column("id", sa.String(), primary_key=True),
        _map_id(index=True),
        *_required(sa.JSON(), "stops"),
        *_required(sa.Boolean(), "and_back"),
        sa.Column("wait", sa.Double()),
        *_required(sa.Integer(), "stops_reached"),
        sa.Column("started_at", sa.DateTime(timezone=True), nullable=False, index=True),
        sa.Column("ended_at", sa.DateTime(timezone=True)),
        sa.Column("outcome", sa.String(), index=True),
        sa.Column("metres", sa.Double()),
        sa.Column("seconds", sa.Double()),
        *_required(sa.JSON(), "track"),
    )
