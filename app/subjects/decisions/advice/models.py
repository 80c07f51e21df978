"""The tables of adopted advice and adopted rules."""

from datetime import datetime
from typing import Any

from sqlalchemy import CheckConstraint, ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.data.seasons import season_name
from app.platform.database import Base, now
from app.subjects.records.runs.models import Run
from app.subjects.records.stocks.models import Stock


class Adoption(Base):
    """One decision. Of a stock's rows for one year, the last is in force and supersedes the others.

    Triggers in the database refuse to change or delete a row.
    """

    __tablename__ = "adoptions"
    __table_args__ = (Index(None, "stock_id", "year", "id"), CheckConstraint("tac >= 0", name="tac"))

    id: Mapped[int] = mapped_column(primary_key=True)
    stock_id: Mapped[int] = mapped_column(ForeignKey("stocks.id"))
    year: Mapped[int]
    tac: Mapped[float]
    run_id: Mapped[int] = mapped_column(ForeignKey("runs.id"))
    procedure: Mapped[str | None]
    catch_series: Mapped[str | None]
    # The quota year is the twelve months from this one of `year`, and its fishery closes at this share of the TAC.
    season_start: Mapped[int] = mapped_column(default=1, server_default="1")
    closing_share: Mapped[float] = mapped_column(default=1.0, server_default="1")
    # A `Basis`, kept so that no later software can reword what was advised.
    basis: Mapped[dict[str, Any]]
    note: Mapped[str]
    decided_by: Mapped[str]
    created_by: Mapped[str]
    created_at: Mapped[datetime] = mapped_column(default=now)

    stock: Mapped[Stock] = relationship()
    run: Mapped[Run] = relationship(lazy="joined", innerjoin=True)

    @property
    def season(self) -> str:
        """`2026`, or `2026/27`."""
        return season_name(self.year, self.season_start)


class AdoptedRule(Base):
    """A procedure that sets a stock's TAC from year to year. At most one of a stock's is not withdrawn."""

    __tablename__ = "adopted_rules"

    id: Mapped[int] = mapped_column(primary_key=True)
    stock_id: Mapped[int] = mapped_column(ForeignKey("stocks.id"), index=True)
    run_id: Mapped[int] = mapped_column(ForeignKey("runs.id"))
    # `Terms`.
    terms: Mapped[dict[str, Any]]
    note: Mapped[str]
    decided_by: Mapped[str]
    created_by: Mapped[str]
    created_at: Mapped[datetime] = mapped_column(default=now)
    withdrawn_at: Mapped[datetime | None]

    stock: Mapped[Stock] = relationship()


class RuleApplication(Base):
    """A rule's `State` after some data or an assessment. Rows are only added, and a rule's last one holds."""

    __tablename__ = "rule_applications"

    id: Mapped[int] = mapped_column(primary_key=True)
    rule_id: Mapped[int] = mapped_column(ForeignKey("adopted_rules.id"), index=True)
    stock_id: Mapped[int] = mapped_column(ForeignKey("stocks.id"))
    data_version: Mapped[int]
    # The assessment, for a rule that builds on one.
    run_id: Mapped[int | None] = mapped_column(ForeignKey("runs.id"))
    state: Mapped[dict[str, Any]]
    created_at: Mapped[datetime] = mapped_column(default=now)
