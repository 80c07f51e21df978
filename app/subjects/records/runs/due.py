"""The year that advice is due for, and a stored assessment as it advises on that year."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any

from sqlalchemy.orm import Session

from app.core.errors import InputError
from app.core.i18n import _
from app.core.memo import Memo
from app.methods.advice import years
from app.methods.biomass.result import BiomassResult
from app.platform.database import now
from app.subjects.records.runs import outcomes
from app.subjects.records.runs.models import Run
from app.subjects.records.stocks import strangers
from app.subjects.subject import Hook, hooks

# From this month on, next year's advice is due.
DUE_FROM_MONTH = 10
# Projecting takes longer than the rest of a page, and a finished run never changes.
_projected = Memo[dict[str, Any]](256)


@dataclass(frozen=True)
class AdoptedTac(Hook):
    """Answers `rule_tac`."""

    find: Callable[[Session, Run, int], years.RuleTac | None]


def today() -> date:
    """The date that quotas and deadlines go by."""
    return now().date()


def due_year(day: date, season_start: int = 1) -> int:
    """The year that should have advice by now. A season that starts later than January falls due that much later."""
    return day.year + 1 + (day.month - DUE_FROM_MONTH - (season_start - 1)) // 12


def this_due_year() -> int:
    """The year that should have advice today."""
    return due_year(today())


def rule_tac(session: Session, run: Run, year: int) -> years.RuleTac | None:
    """The TAC that an adopted rule sets for a year, if the run is its stock's status."""
    return next((found for hook in hooks(AdoptedTac) if (found := hook.find(session, run, year))), None)


def result(session: Session, run: Run, year: int | None = None, *, own: bool = False) -> Any:
    """A run's result. The advice and the TAC table of a biomass assessment start in `year`, by default the one due.

    An adopted rule sets the recommended catch of a stock's status, unless the run's `own` is asked for.
    """
    stored = outcomes.result(run)
    advises = isinstance(stored, BiomassResult) and stored.diagnostics.converged
    if year is not None and not (advises and years.reaches(stored, year)):
        raise InputError(_("Run {id} gives no catch options for {year}.", id=run.id, year=year))
    if not advises:
        return stored
    year = year or years.year_to_advise(stored, this_due_year())
    rule = None if own else rule_tac(session, run, year)
    if year == stored.advice.first_tac_year and stored.advice.recommended_catch is not None and rule is None:
        return stored

    def project() -> dict[str, Any]:
        found = years.under_rule(years.advised_for(outcomes.outcome(session, run), year), rule).result
        return {"advice": found.advice, "tac_table": found.tac_table}

    key = (run.id, run.ended_at, year, rule, strangers.is_restricted(session))
    return stored.model_copy(update=_projected.get(key, project))
