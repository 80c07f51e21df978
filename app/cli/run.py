"""`cardume run` and `cardume methods`: analyses with no server and no database."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from app import methods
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
)
from app.core.errors import InputError
from app.core.i18n import _
from app.core.tables import Column, Table

commands = typer.Typer()


@commands.command()
@reading.with_flags
def run(
    name: Annotated[str, typer.Argument(metavar="METHOD", help=f"One of: {', '.join(methods.names())}.")],
    files: Annotated[list[Path] | None, typer.Argument(metavar="[FILE...]", help="Spreadsheets to read.")] = None,
    *,
    flags: reading.IndexFlags,
    settings: SettingsOption = "{}",
    seed: Seed = 1,
    source: Annotated[
        list[str] | None, typer.Option(metavar="NAME=FILE", help="Build on a run that was written with --save.")
    ] = None,
    save: Annotated[Path | None, typer.Option(help="Write the run and its draws to this .npz file.")] = None,
    checks: Annotated[bool, typer.Option("--checks", help="Also run the slow checks.")] = False,
    as_json: AsJson = False,
) -> None:
    """Run a method on spreadsheets."""
    from app.core.validation import parse
    from app.methods import jobs

    method = methods.get(name)
    values = read_settings(settings)
    parse(method.settings, values)
    if save and save.is_dir():
        raise InputError(_("--save: “{path}” is a folder. Name a file.", path=save))
    if save and not save.parent.is_dir():
        raise InputError(_("--save: the folder “{path}” does not exist.", path=save.parent))
    sources = {label: jobs.load(Path(path)) for label, path in (_pair(option) for option in source or [])}
    data = reading.read_paths(files, flags) if files else jobs.data_of(sources)
    job = jobs.prepare(method, data, values, seed, sources)
    print_notes(data.notes if files else [])

    with ProgressLine() as progress:
        done, followed, faults = jobs.run_with_checks(method, replace(job, progress=progress), checks=checks)
    if save:
        jobs.save(done, save)
    for fault in faults:
        typer.echo(fault, err=True)

    if as_json:
        print_json(jobs.as_json(done, followed))
        return
    for each in (done, *(followed or {}).values()):
        own = methods.get(each.method)
        for sentence in own.sentences(each.outcome.result):
            typer.echo(str(sentence))
        print_tables(each for each in own.tables(each.outcome.result) if not each.detail)


@commands.command("methods")
def list_methods(
    name: Annotated[str | None, typer.Argument(metavar="[METHOD]", help="Print its settings as JSON Schema.")] = None,
) -> None:
    """List the methods, or one method's settings."""
    if name:
        print_json(methods.get(name).settings.model_json_schema())
        return
    rows = [[method.name, method.summary] for method in methods.every()]
    print_tables([Table("methods", _("Methods"), [Column(_("Name"), "text"), Column(_("Use"), "text")], rows)])


@commands.command("track-record")
def track_record(as_json: AsJson = False) -> None:
    """Say how often the usual assessment was right about real stocks."""
    from app.methods.assessment import record, track_record

    if as_json:
        print_json(record.record().model_dump(mode="json"))
        return
    for sentence in (track_record.sentence("index"), track_record.sentence("catch"), *track_record.LIMITS):
        typer.echo(str(sentence))
    print_tables(map(track_record.table, track_record.ARMS))


def _pair(option: str) -> tuple[str, str]:
    label, equals, path = option.partition("=")
    return (label, path) if equals else ("assessment", option)
