"""Keep the quality of simulated data that each stock's plan had by default, since a new plan has another."""

import sqlalchemy as sa
from alembic import op

revision = "0016"
down_revision = "0015"


def upgrade() -> None:
    stocks = sa.table("stocks", sa.column("id"), sa.column("created_at"))
    plans = sa.table("strategy_plans", *map(sa.column, ("stock_id", "content", "changed_by", "changed_at")))
    content = sa.literal({"observation": "precise"}, sa.JSON)
    without = sa.select(stocks.c.id, content, sa.literal("Cardume"), stocks.c.created_at)
    op.execute(
        plans.insert().from_select(list(plans.c), without.where(stocks.c.id.not_in(sa.select(plans.c.stock_id))))
    )
