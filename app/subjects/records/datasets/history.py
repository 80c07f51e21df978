"""Who changed what, and where each value came from, as far as the caller may know."""

from datetime import datetime
from typing import Any

from pydantic import BaseModel, Field
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.data.kinds import KINDS
from app.data.observations import Observations
from app.platform.caller import Caller
from app.subjects.records.datasets import versions
from app.subjects.records.datasets.changes import Difference, compare
from app.subjects.records.datasets.models import DataVersion, Upload, UploadedFile
from app.subjects.records.datasets.privacy import has_names, visible, without_exporters
from app.subjects.records.stocks.models import Stock


class FileOut(BaseModel):
    """A stored file. Managers get it at /uploads/{upload_id}/files/{id}."""

    id: int
    upload_id: int
    name: str
    sha256: str
    size: int
    options: dict[str, Any] = Field(description="The read options that it was read with.")

    @classmethod
    def of(cls, file: UploadedFile) -> "FileOut":
        """From its row."""
        return cls.model_validate(file, from_attributes=True)


class VersionOut(BaseModel):
    """One line of the history."""

    number: int
    action: str = Field(description="upload, import, correction or restore.")
    reason: str
    restored_from: int | None
    counts: dict[str, int]
    files: list[FileOut]
    created_by: str
    created_at: datetime


class Origin(BaseModel):
    """Where a series' value of one year came from. `file` is null for a value that was typed."""

    kind: str
    series: str
    year: int
    version: int
    file: FileOut | None


def hides_names(session: Session, caller: Caller, stock: Stock) -> bool:
    """Whether files and reasons are kept from the caller, since they may name an exporter or a vessel."""
    return not caller.on(stock.slug).may_write and has_names(session, stock)


def describe(version: DataVersion, *, hidden: bool) -> VersionOut:
    """A version for the history."""
    shown = {name: getattr(version, name) for name in VersionOut.model_fields if name != "files"}
    files = [FileOut.of(file) for file in version.upload.files] if version.upload and not hidden else []
    return VersionOut.model_validate(shown | {"files": files} | ({"reason": ""} if hidden else {}))


def origins(session: Session, caller: Caller, stock: Stock, version: DataVersion) -> list[Origin]:
    """The origin of every value of a version."""
    caller.on(stock.slug).require("viewer")
    hidden = hides_names(session, caller, stock)
    stored = session.scalars(select(UploadedFile).join(Upload).where(Upload.stock_id == stock.id))
    files = {} if hidden else {file.id: FileOut.of(file) for file in stored}
    return [
        Origin(kind=kind, series=name, year=int(year), version=number, file=files.get(file_id))
        for kind, named in version.origins.items()
        if caller.on(stock.slug).may_write
        or not (KINDS[kind].audience == "managers" or (hidden and KINDS[kind].pooled))
        for name, years in named.items()
        for year, (number, file_id) in years.items()
    ]


def between(
    session: Session, caller: Caller, stock: Stock, old: int, new: int
) -> tuple[Observations, Observations, Difference]:
    """Two versions, and what turns the first into the second. Version 0 is no data."""
    a, b = (
        without_exporters(visible(versions.observations(session, stock, number), caller, stock))
        if number
        else Observations()
        for number in (old, new)
    )
    return a, b, compare(a, b)
