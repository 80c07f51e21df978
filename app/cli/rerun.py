"""`cardume rerun`: repeat a run from its bundle, with no server and no database."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated
from zipfile import BadZipFile

import typer

from app.cli._terminal import AsJson, ProgressLine, print_json, print_tables
from app.core.i18n import _, ngettext
from app.core.tables import Column, Table

if TYPE_CHECKING:
    from app.subjects.decisions.bundles.repeat import Repeat

commands = typer.Typer()
_SHOWN = 15


@commands.command()
def rerun(
    file: Annotated[Path, typer.Argument(metavar="BUNDLE", help="The zip file from a run's downloads.")],
    checks: Annotated[bool, typer.Option("--checks", help="Also repeat its slow checks.")] = False,
    as_json: AsJson = False,
) -> None:
    """Repeat a run and those that it builds on, and list any difference. The exit status is 1 if there is one."""
    from app.subjects.decisions.bundles import bundle, repeat

    try:
        contents = repeat.Contents(bundle.read(file))
    except (LookupError, ValueError, TypeError, AttributeError, EOFError, BadZipFile):
        raise bundle.damaged(file) from None
    with ProgressLine() as progress:
        repeats = list(repeat.repeat(contents, checks=checks, progress=progress))
    same = all(each.verdict == "same" for each in repeats)
    if as_json:
        print_json({"run": contents.manifest.run, "same": same, "runs": [asdict(each) for each in repeats]})
    else:
        for each in repeats:
            _print(each)
        if contents.manifest.exporters_summed and not same:
            typer.echo(_("This is a viewer's bundle, with exporters summed and no trips. A manager's has them all."))
    raise typer.Exit(0 if same else 1)


def _print(done: "Repeat") -> None:
    count, run = len(done.differences), {"id": done.id, "method": done.method}
    if done.verdict == "same":
        typer.echo(_("Run {id} ({method}): the same outcome.", **run))
    elif done.verdict == "unchecked":
        typer.echo(_("Run {id} ({method}) was cancelled or had not ended, so there is nothing to compare.", **run))
    else:
        typer.echo(
            ngettext(
                "Run {id} ({method}): {n:,} value differs.", "Run {id} ({method}): {n:,} values differ.", count, **run
            )
        )
    for name, (then, now) in done.versions.items():
        typer.echo("  " + _("{name} was {then}, and is {now} here.", name=name, then=then, now=now or "–"))
    if count:
        columns = [Column(title, "text") for title in (_("Value"), _("Stored"), _("Repeated"))]
        rows = [[each.path, ascii(each.stored)[:60], ascii(each.repeated)[:60]] for each in done.differences[:_SHOWN]]
        print_tables([Table("differences", _("The largest differences (--json lists all)"), columns, rows)])
