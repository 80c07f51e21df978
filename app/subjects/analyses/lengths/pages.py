"""The Lengths tab, a run's own page and status panel, and the minimum-size slider."""

from typing import Any

from fastapi import APIRouter, Request, Response
from sqlalchemy.orm import Session

from app.core.errors import InputError, NotFoundError
from app.core.i18n import _
from app.core.validation import Strict, parse, setting
from app.methods.lengths import charts, minimum_size, report
from app.methods.lengths.method import METHOD
from app.methods.lengths.settings import SizeLimit
from app.subjects.analyses.lengths import service
from app.subjects.analyses.method_tab import service as method_tab
from app.subjects.inputs.life_histories import service as life_histories
from app.subjects.records.overview import tabs
from app.subjects.records.runs import outcomes
from app.subjects.records.runs import service as runs
from app.subjects.records.runs.dependencies import ReadableRun
from app.subjects.records.runs.models import Run
from app.subjects.records.stocks import strangers
from app.subjects.records.stocks.dependencies import ReadableStock, WritableStock
from app.subjects.records.stocks.models import Stock
from app.subjects.records.stocks.strangers import for_strangers
from app.web.dependencies import Db, Manager
from app.web.rendering import redirect, render
from app.web.slots import Fragment

router = APIRouter()
# The newest years of the table of lights are shown, and the others folded.
SHOWN_YEARS = 10


class _Typed(Strict):
    legal_size: float | None = None
    discard_percent: float | None = setting(None, _("Released animals that die (%)"), ge=0, le=100)


def _answer(run: Run) -> dict[str, Any]:
    result = service.result(run)
    return {
        "run": run,
        "result": result,
        "year": result.by_year[result.status.year],
        "headline": report.headline(result),
        "way_forward": report.way_forward(result),
        "spr_chart": charts.spr(result),
        "sample_chart": charts.sample(result, result.status.year) if result.lengths else None,
    }


def _size(db: Session, run: Run, limit: SizeLimit) -> dict[str, Any]:
    tried, status = service.try_size(db, run, limit), service.result(run).status
    return {"tried": tried, "status": status, "size_chart": charts.sizes(tried.sizes, status, tried.legal_size)}


def analysis_view(db: Session, run: Run) -> Fragment:
    result = service.result(run)
    context = {
        "step": minimum_size.step_for(result.assumed.linf),
        "indicators": {name: (*words, report.bound(name)) for name, words in report.INDICATORS.items()},
        "shown_years": SHOWN_YEARS,
        "assumptions": report.assumptions(result),
        "tables": report.tables(result),
    }
    return Fragment("lengths/analysis.html", _answer(run) | _size(db, run, SizeLimit()) | context)


def status_panel(_db: Session, _stock: Stock, status: Run | None) -> Fragment | None:
    return Fragment("lengths/status.html", _answer(status)) if status and status.method == METHOD.name else None


def needs_panel(db: Session, stock: Stock, _status: Run | None) -> Fragment | None:
    """The way to the life history, while lengths wait for it."""
    if strangers.is_restricted(db) or "lengths" not in tabs.kinds(db, stock) or not _lacks_life_history(db, stock):
        return None
    return None if method_tab.shown(db, stock, METHOD.name) else Fragment("lengths/needs.html", {"stock": stock})


def _lacks_life_history(db: Session, stock: Stock) -> bool:
    traits = life_histories.get(db, stock).traits()
    return not (traits.linf and traits.k and (traits.l50 or traits.age_at_maturity))


@router.get("/stocks/{slug}/lengths")
@for_strangers
def lengths_tab(request: Request, db: Db, stock: ReadableStock) -> Response:
    state, status = method_tab.tab_state(db, stock, METHOD.name), runs.status(db, stock)
    headline = status and outcomes.headline(status)
    return render(
        request,
        "lengths/tab.html",
        stock=stock,
        state=state,
        body=analysis_view(db, state.shown) if state.shown else None,
        needs=needs_panel(db, stock, status),
        outranked=bool(headline and headline.b_over_bmsy is not None),
    )


@router.post("/stocks/{slug}/lengths")
def analyse_lengths(request: Request, db: Db, caller: Manager, stock: WritableStock) -> Response:
    method_tab.start(db, caller, stock, METHOD.name)
    return redirect(request, "/stocks", stock.slug, "lengths")


@router.get("/runs/{run_id}/minimum-size")
@for_strangers
def size_outcome(request: Request, db: Db, run: ReadableRun) -> Response:
    try:
        typed = parse(_Typed, {name: value for name, value in request.query_params.items() if value})
        deaths = {} if typed.discard_percent is None else {"discard_mortality": typed.discard_percent / 100}
        limit = parse(SizeLimit, {"legal_size": typed.legal_size, **deaths})
        return render(request, "lengths/size.html", **_size(db, run, limit))
    except InputError as error:
        return render(request, "error_fragment.html", error=error)


@router.get("/runs/{run_id}/sample")
@for_strangers
def sample(request: Request, run: ReadableRun, year: int | None = None) -> Response:
    result = service.result(run)
    year = year or result.status.year
    if year not in result.by_year or not result.lengths:
        raise NotFoundError(_("Run {id} shows no lengths for {year}.", id=run.id, year=year))
    return render(request, "lengths/sample.html", sample_chart=charts.sample(result, year))
