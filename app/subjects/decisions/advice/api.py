"""Adopted advice and quota tracking over REST."""

from collections.abc import Sequence
from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, Field
from sqlalchemy.orm import Session

from app.core import spreadsheets
from app.core.i18n import Text
from app.methods.advice import decisions, quota
from app.methods.advice.decisions import AdviceYear, Basis
from app.methods.results import Headline
from app.platform.caller import Caller
from app.subjects.decisions.advice import quotas, service
from app.subjects.decisions.advice.models import Adoption
from app.subjects.records.datasets import versions
from app.subjects.records.runs import outcomes
from app.subjects.records.runs import service as runs
from app.subjects.records.stocks.dependencies import ReadableStock, WritableStock
from app.subjects.records.stocks.strangers import for_strangers
from app.web.dependencies import Anyone, Db, Id, Manager
from app.web.paging import Page, Paging
from app.web.rendering import address, download_table

router = APIRouter(prefix="/stocks/{slug}", tags=["adopted advice"])
WhichYear = Annotated[
    service.Year | None, Query(description="By default this year; failing that the next to come, or else the last.")
]


class AdoptionOut(BaseModel):
    """A decision as it was recorded. `note`, `decided_by` and `created_by` are null for strangers."""

    id: int
    stock: str
    year: int
    tac: float
    season_start: int
    closing_share: float
    run_id: int
    method: str
    procedure: str | None
    data_version: int | None
    catch_series: str | None
    basis: Basis
    note: str | None
    decided_by: str | None
    created_by: str | None
    created_at: datetime
    superseded_by: int | None = Field(description="The later decision for the same year. Null while this is in force.")


class StandingOut(AdoptionOut):
    """A decision, and what has happened since."""

    status: Headline | None = Field(description="The status that the adopted run gave. Null for a procedure.")
    latest_run_id: int | None = Field(description="The run that `/status` and `/tac` answer from.")
    newer_data: bool = Field(description="Whether the stock has a later data version than the adopted run used.")
    data_changed: bool = Field(description="Whether that version differs in more than the running year's landings.")


class QuotaOut(quota.Quota):
    """Landings against the adopted TAC. Strangers get the year's total, and no months."""

    advice_id: int
    sentences: list[Text]


def _out(caller: Caller, adoption: Adoption, history: Sequence[Adoption]) -> AdoptionOut:
    later, run = service.successor(adoption, history), adoption.run
    values = {name: getattr(adoption, name, None) for name in AdoptionOut.model_fields}
    values |= {"stock": adoption.stock.slug, "method": run.method, "data_version": run.data_version}
    if not caller.signed_in:
        values |= dict.fromkeys(("note", "decided_by", "created_by"))
    return AdoptionOut.model_validate(values | {"superseded_by": later.id if later else None})


def _standing(db: Session, caller: Caller, adoption: Adoption) -> StandingOut:
    latest = runs.status(db, adoption.stock)
    return StandingOut(
        **dict(_out(caller, adoption, service.history(db, adoption.stock))),
        **vars(service.news(db, adoption.run)),
        status=outcomes.headline(adoption.run),
        latest_run_id=latest.id if latest else None,
    )


@router.post("/advice", status_code=201)
def adopt_advice(
    request: Request, response: Response, db: Db, caller: Manager, stock: WritableStock, decision: service.Decision
) -> StandingOut:
    """Adopt a run, an ensemble or a procedure as a year's official advice. It can never be changed, only superseded."""
    adoption = service.adopt(db, caller, stock, decision)
    response.headers["Location"] = address(request, "/api/v1/stocks", stock.slug, "advice", adoption.id)
    return _standing(db, caller, adoption)


@router.get("/advice")
@for_strangers
def list_advice(db: Db, caller: Anyone, stock: ReadableStock, paging: Paging) -> Page[AdoptionOut]:
    """Every decision, superseded ones too, newest first."""
    history = service.history(db, stock)
    query = service.of_stock(stock)
    return paging.page(db, query, Adoption.id, lambda each: _out(caller, each, history), newest_first=True)


@router.get("/advice/current")
@for_strangers
def current_advice(db: Db, caller: Anyone, stock: ReadableStock, year: WhichYear = None) -> StandingOut:
    """The advice in force. `/status` and `/tac` give the latest run instead, which nobody need have adopted."""
    return _standing(db, caller, service.for_year(stock, service.history(db, stock), year))


@router.get("/advice/preview")
@for_strangers
def preview_advice(db: Db, stock: ReadableStock, proposal: Annotated[service.Proposal, Query()]) -> Basis:
    """What a run advises for a year, and what a TAC would lead to. Nothing is stored."""
    return service.proposal_basis(db, stock, proposal)


def _record(db: Session, stock: ReadableStock) -> list[AdviceYear]:
    return quotas.record(service.history(db, stock), versions.observations(db, stock))


@router.get("/advice/record")
@for_strangers
def advice_record(db: Db, stock: ReadableStock) -> Page[AdviceYear]:
    """The advised catch, the TAC in force and the catch, by year."""
    return Page(items=_record(db, stock), next=None)


@router.get("/advice/record.{kind}", response_class=Response)
@for_strangers
def download_advice_record(db: Db, stock: ReadableStock, kind: spreadsheets.Format) -> Response:
    """The same as a spreadsheet."""
    return download_table(decisions.record_table(_record(db, stock)), f"{stock.slug}-advice", kind)


@router.get("/advice/{advice_id}")
@for_strangers
def get_advice(db: Db, caller: Anyone, stock: ReadableStock, advice_id: Id) -> StandingOut:
    """One decision."""
    return _standing(db, caller, service.get(db, stock, advice_id))


@router.get("/quota")
@for_strangers
def get_quota(db: Db, caller: Anyone, stock: ReadableStock, year: WhichYear = None) -> QuotaOut:
    """A year's landings against its adopted TAC, and the expected date of reaching it."""
    adoption = service.for_year(stock, service.history(db, stock), year)
    used = quotas.track(adoption, versions.observations(db, stock), monthly=caller.signed_in)
    return QuotaOut(**dict(used), advice_id=adoption.id, sentences=quota.sentences(used))
