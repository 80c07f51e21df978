"""Brings a database to this release's schema. Alembic is the only way that a schema is made or changed."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from alembic import command
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection
from sqlalchemy.exc import DatabaseError

from app.core.errors import ConflictError
from app.core.i18n import _
from app.core.resources import MIGRATIONS
from app.platform.database import Database
from app.platform.settings import Settings

log = logging.getLogger(__name__)
_LOCK = 0x6361726475


def open_database(settings: Settings) -> Database:
    """Connect and migrate."""
    database = Database(settings)
    with connect(database) as connection:
        found = revision(connection)
        migrate(connection)
    if found not in (None, head()):
        log.info("Migrated the database from schema %s to %s", found, head())
    return database


def connect(database: Database) -> Connection:
    """A connection, or a message that says why there is none."""
    try:
        return database.engine.connect()
    except DatabaseError as error:
        raise ConflictError(_("Cannot reach the database: {cause}", cause=str(error.orig).splitlines()[0])) from None


def alembic_config(connection: Connection) -> Config:
    """Alembic's configuration for one connection."""
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    return config


@cache
def revisions() -> list[str]:
    """Every schema that this release knows, newest first."""
    return [script.revision for script in ScriptDirectory(MIGRATIONS).walk_revisions()]


def head() -> str:
    """This release's schema."""
    return revisions()[0]


def revision(connection: Connection) -> str | None:
    """The database's schema, or None if it has none yet."""
    return MigrationContext.configure(connection).get_current_revision()


def known_revision(connection: Connection) -> str | None:
    """Like `revision`, but a database from a newer release is refused."""
    found = revision(connection)
    if found and found not in revisions():
        raise ConflictError(
            _("The database was written by a newer Cardume (schema {name}). Upgrade to open it.", name=found)
        )
    return found


def migrate(connection: Connection, to: str = "head") -> None:
    """Upgrade in one transaction, so that a failure changes nothing and processes that start together take turns."""
    if known_revision(connection) != head():
        with exclusive(connection):
            if known_revision(connection) is None and connection.dialect.name == "postgresql":
                _require_suitable(connection)
            command.upgrade(alembic_config(connection), to)


def _require_suitable(connection: Connection) -> None:
    """Asked only of a new database: one that holds data must keep opening, if only to be backed up."""
    asking = "SELECT current_setting('server_encoding'), has_schema_privilege(current_schema(), 'CREATE')"
    encoding, may_create = connection.exec_driver_sql(asking).one()
    if encoding != "UTF8":
        raise ConflictError(
            _(
                "The database's encoding is {encoding}, and Cardume needs UTF8. "
                "Make another with “createdb --encoding UTF8 --template template0”.",
                encoding=encoding,
            )
        )
    if not may_create:
        raise ConflictError(_("The user in CARDUME_DATABASE_URL may not create tables. Make it the database's owner."))


@contextmanager
def exclusive(connection: Connection) -> Iterator[None]:
    """A transaction that no migration or restore runs beside. SQLite checks foreign keys only at its end."""
    sqlite = connection.dialect.name == "sqlite"
    connection.rollback()
    if sqlite:
        # SQLite alters a table by copying and dropping it, which the rows that point to it would forbid or follow.
        connection.exec_driver_sql("PRAGMA foreign_keys=OFF")
    try:
        connection.exec_driver_sql("BEGIN IMMEDIATE" if sqlite else f"SELECT pg_advisory_xact_lock({_LOCK})")
        yield
        if sqlite and (broken := connection.exec_driver_sql("PRAGMA foreign_key_check").first()):
            raise ConflictError(_("A row of “{table}” points to nothing, so nothing was changed.", table=broken[0]))
        connection.commit()
    finally:
        connection.rollback()
        if sqlite:
            connection.exec_driver_sql("PRAGMA foreign_keys=ON")
