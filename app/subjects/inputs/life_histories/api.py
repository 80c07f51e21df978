"""A stock's life history over REST."""

from fastapi import APIRouter

from app.methods.mortality.life_history import LifeHistory, Summary
from app.subjects.inputs.life_histories import service
from app.subjects.records.stocks.dependencies import ReadableStock, WritableStock
from app.subjects.records.stocks.strangers import for_strangers
from app.web.dependencies import Db, Manager

router = APIRouter(prefix="/stocks/{slug}/life-history", tags=["life history"])


@router.get("")
@for_strangers
def get_life_history(db: Db, stock: ReadableStock) -> LifeHistory:
    """The values that each study reported."""
    return service.get(db, stock)


@router.put("")
def replace_life_history(db: Db, caller: Manager, stock: WritableStock, history: LifeHistory) -> LifeHistory:
    """Replace the whole life history. If the stock's usual assessment reads it, that is queued again."""
    service.save(db, caller, stock, history)
    return history


@router.get("/summary")
@for_strangers
def summarise_life_history(db: Db, stock: ReadableStock) -> Summary:
    """The means, and natural mortality by each formula."""
    return service.get(db, stock).summary()
