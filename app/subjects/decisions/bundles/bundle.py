"""The format of a bundle: a zip file of plain JSON, NumPy arrays and the files as they were uploaded."""

import hashlib
import io
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, Literal
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from pydantic import BaseModel, Field

from app.core.errors import InputError
from app.core.i18n import _

FORMAT = 1
_MANIFEST = "manifest.json"
_MOST_BYTES = 2**31
_README = """Run {run} of the stock "{stock}", from Cardume.

To repeat it and list any difference:  cardume rerun THIS-FILE.zip

manifest.json   each run's method, settings, seed and software versions; the data's history; a SHA-256 of each member
data/           the data versions that the runs were given
files/          the files that those versions were read from, as they were uploaded (only in a manager's download)
runs/           the result and the draws of this run, its steps, its slow checks and the runs that it builds on
"""


class RunRecord(BaseModel):
    """One run. `sources` are the runs that it was given and `steps` those that it made, by name."""

    id: int
    method: str
    label: str
    role: str
    state: str
    seed: int
    data_version: int | None
    given_settings: dict[str, Any]
    settings: dict[str, Any]
    sources: dict[str, int]
    steps: dict[str, int]
    error: list[str]
    engine: str | None
    software: str | None
    libraries: dict[str, str]
    created_by: str
    created_at: datetime
    ended_at: datetime | None

    @property
    def result_path(self) -> str:
        return f"runs/{self.id}/result.json"

    @property
    def draws_path(self) -> str:
        return f"runs/{self.id}/draws.npz"


class FileRecord(BaseModel):
    """An original file, and the answers with which it was read."""

    name: str
    path: str
    options: dict[str, Any]


class VersionRecord(BaseModel):
    """How one data version came about."""

    number: int
    action: str
    reason: str
    created_by: str
    created_at: datetime
    files: list[FileRecord]


class Manifest(BaseModel):
    """What a bundle holds. Each run stands after those that it builds on."""

    kind: Literal["cardume-bundle"]
    format: int
    run: int
    stock: str
    stock_name: str
    simulated: bool
    exporters_summed: bool = Field(
        description="Whether the data are a viewer's, with all exporters as one and no trips."
    )
    runs: list[RunRecord]
    history: list[VersionRecord]
    sha256: dict[str, str] = {}


def data_path(version: int) -> str:
    """Where a data version is in a bundle."""
    return f"data/version-{version}.json"


@dataclass(frozen=True)
class Bundle:
    """A manifest, and the members by their paths."""

    manifest: Manifest
    members: Mapping[str, bytes]

    def packed(self) -> bytes:
        """The zip file. It holds no time of its own, so the same run gives the same bytes."""
        sums = {path: hashlib.sha256(content).hexdigest() for path, content in self.members.items()}
        manifest = self.manifest.model_copy(update={"sha256": sums}).model_dump_json(indent=2)
        readme = _README.format(run=self.manifest.run, stock=self.manifest.stock)
        buffer = io.BytesIO()
        with ZipFile(buffer, "w") as archive:
            for path, content in {"README.txt": readme.encode(), _MANIFEST: manifest.encode(), **self.members}.items():
                entry = ZipInfo(path)
                entry.external_attr = 0o644 << 16
                archive.writestr(entry, content, ZIP_STORED if content.startswith(b"PK") else ZIP_DEFLATED)
        return buffer.getvalue()


def read(path: Path) -> Bundle:
    """Open a bundle, and refuse one whose members do not match their checksums."""
    try:
        with ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > _MOST_BYTES:
                raise InputError(_("“{path}” unpacks to more than 2 GB, which no bundle does.", path=path))
            listed = archive.read(_MANIFEST)
            if _Header.model_validate_json(listed).format > FORMAT:
                raise InputError(_("“{path}” was saved by a newer Cardume. Upgrade to open it.", path=path))
            manifest = Manifest.model_validate_json(listed)
            members = {name: archive.read(name) for name in manifest.sha256}
    except OSError as error:
        raise InputError(_("Cannot use “{path}”: {cause}.", path=path, cause=error.strerror)) from None
    except (BadZipFile, KeyError, ValueError, EOFError, RuntimeError, zlib.error):
        raise damaged(path) from None
    for name, content in members.items():
        if hashlib.sha256(content).hexdigest() != manifest.sha256[name]:
            raise InputError(_("“{name}” was changed after the bundle was made: its checksum differs.", name=name))
    return Bundle(manifest, members)


def damaged(path: Path) -> InputError:
    """The refusal of a file that cannot be read as a bundle."""
    return InputError(_("“{path}” is not a run's bundle, or it is damaged. Download it again.", path=path))


class _Header(BaseModel):
    kind: Literal["cardume-bundle"]
    format: int
