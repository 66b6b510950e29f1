"""Accounts, tokens, alerts, the record of orders, and more about each trip. Earlier trips lack that."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

_TEXT, _TIME = sa.String(), sa.DateTime(timezone=True)


def _columns(kind: sa.types.TypeEngine, *names: str, nullable: bool = False) -> list[sa.Column]:
    return [sa.Column(name, kind, nullable=nullable) for name in names]


def upgrade() -> None:
    for column in (
        *_columns(sa.JSON(), "route", "events", nullable=True),
        *_columns(sa.Double(), "least_clearance", "peak_acceleration", "rms_acceleration", nullable=True),
        *_columns(_TEXT, "ordered_by", "recording", nullable=True),
    ):
        op.add_column("trips", column)
    cut_short = sa.text("outcome != 'arrived'")
    op.create_index("ix_trips_cut_short", "trips", ["started_at"], sqlite_where=cut_short, postgresql_where=cut_short)
    op.create_table(
        "snags",
        sa.Column("trip_id", _TEXT, sa.ForeignKey("trips.id"), primary_key=True),
        sa.Column("number", sa.Integer(), primary_key=True),
        sa.Column("at", _TIME, nullable=False, index=True),
        *_columns(_TEXT, "floor", "code"),
        *_columns(sa.Double(), "x", "y", "seconds"),
    )
    op.create_table(
        "alerts",
        sa.Column("id", _TEXT, primary_key=True),
        *_columns(_TEXT, "code", "message"),
        sa.Column("raised_at", _TIME, nullable=False, index=True),
        *_columns(sa.Integer(), "times"),
        *_columns(_TIME, "delivered_at", "acknowledged_at", nullable=True),
        *_columns(_TEXT, "acknowledged_by", nullable=True),
    )
    op.create_table(
        "accounts",
        sa.Column("id", _TEXT, primary_key=True),
        *_columns(_TEXT, "name", "role", "password_hash"),
        *_columns(_TIME, "created_at"),
    )
    op.create_table(
        "tokens",
        sa.Column("id", _TEXT, primary_key=True),
        *_columns(_TEXT, "kind", "name", "role", "digest", "made_by"),
        *_columns(_TEXT, "account_id", nullable=True),
        *_columns(_TIME, "created_at"),
    )
    op.create_table(
        "orders",
        sa.Column("id", sa.Integer(), primary_key=True),
        *_columns(_TIME, "at"),
        *_columns(_TEXT, "who", "role", "address", "action", "detail"),
        *_columns(sa.Integer(), "status"),
    )
