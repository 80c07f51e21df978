"""A stock's standardised CPUE over REST."""

from typing import Annotated

from fastapi import APIRouter, Body, Query
from pydantic import Field

from app.core.i18n import Text
from app.methods.cpue import report
from app.methods.cpue.results import CpueResult
from app.subjects.analyses.cpue import service
from app.subjects.records.runs.dependencies import WritableRun
from app.subjects.records.stocks.dependencies import ReadableStock, WritableStock
from app.subjects.records.uploads.api import EditOut, edited
from app.web.dependencies import Db, Manager

router = APIRouter(tags=["cpue"])


class CpueOut(CpueResult):
    """A standardisation, and the run that made it."""

    run_id: int
    index_name: str | None = Field(description="Its name among the stock's indices, if it is one of them.")
    sentences: list[Text]


@router.get("/stocks/{slug}/cpue")
def stock_cpue(db: Db, stock: ReadableStock) -> CpueOut:
    """The stock's latest standardised catch rates. A new logbook queues them by itself."""
    run = service.latest(db, stock)
    result, standing = service.result(run), service.standing(db, run)
    name = standing.name if standing.state == "used" else None
    return CpueOut(**dict(result), run_id=run.id, index_name=name, sentences=report.sentences(result))


@router.post("/runs/{run_id}/index")
def adopt_index(
    db: Db, caller: Manager, run: WritableRun, wanted: Annotated[service.Adoption | None, Body()] = None
) -> EditOut:
    """Make a standardisation the stock's index, in place of the raw one. New trips will refit it."""
    return edited(db, run.stock, service.adopt(db, caller, run, wanted or service.Adoption()))


@router.delete("/stocks/{slug}/cpue/index")
def withdraw_index(
    db: Db, caller: Manager, stock: WritableStock, name: Annotated[str | None, Query(max_length=120)] = None
) -> EditOut:
    """Go back to the raw catch rate. `name` is needed only where the stock has several standardised indices."""
    return edited(db, stock, service.withdraw(db, caller, stock, name))
