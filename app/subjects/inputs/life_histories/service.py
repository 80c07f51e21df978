"""Reading and replacing a stock's life history."""

from sqlalchemy.orm import Session

from app.data import public
from app.methods.mortality.life_history import SECTIONS, LifeHistory
from app.platform import audit
from app.platform.caller import Caller
from app.subjects.inputs.life_histories.models import StoredLifeHistory
from app.subjects.records.datasets import versions
from app.subjects.records.runs.service import RunRequest
from app.subjects.records.stocks import strangers
from app.subjects.records.stocks.models import Stock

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


def with_life_history(session: Session, stock: Stock, request: RunRequest) -> RunRequest:
    """The request with the stock's life history as its setting `life_history`, unless it gives another."""
    history = get(session, stock)
    stored = {"life_history": history.model_dump(mode="json", exclude_defaults=True)} if history.values() else {}
    return request.model_copy(update={"settings": stored | request.settings})


def mortality_defaults(session: Session, stock: Stock, request: RunRequest) -> RunRequest:
    stored = get(session, stock).mortality_settings().model_dump(exclude_none=True)
    # A stored age at maturity would silently win over a length that was asked for.
    if "l50" in request.settings:
        stored.pop("age_at_maturity", None)
    return request.model_copy(update={"settings": stored | request.settings})
