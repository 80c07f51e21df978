"""A stock's adopted rule over REST."""

from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field
from sqlalchemy.orm import Session

from app.methods.advice.rule_report import RuleStanding
from app.subjects.decisions.advice import applying, rules
from app.subjects.decisions.advice.models import AdoptedRule
from app.subjects.records.stocks import strangers
from app.subjects.records.stocks.dependencies import ReadableStock, WritableStock
from app.subjects.records.stocks.strangers import for_strangers
from app.web.dependencies import Db, Manager
from app.web.paging import Page, Paging
from app.web.rendering import address

router = APIRouter(prefix="/stocks/{slug}", tags=["adopted advice"])


class RuleOut(RuleStanding):
    """An adopted rule as it stands. Strangers get its TACs, and no notes, names, flags or calculation."""

    id: int
    run_id: int = Field(description="The run that tried it.")
    data_version: int = Field(description="The last that changed its TAC or its flags.")
    note: str | None
    decided_by: str | None
    created_by: str | None
    created_at: datetime
    withdrawn_at: datetime | None


def _out(db: Session, rule: AdoptedRule) -> RuleOut:
    private = dict.fromkeys(("note", "decided_by", "created_by")) if strangers.is_restricted(db) else {}
    stored = {name: getattr(rule, name) for name in RuleOut.model_fields if hasattr(rule, name)}
    version = rules.last_application(db, rule).data_version
    return RuleOut(**dict(rules.standing(db, rule)), **stored | private, data_version=version)


@router.post("/rule", status_code=201)
def adopt_rule(
    request: Request, response: Response, db: Db, caller: Manager, stock: WritableStock, decision: applying.RuleDecision
) -> RuleOut:
    """Adopt a procedure. It is applied whenever data arrive, and its TAC is the stock's recommended catch."""
    response.headers["Location"] = address(request, "/api/v1/stocks", stock.slug, "rule")
    return _out(db, applying.adopt(db, caller, stock, decision))


@router.get("/rule")
@for_strangers
def get_rule(db: Db, stock: ReadableStock) -> RuleOut:
    """The rule in force, its TAC, and any exceptional circumstances."""
    return _out(db, rules.get(db, stock))


@router.get("/rule/preview")
def preview_rule(db: Db, stock: WritableStock, proposal: Annotated[applying.RuleProposal, Query()]) -> RuleStanding:
    """What a procedure would give if it were adopted. Nothing is stored."""
    return applying.preview(db, stock, proposal)


@router.post("/rule/withdrawal")
def withdraw_rule(db: Db, caller: Manager, stock: WritableStock, why: applying.Withdrawal | None = None) -> RuleOut:
    """End the rule in force. The assessment then gives the recommended catch again."""
    return _out(db, applying.withdraw(db, caller, stock, why or applying.Withdrawal()))


@router.get("/rules")
def list_rules(db: Db, stock: ReadableStock, paging: Paging) -> Page[RuleOut]:
    """Every rule that was adopted, withdrawn ones too, newest first."""
    return paging.page(db, rules.of_stock(stock), AdoptedRule.id, lambda rule: _out(db, rule), newest_first=True)
