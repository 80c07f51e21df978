"""A stock's status on its overview, the what-if control, the checklist, and runs side by side."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from sqlalchemy.orm import Session

from app.core.errors import InputError
from app.core.i18n import _
from app.core.validation import parse
from app.subjects.analyses.biomass import service, views
from app.subjects.analyses.biomass.service import WhatIf
from app.subjects.records.datasets import versions
from app.subjects.records.runs import outcomes, usual
from app.subjects.records.runs import service as runs
from app.subjects.records.runs.dependencies import ReadableRun
from app.subjects.records.runs.hooks import result_page
from app.subjects.records.runs.models import Run
from app.subjects.records.stocks import strangers
from app.subjects.records.stocks.dependencies import ReadableStock, WritableStock
from app.subjects.records.stocks.models import Stock
from app.subjects.records.stocks.strangers import for_strangers
from app.web.dependencies import Anyone, Db, Manager
from app.web.forms import Posted
from app.web.rendering import redirect, render
from app.web.slots import Fragment

router = APIRouter()
RunIds = Annotated[list[runs.Number], Query(alias="run", default_factory=list)]


def news_panel(db: Session, stock: Stock, status: Run | None) -> Fragment:
    """What has happened since the status: a run under way, one that gave no answer, or data not yet assessed."""
    newest = runs.of_stock(stock).where(Run.method.in_(service.status_methods()), ~Run.exploratory)
    run = db.scalar(newest.where(Run.id > (status.id if status else 0)).order_by(Run.id.desc()).limit(1))
    version = versions.latest(db, stock)
    stale = version is not None and (status is None or status.data_version != version.number)
    if status is None and runs.has_withheld_status(db, stock):
        return Fragment("biomass/withheld.html")
    data = versions.observations(db, stock) if stale else None
    # Tags alone never give a status, so there is none to ask for.
    stranger = strangers.is_restricted(db)
    if data and data.kinds() == (set() if stranger else {"tags"}):
        stale = False
    context = {
        "stock": stock,
        "status": status,
        "version": version,
        "run": run,
        "faults": outcomes.errors(run) if run else [],
        "stale": stale,
        "obstacles": usual.obstacles(db, stock, data) if data and stale and not stranger else [],
    }
    if run and run.state == "succeeded" and not run.headline and service.is_biomass(run):
        context["faults"] = service.result(run).diagnostics.warnings
    return Fragment("biomass/news.html", context)


def status_panel(db: Session, _stock: Stock, status: Run | None) -> Fragment | None:
    if status and service.is_biomass(status):
        return views.assessment(db, status, overview=True)
    # A method with a view of its own also brings its own panel.
    if status and not result_page(status.method):
        return Fragment("biomass/headline.html", {"run": status, "headline": outcomes.headline(status)})
    return None


def figures_panel(db: Session, _stock: Stock, status: Run | None) -> Fragment | None:
    return views.figures(db, status) if status and service.is_biomass(status) else None


def origin_panel(_db: Session, _stock: Stock, status: Run | None) -> Fragment | None:
    return Fragment("biomass/origin.html", {"run": status}) if status and service.is_biomass(status) else None


@router.post("/stocks/{slug}/assess")
def assess(request: Request, db: Db, caller: Manager, stock: WritableStock) -> Response:
    if obstacles := usual.start(db, caller, stock).obstacles:
        raise InputError(*obstacles)
    return redirect(request, "/stocks", stock.slug)


@router.get("/runs/{run_id}/checks")
@for_strangers
def checks(request: Request, db: Db, run: ReadableRun, brief: bool = False) -> Response:
    checklist = service.checklist(db, run)
    return render(request, "biomass/trust.html" if brief else "biomass/checks.html", run=run, checklist=checklist)


@router.get("/runs/{run_id}/what-if")
@for_strangers
def what_if(request: Request, db: Db, run: ReadableRun) -> Response:
    try:
        asked = parse(WhatIf, {name: value for name, value in request.query_params.items() if value})
        row, advice = service.what_if(db, run, asked.catch, asked.settings())
    except InputError as error:
        return render(request, "error_fragment.html", error=error)
    part = views.what_if(service.result(run), row, advice)
    return render(request, part.template, **part.context)


@router.get("/stocks/{slug}/compare")
@for_strangers
def compare(request: Request, db: Db, caller: Anyone, stock: ReadableStock, ids: RunIds) -> Response:
    return _comparison(request, db, caller, stock, ids)


@router.post("/stocks/{slug}/compare")
def pool(request: Request, db: Db, caller: Manager, stock: WritableStock, ids: RunIds, form: Posted) -> Response:
    try:
        chosen = service.chosen_runs(db, caller, ids)
        weights = {label: form.get(f"weight-{run.id}") for label, run in chosen.items()}
        wanted = {
            "method": "ensemble",
            "settings": {"weights": {label: _weight(label, weight) for label, weight in weights.items()}},
            "sources": {label: run.id for label, run in chosen.items()},
            "label": form.get("label", ""),
            "exploratory": "status" not in form,
        }
        return redirect(request, "/runs", runs.start(db, caller, stock, parse(runs.RunRequest, wanted)).id)
    except InputError as error:
        return _comparison(request, db, caller, stock, ids, error=error, typed=form)


def _weight(label: str, typed: object) -> float:
    try:
        return float(str(typed))
    except ValueError:
        raise InputError(_("Give a weight for “{label}”.", label=label)) from None


def _comparison(
    request: Request, db: Session, caller: Anyone, stock: Stock, ids: list[int], **form: object
) -> Response:
    try:
        chosen = service.chosen_runs(db, caller, ids)
        results = {label: service.current(db, run, own=True) for label, run in chosen.items()}
    except InputError as error:
        return render(request, "biomass/compare.html", stock=stock, error=error)
    return render(
        request,
        "biomass/compare.html",
        stock=stock,
        chosen=chosen,
        differences=service.differing_settings(chosen),
        side_by_side=views.side_by_side(results),
        error=form.get("error"),
        typed=form.get("typed", {}),
    )
