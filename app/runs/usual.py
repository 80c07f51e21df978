"""The assessment that a stock gets when new data are confirmed."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy.orm import Session

from app import jobs, methods
from app.accounts.caller import Caller
from app.datasets import versions
from app.errors import InputError
from app.i18n import Text, _
from app.observations import Observations
from app.runs import service
from app.runs.models import Priority, Run
from app.stocks.models import Stock

# From the method that says most about a stock to the one that says least.
PREFERRED = ("production", "catch-only", "cohort", "tagging")


@dataclass(frozen=True)
class Started:
    """The queued run, or why none could be queued."""

    run: Run | None
    obstacles: Sequence[Text] = ()


def request(session: Session, stock: Stock, data: Observations) -> service.RunRequest:
    """The best method that the data support, with the settings that it last ran with on this stock."""
    supported = [name for name in PREFERRED if name in methods.names() and _supported(name, data)]
    if not supported:
        raise InputError(_("These data are not enough for an assessment. Add catches by year."))
    status = service.status(session, stock)
    # Choosing a lesser method while the better one was possible was a decision, so it stands.
    if status and status.method in supported:
        then = versions.observations(session, stock, status.data_version)
        if status.method == supported[0] or _supported(supported[0], then):
            return service.RunRequest(method=status.method, settings=status.given_settings, seed=status.seed)
    earlier = service.of_stock(stock).filter_by(method=supported[0], state="succeeded", exploratory=False)
    last = session.scalar(earlier.order_by(Run.id.desc()).limit(1))
    return service.RunRequest(method=supported[0], settings=last.given_settings if last else {})


def obstacles(session: Session, stock: Stock, data: Observations) -> Sequence[Text]:
    """Why the usual assessment could not run on `data`, which need not be stored yet."""
    try:
        usual = request(session, stock, data)
        jobs.prepare(methods.get(usual.method), data, usual.settings, usual.seed)
    except InputError as error:
        return error.messages
    return ()


def start(session: Session, caller: Caller, stock: Stock, *, priority: Priority = Priority.INTERACTIVE) -> Started:
    """Queue the usual assessment on the current data, if they allow it."""
    try:
        usual = request(session, stock, versions.observations(session, stock))
        return Started(service.start(session, caller, stock, usual, priority=priority))
    except InputError as error:
        return Started(None, error.messages)


def _supported(name: str, data: Observations) -> bool:
    return not jobs.lacking(methods.get(name), data.kinds())
