"""The usual assessment's parts of a stock's pages, the switch to it, and “How often is Cardume right?”."""

from dataclasses import replace
from typing import Any

from fastapi import APIRouter, Request, Response
from sqlalchemy.orm import Session

from app import methods
from app.core.validation import parse
from app.methods.advice import years
from app.methods.assessment import charts, report, sizes, track_record
from app.methods.assessment.method import METHOD
from app.methods.assessment.record import Arm, record
from app.methods.assessment.results import AssessmentResult
from app.methods.biomass.result import BiomassResult
from app.methods.catch_only.method import METHOD as CATCH_ONLY
from app.methods.production.method import METHOD as PRODUCTION
from app.subjects.analyses.assessment import questions, service
from app.subjects.analyses.biomass import views
from app.subjects.records.datasets import versions
from app.subjects.records.runs import due, outcomes, usual
from app.subjects.records.runs import service as runs
from app.subjects.records.runs.dependencies import ReadableRun
from app.subjects.records.runs.models import Run
from app.subjects.records.stocks import service as stocks
from app.subjects.records.stocks import strangers
from app.subjects.records.stocks.dependencies import WritableStock
from app.subjects.records.stocks.models import Stock
from app.web.dependencies import Db, Manager
from app.web.forms import Posted
from app.web.rendering import redirect, render
from app.web.slots import Fragment

router = APIRouter()
_PLOTTED: tuple[Arm, ...] = ("index", "catch")


def answer_parts(db: Session, run: Run, overview: bool) -> views.Parts:
    """How far to trust the answer, what it assumed, and its evidence. The overview has panels for the last two."""
    result: AssessmentResult = due.result(db, run)
    trust = {"trust": report.TRUST[result.answer.trust], "record": track_record.sentence_for(result)}
    used = [each for each in result.answer.evidence if each.used and each.years and overview]
    return views.Parts(
        trust=Fragment("assessment/trust.html", {**trust, "used": used, "kinds": report.KINDS}),
        beside=None if overview else _questions(run, result, asks=False),
        after=None if overview else _evidence(db, run, result, overview=False),
        chart=replace(charts.catches(result), size="small"),
    )


def _questions(run: Run, result: AssessmentResult, *, asks: bool) -> Fragment:
    first, others = questions.questions(result, service.answered(run))
    context = {"stock": run.stock, "answer": result.answer, "first": first, "others": others, "asks": asks}
    return Fragment("assessment/questions.html", context)


def _evidence(db: Session, run: Run, result: AssessmentResult, *, overview: bool) -> Fragment:
    context = {
        "run": run,
        "stock": run.stock,
        "answer": result.answer,
        "overview": overview,
        "kinds": report.KINDS,
        "analyses": {link.source.method: link.source for link in outcomes.links(db, run)},
        "chart": charts.evidence(result) if result.indices else None,
        "tables": [] if overview else [t for t in report.answer_tables(result.answer) if t.name == "assumptions"],
        "model": PRODUCTION if result.indices else CATCH_ONLY,
    }
    return Fragment("assessment/evidence.html", context)


def evidence_panel(db: Session, _stock: Stock, status: Run | None) -> Fragment | None:
    """What each series says."""
    if status and isinstance(outcomes.result(status), AssessmentResult):
        return _evidence(db, status, due.result(db, status), overview=True)
    return None


def provisional_panel(db: Session, stock: Stock, _status: Run | None) -> Fragment | None:
    """The first answer of an assessment whose full fit is still running."""
    run = None if strangers.is_restricted(db) else runs.latest(db, stock, METHOD.name)
    return _provisional(db, run) if run and not (run.ended or run.exploratory) and service.may_fit_ages(run) else None


def _provisional(db: Session, run: Run) -> Fragment:
    step = next((each for each in runs.children(db, run) if each.label == sizes.PROVISIONAL), None)
    result = outcomes.result(step) if step and step.state == "succeeded" else None
    # A run makes its steps when a worker first takes it.
    waiting = not run.ended and (not step.ended if step else not run.has_steps)
    return Fragment("assessment/provisional.html", {"run": run, "result": result, "waiting": waiting})


@router.get("/runs/{run_id}/provisional")
def provisional(request: Request, db: Db, run: ReadableRun) -> Response:
    part = _provisional(db, run)
    return render(request, part.template, **part.context)


def switch_panel(db: Session, stock: Stock, status: Run | None) -> Fragment | None:
    """The offer to compare the status with the usual assessment."""
    if status is None or strangers.is_restricted(db) or not service.can_switch(db, stock, status):
        return None
    return Fragment("assessment/offer.html", {"stock": stock, "method": methods.get(status.method)})


def suggestion_panel(db: Session, stock: Stock, status: Run | None) -> Fragment | None:
    """What would make us surer: the data that would help most, what more data would open, and the open questions."""
    if status and isinstance(outcomes.result(status), AssessmentResult):
        result = due.result(db, status)
        wishes: list[tuple[str, str]] = [(each.text, "") for each in result.answer.further_data]
        context = {"stock": stock, "wishes": wishes, "questions": _questions(status, result, asks=True)}
        return Fragment("assessment/suggestion.html", context)
    if strangers.is_restricted(db) or versions.latest(db, stock) is None:
        return None
    found = service.suggest(db, stock)
    wishes = [(each.what, each.why) for each in found.further_data[:3]]
    return Fragment("assessment/suggestion.html", {"stock": stock, "wishes": wishes})


@router.post("/stocks/{slug}/answers")
def answer(request: Request, db: Db, caller: Manager, stock: WritableStock, form: Posted) -> Response:
    if "species" in form:
        stocks.change(db, caller, stock, parse(stocks.StockChange, {"species": form["species"]}))
    service.assess(db, caller, stock, service.Answers(settings=questions.read(form)))
    return redirect(request, "/stocks", stock.slug)


@router.post("/stocks/{slug}/models/{name}")
def try_model(request: Request, db: Db, caller: Manager, stock: WritableStock, name: str) -> Response:
    wanted = runs.RunRequest(method=name, settings=usual.carried_settings(db, stock, name), exploratory=True)
    return redirect(request, "/runs", runs.start(db, caller, stock, wanted).id)


@router.post("/stocks/{slug}/switch")
def try_switch(request: Request, db: Db, caller: Manager, stock: WritableStock) -> Response:
    tried = service.trial(db, stock)
    if tried is None or (tried.ended and not tried.headline):
        service.assess(db, caller, stock, service.Answers(exploratory=True))
    return redirect(request, "/stocks", stock.slug, "switch")


@router.get("/stocks/{slug}/switch")
def switch_page(request: Request, db: Db, stock: WritableStock) -> Response:
    status, tried = runs.status(db, stock), service.trial(db, stock)
    if not (status and tried and service.can_switch(db, stock, status)):
        return redirect(request, "/stocks", stock.slug)
    sides = [_side(db, run) for run in (status, tried)] if tried.headline else []
    context: dict[str, Any] = {"stock": stock, "run": tried, "sides": sides, "faults": outcomes.errors(tried)}
    if sides:
        context["record"] = track_record.sentence_for(outcomes.result(tried))
        results = {str(side["method"].title.translated()): side["result"] for side in sides if side["result"]}
        context["charts"] = views.overlaid(results)[:2]
    return render(request, "assessment/switch.html", **context)


def _side(db: Session, run: Run) -> dict[str, Any]:
    found = due.result(db, run, own=True)
    result = found if isinstance(found, BiomassResult) else None
    return {
        "run": run,
        "method": methods.get(run.method),
        "headline": outcomes.headline(run),
        "result": result,
        "caution": years.age_caution(result, due.this_due_year()) if result else None,
    }


@router.get("/track-record")
def record_page(request: Request) -> Response:
    return render(
        request,
        "assessment/record.html",
        record=record(),
        arms=[(track_record.ARMS[arm], record().score(arm), track_record.reliability(arm)) for arm in _PLOTTED],
        tables=[track_record.table(arm) for arm in track_record.ARMS],
        limits=track_record.LIMITS,
    )
