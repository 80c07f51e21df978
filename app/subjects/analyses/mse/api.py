"""A stock's objectives, rules and recommended procedure over REST."""

from typing import Annotated, Any

from fastapi import APIRouter, Body, Request, Response
from pydantic import BaseModel, Field

from app.core.errors import NotFoundError
from app.core.i18n import _
from app.methods.mse.results import Measures, Verdict
from app.subjects.analyses.mse import service
from app.subjects.analyses.mse.service import Plan
from app.subjects.records.runs.api import RunBrief, brief
from app.subjects.records.stocks.dependencies import ReadableStock, WritableStock
from app.subjects.records.stocks.strangers import for_strangers
from app.web.dependencies import Db, Manager
from app.web.rendering import address

router = APIRouter(tags=["strategies"])
Changes = Annotated[dict[str, Any], Body(examples=[{"objectives": [{"metric": "pnof", "at_least": 0.9}]}])]


class StrategiesOut(BaseModel):
    """The latest evaluation, judged against the plan's present objectives."""

    run_id: int
    method: str
    stale: bool = Field(description="Whether the data, the assessment, the life history or the plan has changed since.")
    verdict: Verdict
    measures: dict[str, Measures] = Field(
        description="What would do the same as a cut, by catch scenario. A lone evaluation has the empty name."
    )


@router.get("/stocks/{slug}/strategies")
@for_strangers
def stock_strategies(db: Db, stock: ReadableStock) -> StrategiesOut:
    """Which procedures meet the objectives, the one with the best yield, and its TAC."""
    found = service.latest(db, stock)
    if found is None:
        raise NotFoundError(_("No strategies have been evaluated for “{stock}” yet.", stock=stock.name))
    stale, verdict = service.is_stale(db, stock, found.run), found.verdict(service.plan(db, stock))
    measures = {name: each.measures for name, each in found.scenarios.items() if each.measures}
    return StrategiesOut(run_id=found.run.id, method=found.run.method, stale=stale, verdict=verdict, measures=measures)


@router.get("/stocks/{slug}/strategies/plan")
@for_strangers
def get_plan(db: Db, stock: ReadableStock) -> Plan:
    """The objectives, rules and options that the stock's evaluations take by default."""
    return service.plan(db, stock)


@router.patch("/stocks/{slug}/strategies/plan")
def change_plan(db: Db, caller: Manager, stock: WritableStock, changes: Changes) -> Plan:
    """Replace the fields that are sent. A list is replaced whole."""
    return service.change(db, caller, stock, lambda _plan: changes)


@router.post("/stocks/{slug}/strategies/runs", status_code=202)
def evaluate(request: Request, response: Response, db: Db, caller: Manager, stock: WritableStock) -> RunBrief:
    """Queue the evaluation that the plan asks for: in every catch scenario, where there are several."""
    run = service.evaluate(db, caller, stock)
    response.headers["Location"] = address(request, "/api/v1/runs", run.id)
    return brief(run)
