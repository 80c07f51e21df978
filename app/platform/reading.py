"""A page of many independent parts asks the same of the database several times. This lets it ask once."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from sqlalchemy import event
from sqlalchemy.orm import Session

Query = TypeVar("Query", bound=Callable[..., Any])
_ANSWERS = "answers"


def keep_answers(session: Session) -> None:
    """Make the `read_once` queries of a session that takes no locks keep their answers, until it writes a row."""
    session.info[_ANSWERS] = {}


@event.listens_for(Session, "after_attach")
@event.listens_for(Session, "after_flush")
def _forget(session: Session, _written: object) -> None:
    session.info.get(_ANSWERS, {}).clear()


def read_once(query: Query) -> Query:
    """Mark a query that several parts of a page make. Without `keep_answers`, it asks every time."""

    @wraps(query)
    def read(session: Session, *args: Any, **kwargs: Any) -> Any:
        answers = session.info.get(_ANSWERS, {})
        if (key := (query, args, *kwargs.items())) not in answers:
            answers[key] = query(session, *args, **kwargs)
        return answers[key]

    return cast(Query, read)
