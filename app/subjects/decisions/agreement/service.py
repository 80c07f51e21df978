"""The latest answer of each of a stock's methods."""

from dataclasses import dataclass

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app import methods
from app.core.i18n import _
from app.methods.advice import agreement
from app.methods.advice.agreement import Agreement
from app.subjects.decisions.advice import service as advice
from app.subjects.records.runs import due, outcomes
from app.subjects.records.runs import service as runs
from app.subjects.records.runs.models import Run
from app.subjects.records.stocks.models import Stock


@dataclass(frozen=True)
class SideBySide:
    """The runs are in the order of the answers."""

    runs: list[Run]
    found: Agreement


def _latest_runs(session: Session, stock: Stock) -> list[Run]:
    """Each method's newest run on its newest data. An exploratory one counts only where there is no other."""
    order = (Run.exploratory, Run.data_version.desc().nulls_last(), Run.id.desc())
    answering = Run.headline.is_not(None) | Run.method.in_(methods.names_where(lambda method: method.ranks_procedures))
    ranked = (
        runs.of_stock(stock)
        .where(Run.state == "succeeded", answering)
        .with_only_columns(Run.id, func.row_number().over(partition_by=Run.method, order_by=order).label("place"))
        .subquery()
    )
    query = select(Run).join(ranked, ranked.c.id == Run.id).where(ranked.c.place == 1)
    return list(session.scalars(query.order_by(Run.headline.is_(None), Run.id)))


def side_by_side(session: Session, stock: Stock) -> SideBySide | None:
    """The methods' answers, if at least two have given one."""
    latest = _latest_runs(session, stock)
    if len(latest) < 2:
        return None
    said = {
        run: agreement.answer(
            str(methods.get(run.method).title), run.method, due.result(session, run, own=True), outcomes.headline(run)
        )
        for run in latest
    }
    answers = {run: each for run, each in said.items() if each}
    if len(answers) < 2:
        return None
    stale = [each.name for run, each in answers.items() if advice.news(session, run).data_changed]
    cautions = [_("Newer data have arrived since these were run: {names}.", names=stale)] if stale else []
    return SideBySide(list(answers), agreement.compare(list(answers.values()), cautions))
