"""`cardume export` and `cardume template`: files for other tools, and a blank one."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from app.cli import _reading as reading
from app.cli._terminal import print_notes, write_file

if TYPE_CHECKING:
    from app.intake.exports import Download

commands = typer.Typer()
Output = Annotated[Path | None, typer.Option("--output", "-o", help="The file to write; it must not exist yet.")]


@commands.command()
@reading.with_flags
def export(
    peer: Annotated[Literal["jabba", "cmsy", "openmse"], typer.Argument(metavar="jabba|cmsy|openmse")],
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Spreadsheets to read together.")],
    *,
    flags: reading.IndexFlags,
    catch_series: Annotated[str | None, typer.Option(help="The catch series, if there are several.")] = None,
    index: Annotated[str | None, typer.Option(help="Only this index; CMSY++ takes one.")] = None,
    max_age: Annotated[
        int | None, typer.Option(min=1, max=200, help="The oldest age; openMSE needs it for a second index.")
    ] = None,
    output: Output = None,
) -> None:
    """Write spreadsheets as the input of JABBA, CMSY++ or openMSE."""
    from app.intake import exports

    data = reading.read_paths(files, flags)
    made = exports.export(data, peer, files[0].stem, catch=catch_series, index=index, max_age=max_age)
    print_notes([*data.notes, *made.notes])
    _save(made, output)


@commands.command()
def template(output: Output = None) -> None:
    """Write a blank workbook to fill in."""
    from app.intake import exports

    _save(exports.template(), output)


def _save(made: "Download", output: Path | None) -> None:
    path = output or Path(made.name)
    write_file(path, made.content, overwrite=False)
    typer.echo(path)
