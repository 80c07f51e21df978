"""Reading and adding a stock's data versions."""

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from app.accounts.caller import Caller
from app.datasets.models import DataVersion
from app.errors import NotFoundError
from app.i18n import _
from app.jobs import stored
from app.observations import Observations
from app.stocks.models import Stock


def latest(session: Session, stock: Stock) -> DataVersion | None:
    """The current version, if the stock has data."""
    query = select(DataVersion).where(DataVersion.stock_id == stock.id)
    return session.scalar(query.order_by(DataVersion.number.desc()).limit(1))


def observations(session: Session, stock: Stock, number: int | None = None) -> Observations:
    """The data of one version, by default the current one. A stock with no version has empty data."""
    if number is None:
        version = latest(session, stock)
        return Observations.model_validate(version.data) if version else Observations()
    data = session.scalar(select(DataVersion.data).filter_by(stock_id=stock.id, number=number))
    if data is None:
        raise NotFoundError(_("“{stock}” has no data version {number}.", stock=stock.name, number=number))
    return Observations.model_validate(data)


def lock(session: Session, stock: Stock) -> None:
    """Make other writers of this stock's data wait for this transaction. An update locks on both databases."""
    session.execute(update(Stock).where(Stock.id == stock.id).values(name=Stock.name))


def add(session: Session, caller: Caller, stock: Stock, data: Observations) -> DataVersion:
    """Store `data` as the next version."""
    caller.require("manager")
    lock(session, stock)
    current = latest(session, stock)
    version = DataVersion(
        stock_id=stock.id,
        number=current.number + 1 if current else 1,
        data=stored(data),
        last_year=max((year for series in data.catch.values() for year in series), default=None),
        created_by=caller.name,
    )
    session.add(version)
    session.flush()
    return version
