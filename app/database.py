"""Connections and transactions, on SQLite and PostgreSQL alike."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import JSON, URL, DateTime, Dialect, Engine, MetaData, TypeDecorator, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError
from sqlalchemy.orm import DeclarativeBase, Session

from app import subjects
from app.errors import InputError
from app.i18n import _
from app.settings import Settings

_RING = "ring"


def now() -> datetime:
    """The current time in UTC."""
    return datetime.now(UTC)


class UtcTime(TypeDecorator[datetime]):
    """A time that comes back in UTC from both databases; SQLite stores no zone."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))


class Base(DeclarativeBase):
    """The parent of every table. JSON rather than JSONB, since the order of series and keys is kept."""

    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "ck": "ck_%(table_name)s_%(constraint_name)s",
        }
    )
    type_annotation_map = {
        datetime: UtcTime,
        dict[str, Any]: JSON(none_as_null=True),
        list[Any]: JSON(none_as_null=True),
    }


class Database:
    """The one source of truth. `doorbell` is called after a transaction that queued runs."""

    def __init__(self, settings: Settings) -> None:
        subjects.rooms("models")
        self.engine = _engine(settings)
        self.doorbell: Callable[[], None] = lambda: None

    @contextmanager
    def session(self) -> Iterator[Session]:
        """A transaction that is committed at the end of the block, or rolled back on any error."""
        with Session(self.engine, expire_on_commit=False) as session:
            yield session
            session.commit()
        if session.info.get(_RING):
            self.doorbell()


def ring_after_commit(session: Session) -> None:
    """Wake the workers once this transaction's runs can be seen."""
    session.info[_RING] = True


def _engine(settings: Settings) -> Engine:
    url = _url(settings)
    # Waiting for a connection inside a web thread could deadlock with requests that hold one and need a thread.
    pool: dict[str, Any] = {"pool_size": 10, "max_overflow": 40}
    if url.get_backend_name() != "sqlite":
        return create_engine(url, pool_pre_ping=True, connect_args={"connect_timeout": 5}, **pool)
    engine = create_engine(url, connect_args={"timeout": 30}, **pool)

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _record: object) -> None:
        connection.execute("PRAGMA journal_mode=WAL")
        connection.execute("PRAGMA foreign_keys=ON")

    return engine


def _url(settings: Settings) -> URL:
    if not settings.database_url:
        try:
            settings.data_dir.mkdir(parents=True, exist_ok=True, mode=0o700)
        except OSError as error:
            raise InputError(
                _("Cannot use the data directory “{path}”: {cause}.", path=settings.data_dir, cause=error.strerror)
            ) from None
        return URL.create("sqlite", database=str(settings.data_dir / "cardume.db"))
    try:
        url = make_url(settings.database_url)
    except ArgumentError:
        url = None
    if url is None or url.get_backend_name() not in ("postgres", "postgresql", "sqlite"):
        raise InputError(_("CARDUME_DATABASE_URL must look like postgresql://user:password@host/database."))
    return url if url.get_backend_name() == "sqlite" else url.set(drivername="postgresql+psycopg")
