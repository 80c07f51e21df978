"""Add adopted advice."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

_REFUSE = "BEGIN SELECT RAISE(ABORT, 'Adopted advice never changes'); END"
_ADD_ONLY = {
    "sqlite": [
        f"CREATE TRIGGER adoptions_no_update BEFORE UPDATE ON adoptions {_REFUSE}",
        f"CREATE TRIGGER adoptions_no_delete BEFORE DELETE ON adoptions {_REFUSE}",
        "CREATE TRIGGER adoptions_no_replace BEFORE INSERT ON adoptions "
        f"WHEN EXISTS (SELECT 1 FROM adoptions WHERE id = NEW.id) {_REFUSE}",
    ],
    "postgresql": [
        "CREATE FUNCTION adoptions_add_only() RETURNS trigger LANGUAGE plpgsql AS "
        "$$ BEGIN RAISE EXCEPTION 'Adopted advice never changes'; END $$",
        "CREATE TRIGGER adoptions_add_only BEFORE UPDATE OR DELETE OR TRUNCATE ON adoptions "
        "FOR EACH STATEMENT EXECUTE FUNCTION adoptions_add_only()",
    ],
}


def upgrade() -> None:
    op.create_table(
        "adoptions",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("stock_id", sa.Integer(), nullable=False),
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("tac", sa.Double(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("procedure", sa.String(), nullable=True),
        sa.Column("catch_series", sa.String(), nullable=True),
        sa.Column("basis", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("note", sa.String(), nullable=False),
        sa.Column("decided_by", sa.String(), nullable=False),
        sa.Column("created_by", sa.String(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.CheckConstraint("tac >= 0", name=op.f("ck_adoptions_tac")),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], name=op.f("fk_adoptions_run_id")),
        sa.ForeignKeyConstraint(["stock_id"], ["stocks.id"], name=op.f("fk_adoptions_stock_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_adoptions")),
    )
    with op.batch_alter_table("adoptions", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_adoptions_stock_id_year_id"), ["stock_id", "year", "id"], unique=False)
    for statement in _ADD_ONLY[op.get_bind().dialect.name]:
        op.execute(statement)
