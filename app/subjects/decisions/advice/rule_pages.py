"""The form that adopts a rule, and the rule's parts of the overview and the Advice tab."""

from collections.abc import Mapping
from typing import Any

from fastapi import APIRouter, Request, Response
from sqlalchemy.orm import Session

from app.core.errors import InputError
from app.core.validation import parse
from app.methods.advice.rule_terms import MAX_INTERVAL
from app.subjects.analyses.mse import service as mse
from app.subjects.decisions.advice import applying, rules
from app.subjects.records.runs import due
from app.subjects.records.runs import service as runs
from app.subjects.records.runs.models import Run
from app.subjects.records.stocks.dependencies import WritableStock
from app.subjects.records.stocks.models import Stock
from app.web.dependencies import Db, Manager
from app.web.forms import Posted
from app.web.rendering import redirect, render
from app.web.slots import Fragment

router = APIRouter(prefix="/stocks/{slug}/advice/rule")


def flags_panel(db: Session, stock: Stock, _status: Run | None) -> Fragment | None:
    """Exceptional circumstances, and the rule's TAC where no assessment's card shows it."""
    if (found := rules.in_force(db, stock)) is None:
        return None
    assessment = mse.assessment(db, stock)
    in_card = assessment is not None and due.result(db, assessment).advice.adopted is not None
    return Fragment("advice/rule_panel.html", {"stock": stock, "standing": found, "in_card": in_card})


def rule_card(db: Session, stock: Stock) -> Fragment | None:
    """The rule in force, in full."""
    if (rule := rules.current(db, stock)) is None:
        return None
    context = {"stock": stock, "rule": rule, "standing": rules.standing(db, rule), "status": runs.status(db, stock)}
    return Fragment("advice/rule.html", context)


def _filled(values: Mapping[str, Any], *names: str) -> dict[str, Any]:
    return {name: values[name] for name in names if values.get(name)}


def _form(request: Request, db: Session, stock: Stock, typed: Mapping[str, Any], error: InputError | None) -> Response:
    try:
        proposal = parse(applying.RuleProposal, _filled(typed, *applying.RuleProposal.model_fields))
        standing = applying.preview(db, stock, proposal)
    except InputError as refusal:
        standing, error = None, error or refusal
    context: dict[str, Any] = {"stock": stock, "values": typed, "standing": standing, "old": rules.in_force(db, stock)}
    return render(request, "advice/rule_form.html", **context, most_years=MAX_INTERVAL, error=error)


@router.get("")
def adopt_page(request: Request, db: Db, stock: WritableStock) -> Response:
    if not request.query_params:
        return redirect(request, "/stocks", stock.slug, "strategies")
    return _form(request, db, stock, request.query_params, None)


@router.post("")
def adopt(request: Request, db: Db, caller: Manager, stock: WritableStock, form: Posted) -> Response:
    try:
        applying.adopt(
            db, caller, stock, parse(applying.RuleDecision, _filled(form, *applying.RuleDecision.model_fields))
        )
    except InputError as error:
        db.rollback()
        return _form(request, db, stock, form, error)
    return redirect(request, "/stocks", stock.slug, "advice")


@router.post("/withdrawal")
def withdraw(request: Request, db: Db, caller: Manager, stock: WritableStock, form: Posted) -> Response:
    applying.withdraw(db, caller, stock, parse(applying.Withdrawal, _filled(form, "note")))
    return redirect(request, "/stocks", stock.slug, "advice")
