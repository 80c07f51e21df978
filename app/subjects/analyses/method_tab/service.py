"""Where a stock stands with one method."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from app import methods
from app.core.errors import InputError
from app.core.i18n import Text
from app.methods import jobs
from app.methods.advice import years
from app.platform.caller import SYSTEM, Caller
from app.subjects.records.datasets import versions
from app.subjects.records.overview import publishing
from app.subjects.records.runs import due, outcomes, usual
from app.subjects.records.runs import service as runs
from app.subjects.records.runs.models import Priority, Run
from app.subjects.records.stocks import service as stocks
from app.subjects.records.stocks import strangers
from app.subjects.records.stocks.models import Stock
from app.subjects.records.uploads.examples import load_files


@dataclass(frozen=True)
class TabState:
    """`shown` is the run to show, and `later` a newer one that is under way or failed."""

    method: str
    shown: Run | None
    later: Run | None
    faults: Sequence[Text]
    # Whether the stock has data for the method that `shown` did not see, and why they could not be analysed.
    waiting: bool = False
    obstacles: Sequence[Text] = ()

    @property
    def old(self) -> Text | None:
        """Says so if the status that `shown` gives is from long ago."""
        headline = outcomes.headline(self.shown) if self.shown else None
        return years.old_status(headline.year, due.this_due_year()) if headline else None


def shown(session: Session, stock: Stock, method: str) -> Run | None:
    """The method's latest result on the newest data. An exploratory one counts only if there is no other.

    It may be the step of the same name that an assessment of the stock made for itself.
    """
    asked = runs.of_stock(stock).with_only_columns(Run.id).correlate(None)
    assessments = asked.where(~Run.exploratory, Run.method.in_(methods.names_where(lambda each: each.preference)))
    step = Run.parent_id.in_(assessments) & (Run.role == "step") & (Run.label == method)
    done = (
        select(Run)
        .where(Run.stock_id == stock.id, Run.id.in_(asked) | step)
        .filter_by(method=method, state="succeeded")
    )
    return session.scalar(done.order_by(Run.exploratory, Run.data_version.desc(), Run.id.desc()).limit(1))


def _settings(session: Session, stock: Stock, method: str, run: Run | None) -> dict[str, Any]:
    """Those of the run that is shown, with the stock's records as they are now."""
    own = usual.renewed(session, stock, method, run.given_settings) if run else {}
    return usual.recorded(session, stock, method) | own


def tab_state(session: Session, stock: Stock, method: str) -> TabState:
    """What a method's tab has to tell."""
    run, newest = shown(session, stock, method), runs.latest(session, stock, method)
    later = newest if newest and newest.state not in ("succeeded", "cancelled") else None
    faults = outcomes.errors(later) if later else []
    version = versions.latest(session, stock)
    if version is None or (later and not later.ended):
        return TabState(method, run, later, faults)
    records = {} if strangers.is_restricted(session) else usual.recorded(session, stock, method)
    if run and run.data_version == version.number and run.given_settings | records == run.given_settings:
        return TabState(method, run, later, faults)
    data = versions.observations(session, stock)
    if jobs.lacking(methods.get(method), data.kinds()):
        return TabState(method, run, later, faults)
    if strangers.is_restricted(session):
        return TabState(method, run, later, faults, waiting=True)
    try:
        jobs.prepare(methods.get(method), data, _settings(session, stock, method, run), jobs.DEFAULT_SEED)
    except InputError as error:
        return TabState(method, run, later, faults, waiting=True, obstacles=error.messages)
    return TabState(method, run, later, faults, waiting=True)


def start(session: Session, caller: Caller, stock: Stock, method: str) -> Run:
    """Run the method on the current data, with the settings of the run that is shown."""
    run = shown(session, stock, method)
    request = runs.RunRequest(method=method, settings=_settings(session, stock, method, run))
    return runs.start(session, caller, stock, request)


def add_example(
    session: Session, new: stocks.NewStock, file: str, request: runs.RunRequest, names: Mapping[str, str] | None = None
) -> None:
    """Add an example stock with one file and one run, unless it is there."""
    if stocks.find(session, new.slug):
        return
    stock = stocks.create(session, SYSTEM, new)
    load_files(session, stock, file, names=names or {})
    publishing.name_everything(session, SYSTEM, stock)
    runs.start(session, SYSTEM, stock, request, priority=Priority.BATCH)
