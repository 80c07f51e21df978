"""PDFs and spreadsheets over REST, in the language of the request."""

from dataclasses import replace
from typing import Any

from fastapi import APIRouter, Request, Response
from starlette.datastructures import URL

from app.core import spreadsheets
from app.methods.biomass.advice import Tonnes
from app.methods.documents import pdf, technical
from app.methods.documents.dossier import Dossier
from app.subjects.decisions.advice import service as advice
from app.subjects.decisions.documents import service
from app.subjects.records.runs.dependencies import ReadableRun
from app.subjects.records.stocks import strangers
from app.subjects.records.stocks.dependencies import ReadableStock
from app.subjects.records.stocks.strangers import for_strangers
from app.web.dependencies import Anyone, Db, Id
from app.web.rendering import address, download

router = APIRouter(tags=["reports"], default_response_class=Response)
_PDF: dict[int | str, dict[str, Any]] = {200: {"content": {pdf.MEDIA_TYPE: {}}}}
_XLSX: dict[int | str, dict[str, Any]] = {200: {"content": {spreadsheets.MEDIA_TYPES["xlsx"]: {}}}}


def _send(request: Request, dossier: Dossier, name: str, document: service.Document) -> Response:
    site = URL(request.app.state.settings.public_url or str(request.base_url))
    link = site.replace(path=address(request, "/runs", dossier.run_id))
    content, media_type = service.write(replace(dossier, link=str(link)), document)
    return download(content, f"{name}-{document}", media_type)


@router.get("/stocks/{slug}/sheet.pdf", responses=_PDF)
@for_strangers
def stock_sheet(request: Request, db: Db, caller: Anyone, stock: ReadableStock) -> Response:
    """The two-page advice sheet of the stock's latest status. It says whether that run was adopted."""
    return _send(request, service.of_stock(db, caller, stock), stock.slug, "sheet.pdf")


@router.get("/stocks/{slug}/report.pdf", responses=_PDF)
@for_strangers
def stock_report(request: Request, db: Db, caller: Anyone, stock: ReadableStock) -> Response:
    """The technical report of the stock's latest status."""
    return _send(request, service.of_stock(db, caller, stock), stock.slug, "report.pdf")


@router.get("/stocks/{slug}/tables.xlsx", responses=_XLSX)
@for_strangers
def stock_tables(request: Request, db: Db, caller: Anyone, stock: ReadableStock) -> Response:
    """Every table of that report: results, checks, past advice, data and settings."""
    dossier = service.of_stock(db, caller, stock)
    strangers.refuse_large(stock, technical.all_tables(dossier))
    return _send(request, dossier, stock.slug, "tables.xlsx")


@router.get("/stocks/{slug}/advice/{advice_id}/sheet.pdf", responses=_PDF)
@for_strangers
def advice_sheet(request: Request, db: Db, caller: Anyone, stock: ReadableStock, advice_id: Id) -> Response:
    """The sheet of one adopted advice."""
    adoption = advice.get(db, stock, advice_id)
    return _send(request, service.of_adoption(db, caller, adoption), f"{stock.slug}-{adoption.year}", "sheet.pdf")


@router.get("/runs/{run_id}/sheet.pdf", responses=_PDF)
@for_strangers
def run_sheet(
    request: Request,
    db: Db,
    caller: Anyone,
    run: ReadableRun,
    year: advice.Year | None = None,
    interim_catch: Tonnes | None = None,
) -> Response:
    """The two-page sheet of any finished run. With `year`, it proposes advice from then on, after `interim_catch`."""
    dossier = service.of_run(db, caller, run)
    if year:
        dossier = service.proposed(db, run, dossier, year, interim_catch)
    return _send(request, dossier, f"{run.stock.slug}-run-{run.id}", "sheet.pdf")


@router.get("/runs/{run_id}/report.pdf", responses=_PDF)
@for_strangers
def run_report(request: Request, db: Db, caller: Anyone, run: ReadableRun) -> Response:
    """The technical report of any finished run."""
    return _send(request, service.of_run(db, caller, run), f"{run.stock.slug}-run-{run.id}", "report.pdf")
