"""Which tabs a stock's data can fill, and which ones more data would open."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.orm import Session, object_session

from app import methods
from app.core.memo import Memo
from app.data.public import is_declared
from app.platform.reading import read_once
from app.subjects.records.datasets import versions
from app.subjects.records.runs.models import Run
from app.subjects.records.stocks import strangers
from app.subjects.records.stocks.models import Stock
from app.web.slots import Tab

# So many tabs fit beside "More" on a phone, in every language.
PHONE_TABS = 3
_known = Memo[Collection[str]](2000)


@dataclass(frozen=True)
class Offered:
    """A stock's tabs, by where they are shown."""

    row: Sequence[Tab]
    # Those of the row that a phone lists under "More".
    folded: Sequence[Tab]
    menu: Sequence[Tab]
    closed: Sequence[Tab]


def offered(tabs: Sequence[Tab], stock: Stock, current: str | None = None) -> Offered:
    """Sort the tabs for a stock. The one at the path `current` is in the row whatever the data."""
    session = object_session(stock)
    assert session is not None
    held, stranger = kinds(session, stock), strangers.is_restricted(session)
    ran = _methods_run(session, stock)
    if stranger:
        ran = {name for name in ran if is_declared(methods.get(name).result)}

    def is_open(tab: Tab) -> bool:
        fed = all(any(kind in held for kind in group) for group in tab.needs)
        return not ran.isdisjoint(tab.methods) or (fed and not (stranger and tab.methods))

    row = [tab for tab in tabs if tab.path == current or (is_open(tab) and not tab.in_menu)]
    kept = PHONE_TABS - any(tab.path == current for tab in row[PHONE_TABS:])
    return Offered(
        row=row,
        folded=[tab for tab in row[kept:] if tab.path != current],
        menu=[tab for tab in tabs if tab not in row and is_open(tab)],
        closed=[tab for tab in tabs if not is_open(tab)],
    )


def kinds(session: Session, stock: Stock) -> Collection[str]:
    """The kinds in the current data. A version never changes, so each is loaded once for each audience."""
    if (version := versions.latest(session, stock)) is None:
        return ()
    audience = strangers.publication(session, stock.id).fingerprint() if strangers.is_restricted(session) else ""
    return _known.get((version.id, version.created_at, audience), lambda: versions.outline(version).kinds())


@read_once
def _methods_run(session: Session, stock: Stock) -> set[str]:
    return set(session.scalars(select(Run.method).where(Run.stock_id == stock.id).distinct()))
