"""The front page."""

import math
import zlib
from dataclasses import asdict, replace
from functools import lru_cache
from typing import Annotated, Any, cast

from fastapi import APIRouter, Query, Request, Response
from markupsafe import Markup
from sqlalchemy import Row

from app.core.i18n import _, language
from app.methods.advice import quota
from app.methods.biomass.kobe import Position, kobe_of_stocks
from app.methods.charts.sparkline import sparkline
from app.methods.documents import summary
from app.methods.results import Headline
from app.subjects.decisions.summary import ranking, service
from app.subjects.decisions.summary.api import Filtered
from app.subjects.records.stocks import examples
from app.web.dependencies import Anyone, Db
from app.web.rendering import address, render, templates

router = APIRouter()
PER_PAGE = 40
MOST_POINTS = 1000


@lru_cache(maxsize=16)  # Drawing takes a third of the page's time, and the points seldom change.
def _kobe(points: tuple[Row[Any], ...], link: str, _language: str) -> Markup:
    # The plot needs only a headline's two ratios, which the row has.
    named = [(examples.shown(row.slug, row.name), row) for row in points[:MOST_POINTS]]
    chart = kobe_of_stocks([Position(name, link + row.slug, cast(Headline, row)) for name, row in named])
    if len(points) > MOST_POINTS:
        title = _("The list's first {n:,} assessed stocks on one Kobe plot", n=MOST_POINTS)
        caption = _("They are not a sample of all stocks. Search or filter to see the others.")
        chart = replace(chart, title=title, alt=title, caption=caption)
    ui: Any = templates().globals["ui"]
    drawn = ui.chart(chart)
    # The page reloads its list while stocks are assessed. A plot with the same id stays, and so does not flicker.
    return Markup('<div id="kobe-{}" hx-preserve>{}</div>').format(zlib.crc32(drawn.encode()), drawn)


@router.get("/")
def front_page(
    request: Request, db: Db, caller: Anyone, filters: Filtered, page: Annotated[int, Query(ge=1)] = 1
) -> Response:
    found = service.Selection(db, caller, filters)
    pages = max(1, math.ceil(found.size / PER_PAGE))
    page, usual = min(page, pages), asdict(service.Filters())
    points = tuple(found.points(MOST_POINTS + 1))
    entries = found.entries((page - 1) * PER_PAGE, PER_PAGE)
    return render(
        request,
        "summary/front.html",
        found=found,
        entries=entries,
        waiting=service.first_answers(db, entries),
        page=page,
        pages=pages,
        filters=filters,
        query={name: value for name, value in asdict(filters).items() if value != usual[name]},
        colours={"": _("Any status"), **ranking.COLOURS},
        kinds={"": _("All"), "any": _("Needs attention"), **summary.ATTENTION},
        kobe=_kobe(points, address(request, "/stocks/"), language()) if points else None,
        sparkline=sparkline,
        tonnes=quota.tonnes,
        used=quota.used,
    )
