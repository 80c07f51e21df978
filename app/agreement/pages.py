"""The page that sets a stock's methods side by side, and its line on the overview."""

from fastapi import APIRouter, Request, Response
from sqlalchemy.orm import Session

from app.agreement import service
from app.charts import kobe
from app.charts.agreement import trends
from app.runs import outcomes
from app.runs.models import Run
from app.science.biomass_report import QUANTITIES
from app.stocks.models import Stock
from app.web.dependencies import Db, ReadableStock
from app.web.rendering import render
from app.web.slots import Fragment, Panel

router = APIRouter()


def _line(db: Session, stock: Stock, _status: Run | None) -> Fragment | None:
    both = service.side_by_side(db, stock)
    return Fragment("agreement/line.html", {"stock": stock, "found": both.found}) if both else None


# Above the status, since a reader must know of a disagreement before acting on one answer.
PANELS = [Panel(7, _line)]


@router.get("/stocks/{slug}/methods")
def methods_page(request: Request, db: Db, stock: ReadableStock) -> Response:
    both = service.side_by_side(db, stock)
    if both is None:
        return render(request, "agreement/methods.html", stock=stock)
    pairs = list(zip(both.runs, both.found.answers, strict=True))
    biomass = {answer.name: outcomes.result(run) for run, answer in pairs if answer.estimates}
    charts = [trends(both.found), *([kobe.kobe_of_runs(biomass)] if len(biomass) > 1 else [])]
    return render(
        request,
        "agreement/methods.html",
        stock=stock,
        found=both.found,
        pairs=pairs,
        topics={each.topic for each in both.found.disagreements},
        quantities={name: QUANTITIES[name] for answer in both.found.answers for name in answer.estimates},
        charts=charts,
        poolable=[run.id for run, answer in pairs if answer.estimates and run.method != "ensemble"],
    )
