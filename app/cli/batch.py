"""`cardume batch`: every stock of one stacked file, on all cores."""

from collections import Counter
from pathlib import Path
from typing import Annotated, get_args

import typer

from app.cli import _reading as reading
from app.cli._terminal import (
    AsJson,
    ProgressLine,
    Seed,
    SettingsOption,
    print_json,
    print_notes,
    print_tables,
    read_settings,
    write_file,
)
from app.core.errors import AnalysisError, InputError
from app.core.i18n import _
from app.core.tables import Table
from app.methods import BiomassMethod

commands = typer.Typer()
# The columns of the summary that fit on a terminal: stock, year, status, MSY, B/B_MSY and F/F_MSY.
_BRIEF = (0, 1, 2, 5, 8, 11)


@commands.command()
@reading.with_flags
def batch(
    method: Annotated[
        BiomassMethod, typer.Argument(metavar="METHOD", help=f"One of: {', '.join(get_args(BiomassMethod))}.")
    ],
    file: Annotated[Path, typer.Argument(help="A spreadsheet with a column of stocks or species.")],
    *,
    flags: reading.Flags,
    settings: SettingsOption = "{}",
    settings_table: Annotated[Path | None, typer.Option(help="A sheet of settings with one row per stock.")] = None,
    out: Annotated[Path | None, typer.Option(help="Write the summary table to this .csv or .xlsx file.")] = None,
    jobs: Annotated[int | None, typer.Option(min=1, help="Stocks at a time. By default, one per core.")] = None,
    seed: Seed = 1,
    as_json: AsJson = False,
) -> None:
    """Assess every stock of one stacked file. One stock's failure does not stop the others."""
    from app.core import spreadsheets
    from app.methods import bulk, bulk_pool
    from app.science.stan import threads

    if out:
        _check_out(out, [file, settings_table])
    options = flags.options()
    stacked, values = reading.open_file(file), read_settings(settings)
    per_stock = reading.open_file(settings_table) if settings_table else None
    entries, notes = bulk.entries(stacked, options, method, values, per_stock)
    print_notes(notes)
    done = {}
    with ProgressLine() as progress:
        for answer in bulk_pool.assess_all(entries, method, seed, jobs or threads()):
            done[answer.name] = answer
            progress(len(done) / len(entries), _("{done} of {n} stocks", done=len(done), n=len(entries)))
    answers = [done[entry.name] for entry in entries]
    summary = bulk.summary([answer.row for answer in answers])
    if as_json:
        stocks = {a.name: {"state": a.state, "result": a.result, "errors": list(map(str, a.errors))} for a in answers}
        print_json({"method": method, "stocks": stocks, "notes": list(map(str, notes))})
    else:
        rows = [[row[at] for at in _BRIEF] for row in summary.rows]
        print_tables([Table(summary.name, summary.title, [summary.columns[at] for at in _BRIEF], rows, _("Medians."))])
    for answer in answers:
        if answer.errors:
            typer.echo(_("{step}: {fault}", step=answer.name, fault=" ".join(map(str, answer.errors))), err=True)
    if out:
        write_file(out, spreadsheets.write(summary, "xlsx" if out.suffix.lower() == ".xlsx" else "csv"))
    states = Counter(answer.state for answer in answers)
    outcome = _("{done} of {n} stocks have a status.", done=states["succeeded"], n=len(answers))
    if not states["succeeded"]:
        raise (InputError if states["refused"] == len(answers) else AnalysisError)(outcome)
    typer.echo(outcome, err=True)


def _check_out(out: Path, inputs: list[Path | None]) -> None:
    """Before the work, so that hours of it are not lost to a typing error."""
    if out.suffix.lower() not in (".csv", ".xlsx") or not out.parent.is_dir() or out.is_dir():
        raise InputError(_("--out must be a .csv or .xlsx file in a folder that exists, not “{path}”.", path=out))
    if any(path and path.resolve() == out.resolve() for path in inputs):
        raise InputError(_("--out would overwrite “{path}”. Choose another name.", path=out))
