"""Migrations, on both databases."""

import os
import shutil
import sys
from datetime import UTC, date, datetime
from subprocess import PIPE, Popen

import psycopg
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import MetaData, func, inspect, select, text

import app.subjects.installed  # noqa: F401  (defines every table)
from app.core.errors import ConflictError
from app.platform import schema
from app.platform.database import Base, Database
from app.platform.settings import Settings


@pytest.fixture(params=["sqlite", "postgresql"])
def settings(request, tmp_path):
    url = request.getfixturevalue("postgres").new_database() if request.param == "postgresql" else None
    return Settings(data_dir=tmp_path / "data", database_url=url)


@pytest.fixture
def connection(settings):
    database = Database(settings)
    with database.engine.connect() as opened:
        yield opened
    database.engine.dispose()


@pytest.fixture
def next_release(tmp_path, monkeypatch):
    """Adds a migration with these statements."""

    def add(*statements):
        folder = shutil.copytree(schema.MIGRATIONS, tmp_path / "migrations")
        head = f"from alembic import op\nrevision, down_revision = '9999', {schema.head()!r}\ndef upgrade():\n    "
        (folder / "versions" / "9999_next.py").write_text(head + "\n    ".join(statements))
        monkeypatch.setattr(schema, "MIGRATIONS", folder)
        schema.revisions.cache_clear()

    yield add
    schema.revisions.cache_clear()


def add_rows(connection):
    """Give each empty table one row, whose ids are all 1, so that every foreign key holds."""
    values = {int: 1, float: 1.5, bool: True, str: "x", bytes: b"x", datetime: datetime.now(UTC), date: date.today()}
    metadata = MetaData()
    metadata.reflect(connection)
    for table in metadata.sorted_tables:
        if not connection.scalar(select(func.count()).select_from(table)):
            row = {column.name: values.get(column.type.python_type, {}) for column in table.columns}
            connection.execute(table.insert(), row)
    connection.commit()


def counts(connection):
    return {
        name: connection.scalar(text(f"SELECT count(*) FROM {name}")) for name in inspect(connection).get_table_names()
    }


def test_the_migrations_give_the_models(connection):
    schema.migrate(connection)
    assert compare_metadata(MigrationContext.configure(connection), Base.metadata) == []


def test_the_migrations_are_one_numbered_line():
    files = sorted(path.name[:4] for path in (schema.MIGRATIONS / "versions").glob("*.py"))
    assert schema.revisions()[::-1] == files == [f"{number:04}" for number in range(1, len(files) + 1)]


@pytest.mark.slow
def test_each_migration_keeps_the_rows_that_it_finds(connection):
    for revision in reversed(schema.revisions()):
        before = counts(connection)
        schema.migrate(connection, revision)
        assert before.items() <= counts(connection).items(), revision
        add_rows(connection)
    with pytest.raises(Exception, match="can only be added to"):
        connection.execute(text("DELETE FROM events"))


@pytest.mark.slow
def test_processes_that_start_together_take_turns(settings):
    # Each has loaded its libraries, and waits for a line, so that all reach the database in the same instant.
    script = "from app.platform import schema, settings; schema.head(); input('ready\\n'); "
    script += "schema.open_database(settings.load())"
    url = settings.database_url
    environment = os.environ | ({"CARDUME_DATABASE_URL": url} if url else {"CARDUME_DATA_DIR": str(settings.data_dir)})
    started = [
        Popen([sys.executable, "-c", script], stdin=PIPE, stdout=PIPE, env=environment, bufsize=0) for _ in range(3)
    ]
    assert [each.stdout.readline() for each in started] == [b"ready\n"] * 3
    for each in started:
        each.stdin.write(b"\n")
    assert [each.wait(120) for each in started] == [0] * 3
    with Database(settings).engine.connect() as connection:
        assert schema.revision(connection) == schema.head()


def test_a_table_that_others_point_to_can_be_rebuilt(connection, next_release):
    schema.migrate(connection)
    add_rows(connection)
    before = counts(connection)
    next_release("with op.batch_alter_table('stocks') as batch: batch.alter_column('name', nullable=True)")
    schema.migrate(connection)
    assert (schema.revision(connection), counts(connection)) == ("9999", before)


def test_a_migration_that_fails_changes_nothing(connection, next_release):
    schema.migrate(connection)
    add_rows(connection)
    before = schema.head(), counts(connection)
    next_release("op.execute('CREATE TABLE half (id INTEGER)')", "op.execute('DELETE FROM stocks')")
    with pytest.raises(Exception, match=r"points to nothing|violates foreign key"):
        schema.migrate(connection)
    assert (schema.revision(connection), counts(connection)) == before


def test_the_log_says_once_that_a_database_was_migrated(settings, connection, caplog):
    schema.migrate(connection, "0009")
    with caplog.at_level("INFO", schema.log.name):
        for _start in range(2):
            schema.open_database(settings).engine.dispose()
    said = [each.getMessage() for each in caplog.records if each.name == schema.log.name]
    assert said == [f"Migrated the database from schema 0009 to {schema.head()}"]


def test_a_database_from_a_newer_release_is_refused(settings, connection):
    schema.migrate(connection)
    connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    connection.commit()
    with pytest.raises(ConflictError, match="newer Cardume"):
        schema.open_database(settings)


def test_a_file_that_is_no_database_is_explained(cardume, tmp_path):
    (tmp_path / "cardume.db").write_text("year,catch\n" * 100)
    refused = cardume("migrate", "--data-dir", tmp_path)
    assert (refused.status, "not a database" in refused.err) == (2, True)


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1"])
def test_a_new_database_in_another_encoding_is_refused_and_a_used_one_opens(postgres, cardume, monkeypatch, encoding):
    monkeypatch.setenv("CARDUME_DATABASE_URL", postgres.new_database("template0", f"ENCODING {encoding}"))
    refused = cardume("migrate")
    assert (refused.status, f"encoding is {encoding}, and Cardume needs UTF8" in refused.err) == (2, True)
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr(schema, "_require_suitable", lambda _connection: None)
        cardume("migrate")
    assert cardume("token", "create", "--role", "viewer").status == 0


@pytest.mark.slow
def test_a_user_who_may_not_create_tables_is_told_so(postgres, cardume, monkeypatch):
    url = postgres.new_database()
    with psycopg.connect(url) as connection:
        connection.execute("CREATE ROLE guest LOGIN")
    monkeypatch.setenv("CARDUME_DATABASE_URL", url.replace("cardume@", "guest@"))
    refused = cardume("migrate")
    assert (refused.status, "Make it the database's owner" in refused.err) == (2, True)
