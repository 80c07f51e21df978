"""The Scenarios tab, the editor, and the comparison."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from sqlalchemy.orm import Session

from app import methods
from app.core.errors import ConflictError, InputError
from app.core.i18n import _
from app.core.validation import parse
from app.data.catches import SERIES_SETTINGS, Splice, splice, year_ranges
from app.methods import jobs
from app.methods.biomass import charts as biomass
from app.methods.biomass import kobe
from app.methods.biomass.result import BiomassMethod
from app.methods.scenarios import charts
from app.methods.scenarios.comparison import ScenarioResult, failure_sentences
from app.subjects.inputs.scenarios import service
from app.subjects.inputs.scenarios.models import Scenario
from app.subjects.records.datasets import versions
from app.subjects.records.runs import outcomes
from app.subjects.records.runs import service as runs
from app.subjects.records.runs.models import Run
from app.subjects.records.stocks.dependencies import ReadableStock, WritableStock
from app.subjects.records.stocks.models import Stock
from app.subjects.records.stocks.strangers import for_strangers
from app.web import forms, rows
from app.web.dependencies import Db, Id, Manager
from app.web.rendering import redirect, render
from app.web.slots import Fragment

router = APIRouter(prefix="/stocks/{slug}/scenarios")
Assessment = BiomassMethod
_COLUMNS = list(Splice.model_fields)


def _fields(method: str) -> list[forms.Input]:
    return [each for each in forms.inputs(methods.get(method).settings) if each.key not in SERIES_SETTINGS]


def _tab(request: Request, db: Session, stock: Stock, method: str, values: forms.Values, **context: Any) -> Response:
    data, candidates = versions.observations(db, stock), service.candidates(db, stock)
    histories = {each.name: each.catch for each in candidates if each.usual} or data.catch
    latest = runs.latest(db, stock, "scenarios")
    return render(
        request,
        "scenarios/tab.html",
        stock=stock,
        candidates=candidates,
        chart=charts.catch_histories(histories) if data.catch else None,
        method=methods.get(method),
        offered=[each for each in map(methods.get, service.METHODS) if not jobs.lacking(each, data.kinds())],
        fields=_fields(method),
        values=values,
        latest=latest,
        result=outcomes.result(latest) if latest and latest.state == "succeeded" else None,
        year_ranges=year_ranges,
        **context,
    )


@router.get("")
@for_strangers
def tab(
    request: Request, db: Db, stock: ReadableStock, method: Annotated[Assessment | None, Query()] = None
) -> Response:
    chosen = method or service.usual_method(db, stock)
    return _tab(request, db, stock, chosen, forms.filled(_fields(chosen), service.usual_settings(db, stock, chosen)))


@router.post("")
def assess(
    request: Request, db: Db, caller: Manager, stock: WritableStock, method: Assessment, form: forms.Posted
) -> Response:
    """Assess the ticked scenarios side by side, or the one named by `alone` as the stock's status."""
    ticked = form.getlist("scenario")
    try:
        settings = forms.read(_fields(method), form)
        known = service.as_settings({each.name: each.rows for each in service.candidates(db, stock)})
        if (alone := str(form.get("alone", ""))) in known:
            wanted = runs.RunRequest(method=method, settings=settings | {"catch_scenario": known[alone]}, label=alone)
        else:
            chosen = {name: spliced for name, spliced in known.items() if name in ticked}
            wanted = runs.RunRequest(
                method="scenarios", settings={"method": method, "settings": settings, "scenarios": chosen}
            )
        return redirect(request, "/runs", runs.start(db, caller, stock, wanted).id)
    except InputError as error:
        return _tab(request, db, stock, method, form, error=error, ticked=ticked)


def _splices(typed: Sequence[rows.Row]) -> list[Splice]:
    found = []
    for number, row in enumerate(rows.filled(typed), 1):
        try:
            found.append(parse(Splice, row))
        except InputError as error:
            raise InputError(*(_("Row {n}: {fault}", n=number, fault=each) for each in error.messages)) from None
    if not found:
        raise InputError(_("A scenario needs at least one row."))
    return found


def _preview(db: Session, stock: Stock, typed: Sequence[rows.Row]) -> Fragment:
    series = versions.observations(db, stock).complete().catch
    try:
        catch, fault = splice(series, _splices(typed)), None
    except InputError as error:
        catch, fault = {}, error
    context = {"chart": charts.splice(series, catch), "fault": fault, "catch": catch, "years": year_ranges(catch)}
    return Fragment("scenarios/preview.html", context)


def _editor(request: Request, db: Session, stock: Stock, typed: Sequence[rows.Row], **context: Any) -> Response:
    series = versions.observations(db, stock).complete().catch
    sources = {name: _("{name} ({years})", name=name, years=year_ranges(values)) for name, values in series.items()}
    preview = _preview(db, stock, typed)
    return render(
        request, "scenarios/editor.html", stock=stock, rows=typed, sources=sources, preview=preview, **context
    )


def _save(
    request: Request, db: Session, caller: Manager, stock: Stock, form: forms.Values, old: Scenario | None
) -> Response:
    typed, name = rows.typed(form, "row", _COLUMNS), str(form.get("name", "")).strip()
    if rows.editing(form):
        return _editor(request, db, stock, typed, name=name, scenario=old)
    try:
        if not name:
            raise InputError(_("Give the scenario a name."))
        service.save(db, caller, stock, parse(service.NewScenario, {"name": name, "rows": _splices(typed)}), old)
    except (InputError, ConflictError) as error:
        return _editor(request, db, stock, typed, name=name, scenario=old, error=error)
    return redirect(request, "/stocks", stock.slug, "scenarios")


@router.get("/new")
def new_scenario(request: Request, db: Db, stock: WritableStock) -> Response:
    return _editor(request, db, stock, [{}, {}], name="")


@router.post("/new")
def create_scenario(request: Request, db: Db, caller: Manager, stock: WritableStock, form: forms.Posted) -> Response:
    return _save(request, db, caller, stock, form, None)


@router.post("/preview")
def preview_scenario(request: Request, db: Db, stock: WritableStock, form: forms.Posted) -> Response:
    part = _preview(db, stock, rows.typed(form, "row", _COLUMNS))
    return render(request, part.template, **part.context)


@router.get("/{scenario_id}")
def edit_scenario(request: Request, db: Db, stock: WritableStock, scenario_id: Id) -> Response:
    old = service.get(db, stock, scenario_id)
    typed = [{column: str(cell) for column, cell in row.items() if cell is not None} for row in old.rows]
    return _editor(request, db, stock, typed, name=old.name, scenario=old)


@router.post("/{scenario_id}")
def change_scenario(
    request: Request, db: Db, caller: Manager, stock: WritableStock, scenario_id: Id, form: forms.Posted
) -> Response:
    return _save(request, db, caller, stock, form, service.get(db, stock, scenario_id))


@router.post("/{scenario_id}/delete")
def delete_scenario(request: Request, db: Db, caller: Manager, stock: WritableStock, scenario_id: Id) -> Response:
    service.delete(db, caller, stock, service.get(db, stock, scenario_id))
    return redirect(request, "/stocks", stock.slug, "scenarios")


def comparison_view(db: Session, run: Run) -> Fragment:
    result: ScenarioResult = outcomes.result(run)
    steps = {link.name: link.source for link in outcomes.links(db, run)}
    full = {each.name: outcomes.result(steps[each.name]) for each in result.scenarios}
    catches = {each.name: dict(zip(each.series.year, each.series.catch, strict=True)) for each in result.scenarios}
    ratios: tuple[biomass.Ratio, ...] = ("b_over_bmsy", "f_over_fmsy")
    context = {
        "run": run,
        "result": result,
        "steps": steps,
        "method": methods.get(result.method),
        "failures": failure_sentences(result.failures),
        "table": methods.get(run.method).tables(result)[0],
        "charts": [
            kobe.kobe_of_runs(full),
            replace(charts.catch_histories(catches), size="tall"),
            *(biomass.ratio_of_runs(full, each) for each in ratios),
        ],
    }
    return Fragment("scenarios/comparison.html", context)
