"""What a reader is given: files, and the choices that settle what a file leaves open."""

from dataclasses import dataclass
from typing import Literal

from app.i18n import _
from app.validation import Strict, setting


@dataclass(frozen=True)
class File:
    """An upload or a file on disk. The name is only ever shown; the content decides the format."""

    name: str
    content: bytes


class ReadOptions(Strict):
    """The same choices in the command line, the API and the page."""

    sheet: str | None = setting(None, _("Sheet"))
    table: int | None = setting(None, _("Table"), ge=1)
    where: list[str] = setting([], _("Keep only rows where"))
    column: list[str] = setting([], _("Columns"))
    unit: Literal["t", "kg", "kt", "lb"] | None = setting(None, _("Unit"))
    decimal: Literal["point", "comma"] | None = setting(None, _("Decimal mark"))
    year: int | None = setting(None, _("Year"), ge=1000, le=2200)
