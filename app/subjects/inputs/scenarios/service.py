"""Keeping a stock's catch scenarios, and choosing what a comparison assesses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, get_args

from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from app import methods
from app.core.errors import ConflictError, InputError, NotFoundError
from app.core.i18n import Text, _
from app.core.validation import Strict
from app.data import public
from app.data.catches import SERIES_SETTINGS, Splice, splice
from app.data.observations import Observations
from app.methods import jobs
from app.methods.base import Method
from app.methods.biomass.result import BiomassMethod
from app.methods.catch_only.settings import MIN_YEARS
from app.methods.scenarios.comparison import Name, Rows, each_series
from app.platform import audit
from app.platform.caller import Caller
from app.subjects.inputs.life_histories import service as life_histories
from app.subjects.inputs.scenarios.models import Scenario
from app.subjects.records.datasets import versions
from app.subjects.records.runs import service as runs
from app.subjects.records.runs.models import Run
from app.subjects.records.stocks import strangers
from app.subjects.records.stocks.models import Stock

METHODS = tuple(sorted(get_args(BiomassMethod)))


class NewScenario(Strict):
    """Rows that splice the stock's catch series; later rows win."""

    name: Name
    rows: Rows


@dataclass(frozen=True)
class Candidate:
    """A stored scenario, or (with no `id`) a series as it is, laid over the current data."""

    id: int | None
    name: str
    rows: list[Splice]
    catch: dict[int, float]
    # Why it gives no catches now: the data may have changed since it was saved.
    faults: Sequence[Text]
    # Whether a comparison includes it unless told otherwise.
    usual: bool = True


def _public_rows(scenario: Scenario, rows: list[Any], session: Session) -> list[Any]:
    publication = strangers.publication(session, scenario.stock_id)
    return [public.project(Splice, row, publication) or {"source": str(_("Not public"))} for row in rows]


strangers.public_columns(
    Scenario,
    "id stock_id",
    name=lambda scenario, name, session: strangers.publication(session, scenario.stock_id).words(name),
    rows=_public_rows,
)


def names(session: Session, stock: Stock) -> list[str]:
    """Those of the stock's stored scenarios."""
    return [each.name for each in session.scalars(of_stock(stock).order_by(Scenario.id))]


def of_stock(stock: Stock) -> Select[Scenario]:
    """The stock's stored scenarios."""
    return select(Scenario).where(Scenario.stock_id == stock.id)


def get(session: Session, stock: Stock, scenario_id: int) -> Scenario:
    """One of the stock's scenarios."""
    found = session.scalar(of_stock(stock).where(Scenario.id == scenario_id))
    if found is None:
        raise NotFoundError(_("“{stock}” has no catch scenario {id}.", stock=stock.name, id=scenario_id))
    return found


def save(session: Session, caller: Caller, stock: Stock, new: NewScenario, old: Scenario | None = None) -> Scenario:
    """Add a scenario, or replace `old`. One with a hole is refused."""
    caller.require("manager")
    series = versions.observations(session, stock).complete().catch
    splice(series, new.rows)
    versions.lock(session, stock)
    if session.scalar(of_stock(stock).where(Scenario.name == new.name)) not in (None, old):
        raise ConflictError(_("There is a scenario “{name}” already. Choose another name.", name=new.name))
    scenario = old or Scenario(stock_id=stock.id)
    # Naming the only series keeps the scenario's meaning when a second one is added.
    only = next(name for name, values in series.items() if values)
    scenario.name, scenario.rows = new.name, [row.model_dump() | {"source": row.source or only} for row in new.rows]
    session.add(scenario)
    session.flush()
    audit.record(session, caller, "scenario.saved", stock, name=scenario.name, rows=scenario.rows)
    return scenario


def delete(session: Session, caller: Caller, stock: Stock, scenario: Scenario) -> None:
    """Remove a scenario. The runs that used it keep their copy."""
    caller.require("manager")
    audit.record(session, caller, "scenario.deleted", stock, name=scenario.name, rows=scenario.rows)
    session.delete(scenario)
    session.flush()


def candidate(data: Observations, scenario_id: int | None, name: str, rows: Sequence[Any]) -> Candidate:
    """What these rows give on these data."""
    parsed = [Splice.model_validate(row) for row in rows]
    try:
        return Candidate(scenario_id, name, parsed, splice(data.complete().catch, parsed), [])
    except InputError as error:
        return Candidate(scenario_id, name, parsed, {}, error.messages)


def candidates(session: Session, stock: Stock) -> list[Candidate]:
    """Each whole series that no scenario repeats, then the stored scenarios.

    A lone series is the baseline of its scenarios. Several are only their ingredients, once two scenarios exist.
    """
    data = versions.observations(session, stock)
    stored = [
        candidate(data, each.id, each.name, each.rows)
        for each in session.scalars(of_stock(stock).order_by(Scenario.id))
    ]
    if strangers.is_restricted(session):
        stored = [each for each in stored if not each.faults]
    series = [candidate(data, None, name[:80].strip(), rows) for name, rows in each_series(data).items()]
    usual = len(series) == 1 or len(stored) < 2
    whole = [
        Candidate(None, each.name, each.rows, each.catch, [], usual)
        for each in series
        if len(each.catch) >= MIN_YEARS and not any(each.name == s.name or each.catch == s.catch for s in stored)
    ]
    return [*whole, *stored]


def splices(session: Session, stock: Stock) -> dict[str, list[Splice]]:
    """The scenarios that a comparison assesses unless told otherwise, by name."""
    return {each.name: each.rows for each in candidates(session, stock) if each.usual}


def as_settings(scenarios: Mapping[str, Sequence[Splice]]) -> dict[str, Any]:
    """Scenarios as the JSON of a run's settings."""
    return {name: [row.model_dump(exclude_none=True) for row in rows] for name, rows in scenarios.items()}


def usual_method(session: Session, stock: Stock, settings: object = None) -> str:
    """That of the stock's status, or else the usual assessment.

    `settings` that name no method go to the first that knows them all: programs of release 0.1.0 send a model's.
    """
    status, kinds = runs.status(session, stock), versions.observations(session, stock).kinds()
    first = status.method if status and status.method in METHODS else methods.preferred()[0].name
    # Of the others, the one that requires more kinds of data comes first, and one with a choice of kinds last.
    able = sorted((each for each in map(methods.get, METHODS) if not jobs.lacking(each, kinds)), key=_fewer_needs)
    given = set(settings) if isinstance(settings, dict) else set()
    return next((each.name for each in (methods.get(first), *able) if given <= set(each.settings.model_fields)), first)


def _fewer_needs(method: Method[Any, Any]) -> tuple[int, int]:
    return max(map(len, method.needs)), -len(method.needs)


def usual_settings(session: Session, stock: Stock, method: str) -> dict[str, Any]:
    """The settings that the stock was last assessed with by this method, less its choice of catches."""
    earlier = runs.of_stock(stock).filter_by(method=method, exploratory=False).where(Run.state != "failed")
    last = session.scalar(earlier.order_by(Run.id.desc()).limit(1))
    given = last.given_settings if last else {}
    return {name: value for name, value in given.items() if name not in SERIES_SETTINGS}


def comparison_defaults(session: Session, stock: Stock, request: runs.RunRequest) -> runs.RunRequest:
    method = request.settings.get("method") or usual_method(session, stock, request.settings.get("settings"))
    defaults = {
        "method": method,
        "settings": usual_settings(session, stock, method) if method in METHODS else {},
        "scenarios": as_settings(splices(session, stock)),
        "m": life_histories.get(session, stock).traits().m,
    }
    return request.model_copy(update={"settings": defaults | request.settings})
