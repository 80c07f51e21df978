"""`cardume life-history` and `cardume suggest`: what is known of a stock before any assessment."""

from pathlib import Path
from typing import Annotated

import typer

from app.cli import _reading as reading
from app.cli._terminal import AsJson, print_json, print_tables, read_settings
from app.core.i18n import _
from app.core.tables import Column, Table

commands = typer.Typer()


@commands.command("life-history")
def life_history(
    file: Annotated[Path, typer.Argument(help="JSON, laid out like examples/snapper-life-history.json.")],
    as_json: AsJson = False,
) -> None:
    """Average the literature on a species, and estimate its natural mortality."""
    from app.core.validation import parse
    from app.methods.mortality import life_history_tables as tables
    from app.methods.mortality.life_history import LifeHistory

    history = parse(LifeHistory, read_settings(f"@{file}", str(file)))
    summary = history.summary()
    if as_json:
        print_json(summary.model_dump(mode="json"))
        return
    typer.echo(history.credit)
    for warning in summary.warnings:
        typer.echo(_("Warning: {warning}", warning=warning))
    print_tables([*tables.studies(history), *([tables.formulas(summary.mortality)] if summary.mortality else [])])


@commands.command()
@reading.with_flags
def suggest(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Spreadsheets to read.")],
    *,
    flags: reading.Flags,
    as_json: AsJson = False,
) -> None:
    """Say which method the data support, and which further data would help most."""
    from app.methods import suggestion

    data = reading.read_paths(files, flags)
    found = suggestion.suggest(data, has_life_history=False)
    if as_json:
        print_json(found.model_dump(mode="json"))
        return
    typer.echo(
        _("Use “{method}”. {reason}", method=found.method, reason=found.reason) if found.method else str(found.reason)
    )
    columns = [Column(_("Data"), "text"), Column(_("Why"), "text")]
    print_tables(
        [Table("wishes", _("Which data would help most?"), columns, [[w.what, w.why] for w in found.further_data])]
    )
