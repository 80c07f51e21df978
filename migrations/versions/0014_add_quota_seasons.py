"""Let a quota year start in any month, and close before its TAC."""

import sqlalchemy as sa
from alembic import op

revision = "0014"
down_revision = "0013"


def upgrade() -> None:
    op.add_column("adoptions", sa.Column("season_start", sa.Integer(), server_default="1", nullable=False))
    op.add_column("adoptions", sa.Column("closing_share", sa.Double(), server_default="1", nullable=False))
