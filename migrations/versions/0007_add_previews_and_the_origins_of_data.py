"""Add previews and the origins of data."""

import hashlib

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    old = sa.table("uploads", *map(sa.column, ("id", "filename", "content")), sa.column("data", sa.JSON))
    earlier = op.get_bind().execute(sa.select(old)).all()
    with op.batch_alter_table("uploads", schema=None) as batch_op:
        batch_op.add_column(sa.Column("report", sa.JSON(none_as_null=True), nullable=False, server_default="{}"))
        batch_op.add_column(sa.Column("decisions", sa.JSON(none_as_null=True), nullable=False, server_default="{}"))
        batch_op.add_column(sa.Column("base_version", sa.Integer(), nullable=False, server_default="0"))
        batch_op.drop_column("content")
        batch_op.drop_column("data")
        batch_op.drop_column("filename")

    with op.batch_alter_table("data_versions", schema=None) as batch_op:
        batch_op.add_column(sa.Column("last_catch", sa.JSON(none_as_null=True), nullable=False, server_default="{}"))
        batch_op.add_column(sa.Column("origins", sa.JSON(none_as_null=True), nullable=False, server_default="{}"))
        batch_op.add_column(sa.Column("action", sa.String(), nullable=False, server_default="upload"))
        batch_op.add_column(sa.Column("reason", sa.String(), nullable=False, server_default=""))
        batch_op.add_column(sa.Column("counts", sa.JSON(none_as_null=True), nullable=False, server_default="{}"))
        batch_op.add_column(sa.Column("upload_id", sa.Integer(), nullable=True))
        batch_op.add_column(sa.Column("restored_from", sa.Integer(), nullable=True))
        batch_op.create_foreign_key(batch_op.f("fk_data_versions_upload_id"), "uploads", ["upload_id"], ["id"])

    files = op.create_table(
        "uploaded_files",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("upload_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("sha256", sa.String(), nullable=False),
        sa.Column("size", sa.Integer(), nullable=False),
        sa.Column("layout", sa.String(), nullable=False),
        sa.Column("options", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["upload_id"], ["uploads.id"], name=op.f("fk_uploaded_files_upload_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_uploaded_files")),
    )
    with op.batch_alter_table("uploaded_files", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_uploaded_files_upload_id"), ["upload_id"], unique=False)

    new = sa.table("uploads", sa.column("id"), sa.column("report", sa.JSON), sa.column("decisions", sa.JSON))
    for key, name, content, data in earlier:
        about = {"options": {}, "remembered": False, "layout": "", "views": [], "tables": [], "years": {}}
        report = {"data": data, "faults": [], "questions": [], "assumed": [], "files": [about]}
        file = {"upload_id": key, "name": name, "content": content, "size": len(content), "layout": "", "options": {}}
        op.bulk_insert(files, [file | {"sha256": hashlib.sha256(content).hexdigest()}])
        op.execute(
            new.update().where(new.c.id == key).values(report=report, decisions={"series": {}, "replace": False})
        )
