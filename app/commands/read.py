"""`cardume read`: what a spreadsheet holds."""

from pathlib import Path
from typing import Annotated

import typer

from app.commands import _reading as reading
from app.commands._terminal import AsJson, print_json, print_tables
from app.i18n import _
from app.tables import Column, Table

commands = typer.Typer()


@commands.command()
def read(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Spreadsheets to read together.")],
    sheet: reading.Sheet = None,
    table: reading.TableNumber = None,
    where: reading.Where = None,
    column: reading.Columns = None,
    unit: reading.Unit = None,
    decimal: reading.Decimal = None,
    year: reading.Year = None,
    as_json: AsJson = False,
) -> None:
    """Show what spreadsheets hold."""
    data = reading.read_paths(files, reading.options(sheet, table, where, column, unit, decimal, year))
    if as_json:
        print_json(data.model_dump(mode="json"))
        return
    series = data.catch | data.index
    years = sorted({year for values in series.values() for year in values})
    rows = [[year, *(values.get(year) for values in series.values())] for year in years]
    print_tables([Table("data", _("Data"), [Column(_("Year"), "year"), *map(Column, series)], rows)])
