"""The Advice tab, the form that adopts advice, and their parts of a stock's overview."""

from collections.abc import Mapping
from typing import Annotated, Any

from fastapi import APIRouter, Form, Query, Request, Response
from sqlalchemy.orm import Session

from app import methods
from app.core.errors import InputError
from app.core.i18n import Text, _
from app.core.validation import parse
from app.data.observations import Observations
from app.data.seasons import MONTHS, season_name
from app.methods.advice import decisions, quota
from app.methods.advice import quota_charts as charts
from app.methods.advice.years import recent_enough
from app.methods.biomass.result import BiomassResult
from app.subjects.analyses.mse.forms import read_share
from app.subjects.decisions.advice import earlier, quotas, rule_pages, service
from app.subjects.decisions.advice.models import Adoption
from app.subjects.records.datasets import versions
from app.subjects.records.runs import outcomes, usual
from app.subjects.records.runs import service as runs
from app.subjects.records.runs.models import Run
from app.subjects.records.stocks import strangers
from app.subjects.records.stocks.dependencies import ReadableStock, WritableStock
from app.subjects.records.stocks.models import Stock
from app.subjects.records.stocks.strangers import for_strangers
from app.web.dependencies import Anyone, Db, Manager
from app.web.forms import Posted
from app.web.rendering import redirect, render
from app.web.slots import Fragment

router = APIRouter(prefix="/stocks/{slug}/advice")
_WORDS: dict[str, Any] = {"tonnes": quota.tonnes, "rounded_tonnes": quota.rounded_tonnes, "used": quota.used}


def _standing(db: Session, adoption: Adoption, data: Observations, *, monthly: bool) -> dict[str, Any]:
    return {
        "adoption": adoption,
        "news": service.news(db, adoption.run),
        "quota": quotas.track(adoption, data, monthly=monthly),
    }


def bar_panel(db: Session, stock: Stock, status: Run | None) -> Fragment | None:
    """The advice in force and any to come, set apart from the latest run below it."""
    history = service.history(db, stock)
    if not (current := service.current(history)):
        return None
    years, data = service.in_force(history), versions.observations(db, stock)
    shown = [each for year, each in years.items() if year >= current.year]
    start = years[max(years)].season_start
    due = service.due_year(service.today(), start)
    too_old = status and status.headline and not recent_enough(status.headline["year"], due)
    context = {
        "stock": stock,
        "standing": [_standing(db, each, data, monthly=not strangers.is_restricted(db)) for each in shown],
        "due": None if due in years or too_old else season_name(due, start),
    }
    return Fragment("advice/bar.html", context | _WORDS)


def actions_panel(db: Session, stock: Stock, status: Run | None) -> Fragment | None:
    """What can be done with the answer above it."""
    if status is None:
        return None
    adopted = service.resting_on(status, service.history(db, stock))
    before = None if adopted else earlier.usual_before(db, status)
    context = {"stock": stock, "status": status, "adopted": bool(adopted), "before": before}
    return Fragment("advice/actions.html", context | {"next_year": adopted and _next_year(status, adopted[-1])})


def _next_year(status: Run, last: Adoption) -> int | None:
    """The year that has fallen due since a run was adopted. The overview advises on it, and so must its sheet."""
    if service.due_year(service.today(), last.season_start) <= last.year:
        return None
    year = service.usual_year(status)
    return year if year > last.year and isinstance(outcomes.result(status), BiomassResult) else None


def run_bar_panel(db: Session, run: Run) -> Fragment:
    """What can be done with a finished run."""
    status = runs.status(db, run.stock)
    context = {
        "run": run,
        "may_be_status": bool(run.headline) and status is not run and not usual.is_outranked(run, status),
        "adopted": [
            each for each in service.in_force(service.history(db, run.stock)).values() if each.run_id == run.id
        ],
        "adoptable": bool(run.headline or decisions.procedures(outcomes.result(run))),
        "before": earlier.usual_before(db, run) if run.headline and run.role == "main" else None,
    }
    return Fragment("advice/run_bar.html", context)


def _proposal(values: Mapping[str, Any], *names: str) -> dict[str, Any]:
    return {name: values[name] for name in names if values.get(name) not in (None, "")}


def _season_span(year: int, start: object) -> Text | None:
    """The months of a quota year that is not the calendar's."""
    first = next((month for month in MONTHS if str(month) == str(start)), 1)
    if first == 1:
        return None
    span = {"first": MONTHS[first], "year": year, "last": MONTHS[first - 1], "next": year + 1}
    return _("This quota year runs from {first} {year} to {last} {next}.", **span)


def _form(db: Session, stock: Stock, run: Run, typed: Mapping[str, Any]) -> dict[str, Any]:
    """The form's values: what was typed, or else what the run advises."""
    offered = decisions.procedures(outcomes.result(run))
    series, history = list(versions.observations(db, stock).catch), service.history(db, stock)
    last = service.usual_season(history)
    start = int(last["season_start"] if history else run.settings.get("season_start", 1))
    year = service.usual_year(run, start, service.in_force(history))
    values = {"run_id": run.id, "year": year, "procedure": next(iter(offered), None), **typed}
    try:
        asked = parse(service.Proposal, _proposal(values, *service.Proposal.model_fields))
        basis = service.proposal_basis(db, stock, asked)
    except InputError:
        basis = None
    if "tac" not in typed and basis and basis.advised is not None:
        values["tac"] = f"{basis.advised:.12g}"
    season = {"season_start": start, "closing_percent": f"{100 * last['closing_share']:.10g}"}
    return {
        "stock": stock,
        "run": run,
        "values": {"catch_series": run.settings.get("catch_series"), **season, **values},
        "months": MONTHS,
        "basis": basis,
        "asked": asked if basis else None,
        "span": _season_span(asked.year, values.get("season_start", start)) if basis else None,
        "projects": isinstance(outcomes.result(run), BiomassResult),
        "standing": service.in_force(history).get(asked.year) if basis else None,
        "procedures": {name: _("{name}: {title}", name=name, title=each.title) for name, each in offered.items()},
        "series": {name: name for name in series} if len(series) > 1 else {},
        **_WORDS,
    }


@router.get("")
@for_strangers
def advice_page(
    request: Request, db: Db, caller: Anyone, stock: ReadableStock, year: service.Year | None = None
) -> Response:
    history, data = service.history(db, stock), versions.observations(db, stock)
    context: dict[str, Any] = {"stock": stock, "status": runs.status(db, stock), **_WORDS}
    context["rule"] = rule_pages.rule_card(db, stock)
    if history or year:
        adoption = service.for_year(stock, history, year)
        context |= _standing(db, adoption, data, monthly=caller.signed_in)
        used, record = context["quota"], quotas.record(history, data)
        context |= {
            "basis": service.basis_of(adoption),
            "headline": outcomes.headline(adoption.run),
            "method": methods.get(adoption.run.method),
            "years": service.in_force(history),
            "has_ended": service.has_ended,
            "history": [(each, service.successor(each, history)) for each in reversed(history)],
            "said": quota.sentences(used),
            "several_series": len(data.catch) > 1,
            "month_chart": charts.quota_by_month(used) if used.months else None,
            "month_table": quota.months_table(used),
            "record_chart": charts.advice_record(quotas.since_first_decision(record, before=15)),
            "record_table": decisions.record_table(quotas.since_first_decision(record)[::-1]),
        }
    return render(request, "advice/tab.html", **context)


@router.get("/new")
def adopt_page(
    request: Request,
    db: Db,
    stock: WritableStock,
    run: Annotated[runs.Number | None, Query()] = None,
    procedure: str | None = None,
) -> Response:
    status = runs.status(db, stock)
    if run is None and status is None:
        return redirect(request, "/stocks", stock.slug, "advice")
    try:
        chosen = service.adoptable(db, stock, run) if run else status
    except InputError as error:
        return render(request, "advice/new.html", stock=stock, error=error)
    assert chosen is not None
    return _adopt_page(request, db, stock, chosen, {"procedure": procedure} if procedure else {})


def _adopt_page(
    request: Request, db: Session, stock: Stock, run: Run, typed: Mapping[str, Any], error: InputError | None = None
) -> Response:
    context = _form(db, stock, run, typed)
    return render(
        request,
        "advice/new.html",
        **context,
        headline=outcomes.headline(run),
        method=methods.get(run.method),
        error=error,
    )


@router.get("/preview")
def preview(request: Request, db: Db, stock: WritableStock) -> Response:
    try:
        asked = parse(service.Proposal, _proposal(request.query_params, *service.Proposal.model_fields))
        basis = service.proposal_basis(db, stock, asked)
    except InputError as error:
        return render(request, "error_fragment.html", error=error)
    standing = service.in_force(service.history(db, stock)).get(asked.year)
    span = _season_span(asked.year, request.query_params.get("season_start"))
    return render(request, "advice/basis.html", asked=asked, basis=basis, standing=standing, span=span, **_WORDS)


@router.post("")
def adopt(
    request: Request,
    db: Db,
    caller: Manager,
    stock: WritableStock,
    run_id: Annotated[runs.Number, Form()],
    form: Posted,
) -> Response:
    names = service.Decision.model_fields
    typed = {name: str(form[name]) for name in (*names, "closing_percent") if name in form}
    run = service.adoptable(db, stock, run_id)
    try:
        closing = {"closing_share": read_share(form, "closing_percent", _("Close at (% of the TAC)"))}
        adoption = service.adopt(db, caller, stock, parse(service.Decision, closing | _proposal(typed, *names)))
    except InputError as error:
        return _adopt_page(request, db, stock, run, typed, error)
    return redirect(request, "/stocks", stock.slug, "advice", year=adoption.year)
