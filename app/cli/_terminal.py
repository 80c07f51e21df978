"""What commands share: common options, and their output as tables, JSON, notes, progress and files."""

import json
import sys
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from app.core.errors import InputError
from app.core.i18n import _
from app.core.tables import Table, show

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")]
Seed = Annotated[int, typer.Option(min=0, max=2**31 - 1, help="The same seed gives the same result.")]
SettingsOption = Annotated[str, typer.Option("--settings", metavar="JSON|@FILE", help="The method's settings.")]


def print_tables(tables: Iterable[Table]) -> None:
    """Aligned columns, never cut or wrapped, so that no digit is lost."""
    for table in tables:
        lines = [[column.heading for column in table.columns]]
        lines += [[show(cell, c.style) for cell, c in zip(row, table.columns, strict=True)] for row in table.rows]
        widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
        lines.insert(1, ["-" * width for width in widths])
        typer.secho(f"\n{table.title}", bold=True)
        for line in lines:
            cells = zip(line, widths, table.columns, strict=True)
            typer.echo("  ".join(x.ljust(w) if c.style == "text" else x.rjust(w) for x, w, c in cells).rstrip())
        if table.note:
            typer.echo(table.note)


def print_json(value: object) -> None:
    """Strict JSON on standard output."""
    typer.echo(json.dumps(value, allow_nan=False))


def print_notes(notes: Iterable[str]) -> None:
    """What was noticed in reading, on standard error."""
    for note in notes:
        typer.echo(_("Note: {note}", note=note), err=True)


def write_file(path: Path, content: bytes, *, overwrite: bool = True) -> None:
    """Write a file, or say why it cannot be written."""
    try:
        with path.open("wb" if overwrite else "xb") as file:
            file.write(content)
    except OSError as error:
        raise InputError(_("Cannot write “{path}”: {cause}.", path=path, cause=error.strerror)) from None


class ProgressLine:
    """Reports long work on standard error: one rewritten line on a terminal, else a line every few seconds."""

    def __init__(self) -> None:
        self._last = time.monotonic()
        self._live = sys.stderr.isatty()

    def __call__(self, share: float, doing: str) -> None:
        if self._live:
            typer.echo(f"\r\x1b[K{share:4.0%} {doing}", err=True, nl=False)
        elif time.monotonic() - self._last > 2:
            self._last = time.monotonic()
            typer.echo(f"{share:4.0%} {doing}", err=True)

    def __enter__(self) -> "ProgressLine":
        return self

    def __exit__(self, *_error: object) -> None:
        if self._live:
            typer.echo("\r\x1b[K", err=True, nl=False)


def read_settings(option: str, name: str = "--settings") -> dict[str, Any]:
    """The value of `--settings`, or of another option that takes JSON or @FILE."""
    try:
        settings = json.loads(Path(option[1:]).read_bytes() if option.startswith("@") else option)
    except OSError as error:
        raise InputError(_("Cannot read “{path}”: {cause}.", path=option[1:], cause=error.strerror)) from None
    except ValueError as error:
        raise InputError(_("“{name}” is not valid JSON: {cause}.", name=name, cause=error)) from None
    if not isinstance(settings, dict):
        raise InputError(_("“{name}” must be a JSON object of names and values.", name=name))
    return settings
