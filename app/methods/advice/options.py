"""The catch options that a meeting chooses from: the named ones, among a few round numbers."""

import math
from dataclasses import dataclass

from app.core.i18n import Text, _
from app.methods.advice.years import advice_for, reaches
from app.methods.base import Outcome
from app.methods.biomass import status
from app.methods.biomass.advice import Advice
from app.methods.biomass.report import OWN_CATCH
from app.methods.biomass.result import BiomassResult, TacRow
from app.science.assessment.advice import AssessmentAdvice
from app.science.rounding import three_digits

_MOST_ROUND = 8


@dataclass(frozen=True)
class Option:
    """One constant catch. `names` say what it is, unless it is only a round number."""

    names: list[Text]
    row: TacRow
    chosen: bool


def catch_options(
    outcome: Outcome[BiomassResult],
    *,
    year: int | None = None,
    tac: float | None = None,
    interim_catch: float | None = None,
) -> tuple[Advice, list[Option]]:
    """The advice and the options from `year` on, by default the run's first TAC year. `tac` is an adopted one."""
    result, last = outcome.result, outcome.result.status.year
    if year is None or not reaches(result, year):
        year, tac = result.advice.first_tac_year, None
    advice, settings = advice_for(outcome, year, interim_catch)
    other_rules = (
        (advice.largest_catch, _("Largest that meets the target")),
        (three_digits(advice.ices_catch), _("ICES rule")),
    )
    named = (
        (tac, _("Adopted TAC")),
        (advice.recommended_catch, _("Recommended catch")),
        (advice.adopted.own_catch if advice.adopted else None, OWN_CATCH),
        *(() if isinstance(advice, AssessmentAdvice) else other_rules),
        (result.series.catch[-1], _("As in {year}", year=last)),
        (0.0, _("No fishing")),
    )
    every = math.ceil(len(result.tac_table) / _MOST_ROUND)
    names: dict[float, list[Text]] = {row.catch: [] for row in result.tac_table[::every]}
    for catch, name in named:
        if catch is not None:
            names.setdefault(catch, []).append(name)
    chosen = advice.recommended_catch if tac is None else tac
    return advice, [
        Option(names[catch], status.what_if(outcome.draws, result, catch, settings), catch == chosen)
        for catch in sorted(names)
    ]
