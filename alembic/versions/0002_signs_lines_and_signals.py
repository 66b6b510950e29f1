"""A map's signs, drawn walls and Wi-Fi signals. Maps that were stored before have none."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("maps", sa.Column("signs", sa.JSON()))
    op.add_column("maps", sa.Column("drawn_lines", sa.JSON()))
    op.add_column("maps", sa.Column("signals", sa.JSON()))
    op.add_column("maps", sa.Column("signal_levels", sa.LargeBinary()))
