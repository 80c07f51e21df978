"""A viewer's session. Whoever may not see trips and shipments must not learn the names in them from a result either.

As with strangers, the session says who reads, so that no page or document has to remember to ask.
"""

from typing import Any

from sqlalchemy.orm import Session, object_session

from app.platform.caller import Caller
from app.platform.database import Base

_VIEWER = "viewer"
# A message that starts at the cell of a file, whose name or sheet is often an exporter's.
_PLACED = "{place}: {message}"


def mark(session: Session, caller: Caller) -> None:
    """From now on the session is a viewer's, if the caller is one."""
    if caller.signed_in and not caller.may_write:
        session.info[_VIEWER] = True


def is_marked(holder: Session | Base) -> bool:
    """Whether a session, or that of a row, is a viewer's."""
    session = holder if isinstance(holder, Session) else object_session(holder)
    return session is not None and _VIEWER in session.info


def without_places(stored: Any) -> Any:
    """Stored JSON whose messages name no file, sheet or cell."""
    if isinstance(stored, dict):
        if stored.get("template") == _PLACED:
            return without_places(stored["values"]["message"])
        return {key: without_places(value) for key, value in stored.items()}
    if isinstance(stored, list) and stored and not isinstance(stored[0], int | float):
        return [without_places(each) for each in stored]
    return stored
