"""The Strategies tab, its forms, and the pages of `mse`, `mse-study` and `tac` runs."""

from collections.abc import Callable, Mapping
from typing import Any

from fastapi import APIRouter, Request, Response
from sqlalchemy.orm import Session

from app.core.errors import InputError
from app.core.validation import parse
from app.methods.assessment.results import AssessmentResult
from app.methods.mse.rules import Rule
from app.methods.mse.verdict import own_advice
from app.platform.caller import Caller
from app.subjects.analyses.mse import forms, service, views
from app.subjects.analyses.mse.service import Evaluated, Plan
from app.subjects.records.runs import due, outcomes
from app.subjects.records.runs.dependencies import ReadableRun
from app.subjects.records.runs.models import Run
from app.subjects.records.stocks.dependencies import ReadableStock, WritableStock
from app.subjects.records.stocks.models import Stock
from app.subjects.records.stocks.strangers import for_strangers
from app.web.dependencies import Db, Manager
from app.web.forms import Posted, Values
from app.web.rendering import redirect, render
from app.web.slots import Fragment

router = APIRouter()


def evaluation_view(db: Session, run: Run) -> Fragment:
    found = Evaluated.of(run)
    return views.results(db, found, found.result.verdict)


def missed_panel(db: Session, stock: Stock, status: Run | None) -> Fragment | None:
    """Warns under the recommended catch that following it failed the stock's own evaluation."""
    result = status and due.result(db, status)
    if not isinstance(result, AssessmentResult) or result.advice.adopted or not (found := service.latest(db, stock)):
        return None
    missed = own_advice(found.verdict(service.plan(db, stock))) and not service.is_stale(db, stock, found.run)
    return Fragment("mse/missed.html", {"stock": stock}) if missed else None


@router.get("/stocks/{slug}/strategies")
@for_strangers
def strategies_page(
    request: Request, db: Db, stock: ReadableStock, edit: str | None = None, min_size: str = "", closed_months: str = ""
) -> Response:
    if min_size or closed_months:
        started = forms.measure_as_rule(service.plan(db, stock), min_size, closed_months)
        return _tab(request, db, stock, refused="rule", typed=started)
    return _tab(request, db, stock, edit=edit)


def _tab(
    request: Request,
    db: Session,
    stock: Stock,
    *,
    edit: str | None = None,
    refused: str = "",
    typed: Values | None = None,
    error: InputError | None = None,
) -> Response:
    """The tab. After a refusal, the form named `refused` shows what was typed."""
    plan, found, newest = service.plan(db, stock), service.latest(db, stock), service.newest_run(db, stock)
    values = {
        "objectives": forms.objective_values(plan),
        "rule": forms.rule_values(service.rule_named(plan, edit) if edit else None),
        "options": forms.option_values(plan),
        "measures": forms.measure_values(plan),
    } | ({refused: typed} if typed else {})
    own = {"stock": stock, "plan": plan, "values": values, "errors": {refused: error}, **forms.choices(db, stock)}
    own["notes"] = found.first.notes if found else []
    own["as_run"] = {rule.name: rule for rule in found.first.rules} if found else {}
    editors = {name: Fragment(f"mse/{name}_form.html", own) for name in values}
    return render(
        request,
        "mse/tab.html",
        **own,
        error=error,
        editors=editors,
        newest=newest,
        faults=outcomes.errors(newest) if newest else [],
        found=found,
        stale=found and service.is_stale(db, stock, found.run),
        assessed=service.assessment(db, stock),
        lacking=service.lacking_traits(db, stock),
        results=views.results(db, found, found.verdict(plan), editors) if found else None,
    )


def _save(
    request: Request,
    db: Session,
    caller: Caller,
    stock: Stock,
    name: str,
    form: Values,
    changes: Callable[[Plan], Mapping[str, Any]],
) -> Response:
    """Change the plan and, unless the last evaluation still answers it, evaluate. A refusal changes nothing."""
    try:
        plan = service.change(db, caller, stock, changes)
        if name != "objectives" or any(rule.tune for rule in plan.rules):
            service.evaluate(db, caller, stock)
    except InputError as error:
        db.rollback()
        return _tab(request, db, stock, refused=name, typed=form if name != "run" else None, error=error)
    return redirect(request, "/stocks", stock.slug, "strategies")


@router.post("/stocks/{slug}/strategies/run")
def evaluate(request: Request, db: Db, caller: Manager, stock: WritableStock, form: Posted) -> Response:
    changes = {"robustness": True} if "robustness" in form else {}
    return _save(request, db, caller, stock, "run", form, lambda _plan: changes)


@router.post("/stocks/{slug}/strategies/objectives")
def save_objectives(request: Request, db: Db, caller: Manager, stock: WritableStock, form: Posted) -> Response:
    return _save(request, db, caller, stock, "objectives", form, lambda _plan: forms.read_objectives(form))


@router.post("/stocks/{slug}/strategies/options")
def save_options(request: Request, db: Db, caller: Manager, stock: WritableStock, form: Posted) -> Response:
    return _save(request, db, caller, stock, "options", form, lambda _plan: forms.read_options(form))


@router.post("/stocks/{slug}/strategies/measures")
def save_measures(request: Request, db: Db, caller: Manager, stock: WritableStock, form: Posted) -> Response:
    return _save(request, db, caller, stock, "measures", form, lambda _plan: forms.read_measures(form))


@router.post("/stocks/{slug}/strategies/rules")
def save_rule(request: Request, db: Db, caller: Manager, stock: WritableStock, form: Posted) -> Response:
    def changes(plan: Plan) -> dict[str, Any]:
        return service.with_rule(plan, parse(Rule, forms.read_rule(form)), str(form.get("replacing", "")))

    return _save(request, db, caller, stock, "rule", form, changes)


@router.post("/stocks/{slug}/strategies/rules/change")
def change_rule(request: Request, db: Db, caller: Manager, stock: WritableStock, form: Posted) -> Response:
    def changes(plan: Plan) -> dict[str, Any]:
        rule = service.rule_named(plan, str(form.get("name")))
        return service.with_rule(plan, rule.model_copy(update={"tune": True}) if "tune" in form else None, rule.name)

    return _save(request, db, caller, stock, "run", form, changes)


@router.get("/runs/{run_id}/projections")
@for_strangers
def projections(
    request: Request, run: ReadableRun, procedure: str = "", scenario: str = "", size: str = ""
) -> Response:
    part = views.projections(Evaluated.of(run), procedure, scenario, resized=size != "k")
    return render(request, part.template, **part.context)


@router.get("/runs/{run_id}/measure")
@for_strangers
def measure(request: Request, run: ReadableRun, size_step: int = 0, months: int = 0) -> Response:
    part = views.measure(Evaluated.of(run), size_step, months)
    return render(request, part.template, **part.context)
