"""A stock's standardised catch rates: starting the fit, and making its index the stock's."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Literal

from pydantic import Field
from sqlalchemy.orm import Session

from app.core.errors import ConflictError, InputError, NotFoundError
from app.core.i18n import _
from app.core.validation import Strict
from app.data import logbooks
from app.data.observations import Observations
from app.data.origins import Standardisation
from app.methods.cpue import index
from app.methods.cpue.method import METHOD
from app.methods.cpue.results import CpueResult
from app.platform import audit
from app.platform.caller import Caller
from app.subjects.analyses.method_tab import service as method_tab
from app.subjects.records.datasets import versions
from app.subjects.records.datasets.changes import compare
from app.subjects.records.datasets.merging import SeriesName
from app.subjects.records.datasets.models import DataVersion
from app.subjects.records.runs import outcomes, usual
from app.subjects.records.runs import service as runs
from app.subjects.records.runs.models import Priority, Run
from app.subjects.records.stocks.models import Stock
from app.subjects.records.uploads.service import Applied

# The settings in which assessments name indices.
_NAME_INDICES = ("indices", "surveys", "index_series")


class Adoption(Strict):
    """How a result becomes an index."""

    name: SeriesName = Field("", description="The index's name. The assessment takes one that says so as a survey.")


@dataclass(frozen=True)
class Standing:
    """How a result stands to the stock's current data.

    It is the stock's index (`used`); or could become it, in place of the `raw` one or of `another` model's; or it is
    `outdated`, because the records have changed since.
    """

    state: Literal["used", "raw", "another", "outdated"]
    # The standardised index of its records, if there is one, and whether that has the newest of them.
    name: str | None
    model: Standardisation | None
    current: bool
    # The stock's indices that come from elsewhere.
    others: list[str]


def result(run: Run) -> CpueResult:
    """The result of a standardisation. Any other run is refused."""
    if run.method != METHOD.name:
        raise InputError(_("Run {id} ({method}) is not a standardisation of CPUE.", id=run.id, method=run.method))
    found: CpueResult = outcomes.result(run)
    return found


def latest(session: Session, stock: Stock) -> Run:
    """The standardisation that the stock's tab shows."""
    if (run := method_tab.shown(session, stock, METHOD.name)) is None:
        raise NotFoundError(_("“{stock}” has no standardised CPUE yet. Upload a logbook.", stock=stock.name))
    return run


def standing(session: Session, run: Run) -> Standing:
    """Whether a finished run is, or can become, the stock's index."""
    found, data = result(run), versions.outline(versions.latest(session, run.stock))
    then = versions.outline(versions.get(session, run.stock, run.data_version or 0))
    name = index.name_of(data, found.series)
    model = index.adopted(data)[name][1] if name else None
    current = bool(name and index.is_current(data, name))
    others = [each for each in data.index if each != name and each not in logbooks.raw_indices(data, found.series)]
    if index.records_digest(then, found.series) != index.records_digest(data, found.series):
        return Standing("outdated", name, model, current, others)
    same = model and current and _same(model, found, index.pinned(outcomes.settings(run), found))
    return Standing("used" if same else "another" if model else "raw", name, model, current, others)


def _same(model: Standardisation, found: CpueResult, settings: dict[str, Any]) -> bool:
    """A model that was proposed and one that was asked for are alike."""
    return model.settings | {"model": model.model} == settings | {"model": found.model}


def tab_state(session: Session, stock: Stock) -> method_tab.TabState:
    """Newer data matter here only if their records are new."""
    state = method_tab.tab_state(session, stock, METHOD.name)
    if state.waiting and state.shown and standing(session, state.shown).state != "outdated":
        return replace(state, waiting=False, obstacles=())
    return state


def adopt(session: Session, caller: Caller, run: Run, wanted: Adoption) -> Applied:
    """Make a run's index the stock's, in place of the raw one of the same records, and queue the assessment."""
    caller.require("manager")
    found = result(run)
    versions.lock(session, run.stock)
    if standing(session, run).state == "outdated":
        raise ConflictError(_("The records have changed since run {id}. Standardise the current ones.", id=run.id))
    before = versions.observations(session, run.stock)
    data = index.with_index(before, found, index.pinned(outcomes.settings(run), found), wanted.name)
    if not compare(before, data):
        return Applied(None, usual.Started(None))
    version = _add(session, caller, run.stock, data, _("The standardised CPUE of run {id} became an index.", id=run.id))
    return Applied(version, _assess(session, caller, run.stock, before, data))


def withdraw(session: Session, caller: Caller, stock: Stock, name: str | None) -> Applied:
    """Put the raw catch rate back in the place of a standardised index, by default the only one."""
    caller.require("manager")
    versions.lock(session, stock)
    before = versions.observations(session, stock)
    names = list(index.adopted(before))
    data = index.without_index(before, name or (names[0] if len(names) == 1 else ""))
    version = _add(session, caller, stock, data, _("The raw catch rate took the place of the standardised index."))
    return Applied(version, _assess(session, caller, stock, before, data))


def _add(session: Session, caller: Caller, stock: Stock, data: Observations, reason: str) -> DataVersion:
    version = versions.add(session, caller, stock, data, action="index", reason=str(reason))
    audit.record(session, caller, "data.corrected", stock, version=version.number, kind="index")
    return version


def _assess(session: Session, caller: Caller, stock: Stock, before: Observations, after: Observations) -> usual.Started:
    """Queue the usual assessment. What its settings said of the index that went holds for the one in its place."""
    gone, new = before.index.keys() - after.index.keys(), [name for name in after.index if name not in before.index]

    def renamed(given: Any) -> Any:
        if isinstance(given, list):
            return list(dict.fromkeys(map(renamed, given)))
        return new[0] if new and given in gone else given

    try:
        request = usual.request(session, stock, after)
        request.settings |= {key: renamed(request.settings[key]) for key in _NAME_INDICES if key in request.settings}
        return usual.Started(runs.start(session, caller, stock, request))
    except InputError as error:
        return usual.Started(None, error.messages)


def start_for_new_records(session: Session, caller: Caller, stock: Stock, old: Observations, new: Observations) -> None:
    """Queue the standardisation of each logbook that changed, with the model of its index or of the run on show."""
    for series, years in new.records.items():
        name = index.name_of(new, series)
        if not (name or logbooks.is_logbook(years)):
            continue
        if index.records_digest(old, series) == index.records_digest(new, series):
            continue
        shown = method_tab.shown(session, stock, METHOD.name)
        settings = shown.given_settings if shown and result(shown).series == series else {}
        settings = (index.adopted(new)[name][1].settings if name else settings) | {"records": series}
        # The tab says why it cannot run.
        with suppress(InputError):
            request = runs.RunRequest(method=METHOD.name, settings=settings)
            runs.start(session, caller, stock, request, priority=Priority.STEP)
