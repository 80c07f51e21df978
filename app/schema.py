"""Brings a database to this release's schema. Alembic is the only way that a schema is made or changed."""

from alembic import command
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection
from sqlalchemy.exc import OperationalError

from app.database import Database
from app.errors import ConflictError
from app.i18n import _
from app.resources import MIGRATIONS
from app.settings import Settings

_LOCK = 0x6361726475


def open_database(settings: Settings) -> Database:
    """Connect and migrate."""
    database = Database(settings)
    try:
        connection = database.engine.connect()
    except OperationalError as error:
        raise ConflictError(_("Cannot reach the database: {cause}", cause=str(error.orig).splitlines()[0])) from None
    with connection:
        migrate(connection)
    return database


def alembic_config(connection: Connection) -> Config:
    """Alembic's configuration for one connection."""
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    return config


def migrate(connection: Connection, revision: str = "head") -> None:
    """Upgrade in one transaction, under a lock, so that processes which start together take turns."""
    config = alembic_config(connection)
    sqlite = connection.dialect.name == "sqlite"
    connection.exec_driver_sql("BEGIN IMMEDIATE" if sqlite else f"SELECT pg_advisory_xact_lock({_LOCK})")
    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    if unknown := set(MigrationContext.configure(connection).get_current_heads()) - known:
        raise ConflictError(
            _("The database was written by a newer Cardume (schema {name}). Upgrade to open it.", name=unknown.pop())
        )
    command.upgrade(config, revision)
    connection.commit()
