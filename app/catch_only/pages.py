"""The catch-only form's preview, the catch-only parts of a run's page, and the suggestion on a stock's overview."""

from dataclasses import replace
from typing import Any

from fastapi import APIRouter, Request, Response
from sqlalchemy.orm import Session

from app import methods
from app.assessments import views
from app.catch_only import service
from app.charts import catch_only as charts
from app.datasets import versions
from app.errors import InputError
from app.runs import outcomes
from app.runs import service as runs
from app.runs.models import Run
from app.science.catch_only import conflict, report
from app.science.catch_only.result import CatchOnlyResult
from app.science.catch_only.settings import CatchOnlySettings
from app.stocks.models import Stock
from app.web import forms
from app.web.dependencies import Db, WritableStock
from app.web.rendering import render
from app.web.slots import Fragment, Panel

router = APIRouter()


@router.post("/stocks/{slug}/catch-only-priors")
def preview(request: Request, db: Db, stock: WritableStock, form: forms.Posted) -> Response:
    context: dict[str, Any] = {}
    try:
        fields = forms.inputs(CatchOnlySettings, catch_series=list(versions.observations(db, stock).catch))
        setup = service.setup(db, stock, forms.read(fields, form))
        catches = setup.shape.reported.tolist(), setup.shape.smoothed.tolist()
        context = {"setup": setup, "chart": charts.priors_on_catches(setup.years, *catches, setup.priors)}
        conflict.refuse_unreachable(setup)
    except InputError as error:
        context["fault"] = error
    return render(request, "catch_only/preview.html", **context)


def _run_view(db: Session, run: Run) -> Fragment:
    result: CatchOnlyResult = outcomes.result(run)
    if not result.diagnostics.converged:
        return views.assessment(db, run)
    drawn = service.prior_charts(result)
    context = {
        "run": run,
        "result": result,
        "charts": drawn,
        "end_chart": replace(drawn["prior-end_depletion"], size="normal"),
        "table": report.priors_table(result),
        "slow": runs.children(db, run),
    }
    return views.assessment(db, run, details=[Fragment("catch_only/details.html", context)])


def _check_view(_db: Session, run: Run) -> Fragment:
    method, result = methods.get(run.method), outcomes.result(run)
    drawn = service.REPORT_CHARTS[run.method](result)
    context = {"run": run, "method": method, "sentences": method.sentences(result), "tables": method.tables(result)}
    return Fragment("catch_only/check.html", context | {"charts": drawn})


def _suggestion(db: Session, stock: Stock, status: Run | None) -> Fragment | None:
    if versions.latest(db, stock) is None:
        return None
    found = service.suggestion(db, stock)
    method = methods.get(found.method) if found.method else None
    return Fragment("catch_only/suggestion.html", {"stock": stock, "status": status, "found": found, "method": method})


PANELS = [Panel(80, _suggestion)]
RUN_VIEWS = {"catch-only": _run_view, "catch-only-sensitivity": _check_view, "catch-only-retrospective": _check_view}
FORM_VIEWS = {"catch-only": lambda _db, stock: Fragment("catch_only/form.html", {"stock": stock})}
