"""Questions that a stored biomass assessment can answer with no new run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from pydantic import BaseModel, Field
from sqlalchemy.orm import Session

from app import methods
from app.core.errors import InputError, NotFoundError
from app.core.i18n import _
from app.methods.advice import years
from app.methods.biomass import status
from app.methods.biomass.advice import Advice, AdviceSettings, Tonnes
from app.methods.biomass.result import BiomassResult, TacRow
from app.methods.results import Check
from app.platform.caller import Caller
from app.subjects.records.runs import due, outcomes
from app.subjects.records.runs import service as runs
from app.subjects.records.runs.models import Run
from app.subjects.records.stocks.models import Stock

MOST_COMPARED = 12


def is_biomass(run: Run) -> bool:
    """Whether the run's method estimates B_MSY."""
    return issubclass(methods.get(run.method).result, BiomassResult)


def status_methods() -> list[str]:
    """The methods whose runs can become a stock's status."""
    return methods.names_where(lambda method: method.gives_status)


def result(run: Run) -> BiomassResult:
    """The result of a biomass assessment; any other run is refused."""
    if not is_biomass(run):
        raise InputError(_("Run {id} ({method}) is not a biomass assessment.", id=run.id, method=run.method))
    found: BiomassResult = outcomes.result(run)
    return found


def current(session: Session, run: Run, *, own: bool = False) -> BiomassResult:
    """The same, advising on the year that is due; with the run's `own` catch even where a rule is adopted."""
    result(run)
    found: BiomassResult = due.result(session, run, own=own)
    return found


def status_run(session: Session, stock: Stock) -> Run:
    """The stock's status, or a refusal that says it has none."""
    run = runs.status(session, stock)
    if run is None:
        raise NotFoundError(_("“{stock}” has no status yet: no assessment of it has converged.", stock=stock.name))
    return run


@dataclass(frozen=True)
class Checklist:
    """A run's own checks with those of its follow-ups, and the follow-ups that have given none."""

    checks: Sequence[Check]
    pending: Sequence[Run]
    missing: Sequence[Run]

    def count(self, verdict: str) -> int:
        """How many checks have this verdict."""
        return sum(check.verdict == verdict for check in self.checks)


def checklist(session: Session, run: Run, own: Sequence[Check] | None = None) -> Checklist:
    """All that is known so far about whether a run can be trusted."""
    slow = [child for child in runs.children(session, run) if child.role == "follow_up"]
    own = _checks(run) if own is None else own
    later = [check for child in slow for check in _checks(child)]
    missing = [child for child in slow if child.state in ("failed", "cancelled")]
    return Checklist([*own, *later], [child for child in slow if not child.ended], missing)


def _checks(run: Run) -> list[Check]:
    return [Check.model_validate(check) for check in (run.result or {}).get("checks", [])]


def what_if(session: Session, run: Run, catch: float | None, settings: AdviceSettings) -> tuple[TacRow, Advice]:
    """The advice under other targets, and the projection of one catch: by default the recommended one."""
    found, outcome = result(run), outcomes.outcome(session, run)
    changed = settings.model_dump(exclude_unset=True, exclude_none=True)
    if found.diagnostics.converged and all(getattr(found.advice, name, None) == each for name, each in changed.items()):
        advice = years.advice_for(outcome, found.advice.first_tac_year, None)[0]
    else:
        advice = status.advise_again(outcome.draws, found, settings)
    moved = replace(outcome, result=found.model_copy(update={"advice": advice}))
    advice = years.under_rule(moved, due.rule_tac(session, run, advice.first_tac_year)).result.advice
    if catch is None:
        return years.recommended_projection(outcome, advice), advice
    return status.what_if(outcome.draws, found, catch, settings), advice


def label(run: Run) -> str:
    """A run's name among others."""
    curve = run.settings.get("curve")
    return f"{run.id} · {run.label or (curve.capitalize() if curve else methods.get(run.method).title.translated())}"


def chosen_runs(session: Session, caller: Caller, ids: Sequence[int]) -> dict[str, Run]:
    """The runs to compare, by label. They may be of different stocks."""
    found = [runs.get(session, caller, run_id) for run_id in dict.fromkeys(ids[: MOST_COMPARED + 1])]
    if not 2 <= len(found) <= MOST_COMPARED:
        raise InputError(_("Choose from 2 to {most} runs to compare.", most=MOST_COMPARED))
    several = len({run.stock_id for run in found}) > 1
    return {f"{run.stock.name}, {label(run)}" if several else label(run): run for run in found}


def differing_settings(chosen: Mapping[str, Run]) -> dict[str, list[object]]:
    """Each setting that is not the same in all the runs, with its value in each."""
    flat = [
        {"method": run.method, "data_version": run.data_version, "seed": run.seed, **_flatten(run.settings)}
        for run in chosen.values()
    ]
    rows = {name: [each.get(name) for each in flat] for settings in flat for name in settings}
    return {name: values for name, values in rows.items() if any(value != values[0] for value in values)}


def _flatten(settings: Mapping[str, object], prefix: str = "") -> dict[str, object]:
    flat: dict[str, object] = {}
    for name, value in settings.items():
        if isinstance(value, dict):
            flat |= _flatten(value, f"{prefix}{name}.")
        else:
            flat[f"{prefix}{name}"] = value
    return flat


class WhatIf(BaseModel):
    """What to change from the run's own advice."""

    catch: Tonnes | None = Field(default=None, description="Tonnes a year. By default, the advised catch.")
    target_probability: float | None = Field(default=None, gt=0, lt=1)
    target_year: int | None = Field(default=None, ge=1000, le=3000)
    first_tac_year: int | None = Field(default=None, ge=1000, le=3000)
    interim_catch: Tonnes | None = None

    def settings(self) -> AdviceSettings:
        """The changes as advice settings."""
        return AdviceSettings.model_validate(self.model_dump(exclude={"catch"}, exclude_none=True))
