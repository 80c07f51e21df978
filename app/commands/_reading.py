"""The read options that every command on spreadsheets shares."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.errors import InputError
from app.i18n import _

if TYPE_CHECKING:
    from app.intake import ReadOptions
    from app.observations import Observations

Sheet = Annotated[str | None, typer.Option("--sheet", metavar="NAME", help="The sheet to read.")]
TableNumber = Annotated[int | None, typer.Option("--table", metavar="N", help="The table on the sheet, from 1.")]
Where = Annotated[list[str] | None, typer.Option("--where", metavar="COLUMN=VALUE", help="Keep only these rows.")]
Columns = Annotated[list[str] | None, typer.Option("--column", metavar="ROLE=HEADER", help="Say what a column is.")]
Unit = Annotated[str | None, typer.Option("--unit", metavar="t|kg|kt|lb", help="The unit of the weights.")]
Decimal = Annotated[str | None, typer.Option("--decimal", metavar="point|comma", help="The decimal mark.")]
Year = Annotated[int | None, typer.Option("--year", metavar="YYYY", help="The year of a sheet that states none.")]


def options(
    sheet: str | None,
    table: int | None,
    where: list[str] | None,
    column: list[str] | None,
    unit: str | None,
    decimal: str | None,
    year: int | None,
) -> "ReadOptions":
    """The flags as checked options."""
    from app.intake import ReadOptions
    from app.validation import parse

    given = {"sheet": sheet, "table": table, "unit": unit, "decimal": decimal, "year": year}
    return parse(ReadOptions, given | {"where": where or [], "column": column or []})


def read_paths(paths: Sequence[Path], chosen: "ReadOptions") -> "Observations":
    """What the files hold, together."""
    from app.intake import File, read

    try:
        files = [File(path.name, path.read_bytes()) for path in paths]
    except OSError as error:
        raise InputError(_("Cannot read “{path}”: {cause}.", path=error.filename, cause=error.strerror)) from None
    return read(files, chosen).data
