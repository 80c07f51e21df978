"""Reading and adding a stock's data versions."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass
from typing import Any, Literal

from sqlalchemy import Select, select, update
from sqlalchemy.orm import Session, selectinload

from app.core.errors import NotFoundError
from app.core.i18n import _
from app.data.observations import Observations
from app.methods.cpue.index import refreshed
from app.methods.jobs import stored
from app.platform.caller import Caller
from app.platform.reading import read_once
from app.subjects.records.datasets.changes import compare, differing
from app.subjects.records.datasets.models import DataVersion, PackedRecords, Upload
from app.subjects.records.datasets.privacy import without_exporters
from app.subjects.records.stocks import strangers, viewers
from app.subjects.records.stocks.models import Stock
from app.subjects.subject import Hook, hooks


@dataclass(frozen=True)
class DataAdded(Hook):
    """Is told of each new version, in its transaction, with the data before and after."""

    call: Callable[[Session, Caller, Stock, Observations, Observations], None]


@read_once
def latest(session: Session, stock: Stock) -> DataVersion | None:
    """The current version, if the stock has data."""
    query = select(DataVersion).where(DataVersion.stock_id == stock.id)
    return session.scalar(query.order_by(DataVersion.number.desc()).limit(1))


def observations(session: Session, stock: Stock, number: int | None = None) -> Observations:
    """The data of one version, by default the current one. A stock with no version has empty data."""
    data = outline(latest(session, stock) if number is None else get(session, stock, number))
    digests = {each.sha256 for series in data.records.values() for each in series.values()}
    # Several parts of a page ask for the data, and a digest's content never changes.
    contents: dict[str, bytes] = session.info.setdefault(("records", stock.id), {})
    if missing := digests - contents.keys():
        held = select(PackedRecords).where(PackedRecords.stock_id == stock.id, PackedRecords.sha256.in_(missing))
        contents |= {row.sha256: row.content for row in session.scalars(held)}
    return data.with_contents(contents) if digests else data


def outline(version: DataVersion | None) -> Observations:
    """A version's data for pages, quickly: its records can be counted and compared, but not unpacked."""
    if version is None:
        return Observations()
    # What is found wrong with these data then names no file to a viewer.
    return Observations.model_validate(version.data | {"cells": {}} if viewers.is_marked(version) else version.data)


def _store_records(session: Session, stock: Stock, data: Observations) -> Observations:
    """The data without their records' contents, which are stored once for all versions."""
    known = set(session.scalars(select(PackedRecords.sha256).filter_by(stock_id=stock.id))) if data.records else set()
    new = {
        each.sha256: each for series in data.records.values() for each in series.values() if each.sha256 not in known
    }
    session.add_all(PackedRecords(stock_id=stock.id, sha256=key, content=each.packed()) for key, each in new.items())
    return data.outline()


@read_once
def get(session: Session, stock: Stock, number: int) -> DataVersion:
    """One version."""
    found = session.scalar(select(DataVersion).filter_by(stock_id=stock.id, number=number))
    if found is None:
        raise NotFoundError(_("“{stock}” has no data version {number}.", stock=stock.name, number=number))
    return found


def current_number(session: Session, stock: Stock) -> int:
    """The current version's number, or 0."""
    version = latest(session, stock)
    return version.number if version else 0


def history(stock: Stock) -> Select[DataVersion]:
    """A stock's versions with their files, unordered."""
    return (
        select(DataVersion)
        .filter_by(stock_id=stock.id)
        .options(selectinload(DataVersion.upload).selectinload(Upload.files))
    )


def lock(session: Session, stock: Stock) -> None:
    """Make other writers of this stock's data wait for this transaction. An update locks on both databases."""
    session.execute(update(Stock).where(Stock.id == stock.id).values(name=Stock.name))


def add(
    session: Session,
    caller: Caller,
    stock: Stock,
    data: Observations,
    *,
    action: Literal["upload", "import", "correction", "restore", "index"] = "import",
    reason: str = "",
    upload: Upload | None = None,
    file_of: Callable[[str, str, int], int | None] = lambda _kind, _series, _year: None,
    restored: DataVersion | None = None,
) -> DataVersion:
    """Store `data` as the next version. `file_of` gives the file that a series' year was read from.

    A standardised index is fitted again here if it has to be, so that no version holds one of other trips.
    """
    caller.require("manager")
    data = refreshed(data)
    lock(session, stock)
    current = latest(session, stock)
    number, old = current.number + 1 if current else 1, outline(current)
    origins: dict[str, Any] = deepcopy(source.origins) if (source := restored or current) else {}
    for kind, series, year, _before, after in differing(old, data) if restored is None else ():
        years = origins.setdefault(kind, {}).setdefault(series, {})
        if after is None:
            years.pop(str(year), None)
        else:
            years[str(year)] = [number, file_of(kind, series, year)]
    last_year = max((year for series in data.catch.values() for year in series), default=None)
    version = DataVersion(
        stock_id=stock.id,
        number=number,
        data=stored(_store_records(session, stock, data)),
        last_year=last_year,
        last_catch={
            name: series[last_year] for name, series in data.catch.items() if last_year and last_year in series
        },
        origins=origins,
        action=action,
        reason=reason,
        counts=compare(without_exporters(old), without_exporters(data)).counts(),
        upload=upload,
        restored_from=restored.number if restored else None,
        created_by=caller.name,
    )
    session.add(version)
    known = strangers.publication(session, stock.id)
    stock.inventory = known.inventory.updated(data, number, known.names).model_dump(mode="json")
    session.flush()
    for hook in hooks(DataAdded):
        hook.call(session, caller, stock, old, data)
    return version
