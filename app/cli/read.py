"""`cardume read`: what a spreadsheet holds."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from app.cli import _reading as reading
from app.cli._terminal import AsJson, print_json, print_tables
from app.core.i18n import _

commands = typer.Typer()


@commands.command()
@reading.with_flags
def read(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Spreadsheets to read together.")],
    *,
    flags: reading.IndexFlags,
    mapping: Annotated[bool, typer.Option("--mapping", help="Show each column's role and unit instead.")] = False,
    as_json: AsJson = False,
) -> None:
    """Show what spreadsheets hold."""
    if "numpy" not in sys.modules:
        # Reading needs no linear algebra, whose threads spin for a tenth of a second as they start.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from app.data import tabulate

    if mapping:
        _show_mapping(files, flags, as_json=as_json)
        return
    data = reading.read_paths(files, flags)
    if as_json:
        print_json(data.model_dump(mode="json"))
        return
    print_tables(tabulate.exact(each) for each in tabulate.tables(data))
    if data.notes:
        typer.echo()
    for note in data.notes:
        typer.echo(_("Note: {note}", note=note))


def _show_mapping(files: list[Path], flags: reading.Flags, *, as_json: bool) -> None:
    """The mapping is shown before any question, since it helps to answer it."""
    from app.intake import File, examine
    from app.intake.mapping import listing

    found = examine([File.at(path) for path in files], flags.options())
    if as_json:
        print_json({"mapping": [each.model_dump(mode="json") for each in found.mapping]})
    else:
        print_tables([listing(found.mapping_by_file)] if found.mapping else [])
    found.checked()
