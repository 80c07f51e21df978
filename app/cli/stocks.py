"""`cardume index` and `reassess`: what a stored stock's status rests on."""

from typing import TYPE_CHECKING, Annotated

import typer

from app.cli._installation import DataDir, Slug, transaction
from app.cli._terminal import SettingsOption, read_settings
from app.core.errors import InputError
from app.core.i18n import Text, _

if TYPE_CHECKING:
    from app.subjects.records.runs.models import Run
    from app.subjects.records.uploads.service import Applied

commands = typer.Typer()


@commands.command()
def index(
    slug: Slug,
    adopt: Annotated[bool, typer.Option("--adopt", help="Use it in the assessment, in place of the raw one.")] = False,
    withdraw: Annotated[bool, typer.Option("--withdraw", help="Go back to the raw catch rate.")] = False,
    name: Annotated[str, typer.Option(help="The name to give it, or which of several to withdraw.")] = "",
    data_dir: DataDir = None,
) -> None:
    """Show, adopt or withdraw a stock's latest standardised CPUE."""
    from app.core.validation import parse
    from app.methods.cpue import report
    from app.platform.caller import CONSOLE
    from app.subjects.analyses.cpue import service
    from app.subjects.records.stocks import service as stocks

    if adopt == withdraw and (adopt or name):
        raise InputError(_("Give either --adopt or --withdraw."))
    with transaction(data_dir) as session:
        stock, said = stocks.get(session, CONSOLE, slug), list[Text]()
        done: Applied | None
        if withdraw:
            done = service.withdraw(session, CONSOLE, stock, name)
            said.append(_("The raw catch rate took the place of the standardised index."))
        else:
            run = service.latest(session, stock)
            done = service.adopt(session, CONSOLE, run, parse(service.Adoption, {"name": name})) if adopt else None
            used = service.standing(session, run).state == "used"
            said += report.sentences(service.result(run))
            said.append(
                _("The assessment uses this index") if used else _("The assessment does not use this index yet")
            )
        if done:
            said += [_queued(done.started.run)] if done.started.run else done.started.obstacles
    typer.echo("\n".join(map(str, said)))


@commands.command()
def reassess(slug: Slug, settings: SettingsOption = "{}", data_dir: DataDir = None) -> None:
    """Queue the usual assessment of a stock, to become its status. Earlier settings still hold."""
    from app.platform.caller import CONSOLE
    from app.subjects.analyses.assessment import service
    from app.subjects.records.stocks import service as stocks

    answers = service.Answers(settings=read_settings(settings))
    with transaction(data_dir) as session:
        said = _queued(service.assess(session, CONSOLE, stocks.get(session, CONSOLE, slug), answers))
    typer.echo(str(said))


def _queued(run: "Run") -> Text:
    return _("Run {id} is queued. The server or a worker will execute it.", id=run.id)
