"""The tab of catch rates, a standardisation's own page, and its offer on a stock's overview."""

from typing import Any

from fastapi import APIRouter, Request, Response
from sqlalchemy.orm import Session

from app.core.errors import InputError
from app.core.validation import parse
from app.methods.cpue import charts, report
from app.methods.cpue.method import METHOD
from app.methods.cpue.results import title_of
from app.methods.cpue.settings import MODELS
from app.subjects.analyses.cpue import service
from app.subjects.analyses.method_tab import service as method_tab
from app.subjects.records.runs import service as runs
from app.subjects.records.runs.dependencies import WritableRun
from app.subjects.records.runs.models import Run
from app.subjects.records.stocks import strangers
from app.subjects.records.stocks.dependencies import ReadableStock, WritableStock
from app.subjects.records.stocks.models import Stock
from app.web.dependencies import Db, Manager
from app.web.forms import Posted
from app.web.rendering import redirect, render
from app.web.slots import Fragment

router = APIRouter()
MOST_ROWS = 200


def _summary(db: Session, run: Run) -> dict[str, Any]:
    result = service.result(run)
    words = {"change": report.change(result), "reasons": report.reasons(result), "models": MODELS}
    return {"run": run, "result": result, "standing": service.standing(db, run), "title_of": title_of, **words}


def analysis_view(db: Session, run: Run, *, in_tab: bool = False) -> Fragment:
    result = service.result(run)
    uses = {result.effort: "effort"} if result.effort else {}
    uses |= {each.name: "linear" if each.form == "linear" else "factors" for each in result.terms}
    context = {
        "in_tab": in_tab,
        "choices": report.choices(result),
        "limits": report.LIMITS,
        "chart": charts.index(result),
        "diagnostics": charts.diagnostics(result),
        "beside": charts.models(result) if len(result.models) > 1 else None,
        "distributions": charts.distributions(result),
        "tables": {table.name: table for table in report.tables(result)},
        "most_rows": MOST_ROWS,
        "columns": [(name, use, "") for name, use in uses.items()] + [(u.name, "", u.reason) for u in result.unused],
    }
    return Fragment("cpue/analysis.html", _summary(db, run) | context)


def offer_panel(db: Session, stock: Stock, _status: Run | None) -> Fragment | None:
    """The offer to use a standardised index, or word that the one in use lacks the newest trips."""
    newest = None if strangers.is_restricted(db) else runs.latest(db, stock, METHOD.name)
    if newest is None:
        return None
    run = method_tab.shown(db, stock, METHOD.name)
    if run is None:
        return None if newest.ended else Fragment("cpue/offer.html", {"running": newest})
    context = _summary(db, run)
    standing = context["standing"]
    wanted = standing.state == "raw" or (standing.name and not standing.current)
    return Fragment("cpue/offer.html", context) if wanted else None


def _tab(request: Request, db: Session, stock: Stock, error: InputError | None = None) -> Response:
    state = service.tab_state(db, stock)
    body = analysis_view(db, state.shown, in_tab=True) if state.shown else None
    return render(request, "cpue/tab.html", stock=stock, state=state, body=body, error=error)


@router.get("/stocks/{slug}/cpue")
def catch_rates(request: Request, db: Db, stock: ReadableStock) -> Response:
    return _tab(request, db, stock)


@router.post("/stocks/{slug}/cpue")
def standardise(request: Request, db: Db, caller: Manager, stock: WritableStock, form: Posted) -> Response:
    """Fit the current records: as before, or with the model and the terms that the form gives."""
    shown = method_tab.shown(db, stock, METHOD.name)
    settings = dict(shown.given_settings if shown else {})
    if "model" in form:
        uses = list(zip(form.getlist("column"), form.getlist("use"), strict=False))
        settings |= {kind: [name for name, use in uses if use == kind] for kind in ("factors", "linear")}
        settings["model"] = form["model"] or None
        # The old effort is listed first, so a new choice wins.
        efforts = [name for name, use in uses if use == "effort"]
        settings["effort"] = efforts[-1] if efforts else settings.get("effort")
    try:
        runs.start(db, caller, stock, runs.RunRequest(method=METHOD.name, settings=settings))
    except InputError as error:
        return _tab(request, db, stock, error)
    return redirect(request, "/stocks", stock.slug, "cpue")


@router.post("/runs/{run_id}/index")
def adopt_index(request: Request, db: Db, caller: Manager, run: WritableRun, form: Posted) -> Response:
    done = service.adopt(db, caller, run, parse(service.Adoption, {"name": form.get("name", "")}))
    # The data's page says why no assessment could start.
    return redirect(request, "/stocks", run.stock.slug, *(["data"] if done.started.obstacles else []))


@router.post("/stocks/{slug}/cpue/withdraw")
def withdraw_index(request: Request, db: Db, caller: Manager, stock: WritableStock, form: Posted) -> Response:
    service.withdraw(db, caller, stock, str(form.get("name", "")))
    return redirect(request, "/stocks", stock.slug, "cpue")
