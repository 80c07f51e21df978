"""The assessment that a stock gets when new data are confirmed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy.orm import Session

from app import methods
from app.core.errors import InputError
from app.core.i18n import Text, _
from app.data.catches import CatchChoice
from app.data.observations import Observations
from app.methods import jobs
from app.methods.biomass.advice import AdviceSettings
from app.methods.biomass.result import BiomassResult
from app.methods.suggestion import usual_method
from app.platform.caller import Caller
from app.platform.reading import read_once
from app.subjects.records.datasets import versions
from app.subjects.records.runs import outcomes, service
from app.subjects.records.runs.models import UNFINISHED, Priority, Run
from app.subjects.records.stocks.models import Stock

# What a manager said of the stock and of policy still holds under another method.
_CARRIED = {"resilience", "indices", *CatchChoice.model_fields, *AdviceSettings.model_fields}


@dataclass(frozen=True)
class Started:
    """The queued run, or why none could be queued."""

    run: Run | None
    obstacles: Sequence[Text] = ()


def request(session: Session, stock: Stock, data: Observations) -> service.RunRequest:
    """The run that gave the status, again: only a person changes a stock's method. With no status, the usual one."""
    status = _coming_status(session, stock)
    if status and not jobs.lacking(methods.get(status.method), data.kinds()) and not _outgrown(session, status, data):
        label = status.label if methods.get(status.method).pools else ""
        return service.RunRequest(**_recipe(session, status), seed=status.seed, label=label)
    method = usual_method(data)
    return service.RunRequest(method=method, settings=carried_settings(session, stock, method))


def _outgrown(session: Session, status: Run, data: Observations) -> bool:
    """Whether a status with no B_MSY was the best that its data allowed, and these allow better."""
    if issubclass(methods.get(status.method).result, BiomassResult) or not methods.get(status.method).preference:
        return False
    before, now = (methods.get(usual_method(each)) for each in (outcomes.data(session, status), data))
    return before.name == status.method and (now.preference or 0) < (before.preference or 0)


def _coming_status(session: Session, stock: Stock) -> Run | None:
    """The status, or a run that is on its way to replace it, so that new data do not undo an answer or a switch."""
    status = service.status(session, stock)
    if status is None:
        return None
    rivals = methods.names_where(lambda method: issubclass(method.result, BiomassResult))
    coming = service.of_stock(stock).where(Run.id > status.id, Run.state.in_(UNFINISHED), Run.method.in_(rivals))
    return session.scalar(coming.filter_by(exploratory=False).order_by(Run.id.desc()).limit(1)) or status


def carried_settings(session: Session, stock: Stock, method: str) -> dict[str, Any]:
    """The settings that the method last ran with on this stock, under those of a later status that apply to it."""
    earlier = service.of_stock(stock).filter_by(method=method, exploratory=False)
    last = session.scalar(earlier.where(Run.state.not_in(("failed", "cancelled"))).order_by(Run.id.desc()).limit(1))
    settings, status = dict(last.given_settings if last else {}), service.status(session, stock)
    if status and (last is None or last.id < status.id):
        fields = _CARRIED.intersection(methods.get(method).settings.model_fields)
        settings |= {name: value for name, value in status.given_settings.items() if name in fields}
    return renewed(session, stock, method, settings)


def renewed(session: Session, stock: Stock, method: str, settings: Mapping[str, Any]) -> dict[str, Any]:
    """Earlier settings, less those that held for one run only, or that the stock's own records now give."""
    hook = service.defaults_of(method)
    kept = {name: value for name, value in settings.items() if not (hook and name in hook.renewed)}
    dropped = recorded(session, stock, method) if kept else {}
    return {name: value for name, value in kept.items() if name not in dropped}


@read_once
def recorded(session: Session, stock: Stock, method: str) -> dict[str, Any]:
    """The settings that the stock's own records give to every run of a method, whatever its data."""
    hook = service.defaults_of(method)
    found = service.with_defaults(session, stock, service.RunRequest(method=method)).settings
    return {name: value for name, value in found.items() if not (hook and name in hook.renewed)}


def _recipe(session: Session, run: Run) -> dict[str, Any]:
    """What makes the same run on other data. An ensemble makes each of its members again."""
    settings = renewed(session, run.stock, run.method, run.given_settings)
    if methods.get(run.method).pools:
        made = {link.name: _recipe(session, link.source) for link in outcomes.links(session, run)}
        # One that is still queued has only the recipes that it was given.
        settings["members"] = (settings.get("members") or {}) | made
    return {"method": run.method, "settings": settings}


def make_status(session: Session, caller: Caller, run: Run) -> Run:
    """Repeat a run on the current data, so that it becomes the status. The status is always the newest such run."""
    if not run.headline:
        raise InputError(_("Run {id} gives no status.", id=run.id))
    if is_outranked(run, service.status(session, run.stock)):
        raise InputError(_("A biomass assessment is this stock's status, and outranks run {id}.", id=run.id))
    if methods.get(run.method).pools:
        again = service.RunRequest(**_recipe(session, run), seed=run.seed, label=run.label)
    else:
        sources = {name: each.id for name, each in outcomes.given_and_steps(session, run)[0].items()}
        same = {"settings": run.given_settings, "seed": run.seed, "label": run.label, "sources": sources}
        version = versions.latest(session, run.stock)
        again = service.RunRequest(method=run.method, data_version=version.number if version else None, **same)
    return service.start(session, caller, run.stock, again)


def is_outranked(run: Run, status: Run | None) -> bool:
    """Whether the status estimates B_MSY and the run does not."""
    ours, theirs = outcomes.headline(run), status and outcomes.headline(status)
    return bool(ours and theirs and ours.b_over_bmsy is None and theirs.b_over_bmsy is not None)


def obstacles(session: Session, stock: Stock, data: Observations) -> Sequence[Text]:
    """Why the usual assessment could not run on `data`, which need not be stored yet."""
    try:
        usual = request(session, stock, data)
        settings = recorded(session, stock, usual.method) | usual.settings
        jobs.prepare(methods.get(usual.method), data, settings, usual.seed)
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
