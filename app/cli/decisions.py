"""`cardume why` and `compare` on saved runs, and `adopt` and `advice` on an installation."""

from pathlib import Path
from typing import Annotated

import typer

from app.cli._installation import DataDir, Slug, transaction
from app.cli._terminal import AsJson, ProgressLine, print_json, print_tables
from app.core.errors import InputError
from app.core.i18n import _

commands = typer.Typer()


@commands.command()
def why(
    before: Annotated[Path, typer.Argument(help="The earlier run, written with --save.")],
    after: Annotated[Path, typer.Argument(help="The later one.")],
    repeats: Annotated[int, typer.Option(help="Reruns of each end with other seeds, to measure the noise.")] = 3,
    as_json: AsJson = False,
) -> None:
    """Share the change between two assessments among revised data, new years and changed settings."""
    from dataclasses import replace

    from app import methods
    from app.methods import jobs

    method, sources = methods.get("changes"), {"before": jobs.load(before), "after": jobs.load(after)}
    job = jobs.prepare(method, sources["after"].data, {"repeats": repeats}, jobs.DEFAULT_SEED, sources)
    with ProgressLine() as progress:
        result = jobs.run_here(method, replace(job, progress=progress)).outcome.result
    if as_json:
        print_json(result.model_dump(mode="json"))
        return
    typer.echo("\n".join(map(str, method.sentences(result))))
    print_tables(method.tables(result))


@commands.command()
def compare(
    paths: Annotated[list[Path], typer.Argument(metavar="RUN.npz...", help="Two or more runs written with --save.")],
    as_json: AsJson = False,
) -> None:
    """Set the answers of several methods side by side, and say where they disagree."""
    from app import methods
    from app.methods import jobs
    from app.methods.advice import agreement

    if len(set(paths)) < 2:
        raise InputError(_("Give at least two saved runs."))
    answers, distinct = [], len({path.stem for path in paths}) == len(set(paths))
    for path in dict.fromkeys(paths):
        saved = jobs.load(path)
        headline = methods.get(saved.method).headline(saved.outcome.result)
        found = agreement.answer(path.stem if distinct else str(path), saved.method, saved.outcome.result, headline)
        if found is None:
            raise InputError(_("“{path}” gives neither a status nor a recommended catch. Leave it out.", path=path))
        answers.append(found)
    compared = agreement.compare(answers)
    if as_json:
        print_json(compared.model_dump(mode="json"))
        return
    typer.echo("\n".join(map(str, agreement.sentences(compared))))
    print_tables([agreement.table(compared)])


@commands.command()
def adopt(
    slug: Slug,
    run: Annotated[int, typer.Option(metavar="ID", help="The run, ensemble or evaluation that the advice rests on.")],
    year: Annotated[int, typer.Option(help="The year of the advice.")],
    tac: Annotated[float, typer.Option(help="The TAC that was decided, in tonnes.")],
    by: Annotated[str, typer.Option(metavar="PERSON", help="Who decided.")],
    note: Annotated[str, typer.Option(help="Kept with the decision.")] = "",
    procedure: Annotated[str | None, typer.Option(help="For a run of tac, mse or mse-study.")] = None,
    catch_series: Annotated[str | None, typer.Option(help="The series that counts against the TAC.")] = None,
    interim_catch: Annotated[float | None, typer.Option(help="Tonnes a year between the data and that year.")] = None,
    season_start: Annotated[int | None, typer.Option(help="The quota year's first month, from 1.")] = None,
    closing_share: Annotated[float | None, typer.Option(help="The share of the TAC that closes the fishery.")] = None,
    data_dir: DataDir = None,
) -> None:
    """Adopt a year's official advice. It can never be changed, only superseded."""
    from app.core.validation import parse
    from app.methods.advice.quota import tonnes
    from app.platform.caller import CONSOLE
    from app.subjects.decisions.advice import service
    from app.subjects.records.stocks import service as stocks

    given = {"run_id": run, "year": year, "tac": tac, "decided_by": by, "note": note}
    given |= {"season_start": season_start, "closing_share": closing_share}
    decision = parse(
        service.Decision, given | {"procedure": procedure, "catch_series": catch_series, "interim_catch": interim_catch}
    )
    with transaction(data_dir) as session:
        adopted = service.adopt(session, CONSOLE, stocks.get(session, CONSOLE, slug), decision)
        basis, season = service.basis_of(adopted), adopted.season
    said = _("The adopted TAC for {year} is {tac} t", year=season, tac=tonnes(tac))
    typer.echo("\n".join(map(str, [said, *basis.sentences, *basis.cautions])))


@commands.command()
def advice(
    slug: Slug,
    year: Annotated[int | None, typer.Option(help="The year of the quota. By default, the current advice's.")] = None,
    as_json: AsJson = False,
    data_dir: DataDir = None,
) -> None:
    """A stock's landings against its adopted TAC, and its past advice, TAC and catch."""
    from app.methods.advice import decisions, quota
    from app.platform.caller import CONSOLE
    from app.subjects.decisions.advice import quotas, service
    from app.subjects.records.datasets import versions
    from app.subjects.records.stocks import service as stocks

    with transaction(data_dir) as session:
        stock = stocks.get(session, CONSOLE, slug)
        history, data = service.history(session, stock), versions.observations(session, stock)
        used = quotas.track(service.for_year(stock, history, year), data)
    record = quotas.since_first_decision(quotas.record(history, data))
    if as_json:
        print_json({"quota": used.model_dump(mode="json"), "record": [each.model_dump() for each in record]})
        return
    typer.echo("\n".join(map(str, quota.sentences(used))))
    print_tables([*([quota.months_table(used)] if used.months else []), decisions.record_table(record)])


@commands.command()
def rule(
    slug: Slug,
    adopt: Annotated[str | None, typer.Option(metavar="PROCEDURE", help="Adopt this procedure of --run.")] = None,
    run: Annotated[int | None, typer.Option(metavar="ID", help="The run of mse, mse-study or tac.")] = None,
    by: Annotated[str | None, typer.Option(metavar="PERSON", help="Who decided.")] = None,
    interval: Annotated[int | None, typer.Option(help="Years that a TAC stands. By default, as tested.")] = None,
    withdraw: Annotated[bool, typer.Option("--withdraw", help="End the rule in force.")] = False,
    note: Annotated[str, typer.Option(help="Kept with the decision.")] = "",
    as_json: AsJson = False,
    data_dir: DataDir = None,
) -> None:
    """Show, adopt or withdraw the rule that sets a stock's TAC each year."""
    from app.core.validation import parse
    from app.platform.caller import CONSOLE
    from app.subjects.decisions.advice import applying, rules
    from app.subjects.records.stocks import service as stocks

    if any((adopt, run, by, interval)) and (withdraw or not all((adopt, run, by))):
        raise InputError(_("To adopt a rule, give --adopt, --run and --by, without --withdraw."))
    with transaction(data_dir) as session:
        stock = stocks.get(session, CONSOLE, slug)
        if adopt:
            given = {"run_id": run, "procedure": adopt, "interval": interval, "decided_by": by, "note": note}
            applying.adopt(session, CONSOLE, stock, parse(applying.RuleDecision, given))
        standing = rules.standing(session, rules.get(session, stock))
        if withdraw:
            applying.withdraw(session, CONSOLE, stock, parse(applying.Withdrawal, {"note": note}))
    if as_json:
        print_json(standing.model_dump(mode="json"))
    elif withdraw:
        typer.echo(str(_("Rule withdrawn")))
    else:
        flags = [each.text for each in standing.flags]
        typer.echo("\n".join(map(str, [*standing.sentences, *flags, *standing.warnings, *standing.cautions])))
        print_tables(standing.tables())
