"""A finished assessment's advice for another year than its own, from the same draws."""

from dataclasses import dataclass, replace
from typing import Any

from app.core.i18n import Text, _
from app.methods.assessment.results import AssessmentResult
from app.methods.base import Outcome
from app.methods.biomass import status
from app.methods.biomass.advice import MAX_INTERIM_YEARS, Advice, AdviceSettings
from app.methods.biomass.report import advice_sentences as advice_sentences
from app.methods.biomass.report import other_rules as other_rules
from app.methods.biomass.report import provisos as provisos
from app.methods.biomass.result import BiomassResult
from app.science.biomass.advice import Adopted
from app.science.posterior import Posterior
from app.science.projection import TacRow

# Catches that end more than this many years before the advice are called old.
OLD_AFTER_YEARS = 3
# Unless someone asks for a later year, advice is carried over at most this many years of assumed catches.
MAX_ASSUMED_YEARS = 10


@dataclass(frozen=True)
class RuleTac:
    """The tonnes that an adopted rule sets for some year."""

    name: str
    tac: float


def reaches(result: BiomassResult, year: int) -> bool:
    """Whether an assessment can advise on a year."""
    return within_reach(
        result.status.year, year, result.advice.target_year if result.advice.target_year_given else None
    )


def within_reach(last_year: int, year: int, deadline: int | None) -> bool:
    """Whether catches up to `last_year` can give advice for a year, which a stated target year must not precede."""
    return last_year < year <= last_year + 1 + MAX_INTERIM_YEARS and (deadline is None or year <= deadline)


def recent_enough(last_year: int, due: int) -> bool:
    """Whether advice is due of catches that end in `last_year`. Older ones tell only of their own time."""
    return due <= last_year + 1 + MAX_ASSUMED_YEARS


def year_to_advise(result: BiomassResult, due: int) -> int:
    """The year that is due, unless the run is for a later one, or its catches are too old, or it cannot reach it."""
    own = result.advice.first_tac_year
    return due if due > own and recent_enough(result.status.year, due) and reaches(result, due) else own


def advice_for(
    outcome: Outcome[BiomassResult], year: int, interim_catch: float | None
) -> tuple[Advice, AdviceSettings | None]:
    """A run's advice from a year that it `reaches`, and the settings that project other catches in the same way."""
    own = outcome.result.advice
    if year != own.first_tac_year or interim_catch not in (None, own.interim_catch):
        settings = AdviceSettings.model_validate({"first_tac_year": year, "interim_catch": interim_catch})
        return status.advise_again(outcome.draws, outcome.result, settings), settings
    if own.recommended_catch is None:
        # Release 0.1.0 stored no recommended catch.
        again = status.advise_again(outcome.draws, outcome.result, AdviceSettings())
        own = own.model_copy(update=again.model_dump(include={"recommended_catch", "p_overfishing"}))
    return own, None


def advised_for(outcome: Outcome[Any], year: int, interim_catch: float | None = None) -> Outcome[Any]:
    """The outcome with its advice and its TAC table starting in a year that it `reaches`."""
    advice, moved = advice_for(outcome, year, interim_catch)
    table = outcome.result.tac_table
    if moved:
        future = advice.future(Posterior.from_draws(outcome.draws))
        table = [future.row(row.catch) for row in table]
    return replace(outcome, result=outcome.result.model_copy(update={"advice": advice, "tac_table": table}))


def recommended_projection(outcome: Outcome[Any], advice: Advice) -> TacRow:
    """Where the recommended catch leads if it is kept every year."""
    if advice.limit == advice.projection.catch:
        return advice.projection
    return advice.future(Posterior.from_draws(outcome.draws)).row(advice.limit)


def under_rule(outcome: Outcome[Any], rule: RuleTac | None) -> Outcome[Any]:
    """The outcome with a rule's TAC as the recommended catch of its advice's year. The assessment gives the risk."""
    if rule is None:
        return outcome
    advice, table = outcome.result.advice, outcome.result.tac_table
    future = advice.future(Posterior.from_draws(outcome.draws))
    own = Adopted(rule=rule.name, own_catch=advice.limit, own_p_overfishing=advice.p_overfishing)
    changes = {"recommended_catch": rule.tac, "p_overfishing": future.p_overfishing(rule.tac), "adopted": own}
    # Phases lead to the assessment's own catch.
    advice = advice.model_copy(update=changes | ({"phases": []} if hasattr(advice, "phases") else {}))
    rows = {row.catch: row for row in [*table, future.row(rule.tac)]}
    shown = {"advice": advice, "tac_table": [rows[catch] for catch in sorted(rows)]}
    return replace(outcome, result=outcome.result.model_copy(update=shown))


def age_caution(result: BiomassResult, due: int) -> Text | None:
    """What a reader must know when the advice is for a year that has gone, or rests on old data."""
    last, year = result.status.year, result.advice.first_tac_year
    if year < due:
        return _(
            "This is no advice for {due}: the catches end in {last}, and the figures are for {year}.",
            due=due,
            last=last,
            year=year,
        )
    said = isinstance(result, AssessmentResult) and any(each.code == "old_data" for each in result.answer.cautions)
    if year - last > OLD_AFTER_YEARS and not said:
        return _(
            "The catches end in {last}, {n} years before this advice. Newer data would make it much surer.",
            last=last,
            n=year - last,
        )
    return None


def old_status(year: int, due: int) -> Text | None:
    """What a reader must know of a status from long ago that comes with no catch advice of its own."""
    if due - year <= OLD_AFTER_YEARS:
        return None
    return _("The data end in {last}, so this tells of that time, and is no advice for {due}.", last=year, due=due)
