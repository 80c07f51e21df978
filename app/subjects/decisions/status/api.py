"""A stock's status and catch advice over REST."""

from datetime import datetime
from typing import Annotated, Self

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel, Field
from sqlalchemy.orm import Session

from app.core import spreadsheets
from app.core.errors import NotFoundError
from app.core.i18n import Text, _
from app.methods.advice.rule_report import RuleStanding
from app.methods.assessment.results import Answer
from app.methods.biomass import report as biomass_report
from app.methods.biomass.advice import Advice
from app.methods.biomass.result import Diagnostics, Estimates, Status, TacRow
from app.methods.results import Check, Colour, Headline
from app.science.assessment.advice import AssessmentAdvice
from app.science.biomass.advice import Adopted
from app.science.results import Quadrant
from app.subjects.analyses.biomass import service
from app.subjects.analyses.biomass.service import WhatIf
from app.subjects.decisions.advice import rules
from app.subjects.decisions.advice import service as adoptions
from app.subjects.records.datasets import versions
from app.subjects.records.runs import due, outcomes
from app.subjects.records.runs.api import TacYear
from app.subjects.records.runs.dependencies import ReadableRun
from app.subjects.records.runs.models import Run
from app.subjects.records.runs.service import Number
from app.subjects.records.stocks.dependencies import ReadableStock, Reader
from app.subjects.records.stocks.strangers import for_strangers
from app.web.dependencies import Db
from app.web.rendering import download_table

router = APIRouter(tags=["status and advice"])
RunIds = Annotated[list[Number], Query(alias="run", description="Repeat it for each run.")]


class Origin(BaseModel):
    """The run that an answer comes from."""

    stock: str
    run_id: int
    method: str
    data_version: int | None
    newer_data: bool = Field(description="Whether the stock has a later data version than the run used.")
    assessed_at: datetime | None
    adopted_years: list[int] = Field(description="The years whose official advice comes from this run.")


class Recommendation(BaseModel):
    """The one recommended catch, as every page and sheet gives it."""

    year: int
    catch: float = Field(description="Tonnes.")
    p_overfishing: float = Field(description="The risk that this catch is overfishing in that year.")
    is_due: bool = Field(description="False where the data are too old to advise on the year that is due.")
    interim_years: list[int] = Field(description="The years between the data and the advice.")
    interim_catch: float = Field(description="The tonnes that were assumed for each of them.")
    adopted: Adopted | None = Field(
        default=None, description="The adopted rule that sets `catch`, if one does, and the assessment's own catch."
    )

    @classmethod
    def of(cls, advice: Advice) -> Self:
        return cls.model_validate(
            advice.model_dump(include={"p_overfishing", "interim_years", "interim_catch", "adopted"})
            | {"year": advice.first_tac_year, "catch": advice.recommended_catch}
            | {"is_due": advice.first_tac_year >= due.this_due_year()}
        )


class StatusOut(Origin):
    """The newest converged assessment. The fields after `checks` are null for a method that has no B_MSY."""

    year: int
    colour: Colour
    label: Text
    sentence: Text
    checks: list[Check]
    quadrant: Quadrant | None = None
    probabilities: dict[Quadrant, float] | None = None
    estimates: Estimates | None = None
    diagnostics: Diagnostics | None = None
    recommendation: Recommendation | None = None
    answer: Answer | None = Field(default=None, description="Of the usual assessment only.")
    rule: RuleStanding | None = Field(default=None, description="The adopted rule, with its flags.")


class TacOut(Origin):
    """The catch options of the newest converged assessment, in tonnes."""

    tac_table: list[TacRow]
    advice: AssessmentAdvice | Advice
    recommendation: Recommendation
    rule: RuleStanding | None = Field(default=None, description="The adopted rule, with its flags.")


class ChecksOut(BaseModel):
    """A run's checklist so far."""

    checks: list[Check]
    pending: list[int] = Field(description="The runs of slow checks that have not ended.")
    missing: list[int] = Field(description="Those that failed or were cancelled.")


class WhatIfOut(BaseModel):
    """One constant catch, and the advice under the same assumptions."""

    projection: TacRow
    advice: Advice


class Compared(Origin):
    """One run among others."""

    label: str
    estimates: Estimates
    status: Status
    diagnostics: Diagnostics
    advice: Advice


class ComparisonOut(BaseModel):
    """Runs side by side."""

    runs: list[Compared]
    differing_settings: dict[str, list[object]]


def _origin(db: Session, run: Run) -> Origin:
    current = versions.latest(db, run.stock)
    in_force = adoptions.in_force(adoptions.history(db, run.stock))
    return Origin(
        stock=run.stock.slug,
        run_id=run.id,
        method=run.method,
        data_version=run.data_version,
        newer_data=current is not None and current.number != run.data_version,
        assessed_at=run.ended_at,
        adopted_years=[year for year, adoption in in_force.items() if adoption.run_id == run.id],
    )


@router.get("/stocks/{slug}/status")
@for_strangers
def stock_status(db: Db, stock: ReadableStock) -> StatusOut:
    """How the stock is, and how sure that is."""
    run = service.status_run(db, stock)
    headline, result = Headline.model_validate(run.headline), due.result(db, run)
    fields = dict(_origin(db, run)) | {
        name: getattr(headline, name) for name in ("year", "colour", "label", "sentence")
    }
    if service.is_biomass(run):
        fields |= {"quadrant": result.status.quadrant, "probabilities": result.status.probabilities}
        fields |= {"estimates": result.estimates, "diagnostics": result.diagnostics}
        fields |= {"recommendation": Recommendation.of(result.advice), "answer": getattr(result, "answer", None)}
    fields |= {"rule": rules.in_force(db, stock)}
    return StatusOut(**fields, checks=list(service.checklist(db, run, getattr(result, "checks", [])).checks))


@router.get("/stocks/{slug}/tac")
@for_strangers
def stock_tac(db: Db, stock: ReadableStock, year: TacYear = None) -> TacOut:
    """How much may be caught, from the year that is due or from `year`."""
    run = service.status_run(db, stock)
    if not service.is_biomass(run):
        raise NotFoundError(_("“{stock}” has no TAC table: that needs a biomass assessment.", stock=stock.name))
    result = due.result(db, run, year)
    parts = {"tac_table": result.tac_table, "advice": result.advice, "recommendation": Recommendation.of(result.advice)}
    return TacOut(**dict(_origin(db, run)), **parts, rule=rules.in_force(db, stock))


@router.get("/runs/{run_id}/checks")
@for_strangers
def run_checks(db: Db, run: ReadableRun) -> ChecksOut:
    """Whether a run can be trusted. The slow checks fill in as they end."""
    found = service.checklist(db, run, getattr(outcomes.result(run), "checks", []))
    pending, missing = ([each.id for each in runs] for runs in (found.pending, found.missing))
    return ChecksOut(checks=list(found.checks), pending=pending, missing=missing)


@router.get("/runs/{run_id}/what-if")
@for_strangers
def what_if(db: Db, run: ReadableRun, asked: Annotated[WhatIf, Query()]) -> WhatIfOut:
    """Project any constant catch from a run's stored draws, or advise for another target."""
    projection, advice = service.what_if(db, run, asked.catch, asked.settings())
    return WhatIfOut(projection=projection, advice=advice)


@router.get("/comparison")
@for_strangers
def compare(db: Db, caller: Reader, ids: RunIds) -> ComparisonOut:
    """Biomass assessments side by side."""
    chosen, compared = service.chosen_runs(db, caller, ids), []
    for label, run in chosen.items():
        result = service.current(db, run, own=True)
        parts = {name: getattr(result, name) for name in ("estimates", "status", "diagnostics", "advice")}
        compared.append(Compared(**dict(_origin(db, run)), label=label, **parts))
    return ComparisonOut(runs=compared, differing_settings=service.differing_settings(chosen))


@router.get("/comparison.{kind}", response_class=Response)
@for_strangers
def download_comparison(db: Db, caller: Reader, ids: RunIds, kind: spreadsheets.Format) -> Response:
    """The comparison as a spreadsheet."""
    results = {label: service.current(db, run, own=True) for label, run in service.chosen_runs(db, caller, ids).items()}
    return download_table(biomass_report.comparison(results), "comparison", kind)
