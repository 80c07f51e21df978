"""Tables of runs. A run's row is the truth; the broker only says that there is something to look at."""

from datetime import datetime
from enum import IntEnum
from typing import Any, Literal

from sqlalchemy import ForeignKey, Index, String
from sqlalchemy.orm import Mapped, mapped_column, object_session, relationship

from app.platform import logs
from app.platform.database import Base, now
from app.subjects.records.stocks import strangers, viewers
from app.subjects.records.stocks.models import Stock

State = Literal["queued", "running", "succeeded", "failed", "cancelled"]
Role = Literal["main", "step", "follow_up"]
UNFINISHED = ("queued", "running")


class Priority(IntEnum):
    """Lower goes first."""

    INTERACTIVE = 0
    STEP = 1
    FOLLOW_UP = 2
    BATCH = 3
    BATCH_FOLLOW_UP = 4


class Run(Base):
    __tablename__ = "runs"
    __table_args__ = (
        Index(None, "state", "priority", "id"),
        Index(None, "stock_id", "role", "id"),
        # Finds a stock's status without reading a row.
        Index(None, "stock_id", "role", "status_rank", "data_version", "id"),
    )

    id: Mapped[int] = mapped_column(primary_key=True)
    stock_id: Mapped[int] = mapped_column(ForeignKey("stocks.id"))
    role: Mapped[Role] = mapped_column(String, default="main")
    parent_id: Mapped[int | None] = mapped_column(ForeignKey("runs.id"), index=True)
    label: Mapped[str] = mapped_column(default="")
    # An exploratory run never becomes the stock's status.
    exploratory: Mapped[bool] = mapped_column(default=False)
    created_by: Mapped[str]
    created_at: Mapped[datetime] = mapped_column(default=now)
    # Ties the worker's log to the request that asked for the run.
    request_id: Mapped[str | None] = mapped_column(default=logs.request_id, deferred=True)

    method: Mapped[str]
    given_settings: Mapped[dict[str, Any]]
    settings: Mapped[dict[str, Any]] = mapped_column(deferred=True)
    seed: Mapped[int]
    data_version: Mapped[int | None]

    state: Mapped[State] = mapped_column(String, default="queued")
    priority: Mapped[int]
    # A run with steps makes them, and goes back to the queue until they have ended.
    has_steps: Mapped[bool] = mapped_column(default=False)
    attempts: Mapped[int] = mapped_column(default=0)
    lease: Mapped[str | None]
    lease_until: Mapped[datetime | None]
    worker: Mapped[str | None]
    progress: Mapped[float] = mapped_column(default=0.0)
    doing: Mapped[list[Any] | None]
    started_at: Mapped[datetime | None]
    ended_at: Mapped[datetime | None] = mapped_column(index=True)

    error: Mapped[list[Any] | None]
    engine: Mapped[str | None]
    software: Mapped[str | None]
    libraries: Mapped[dict[str, Any] | None] = mapped_column(deferred=True)
    format: Mapped[int | None]
    result: Mapped[dict[str, Any] | None] = mapped_column(deferred=True)
    headline: Mapped[dict[str, Any] | None]
    # Set where the run may be the stock's status; a higher rank wins over a newer run.
    status_rank: Mapped[int | None]

    stock: Mapped[Stock] = relationship()

    @property
    def ended(self) -> bool:
        return self.state not in UNFINISHED

    @property
    def audience(self) -> str:
        """Tells apart the views of one run: the whole, a viewer's, and a stranger's under each choice of names."""
        if viewers.is_marked(self):
            return "viewer"
        session = object_session(self)
        restricted = session is not None and strangers.is_restricted(session)
        return strangers.publication(session, self.stock_id).fingerprint() if session and restricted else ""

    @property
    def public_state(self) -> State:
        """To its user, a run that waits for its own steps is running."""
        return "running" if self.state == "queued" and self.has_steps else self.state


class RunSource(Base):
    """`run_id` builds on `source_id`, and waits until that has ended."""

    __tablename__ = "run_sources"

    run_id: Mapped[int] = mapped_column(ForeignKey("runs.id"), primary_key=True)
    position: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str]
    source_id: Mapped[int] = mapped_column(ForeignKey("runs.id"))

    source: Mapped[Run] = relationship(foreign_keys=source_id, lazy="joined", innerjoin=True)


class RunDraws(Base):
    """A run's arrays as an `.npz` file, in a table of their own so that no list loads them."""

    __tablename__ = "run_draws"

    run_id: Mapped[int] = mapped_column(ForeignKey("runs.id"), primary_key=True)
    content: Mapped[bytes]
