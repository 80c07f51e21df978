"""Creating and editing a stock, and its overview, which the other subjects fill."""

from operator import attrgetter

from fastapi import APIRouter, Request, Response

from app import subjects
from app.errors import InputError
from app.i18n import _
from app.runs import service as runs
from app.stocks import service
from app.validation import parse
from app.web.dependencies import Db, Manager, ReadableStock, WritableStock
from app.web.forms import Posted
from app.web.rendering import redirect, render
from app.web.slots import Tab

router = APIRouter()
TABS = [Tab("", _("Overview"), 10)]


def _fields(form: Posted) -> dict[str, object]:
    texts = {name: form.get(name, "") for name in ("name", "description")}
    return {**texts, "public": "public" in form, "simulated": "simulated" in form}


@router.get("/new-stock")
def new_stock_page(request: Request, _caller: Manager) -> Response:
    return render(request, "stocks/edit.html", values={})


@router.post("/new-stock")
def create_stock(request: Request, db: Db, caller: Manager, form: Posted) -> Response:
    values = _fields(form)
    try:
        new = parse(service.NewStock, {**values, "slug": service.free_slug(db, str(values["name"]))})
    except InputError as error:
        return render(request, "stocks/edit.html", values=values, error=error)
    return redirect(request, "/stocks", service.create(db, caller, new).slug, "data")


@router.get("/stocks/{slug}/edit")
def edit_page(request: Request, stock: WritableStock) -> Response:
    return render(request, "stocks/edit.html", stock=stock, values=stock)


@router.post("/stocks/{slug}/edit")
def edit_stock(request: Request, db: Db, caller: Manager, stock: WritableStock, form: Posted) -> Response:
    try:
        service.change(db, caller, stock, parse(service.StockChange, _fields(form)))
    except InputError as error:
        return render(request, "stocks/edit.html", stock=stock, values=_fields(form), error=error)
    return redirect(request, "/stocks", stock.slug)


@router.get("/stocks/{slug}")
def overview(request: Request, db: Db, stock: ReadableStock) -> Response:
    status = runs.status(db, stock)
    panels = sorted(subjects.listed("pages", "PANELS"), key=attrgetter("order"))
    return render(request, "stocks/overview.html", stock=stock, parts=[each.view(db, stock, status) for each in panels])
