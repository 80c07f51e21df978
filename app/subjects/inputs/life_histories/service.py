"""Reading and replacing a stock's life history."""

from typing import Any

from sqlalchemy.orm import Session

from app.core.errors import InputError
from app.data import public
from app.methods.mortality.life_history import SECTIONS, LifeHistory
from app.platform import audit
from app.platform.caller import Caller
from app.platform.reading import read_once
from app.subjects.inputs.life_histories.models import StoredLifeHistory
from app.subjects.records.datasets import versions
from app.subjects.records.runs import usual
from app.subjects.records.runs.service import RunRequest
from app.subjects.records.stocks import strangers
from app.subjects.records.stocks.models import Stock

# No method reads these, so correcting a citation changes no run.
_WORDS: dict[str, Any] = {"credit": True} | {section: {"__all__": {"source"}} for section in SECTIONS}

strangers.public_columns(
    StoredLifeHistory,
    "stock_id",
    content=lambda row, stored, session: public.project(
        LifeHistory, stored, strangers.publication(session, row.stock_id)
    ),
)


def sources(session: Session, stock: Stock) -> list[str]:
    """The sources that the stock's life history cites."""
    history = get(session, stock)
    return [history.credit, *(study.source for section in SECTIONS for study in getattr(history, section))]


@read_once
def get(session: Session, stock: Stock) -> LifeHistory:
    """The stock's life history; an empty one if none was entered."""
    stored = session.get(StoredLifeHistory, stock.id)
    return LifeHistory.model_validate(stored.content) if stored else LifeHistory()


def replace(session: Session, caller: Caller, stock: Stock, history: LifeHistory) -> None:
    """Store a whole life history in place of the last."""
    caller.require("manager")
    versions.lock(session, stock)
    content = history.model_dump(mode="json", exclude_none=True)
    session.merge(StoredLifeHistory(stock_id=stock.id, content=content, changed_by=caller.name))
    session.flush()
    audit.record(session, caller, "life_history.saved", stock, life_history=content)


def save(session: Session, caller: Caller, stock: Stock, history: LifeHistory) -> usual.Started:
    """Replace the life history, and assess the stock again if that changes what its usual assessment is told."""
    before = _told(session, stock)
    replace(session, caller, stock, history)
    if _told(session, stock) == before:
        return usual.Started(None)
    return usual.start(session, caller, stock)


def _told(session: Session, stock: Stock) -> dict[str, Any]:
    try:
        method = usual.request(session, stock, versions.observations(session, stock)).method
    except InputError:
        return {}
    return usual.recorded(session, stock, method)


def with_life_history(session: Session, stock: Stock, request: RunRequest) -> RunRequest:
    """The request with the stock's life history as its setting `life_history`, unless it gives another."""
    if session.get(StoredLifeHistory, stock.id) is None:
        return request
    stored = get(session, stock).model_dump(mode="json", exclude_defaults=True, exclude=_WORDS)
    return request.model_copy(update={"settings": {"life_history": stored} | request.settings})


def mortality_defaults(session: Session, stock: Stock, request: RunRequest) -> RunRequest:
    stored = get(session, stock).mortality_settings().model_dump(exclude_none=True)
    # A stored age at maturity would silently win over a length that was asked for.
    if "l50" in request.settings:
        stored.pop("age_at_maturity", None)
    return request.model_copy(update={"settings": stored | request.settings})
