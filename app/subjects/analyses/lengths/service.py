"""Minimum sizes tried on a stored status from lengths. They need no new run."""

from sqlalchemy.orm import Session

from app.core.errors import InputError, NotFoundError
from app.core.i18n import Text, _
from app.methods.lengths import minimum_size, report
from app.methods.lengths.method import METHOD
from app.methods.lengths.results import LengthsResult, SizeEffect, SizeRow
from app.methods.lengths.settings import SizeLimit
from app.subjects.analyses.method_tab import service as method_tab
from app.subjects.records.runs import outcomes
from app.subjects.records.runs.models import Run
from app.subjects.records.stocks.models import Stock


class SizeTried(SizeEffect):
    """What one minimum size would do, and every other size at the given biology."""

    run_id: int
    sentence: Text
    sizes: list[SizeRow]


def latest(session: Session, stock: Stock) -> Run:
    """The stock's status from lengths, or a refusal that says it has none."""
    run = method_tab.shown(session, stock, METHOD.name)
    if run is None:
        raise NotFoundError(_("“{stock}” has no status from lengths yet. Run the method “lengths”.", stock=stock.name))
    return run


def result(run: Run) -> LengthsResult:
    """The run's result, if it is of this method."""
    found = outcomes.result(run)
    if not isinstance(found, LengthsResult):
        raise InputError(_("Run {id} ({method}) is not a status from lengths.", id=run.id, method=run.method))
    return found


def try_size(session: Session, run: Run, limit: SizeLimit) -> SizeTried:
    """What a minimum size would do to the stock of a run."""
    found = result(run)
    effect, sizes = minimum_size.tried(found, outcomes.outcome(session, run).draws, limit)
    sentence = report.size_sentence(effect, found.status.spr.median)
    return SizeTried(**dict(effect), run_id=run.id, sentence=sentence, sizes=sizes)
