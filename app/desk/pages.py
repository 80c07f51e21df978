"""The front page."""

from fastapi import APIRouter, Request, Response

from app.charts.kobe import Position, kobe_of_stocks
from app.charts.sparkline import sparkline
from app.desk import service
from app.i18n import _
from app.web.dependencies import Anyone, Db
from app.web.rendering import address, render
from app.web.slots import Link

router = APIRouter()
NAVIGATION = [Link("/", _("Stocks"), 0)]


@router.get("/")
def front_page(request: Request, db: Db, caller: Anyone) -> Response:
    entries = service.entries(db, caller)
    positions = [
        Position(entry.stock.name, address(request, "/stocks", entry.stock.slug), entry.headline)
        for entry in entries
        if entry.headline and entry.headline.b_over_bmsy is not None
    ]
    kobe = kobe_of_stocks(positions) if positions else None
    return render(request, "desk/front.html", entries=entries, kobe=kobe, sparkline=sparkline)
