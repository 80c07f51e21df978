"""Uploads and data over REST."""

import json
from collections.abc import Sequence
from datetime import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Body, Depends, Query, Request, Response, UploadFile
from pydantic import BaseModel, BeforeValidator, Field
from sqlalchemy.orm import Session

from app.core.errors import NotFoundError
from app.core.i18n import Text, _
from app.data.observations import Observations
from app.intake import File, Question, ReadOptions, exports
from app.intake.mapping import TableMapping
from app.platform.caller import Caller
from app.subjects.records.datasets import edits, history, versions
from app.subjects.records.datasets.changes import Difference
from app.subjects.records.datasets.history import FileOut, Origin, VersionOut
from app.subjects.records.datasets.merging import Decisions
from app.subjects.records.datasets.models import DataVersion
from app.subjects.records.datasets.privacy import visible
from app.subjects.records.runs import usual
from app.subjects.records.stocks.dependencies import ReadableStock, WritableStock
from app.subjects.records.stocks.models import Stock
from app.subjects.records.stocks.strangers import for_strangers
from app.subjects.records.uploads import previews, service
from app.subjects.records.uploads.doubts import Doubt
from app.subjects.records.uploads.forms import Sent, UploadParameters, read_files
from app.subjects.records.uploads.previews import Preview
from app.web.dependencies import MAX_ID, Anyone, Db, Id, Manager
from app.web.paging import Page, Paging
from app.web.problems import problem
from app.web.rendering import download

router = APIRouter(tags=["data"])
Version = Annotated[int | None, Query(ge=1, le=MAX_ID, description="By default the current version.")]


class UploadOut(BaseModel):
    """What was read, what it changes, and the version that it became."""

    id: int
    filename: str
    files: list[FileOut]
    created_by: str
    created_at: datetime
    version: int | None = Field(description="Null until it is confirmed.")
    base_version: int = Field(description="The version that `difference` is against; 0 if the stock has no data.")
    changes_data: bool
    data: Observations
    options: list[dict[str, Any]] = Field(description="The read options of each file, remembered ones included.")
    mapping: list[TableMapping] = Field(description="Every column of the tables that were read, with its role.")
    errors: list[Text] = Field(description="What keeps an upload that was made in a page from being confirmed.")
    series: dict[str, str | None] = Field(description="For each KIND/NAME, the stock's series that it goes into.")
    difference: Difference
    warnings: list[Doubt]
    assumed: list[Question] = Field(description="What the file left open and a default settled.")
    run_id: int | None = Field(description="The assessment that confirming queued.")
    obstacles: list[Text] = Field(description="Why the usual assessment cannot run on the resulting data.")


class EditOut(BaseModel):
    """The current version after a change by hand."""

    version: int
    changes_data: bool
    run_id: int | None
    obstacles: list[Text]


class CommitIn(Decisions):
    """Last decisions, and the version that the preview was against."""

    base_version: int | None = None


def _out(db: Session, found: Preview, started: usual.Started | None = None) -> UploadOut:
    kept = found.upload
    return UploadOut(
        id=kept.id,
        filename=kept.filename,
        files=[FileOut.of(file) for file in kept.files],
        created_by=kept.created_by,
        created_at=kept.created_at,
        version=kept.version,
        base_version=found.base_version,
        changes_data=found.changes_data,
        data=found.report.data.outline(),
        options=[file.options.given() for file in found.report.files],
        mapping=[table for file in found.report.files for table in file.mapping],
        errors=[]
        if found.ready
        else list(service.RefusedError(found.report, found.undecided, found.overlaps).messages),
        series={each.key: each.target for each in found.matches},
        difference=found.difference,
        warnings=found.warnings,
        assumed=found.report.assumed,
        run_id=started.run.id if started and started.run else None,
        obstacles=list(started.obstacles if started else usual.obstacles(db, kept.stock, found.merged)),
    )


def _confirmed(request: Request, db: Session, done: service.Confirmation) -> Any:
    if done.stale:
        # This is returned and not raised, so that the upload records that the new difference was shown.
        text = _("The data changed since the preview. Look at the new difference, and confirm again.")
        return problem(request, 409, [text], extra={"preview": _out(db, done.preview).model_dump(mode="json")})
    return _out(db, done.preview, done.started)


def _receive(
    request: Request, db: Session, caller: Caller, stock: Stock, files: Sequence[File], given: UploadParameters
) -> Any:
    found = service.upload(db, caller, stock, files, given.decisions())
    return _confirmed(request, db, service.confirm_unseen(db, caller, found)) if given.commit else _out(db, found)


def _parameters(_documented: Annotated[UploadParameters, Query()], sent: Sent) -> UploadParameters:
    return UploadParameters().plus_form(sent)


Parameters = Annotated[UploadParameters, Depends(_parameters)]


@router.post("/stocks/{slug}/uploads", status_code=201, response_model=UploadOut)
def upload(
    request: Request, db: Db, caller: Manager, stock: WritableStock, file: list[UploadFile], given: Parameters
) -> Any:
    """Send one or several spreadsheets and see what they would change; `commit` also confirms them.

    The read options may also come as JSON in a field `options`. An unclear file is refused with its `mapping`, and
    with `questions`, whose choices hold the options to send it with again.
    """
    return _receive(request, db, caller, stock, read_files(file, given.options()), given)


@router.post("/stocks/{slug}/data", status_code=201, response_model=UploadOut)
def push_data(
    request: Request,
    db: Db,
    caller: Manager,
    stock: WritableStock,
    data: Annotated[dict[str, Any], Body(examples=[{"catch": {"Landings": {"2023": 1250.5}}}])],
    given: Parameters,
) -> Any:
    """Send data in the shape that GET gives. They are checked, previewed and kept as a file is."""
    return _receive(request, db, caller, stock, [File("data.json", json.dumps(data).encode())], given)


@router.get("/uploads/{upload_id}")
def get_upload(db: Db, caller: Manager, upload_id: Id) -> UploadOut:
    """An upload, compared with the current data."""
    return _out(db, previews.preview(db, service.get_upload(db, caller, upload_id)))


@router.patch("/uploads/{upload_id}")
def decide(db: Db, caller: Manager, upload_id: Id, decisions: Decisions) -> UploadOut:
    """Say which series a waiting upload goes into, and which years are complete."""
    found = service.decide(db, caller, service.get_upload(db, caller, upload_id), decisions)
    found.upload.base_version = found.base_version
    return _out(db, found)


@router.delete("/uploads/{upload_id}", status_code=204)
def discard(db: Db, caller: Manager, upload_id: Id) -> None:
    """Forget an upload that was not confirmed."""
    service.discard(db, caller, service.get_upload(db, caller, upload_id))


@router.post("/uploads/{upload_id}/commit", response_model=UploadOut)
def commit_upload(request: Request, db: Db, caller: Manager, upload_id: Id, body: CommitIn | None = None) -> Any:
    """Make a version and queue the usual assessment. If the data changed since the preview, 409 shows the new one."""
    kept, body = service.get_upload(db, caller, upload_id), body or CommitIn()
    said = body.model_dump(exclude_unset=True, exclude={"base_version"})
    done = service.confirm(db, caller, kept, body.base_version, Decisions(**said) if said else None)
    return _confirmed(request, db, done)


@router.get("/uploads/{upload_id}/files/{file_id}", response_class=Response)
def original_file(db: Db, caller: Manager, upload_id: Id, file_id: Id) -> Response:
    """A file exactly as it was sent."""
    file = service.get_file(service.get_upload(db, caller, upload_id), file_id)
    return download(file.content, file.name)


@router.post("/uploads/{upload_id}/files/{file_id}/options")
def read_again(db: Db, caller: Manager, upload_id: Id, file_id: Id, options: ReadOptions) -> UploadOut:
    """Read one file of a waiting upload with these options in place of its own, without sending it again."""
    return _out(db, service.remap(db, caller, service.get_upload(db, caller, upload_id), file_id, options))


@router.get("/stocks/{slug}/data")
@for_strangers
def data(db: Db, caller: Anyone, stock: ReadableStock, version: Version = None) -> Observations:
    """A stock's data. Only managers see single exporters, and strangers see only yearly totals."""
    return visible(versions.observations(db, stock, version), caller, stock)


@router.get("/stocks/{slug}/data/versions")
def list_versions(db: Db, caller: Anyone, stock: ReadableStock, paging: Paging) -> Page[VersionOut]:
    """The history, newest first."""
    caller.on(stock.slug).require("viewer")
    hidden = history.hides_names(db, caller, stock)
    query = versions.history(stock)
    return paging.page(db, query, DataVersion.number, lambda v: history.describe(v, hidden=hidden), newest_first=True)


@router.get("/stocks/{slug}/data/difference")
@for_strangers
def difference(
    db: Db, caller: Anyone, stock: ReadableStock, old: Annotated[int, Query(ge=0, le=MAX_ID)], new: Version = None
) -> Difference:
    """What changed between two versions. Version 0 is no data."""
    return history.between(db, caller, stock, old, new or versions.current_number(db, stock))[2]


@router.get("/stocks/{slug}/data/origins")
def origins(db: Db, caller: Anyone, stock: ReadableStock, version: Version = None) -> Page[Origin]:
    """The version and the file that each value came from."""
    found = versions.get(db, stock, version) if version else versions.latest(db, stock)
    if found is None:
        raise NotFoundError(_("“{stock}” has no data yet.", stock=stock.name))
    return Page(items=history.origins(db, caller, stock, found), next=None)


def edited(db: Session, stock: Stock, done: service.Applied) -> EditOut:
    """The reply to a change of the data."""
    return EditOut(
        version=versions.current_number(db, stock),
        changes_data=done.version is not None,
        run_id=done.started.run.id if done.started.run else None,
        obstacles=list(done.started.obstacles),
    )


@router.post("/stocks/{slug}/data/corrections", status_code=201)
def correct(db: Db, caller: Manager, stock: WritableStock, correction: edits.Correction) -> EditOut:
    """Set or remove a value by hand, with a reason."""
    return edited(db, stock, service.edit(db, caller, stock, correction))


@router.post("/stocks/{slug}/data/completeness")
def judge(db: Db, caller: Manager, stock: WritableStock, verdict: edits.Verdict) -> EditOut:
    """Take a year into assessments, or leave it out as incomplete."""
    return edited(db, stock, service.edit(db, caller, stock, verdict))


@router.post("/stocks/{slug}/data/restore")
def restore(db: Db, caller: Manager, stock: WritableStock, wanted: edits.Restoration) -> EditOut:
    """Go back to an earlier version, as a new one."""
    return edited(db, stock, service.edit(db, caller, stock, wanted))


# A form sends an empty field as an empty text.
MaxAge = Annotated[
    Annotated[int, Field(ge=1, le=200)] | None,
    BeforeValidator(lambda given: given or None),
    Query(description="openMSE needs it for a second index."),
]


@router.get("/stocks/{slug}/data/export", response_class=Response)
@for_strangers
def export(
    db: Db,
    stock: ReadableStock,
    format: exports.Peer,
    version: Version = None,
    catch_series: str = "",
    index: str = "",
    max_age: MaxAge = None,
) -> Response:
    """The data as the input of JABBA, CMSY++ or openMSE."""
    found = versions.observations(db, stock, version)
    made = exports.export(found, format, stock.slug, catch=catch_series or None, index=index or None, max_age=max_age)
    return download(made.content, made.name, made.media_type)


@router.get("/data-template", response_class=Response)
def template() -> Response:
    """A blank workbook to fill in."""
    made = exports.template()
    return download(made.content, made.name, made.media_type)
