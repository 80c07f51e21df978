"""A stock's data tab."""

from fastapi import APIRouter, Request, Response, UploadFile

from app.datasets import service, versions
from app.errors import InputError
from app.i18n import _
from app.intake import File, ReadOptions
from app.runs import usual
from app.web.dependencies import Db, Id, Manager, ReadableStock, WritableStock
from app.web.rendering import redirect, render
from app.web.slots import Tab

router = APIRouter()
TABS = [Tab("data", _("Data"), 20)]


@router.get("/stocks/{slug}/data")
def data_page(request: Request, db: Db, stock: ReadableStock) -> Response:
    return render(request, "datasets/data.html", stock=stock, version=versions.latest(db, stock))


@router.post("/stocks/{slug}/data")
def upload(request: Request, db: Db, caller: Manager, stock: WritableStock, file: UploadFile) -> Response:
    try:
        kept = service.upload(db, caller, stock, File(file.filename or "upload", file.file.read()), ReadOptions())
    except InputError as error:
        return render(request, "datasets/data.html", stock=stock, error=error)
    return render(request, "datasets/data.html", stock=stock, upload=kept)


@router.post("/uploads/{upload_id}/commit")
def commit(request: Request, db: Db, caller: Manager, upload_id: Id) -> Response:
    kept = service.get_upload(db, caller, upload_id)
    if service.commit(db, caller, kept):
        usual.start(db, caller, kept.stock)
    return redirect(request, "/stocks", kept.stock.slug)
