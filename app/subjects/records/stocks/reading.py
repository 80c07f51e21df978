"""A page of many independent parts asks the same of the database several times. This lets it ask once."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any, Protocol, TypeVar

from sqlalchemy.orm import Session

from app.subjects.records.stocks.models import Stock

T_co = TypeVar("T_co", covariant=True)
_ANSWERS = "answers"


class Query(Protocol[T_co]):
    """Reads something of one stock."""

    def __call__(self, session: Session, stock: Stock) -> T_co: ...


@contextmanager
def only_reading(session: Session) -> Iterator[None]:
    """A block that writes nothing, in which a query that is marked `read_once` keeps its first answer."""
    session.info[_ANSWERS] = {}
    try:
        yield
    finally:
        del session.info[_ANSWERS]


def read_once(query: Callable[[Session, Stock], T_co]) -> Query[T_co]:
    """Mark a query that several parts of a page make. Outside `only_reading`, it asks every time."""

    @wraps(query)
    def read(session: Session, stock: Stock) -> T_co:
        answers: dict[Any, T_co] = session.info.get(_ANSWERS, {})
        if (query, stock.id) not in answers:
            answers[query, stock.id] = query(session, stock)
        return answers[query, stock.id]

    return read
