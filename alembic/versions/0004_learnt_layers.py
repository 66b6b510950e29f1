"""What the chair has learnt, and which versions of a floor share a frame. Each earlier map has a frame of its own."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("maps", sa.Column("frame_id", sa.Integer()))
    op.create_table(
        "learnt_layers",
        sa.Column("frame_id", sa.Integer(), sa.ForeignKey("maps.id"), primary_key=True),
        sa.Column("is_simulated", sa.Boolean(), primary_key=True),
        sa.Column("world", sa.String(), nullable=False),
        sa.Column("data", sa.LargeBinary(), nullable=False),
    )
