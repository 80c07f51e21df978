"""Tables of uploads and data versions. Rows are added, never overwritten."""

from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.database import Base, now
from app.stocks.models import Stock


class Upload(Base):
    """A file as it was sent, and what was read from it."""

    __tablename__ = "uploads"

    id: Mapped[int] = mapped_column(primary_key=True)
    stock_id: Mapped[int] = mapped_column(ForeignKey("stocks.id"), index=True)
    filename: Mapped[str]
    content: Mapped[bytes] = mapped_column(deferred=True)
    data: Mapped[dict[str, Any]] = mapped_column(deferred=True)
    version: Mapped[int | None]
    created_by: Mapped[str]
    created_at: Mapped[datetime] = mapped_column(default=now)

    stock: Mapped[Stock] = relationship()


class DataVersion(Base):
    """All of a stock's data at one time."""

    __tablename__ = "data_versions"
    __table_args__ = (UniqueConstraint("stock_id", "number"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    stock_id: Mapped[int] = mapped_column(ForeignKey("stocks.id"))
    number: Mapped[int]
    data: Mapped[dict[str, Any]] = mapped_column(deferred=True)
    last_year: Mapped[int | None]
    created_by: Mapped[str]
    created_at: Mapped[datetime] = mapped_column(default=now)
