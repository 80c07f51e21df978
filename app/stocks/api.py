"""Stocks over REST."""

from datetime import datetime

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel, ConfigDict

from app.stocks import service
from app.stocks.models import Stock
from app.web.dependencies import Anyone, Db, Manager, ReadableStock, WritableStock
from app.web.paging import Page, Paging
from app.web.rendering import address

router = APIRouter(prefix="/stocks", tags=["stocks"])


class StockOut(BaseModel):
    """A stock."""

    model_config = ConfigDict(from_attributes=True)

    slug: str
    name: str
    description: str
    public: bool
    simulated: bool
    created_at: datetime


@router.get("")
def list_stocks(db: Db, caller: Anyone, paging: Paging) -> Page[StockOut]:
    """The stocks that the caller may read, oldest first."""
    return paging.page(db, service.visible(caller), Stock.id, StockOut.model_validate)


@router.post("", status_code=201)
def create_stock(request: Request, response: Response, db: Db, caller: Manager, new: service.NewStock) -> StockOut:
    """Create a stock."""
    stock = service.create(db, caller, new)
    response.headers["Location"] = address(request, "/api/v1/stocks", stock.slug)
    return StockOut.model_validate(stock)


@router.get("/{slug}")
def get_stock(stock: ReadableStock) -> StockOut:
    """One stock."""
    return StockOut.model_validate(stock)


@router.patch("/{slug}")
def change_stock(db: Db, caller: Manager, stock: WritableStock, changes: service.StockChange) -> StockOut:
    """Rename, describe or publish a stock."""
    return StockOut.model_validate(service.change(db, caller, stock, changes))
