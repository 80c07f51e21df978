"""`cardume rebuild`: the rebuilding planner."""

from pathlib import Path
from typing import Annotated

import typer

from app.cli import _reading as reading
from app.cli._terminal import AsJson, Seed, SettingsOption, print_json, print_notes, print_tables, read_settings
from app.core.errors import InputError
from app.core.i18n import _

commands = typer.Typer()

Share = Annotated[float, typer.Option(metavar="SHARE", help="Of the last year's catch, from 0 to 1.")]
Years = Annotated[int | None, typer.Option(metavar="N", help="How long that cut lasts. For good, if not given.")]


@commands.command()
@reading.with_flags
def rebuild(
    files: Annotated[list[Path] | None, typer.Argument(metavar="[FILE...]", help="Classes or catch at age.")] = None,
    source: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A run written by `run cohort --save`, instead of files.")
    ] = None,
    legal_cut: Share = 0,
    legal_years: Years = None,
    undersized_cut: Share = 0,
    undersized_years: Years = None,
    afterwards: Annotated[
        str, typer.Option(metavar="current_f|hold_f", help="Whether effort returns or stays when a cut ends.")
    ] = "current_f",
    start_year: Annotated[int | None, typer.Option(metavar="YYYY", help="The first year of the cuts.")] = None,
    target_year: Annotated[
        int | None, typer.Option(metavar="YYYY", help="Solve for the cut that reaches the target by this year.")
    ] = None,
    horizon: Annotated[int, typer.Option(metavar="N", help="Years to project.")] = 20,
    *,
    flags: reading.Flags,
    settings: SettingsOption = "{}",
    seed: Seed = 1,
    as_json: AsJson = False,
) -> None:
    """Project cuts in catch from a cohort analysis, and solve for the cut that reaches the target."""
    from app import methods
    from app.core.validation import parse
    from app.methods import jobs
    from app.methods.cohort import rebuilding, report
    from app.methods.cohort.results import CohortResult
    from app.methods.cohort.settings import Plan

    cuts = {"legal_cut": legal_cut, "undersized_cut": undersized_cut, "afterwards": afterwards}
    years = {"legal_years": legal_years, "undersized_years": undersized_years, "horizon": horizon}
    plan = parse(Plan, cuts | years | {"start_year": start_year, "target_year": target_year})
    values = read_settings(settings)
    if source and not files and not values:
        done = jobs.load(source)
        if not isinstance(done.outcome.result, CohortResult):
            raise InputError(_("“{path}” is not a cohort analysis.", path=source))
    elif files and not source:
        method = methods.get("cohort")
        data = reading.read_paths(files, flags)
        print_notes(data.notes)
        done = jobs.run_here(method, jobs.prepare(method, data, values, seed))
    else:
        raise InputError(_("Give either files with their --settings, or --source."))

    for warning in done.outcome.result.warnings:
        typer.echo(_("Warning: {warning}", warning=warning), err=True)
    outcome = rebuilding.evaluate(done.outcome.result, done.outcome.draws, plan)
    if as_json:
        print_json(outcome.model_dump(mode="json"))
        return
    for sentence in outcome.sentences:
        typer.echo(str(sentence))
    print_tables(report.plan_tables(outcome))
