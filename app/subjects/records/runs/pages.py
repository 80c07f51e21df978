"""The list of a stock's runs, the form that starts one, and a run's own page."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from sqlalchemy.orm import Session

from app import methods
from app.core.errors import InputError
from app.core.validation import parse
from app.methods import jobs
from app.methods.base import Method
from app.platform.caller import Caller
from app.subjects.records.datasets import versions
from app.subjects.records.runs import outcomes, service, usual
from app.subjects.records.runs.dependencies import ReadableRun, WritableRun
from app.subjects.records.runs.hooks import RunPanel, form_aside, result_page
from app.subjects.records.runs.models import Run
from app.subjects.records.stocks.dependencies import ReadableStock, WritableStock
from app.subjects.records.stocks.models import Stock
from app.subjects.records.stocks.strangers import for_strangers
from app.subjects.subject import hooks
from app.web import forms
from app.web.dependencies import MAX_ID, Anyone, Db, Manager
from app.web.paging import Paging
from app.web.rendering import redirect, render
from app.web.slots import Fragment

router = APIRouter()


def _titles() -> dict[str, str]:
    return {method.name: method.title for method in methods.every()}


@router.get("/stocks/{slug}/runs")
@for_strangers
def runs_page(request: Request, db: Db, stock: ReadableStock, paging: Paging) -> Response:
    runs, older = paging.fetch(db, service.of_stock(stock), Run.id, newest_first=True)
    rows = [(run, outcomes.headline(run)) for run in runs]
    status = service.status(db, stock)
    return render(request, "runs/list.html", stock=stock, rows=rows, older=older, status=status, titles=_titles())


@router.get("/stocks/{slug}/runs/new")
def new_run_page(
    request: Request,
    db: Db,
    caller: Manager,
    stock: WritableStock,
    method: str | None = None,
    like: Annotated[int | None, Query(ge=1, le=MAX_ID)] = None,
) -> Response:
    if like:
        run = service.get(db, caller, like)
        start = service.RunRequest(method=run.method, settings=run.given_settings, seed=run.seed)
    elif method:
        start = service.RunRequest(method=method)
    else:
        try:
            start = usual.request(db, stock, versions.observations(db, stock))
        except InputError:
            start = service.RunRequest(method=methods.preferred()[0].name)
        if not methods.get(start.method).standalone:
            start = service.RunRequest(method=methods.preferred()[0].name)
    fields = _fields(db, stock, start.method)
    return _form(request, db, stock, start.method, forms.filled(fields, start.settings), seed=start.seed)


@router.post("/stocks/{slug}/runs/new")
def start_run(request: Request, db: Db, caller: Manager, stock: WritableStock, form: forms.Posted) -> Response:
    name = str(form.get("method"))
    rest: dict[str, Any] = {"seed": form.get("seed") or jobs.DEFAULT_SEED, "label": form.get("label", "")}
    rest["exploratory"] = "exploratory" in form
    try:
        wanted = {"method": name, "settings": forms.read(_fields(db, stock, name), form), **rest}
        run = service.start(db, caller, stock, parse(service.RunRequest, wanted))
    except InputError as error:
        return _form(request, db, stock, name, form, error=error, **rest)
    return redirect(request, "/runs", run.id)


def _fields(db: Session, stock: Stock, name: str) -> list[forms.Input]:
    data = versions.observations(db, stock)
    return forms.inputs(methods.get(name).settings, catch_series=list(data.catch), index_series=list(data.index))


def _place(method: Method[Any, Any]) -> tuple[bool, bool]:
    """The usual assessment comes first, then the others that give a status."""
    return method is not methods.preferred()[0], not method.gives_status


def _form(request: Request, db: Session, stock: Stock, name: str, values: forms.Values, **context: Any) -> Response:
    kinds = versions.observations(db, stock).kinds()
    offered = [(method, jobs.lacking(method, kinds)) for method in methods.every() if method.standalone]
    view = form_aside(name)
    return render(
        request,
        "runs/new.html",
        stock=stock,
        method=methods.get(name),
        offered=sorted(offered, key=lambda pair: (bool(pair[1]), _place(pair[0]))),
        lacking=jobs.lacking(methods.get(name), kinds),
        fields=_fields(db, stock, name),
        values=values,
        aside=view(db, stock) if view else None,
        **context,
    )


def _body(db: Session, caller: Caller, run: Run) -> Fragment | None:
    if run.state != "succeeded":
        return None
    if view := result_page(run.method):
        return view(db, run)
    method, result = methods.get(run.method), service.result_for(caller, run)
    return Fragment(
        "runs/plain.html", {"run": run, "sentences": method.sentences(result), "tables": method.tables(result)}
    )


@router.get("/runs/{run_id}/result")
@for_strangers
def run_result(request: Request, db: Db, caller: Anyone, run: ReadableRun) -> Response:
    return render(request, "runs/later.html", run=run, body=_body(db, caller, run))


@router.get("/runs/{run_id}")
@for_strangers
def run_page(request: Request, db: Db, caller: Anyone, run: ReadableRun) -> Response:
    method = methods.get(run.method)
    return render(
        request,
        "runs/run.html",
        stock=run.stock,
        run=run,
        method=method,
        body=_body(db, caller, run),
        tables=method.tables(service.result_for(caller, run)) if run.state == "succeeded" else [],
        panels=[panel.view(db, run) for panel in hooks(RunPanel)] if run.state == "succeeded" else [],
        faults=outcomes.errors(run),
        links=outcomes.links(db, run),
        status=service.status(db, run.stock),
        titles=_titles(),
    )


@router.get("/runs/{run_id}/progress")
@for_strangers
def run_progress(request: Request, db: Db, run: ReadableRun) -> Response:
    if run.ended:
        return Response(headers={"HX-Refresh": "true"})
    steps, share = service.children(db, run), service.progress(db, run)
    doing = outcomes.doing(run)
    return render(request, "runs/progress.html", run=run, share=share, doing=doing, steps=steps, titles=_titles())


@router.post("/runs/{run_id}/cancel")
def cancel_run(request: Request, db: Db, caller: Manager, run: WritableRun) -> Response:
    service.cancel(db, caller, run)
    return redirect(request, "/runs", run.id)


@router.post("/runs/{run_id}/make-status")
def make_status(request: Request, db: Db, caller: Manager, run: WritableRun) -> Response:
    usual.make_status(db, caller, run)
    return redirect(request, "/stocks", run.stock.slug)
