"""Keeping a stock's plan, completing runs from what is stored, and judging the latest evaluation."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Self

from pydantic import Field
from sqlalchemy import exists, select
from sqlalchemy.orm import Session

from app import __version__, methods
from app.core.errors import InputError, NotFoundError
from app.core.i18n import Text, _
from app.core.validation import parse
from app.data import public
from app.data.observations import named_survey
from app.methods.mortality.life_history import Traits
from app.methods.mse.assessment import read
from app.methods.mse.own_data import is_current
from app.methods.mse.parts import MAX_AGE, Observation
from app.methods.mse.procedures import OWN, PAPER
from app.methods.mse.results import Evaluation, Frozen, MseResult, Verdict
from app.methods.mse.rules import ProcedureName, Rule
from app.methods.mse.settings import Advising, Comparison, MeasureSettings, Quality
from app.methods.mse.study import StudyResult
from app.methods.mse.verdict import judge
from app.platform import audit
from app.platform.caller import Caller
from app.subjects.analyses.biomass.service import is_biomass
from app.subjects.analyses.mse.models import StoredPlan
from app.subjects.inputs.life_histories import service as life_histories
from app.subjects.inputs.scenarios import service as scenarios
from app.subjects.records.datasets import versions
from app.subjects.records.runs import outcomes
from app.subjects.records.runs import service as runs
from app.subjects.records.runs.models import Run, RunSource
from app.subjects.records.runs.service import RunRequest
from app.subjects.records.stocks import strangers
from app.subjects.records.stocks.models import Stock
from app.subjects.subject import Hook, hooks

_SELECTIVITY = ("l5", "full_selection", "lc50", "lc95")
_ESSENTIAL = {
    "linf": _("the asymptotic length, L∞"),
    "k": _("the growth rate, k"),
    "l50": _("the length at 50% mature"),
    "m": _("natural mortality, M"),
}


@public.public("every_scenario")
class Plan(Comparison):
    """What a stock's manager asks of an evaluation. It gives the defaults of the stock's `mse` runs."""

    observation: Quality | Observation = Field(default="own", description="By default, that of the stock's data.")
    procedures: list[ProcedureName] = Field(default=[*PAPER, "rb", "rfb", "chr"], max_length=100)
    measures: MeasureSettings | None = MeasureSettings()
    every_scenario: bool = Field(default=True, description="Evaluate in each catch scenario, where there are several.")

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """The plan with some fields replaced, checked as a whole."""
        return parse(type(self), self.model_dump(mode="json") | dict(changes))

    def settings(self) -> dict[str, Any]:
        """The part that is settings of `mse`."""
        return self.model_dump(mode="json", exclude={"every_scenario"}, exclude_defaults=True)

    def in_full(self) -> dict[str, Any]:
        """The same for a run that names no procedures of its own. Cardume's own advice is always among them."""
        own = [] if any(rule.name == OWN for rule in self.rules) else [OWN]
        procedures = {"procedures": list(dict.fromkeys([*self.procedures, *own]))}
        return self.settings() | self.model_dump(mode="json", include={"observation", "measures"}) | procedures


@dataclass(frozen=True)
class OnRecord(Hook):
    """Gives the settings that follow from the stock's decisions, for an index or else for its only one."""

    find: Callable[[Session, Stock, str | None], Mapping[str, Any]]


def _on_record(session: Session, stock: Stock, index: object) -> dict[str, Any]:
    found = (hook.find(session, stock, index if isinstance(index, str) else None) for hook in hooks(OnRecord))
    return {name: value for each in found for name, value in each.items()}


strangers.public_columns(
    StoredPlan,
    "stock_id",
    content=lambda row, stored, session: public.project(Plan, stored, strangers.publication(session, row.stock_id)),
)


def rule_names(session: Session, stock: Stock) -> list[str]:
    """Those of the manager's own rules."""
    return [rule.name for rule in plan(session, stock).rules]


def plan(session: Session, stock: Stock) -> Plan:
    """The stock's plan; the default one if none was stored."""
    stored = session.get(StoredPlan, stock.id, populate_existing=True)
    return Plan.model_validate(stored.content if stored else {})


def change(session: Session, caller: Caller, stock: Stock, changes: Callable[[Plan], Mapping[str, Any]]) -> Plan:
    """Replace some fields of the plan. They are made from it under a lock, so that no other edit is lost."""
    caller.require("manager")
    versions.lock(session, stock)
    old = plan(session, stock)
    new = old.changed(changes(old))
    before, content = old.model_dump(mode="json"), new.model_dump(mode="json")
    if changed := {name: value for name, value in content.items() if value != before[name]}:
        session.merge(StoredPlan(stock_id=stock.id, content=content, changed_by=caller.name))
        session.flush()
        audit.record(session, caller, "strategy_plan.changed", stock, **changed)
    return new


def rule_named(found: Plan, name: str) -> Rule:
    """One of a plan's rules."""
    for rule in found.rules:
        if rule.name == name:
            return rule
    raise NotFoundError(_("There is no rule “{name}”.", name=name))


def with_rule(found: Plan, rule: Rule | None, replacing: str | None = None) -> dict[str, Any]:
    """The change that adds `rule`, puts it in the place of another, or (for None) removes that other."""
    old = rule_named(found, replacing) if replacing else None
    rules = [rule if each is old else each for each in found.rules] if old else [*found.rules, rule]
    return {"rules": [each.model_dump() for each in rules if each]}


def assessment(session: Session, stock: Stock) -> Run | None:
    """The stock's status, if it estimates biomass."""
    status = runs.status(session, stock)
    return status if status and is_biomass(status) else None


def lacking_traits(session: Session, stock: Stock) -> list[Text]:
    """What an operating model needs and the stock's life history does not have."""
    traits = life_histories.get(session, stock).traits()
    lacking = [words for name, words in _ESSENTIAL.items() if getattr(traits, name) is None]
    return [] if lacking and _has_ages(session, assessment(session, stock)) else lacking


def _has_ages(session: Session, run: Run | None) -> bool:
    """Whether an assessment is structured by age, and so brings its own life history."""
    return bool(run and run.headline and is_biomass(run) and read(outcomes.source(session, run)).ages)


def _biology(traits: Traits) -> dict[str, Any]:
    values = traits.model_dump(include={*_ESSENTIAL, "t0", "weight_a", "weight_b"}, exclude_none=True)
    if traits.max_age:
        values["max_age"] = min(max(round(traits.max_age), 1), MAX_AGE)
    if traits.l50 and traits.l95:
        values["l50_to_l95"] = traits.l95 - traits.l50
    return values


def _survey(session: Session, stock: Stock) -> dict[str, str]:
    """Of several indices, procedures follow the survey if just one is still being made."""
    data = versions.outline(versions.latest(session, stock)).complete()
    last = max((year for series in data.catch.values() for year in series), default=0)
    surveys = [name for name, series in data.index.items() if named_survey(name) and is_current(series, last)]
    return {"index_series": surveys[0]} if len(data.index) > len(surveys) == 1 else {}


def _completed(session: Session, stock: Stock, given: Any, source: int | None = None) -> Any:
    """Settings of `mse` over the stock's plan, life history and selectivity. Malformed ones are left to be refused."""
    if not isinstance(given, dict):
        return given
    life_history, own = life_histories.get(session, stock), plan(session, stock)
    traits, settings = life_history.traits(), (own.settings() if "procedures" in given else own.in_full()) | given
    if settings.get("historical_years") is None:
        if "procedures" not in given and not settings.get("index_series"):
            settings |= _survey(session, stock)
        measure = life_history.model_dump(include={"measure"}, exclude_none=True)
        settings = measure | _on_record(session, stock, settings.get("index_series")) | settings
    if isinstance(biology := given.get("life_history") or {}, dict):
        whole = _biology(traits) | biology
        if not (lacking := [words for name, words in _ESSENTIAL.items() if name not in whole]):
            settings["life_history"] = whole
        elif biology or not _has_ages(session, session.get(Run, source) if source else None):
            raise InputError(_("The stock's life history lacks {values}. Enter them first.", values=lacking))
    fleet = given.get("fleet") or {}
    if traits.lc50 and traits.lc95 and isinstance(fleet, dict) and not any(map(fleet.get, _SELECTIVITY)):
        settings["fleet"] = fleet | {"lc50": traits.lc50, "lc95": traits.lc95}
    return settings


def _on_assessment(session: Session, stock: Stock, request: RunRequest) -> RunRequest:
    """The request with the stock's status as its source, unless it names one, and with that run's data."""
    if request.sources or not (status := assessment(session, stock)):
        return request
    if request.data_version not in (None, status.data_version):
        raise InputError(_("The stock's status used another data version. Name an assessment in “sources”."))
    return request.model_copy(update={"sources": {"assessment": status.id}, "data_version": status.data_version})


def mse_defaults(session: Session, stock: Stock, request: RunRequest) -> RunRequest:
    # Settings that describe a history of their own are a wholly simulated stock.
    simulated = request.settings.get("historical_years") is not None and not request.sources
    if simulated and request.settings.get("life_history"):
        return request
    request = request if simulated else _on_assessment(session, stock, request)
    if not request.sources and not simulated:
        raise InputError(_("“{stock}” has no assessment of its biomass yet. Assess it first.", stock=stock.name))
    return request.model_copy(
        update={"settings": _completed(session, stock, request.settings, request.sources.get("assessment"))}
    )


def tac_defaults(session: Session, stock: Stock, request: RunRequest) -> RunRequest:
    if not any(request.settings.get(name) for name in ("depletion", "catch_series", "catch_scenario")):
        request = _on_assessment(session, stock, request)
    own, life_history = plan(session, stock), life_histories.get(session, stock)
    defaults = life_history.traits().model_dump(include={*_ESSENTIAL, "t0"}, exclude_none=True)
    defaults |= life_history.model_dump(include={"measure"}, exclude_none=True)
    defaults |= _on_record(session, stock, request.settings.get("index_series", own.index_series))
    defaults |= own.model_dump(include=Advising.model_fields.keys() - {"rules"}, exclude_defaults=True)
    # A tuned rule has a multiplier only once an evaluation has found it.
    shown = latest(session, stock)
    tuned = {rule.name: rule for rule in shown.first.rules} if shown and not is_stale(session, stock, shown.run) else {}
    rules = [tuned.get(rule.name) if rule.tune else rule for rule in own.rules]
    if any(rules):
        defaults["rules"] = [rule.model_dump(exclude={"tune"}, exclude_none=True) for rule in rules if rule]
    return request.model_copy(update={"settings": defaults | request.settings})


def study_defaults(session: Session, stock: Stock, request: RunRequest) -> RunRequest:
    given = request.settings
    method = given.get("method") or scenarios.usual_method(session, stock, given.get("settings"))
    defaults = {
        "method": method,
        "settings": scenarios.usual_settings(session, stock, method) if method in scenarios.METHODS else {},
        "scenarios": {} if request.sources else scenarios.as_settings(scenarios.splices(session, stock)),
    }
    settings = defaults | given | {"mse": _completed(session, stock, given.get("mse", {}))}
    request = request.model_copy(update={"settings": settings})
    return request.model_copy(update={"sources": _assessed_already(session, stock, request) | request.sources})


def _assessed_already(session: Session, stock: Stock, request: RunRequest) -> dict[str, int]:
    """For each scenario, a run with the very same inputs, so that trying another rule needs no new assessment."""
    study, version = parse(methods.get(request.method).settings, request.settings), versions.latest(session, stock)
    same = select(Run.id, Run.settings).filter_by(
        stock_id=stock.id,
        method=study.method,
        state="succeeded",
        seed=request.seed,
        software=__version__,
        data_version=request.data_version or (version.number if version else None),
    )
    earlier = session.execute(same.order_by(Run.id)).all()
    found = {}
    for name, rows in study.scenarios.items():
        wanted = study.settings | {"catch_scenario": [row.model_dump() for row in rows]}
        resolved = parse(methods.get(study.method).settings, wanted).model_dump(mode="json")
        if ids := [run_id for run_id, settings in earlier if settings == resolved]:
            found[name] = ids[0]
    return found


def usual_request(session: Session, stock: Stock) -> RunRequest:
    """The evaluation that the plan asks for."""
    several = plan(session, stock).every_scenario and len(scenarios.splices(session, stock)) > 1
    return RunRequest(method="mse-study" if several else "mse")


def evaluate(session: Session, caller: Caller, stock: Stock) -> Run:
    """Queue that evaluation."""
    return runs.start(session, caller, stock, usual_request(session, stock))


@dataclass(frozen=True)
class Evaluated:
    """A finished `mse` or `mse-study`, in one shape. A lone evaluation has the empty name."""

    run: Run
    result: MseResult | StudyResult
    scenarios: Mapping[str, Evaluation]
    failures: Mapping[str, list[Text]]

    @classmethod
    def of(cls, run: Run) -> Self:
        """Read a run; any of another method is refused."""
        result = outcomes.result(run)
        if isinstance(result, StudyResult):
            return cls(run, result, result.scenarios, result.failures)
        if isinstance(result, MseResult):
            return cls(run, result, {"": result}, {})
        raise NotFoundError(_("Run {id} is not a strategy evaluation.", id=run.id))

    @property
    def first(self) -> Evaluation:
        """Any scenario, for what they all share."""
        return next(iter(self.scenarios.values()))

    def verdict(self, current: Plan) -> Verdict:
        """The stored figures against the plan's present objectives."""
        return judge(current.objectives, self.scenarios, list(self.failures))


def newest_run(session: Session, stock: Stock, *, succeeded: bool = False) -> Run | None:
    """The newest evaluation of the real stock: neither exploratory nor wholly simulated."""
    assessed = exists().where(RunSource.run_id == Run.id)
    query = runs.of_stock(stock).where((Run.method == "mse-study") | (Run.method == "mse") & assessed, ~Run.exploratory)
    return session.scalar((query.filter_by(state="succeeded") if succeeded else query).order_by(Run.id.desc()).limit(1))


def latest(session: Session, stock: Stock) -> Evaluated | None:
    """The newest one that succeeded."""
    run = newest_run(session, stock, succeeded=True)
    return Evaluated.of(run) if run else None


def is_stale(session: Session, stock: Stock, run: Run) -> bool:
    """Whether evaluating now would simulate something else. Objectives matter only to a tuned rule."""
    if strangers.is_restricted(session):
        # The settings are not public, so only the data can be compared.
        return run.data_version != versions.current_number(session, stock)
    request, version = usual_request(session, stock), versions.latest(session, stock)
    try:
        request = runs.with_defaults(session, stock, request)
        settings = parse(methods.get(request.method).settings, request.settings).model_dump(mode="json")
    except InputError:
        return True
    if request.method != run.method or run.data_version != (request.data_version or (version and version.number)):
        return True
    if run.method == "mse" and request.sources != {link.name: link.source_id for link in outcomes.links(session, run)}:
        return True
    own, used = plan(session, stock), outcomes.settings(run).model_dump(mode="json")
    # Adopting a rule puts on record the values that its evaluation found.
    same = set(Frozen.model_fields) - own.settings().keys()
    for name in same if any(rule.tune for rule in own.rules) else {*same, "objectives"}:
        settings.get("mse", settings)[name] = used.get("mse", used)[name]
    return bool(settings != used)
