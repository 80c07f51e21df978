"""Finding and starting the run that explains the change between two others."""

from collections.abc import Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.accounts.caller import Caller
from app.advice import service as advice
from app.charts.changes import waterfalls
from app.errors import InputError
from app.i18n import _
from app.runs import outcomes
from app.runs import service as runs
from app.runs.models import Run, RunSource
from app.runs.service import Number, RunRequest
from app.science.changes import ENDS
from app.stocks.models import Stock
from app.validation import Strict

_MOST_OFFERED = 50


class Pair(Strict):
    """Two assessments of one stock, by their runs' ids."""

    before: Number
    after: Number


def _with_members(session: Session, stock: Stock, request: RunRequest) -> RunRequest:
    """An ensemble can only be rerun from its members, so they become sources too."""
    sources = dict(request.sources)
    waiting = [(name, sources[name]) for name in ENDS if name in sources]
    while waiting:
        name, run_id = waiting.pop()
        run = session.get(Run, run_id)
        links = outcomes.links(session, run) if run and run.stock_id == stock.id else ()
        members = {f"{name}/{link.name}": link.source_id for link in links}
        sources |= members
        waiting += members.items()
    after = session.get(Run, sources.get("after", 0))
    version = after.data_version if after and after.stock_id == stock.id else None
    return request.model_copy(update={"sources": sources, "data_version": version})


RUN_DEFAULTS = {"changes": _with_members}
REPORT_CHARTS = {"changes": waterfalls}


def _request(pair: Pair) -> RunRequest:
    if pair.before == pair.after:
        raise InputError(_("Choose two different runs."))
    return RunRequest(method="changes", sources=pair.model_dump(), label=f"{pair.before} → {pair.after}")


def check(session: Session, stock: Stock, pair: Pair) -> None:
    """Refuse a pair that cannot be explained."""
    runs.check(session, stock, _request(pair))


def find(session: Session, stock: Stock, pair: Pair) -> Run | None:
    """The pair's explanation, whether it is finished or under way."""
    query = runs.of_stock(stock).where(Run.method == "changes", Run.state.not_in(("failed", "cancelled")))
    for name, run_id in pair:
        query = query.where(Run.id.in_(select(RunSource.run_id).filter_by(name=name, source_id=run_id)))
    return session.scalar(query.order_by(Run.id.desc()).limit(1))


def explain(session: Session, caller: Caller, stock: Stock, pair: Pair) -> Run:
    """The pair's explanation, which is queued unless it exists."""
    caller.require("manager")
    return find(session, stock, pair) or runs.start(session, caller, stock, _request(pair))


def assessments(session: Session, stock: Stock) -> Sequence[Run]:
    """The latest runs that gave a status, newest first."""
    query = runs.of_stock(stock).where(Run.headline.is_not(None))
    return session.scalars(query.order_by(Run.id.desc()).limit(_MOST_OFFERED)).all()


def usual_before(session: Session, after: Run) -> Run | None:
    """What a run is best set against: the last adopted before it, or else the status that it followed."""
    kind = bool(after.headline and after.headline["b_over_bmsy"] is not None)
    adopted = [each.run for each in reversed(advice.history(session, after.stock))]
    former = [run for run in assessments(session, after.stock) if not run.exploratory]
    earlier = (run for run in (*adopted, *former) if run.id < after.id and run.headline)
    return next((run for run in earlier if run.headline and (run.headline["b_over_bmsy"] is not None) == kind), None)
