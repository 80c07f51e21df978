"""Batches over REST."""

from datetime import datetime
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Form, Request, Response, UploadFile
from pydantic import BaseModel, Field
from sqlalchemy.orm import Session
from starlette.datastructures import FormData

from app.core import spreadsheets
from app.core.errors import InputError, NotFoundError
from app.core.i18n import Text, _
from app.core.validation import parse
from app.intake import File, ReadOptions
from app.intake.mapping import TableMapping
from app.methods.results import Colour
from app.subjects.records.batches import service
from app.subjects.records.batches.models import Batch, BatchItem
from app.subjects.records.runs import outcomes
from app.subjects.records.stocks import viewers
from app.subjects.records.uploads.doubts import Doubt
from app.subjects.records.uploads.forms import Sent, decoded, read_options, values_of
from app.web.dependencies import Anyone, Db, Id, Manager
from app.web.paging import Page, Paging
from app.web.rendering import address, download

router = APIRouter(prefix="/batches", tags=["batches"])


def _batch(db: Db, caller: Anyone, batch_id: Id) -> Batch:
    viewers.mark(db, caller)
    return service.get(db, caller, batch_id)


OneBatch = Annotated[Batch, Depends(_batch)]


class BatchBrief(BaseModel):
    """A batch, without its stocks."""

    id: int
    filename: str
    method: str | None
    created_at: datetime
    committed_at: datetime | None


class ItemOut(BaseModel):
    """One stock of the file."""

    name: str
    stock: str | None = Field(description="Its slug, once it exists.")
    action: str = Field(description="What the batch does to its data: create, update, keep or skip.")
    added: int = Field(description="How many values are new, as previewed.")
    changed: int = Field(description="How many stored values are replaced, as previewed.")
    state: service.State
    run: int | None
    quadrant: Colour | None
    errors: list[Text]
    warnings: list[Doubt]
    notes: list[Text]


class BatchOut(BatchBrief):
    """A batch with each of its stocks."""

    state: Literal["preview", "running", "finished"]
    progress: float
    counts: dict[service.State, int]
    notes: list[Text]
    options: dict[str, Any] = Field(description="The read options. Like `mapping`, they are for managers.")
    mapping: list[TableMapping] = Field(description="Every column of the tables that were read, with its role.")
    stocks: list[ItemOut]


def _brief(batch: Batch) -> BatchBrief:
    return BatchBrief.model_validate(batch, from_attributes=True)


def _item(item: BatchItem) -> ItemOut:
    headline = outcomes.headline(item.run) if item.run else None
    return ItemOut(
        name=item.name,
        stock=item.stock.slug if item.stock else None,
        action=item.action,
        added=item.added,
        changed=item.changed,
        state=service.state(item),
        run=item.run_id,
        quadrant=headline.colour if headline and headline.colour != "uncertain" else None,
        errors=service.faults(item),
        warnings=service.warnings(item),
        notes=service.notes(item),
    )


def describe(db: Session, batch: Batch, *, manages: bool = False) -> BatchOut:
    """All that is known of a batch now. How its file was read is only for a caller who `manages`."""
    items, read = service.items(db, batch), service.reading_of(batch)
    running = any(item.run and not item.run.ended for item in items)
    return BatchOut(
        **_brief(batch).model_dump(),
        state="running" if running else "finished" if batch.committed_at else "preview",
        progress=service.progress(items) if batch.committed_at else 0.0,
        counts=service.counts(items),
        notes=[] if viewers.is_marked(db) else [*read.faults, *service.remarks(batch)],
        options=batch.options if manages else {},
        mapping=read.file.mapping if read.file and manages else [],
        stocks=[_item(item) for item in items],
    )


def sent(upload: UploadFile) -> File:
    """An uploaded file's name and bytes."""
    return File(upload.filename or "upload", upload.file.read())


def batch_request(form: FormData) -> service.BatchRequest:
    """What a form asks for. It may have one file of each kind."""
    for name in ("file", "settings_table"):
        if len(form.getlist(name)) > 1:
            raise InputError(_("“{place}” is given twice. Keep one of them.", place=name))
    values = values_of(form, ("options", *ReadOptions.model_fields))
    given: dict[str, object] = {name: values[name] for name in ("method", "seed") if name in values}
    given |= {"settings": decoded("settings", values.get("settings", "")), "options": read_options(form)}
    return parse(service.BatchRequest, given)


@router.get("")
def list_batches(db: Db, caller: Anyone, paging: Paging) -> Page[BatchBrief]:
    """The batches, newest first."""
    return paging.page(db, service.every(caller), Batch.id, _brief, newest_first=True)


@router.post("", status_code=201)
def create_batch(
    request: Request,
    response: Response,
    db: Db,
    caller: Manager,
    form: Sent,
    file: UploadFile,
    settings_table: UploadFile | None = None,
    method: Annotated[str | None, Form(description="By default, each stock's usual assessment.")] = None,
    settings: Annotated[str, Form(description="JSON: the method's settings, for every stock.")] = "{}",
    options: Annotated[str, Form(description='JSON: read options, such as {"unit": "kg"}.')] = "{}",
    seed: Annotated[int, Form()] = 1,
    commit: bool = False,
) -> BatchOut:
    """Preview what one stacked file would do to many stocks. `commit=true` also confirms it.

    The read options may also come one by one, in the query or as fields, as for an upload.
    """
    wanted = batch_request(form)
    batch = service.upload(db, caller, sent(file), sent(settings_table) if settings_table else None, wanted)
    if commit:
        service.commit(db, caller, batch, previewed=False)
    response.headers["Location"] = address(request, "/api/v1/batches", batch.id)
    return describe(db, batch, manages=caller.may_write)


@router.get("/{batch_id}")
def get_batch(db: Db, caller: Anyone, batch: OneBatch) -> BatchOut:
    """A batch's progress, and the state of each stock."""
    return describe(db, batch, manages=caller.may_write)


@router.post("/{batch_id}/commit")
def commit_batch(db: Db, caller: Manager, batch: OneBatch) -> BatchOut:
    """Create or update the stocks, and queue their assessments behind other work."""
    service.commit(db, caller, batch)
    return describe(db, batch, manages=caller.may_write)


@router.post("/{batch_id}/cancel")
def cancel_batch(db: Db, caller: Manager, batch: OneBatch) -> BatchOut:
    """Stop the runs that have not ended. The data stay."""
    service.cancel(db, caller, batch)
    return describe(db, batch, manages=caller.may_write)


@router.get("/{batch_id}/summary.{kind}", response_class=Response)
def download_batch_summary(db: Db, batch: OneBatch, kind: spreadsheets.Format) -> Response:
    """One row per stock."""
    content = spreadsheets.write(service.summary(db, batch), kind)
    return download(content, f"batch-{batch.id}.{kind}", spreadsheets.MEDIA_TYPES[kind])


@router.get("/{batch_id}/files/{which}", response_class=Response)
def download_batch_file(_caller: Manager, batch: OneBatch, which: Literal["data", "settings"]) -> Response:
    """A file as it was sent."""
    if which == "data":
        return download(batch.content, batch.filename)
    if batch.settings_content is None or batch.settings_filename is None:
        raise NotFoundError(_("Batch {id} has no table of settings.", id=batch.id))
    return download(batch.settings_content, batch.settings_filename)
