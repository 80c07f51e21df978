"""Uploads and data over REST."""

from typing import Annotated

from fastapi import APIRouter, Query, UploadFile
from pydantic import BaseModel

from app.datasets import service, versions
from app.datasets.models import Upload
from app.intake import File, ReadOptions
from app.observations import Observations
from app.web.dependencies import MAX_ID, Db, Id, Manager, ReadableStock, WritableStock

router = APIRouter(tags=["data"])


class UploadOut(BaseModel):
    """What was read from a file, and the version that it became."""

    id: int
    filename: str
    version: int | None
    data: Observations


def _out(kept: Upload) -> UploadOut:
    return UploadOut.model_validate(kept, from_attributes=True)


@router.post("/stocks/{slug}/uploads", status_code=201)
def upload(db: Db, caller: Manager, stock: WritableStock, file: UploadFile, commit: bool = False) -> UploadOut:
    """Send a spreadsheet and see what it holds; `commit` also confirms it."""
    kept = service.upload(db, caller, stock, File(file.filename or "upload", file.file.read()), ReadOptions())
    if commit:
        service.commit(db, caller, kept)
    return _out(kept)


@router.post("/uploads/{upload_id}/commit")
def commit_upload(db: Db, caller: Manager, upload_id: Id) -> UploadOut:
    """Confirm an upload, which makes a new data version."""
    kept = service.get_upload(db, caller, upload_id)
    service.commit(db, caller, kept)
    return _out(kept)


@router.get("/stocks/{slug}/data")
def data(db: Db, stock: ReadableStock, version: Annotated[int | None, Query(ge=1, le=MAX_ID)] = None) -> Observations:
    """A stock's data, by default the current version."""
    return versions.observations(db, stock, version)
