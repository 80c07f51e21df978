"""Lists in pages: `{"items", "next"}`, where `next` is the address of the following page."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Generic, TypeVar

from fastapi import Depends, Query, Request
from pydantic import BaseModel, Field
from sqlalchemy import Select
from sqlalchemy.orm import InstrumentedAttribute, Session

from app.web.dependencies import MAX_ID

T = TypeVar("T")


class Page(BaseModel, Generic[T]):
    """One page of a list."""

    items: list[T]
    next: str | None = Field(description="The address of the next page, or null on the last.")


@dataclass
class _Paging:
    request: Request
    limit: Annotated[int, Query(ge=1, le=1000)] = 100
    after: Annotated[int | None, Query(ge=0, le=MAX_ID, description="The cursor that `next` carries.")] = None

    def fetch(
        self, db: Session, query: Select[Any], key: InstrumentedAttribute[int], *, newest_first: bool = False
    ) -> tuple[Sequence[Any], str | None]:
        """The rows of this page in the order of `key`, and the next page's address."""
        if self.after is not None:
            query = query.where(key < self.after if newest_first else key > self.after)
        rows = db.scalars(query.order_by(key.desc() if newest_first else key).limit(self.limit + 1)).all()
        if len(rows) <= self.limit:
            return rows, None
        following = self.request.url.include_query_params(after=getattr(rows[self.limit - 1], key.key))
        return rows[: self.limit], f"{following.path}?{following.query}"

    def page(
        self,
        db: Session,
        query: Select[Any],
        key: InstrumentedAttribute[int],
        convert: Callable[[Any], T],
        *,
        newest_first: bool = False,
    ) -> Page[T]:
        """This page as the API gives it."""
        rows, following = self.fetch(db, query, key, newest_first=newest_first)
        return Page(items=[convert(row) for row in rows], next=following)


Paging = Annotated[_Paging, Depends()]
