"""A stock's overview, and the page that shows it as strangers would see it before it is published."""

from operator import attrgetter
from typing import Any

from fastapi import APIRouter, Request, Response
from markupsafe import Markup
from sqlalchemy.orm import Session

from app.core.errors import InputError
from app.core.validation import parse
from app.data import tabulate
from app.data.publication import Publication
from app.methods.advice import years
from app.platform.caller import STRANGER, Caller
from app.subjects.records.datasets import versions
from app.subjects.records.overview import publishing
from app.subjects.records.runs import due, outcomes
from app.subjects.records.runs import service as runs
from app.subjects.records.runs.hooks import Panel
from app.subjects.records.runs.models import Run
from app.subjects.records.stocks.dependencies import ReadableStock, WritableStock
from app.subjects.records.stocks.models import Stock
from app.subjects.records.stocks.strangers import for_strangers
from app.subjects.subject import hooks
from app.web.dependencies import Db, Manager
from app.web.forms import Posted
from app.web.rendering import redirect, render
from app.web.slots import Fragment

router = APIRouter()


def age_panel(_db: Session, _stock: Stock, status: Run | None) -> Fragment | None:
    """Says that a status is old, where no catch advice does."""
    headline = outcomes.headline(status) if status else None
    if headline and headline.b_over_bmsy is None and (old := years.old_status(headline.year, due.this_due_year())):
        return Fragment("overview/old.html", {"old": old})
    return None


def _parts(db: Session, stock: Stock) -> list[Fragment | None]:
    status = runs.status(db, stock)
    return [each.view(db, stock, status) for each in sorted(hooks(Panel), key=attrgetter("order"))]


@router.get("/stocks/{slug}")
@for_strangers
def overview(request: Request, db: Db, stock: ReadableStock) -> Response:
    return render(request, "overview/overview.html", stock=stock, parts=_parts(db, stock))


def _seen(request: Request, db: Session, caller: Caller, stock: Stock, publication: Publication) -> Markup:
    """The overview and the data, drawn as for a stranger's request."""
    request.state.caller = STRANGER
    try:
        with publishing.as_stranger(db, stock, publication) as (theirs, seen):
            tables = [tabulate.exact(each) for each in tabulate.tables(versions.observations(theirs, seen))]
            drawn = render(request, "overview/seen.html", parts=_parts(theirs, seen), tables=tables)
    finally:
        request.state.caller = caller
    return Markup(bytes(drawn.body).decode())


def _publishing(
    request: Request, db: Session, caller: Caller, stock: Stock, publication: Publication, **context: Any
) -> Response:
    preview, seen = publishing.preview(db, caller, stock, publication), _seen(request, db, caller, stock, publication)
    return render(request, "overview/publishing.html", stock=stock, preview=preview, seen=seen, **context)


@router.get("/stocks/{slug}/publishing")
def publishing_page(request: Request, db: Db, caller: Manager, stock: WritableStock) -> Response:
    publication = publishing.proposed(db, stock, None)
    return _publishing(request, db, caller, stock, publication, shown=publication.fingerprint())


@router.post("/stocks/{slug}/publishing")
def publish(request: Request, db: Db, caller: Manager, stock: WritableStock, form: Posted) -> Response:
    if form.get("intent") == "unpublish":
        publishing.change(db, caller, stock, publishing.Wanted(public=False))
        return redirect(request, "/stocks", stock.slug)
    names = {str(key): form.get(f"name:{key}", "") for key in form.getlist("key")}
    try:
        wanted = parse(publishing.Wanted, {"names": names, "public": True})
        publication = publishing.proposed(db, stock, wanted.names)
    except InputError as error:
        return _publishing(request, db, caller, stock, publishing.proposed(db, stock, None), error=error, typed=names)
    # Nothing is published that was not shown first.
    publishes, shown = form.get("intent") == "publish", publication.fingerprint()
    if not publishes or form.get("shown") != shown:
        return _publishing(request, db, caller, stock, publication, shown=shown, unseen=publishes)
    publishing.change(db, caller, stock, wanted)
    return redirect(request, "/stocks", stock.slug)
