"""Minimum sizes over REST."""

from typing import Annotated

from fastapi import APIRouter, Query

from app.methods.lengths.settings import SizeLimit
from app.subjects.analyses.lengths import service
from app.subjects.records.runs.dependencies import ReadableRun
from app.subjects.records.stocks.dependencies import ReadableStock
from app.subjects.records.stocks.strangers import for_strangers
from app.web.dependencies import Db

router = APIRouter(tags=["lengths"])
Asked = Annotated[SizeLimit, Query()]


@router.get("/stocks/{slug}/minimum-size")
@for_strangers
def stock_minimum_size(db: Db, stock: ReadableStock, limit: Asked) -> service.SizeTried:
    """What a minimum size would buy, from the stock's latest lengths. By default the legal size, or else L50."""
    return service.try_size(db, service.latest(db, stock), limit)


@router.get("/runs/{run_id}/minimum-size")
@for_strangers
def run_minimum_size(db: Db, run: ReadableRun, limit: Asked) -> service.SizeTried:
    """The same, from a given run of `lengths`."""
    return service.try_size(db, run, limit)
