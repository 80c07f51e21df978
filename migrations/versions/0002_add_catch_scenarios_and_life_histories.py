"""Add catch scenarios and life histories."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "catch_scenarios",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("stock_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("rows", sa.JSON(none_as_null=True), nullable=False),
        sa.ForeignKeyConstraint(["stock_id"], ["stocks.id"], name=op.f("fk_catch_scenarios_stock_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_catch_scenarios")),
        sa.UniqueConstraint("stock_id", "name", name=op.f("uq_catch_scenarios_stock_id_name")),
    )
    op.create_table(
        "life_histories",
        sa.Column("stock_id", sa.Integer(), nullable=False),
        sa.Column("content", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("changed_by", sa.String(), nullable=False),
        sa.Column("changed_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["stock_id"], ["stocks.id"], name=op.f("fk_life_histories_stock_id")),
        sa.PrimaryKeyConstraint("stock_id", name=op.f("pk_life_histories")),
    )
