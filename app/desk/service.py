"""Every stock with its status, in one query."""

from dataclasses import dataclass

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.accounts.caller import Caller
from app.datasets.models import DataVersion
from app.runs import service as runs
from app.runs.models import UNFINISHED, Run
from app.science.results import Headline
from app.stocks import service as stocks
from app.stocks.models import Stock


@dataclass(frozen=True)
class Entry:
    """One stock. `data_year` is the last year of its current catches."""

    stock: Stock
    headline: Headline | None
    data_year: int | None
    busy: bool


def entries(session: Session, caller: Caller) -> list[Entry]:
    """The stocks that the caller may read, by name."""
    current = select(DataVersion.last_year).where(DataVersion.stock_id == Stock.id).order_by(DataVersion.number.desc())
    headline = select(Run.headline).where(Run.id == runs.status_id()).correlate(Stock)
    busy = select(Run.id).where(Run.stock_id == Stock.id, Run.role == "main", Run.state.in_(UNFINISHED))
    query = stocks.visible(caller).add_columns(
        headline.scalar_subquery(), current.limit(1).scalar_subquery(), busy.exists()
    )
    return [
        Entry(stock, Headline.model_validate(found) if found else None, year, waiting)
        for stock, found, year, waiting in session.execute(query.order_by(func.lower(Stock.name)))
    ]
