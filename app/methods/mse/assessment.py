"""What strategies and catch limits take from an assessment, whichever model made it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from app import methods
from app.core.errors import InputError
from app.core.i18n import _
from app.data.observations import Observations, named_survey
from app.methods.assessment.results import AssessmentResult
from app.methods.assessment.sizes import integrated_draws
from app.methods.base import Source
from app.methods.ensemble.pooling import EnsembleResult
from app.science.assessment.facts import NO_FACTS, Facts
from app.science.mse.age_draws import AgeDraws
from app.science.posterior import Posterior
from app.science.results import Array


@dataclass(frozen=True)
class Assessment:
    """The real catches, and the draws. `f` is by draw and year; `depletion` is that of the last year."""

    years: list[int]
    catches: Array
    k: Array
    depletion: Array
    f: Array
    fmsy: Array
    bmsy_over_k: Array
    converged: bool
    data: Observations
    surveys: Collection[str] = ()
    # Its depletion rests on the catches alone, whatever other data the stock has.
    catches_alone: bool = False
    # Those of the age-structured model, where it made the assessment or the assessment built on it.
    ages: AgeDraws | None = None
    # In that second case, the last B/B_MSY in the draws of `ages` and in the assessment's own.
    status_of_ages: tuple[Array, Array] | None = None
    # The rest is known only to the usual assessment.
    unused_indices: Collection[str] = ()
    facts: Facts = NO_FACTS
    recommended_catch: float | None = None
    advice_year: int | None = None


def assessment_of(sources: Mapping[str, Source]) -> Assessment | None:
    """The source named "assessment", if there is one."""
    if others := [name for name in sources if name != "assessment"]:
        raise InputError(_("The source “{name}” has no use here. The only source is “assessment”.", name=others[0]))
    return read(sources["assessment"]) if sources else None


def _catches_alone(source: Source) -> bool:
    """An ensemble goes by the greater part of its weight."""
    result = source.outcome.result
    if isinstance(result, AssessmentResult):
        return not any(each.used and each.kind != "catch" for each in result.answer.evidence)
    members = result.members if isinstance(result, EnsembleResult) else []
    weights = [(each.method, each.weight) for each in members] or [(source.method, 1.0)]
    return sum(weight if methods.get(name).rests_on_priors else -weight for name, weight in weights) >= 0


def read(source: Source) -> Assessment:
    """Any run that estimates biomass."""
    posterior, result = Posterior.from_draws(source.outcome.draws), source.outcome.result
    found = Assessment(
        years=posterior.years,
        catches=np.array(result.series.catch),
        k=posterior.k,
        depletion=posterior.depletion[:, -1],
        f=posterior.catch / posterior.biomass,
        fmsy=posterior.fmsy,
        bmsy_over_k=posterior.bmsy / posterior.k,
        converged=result.diagnostics.converged,
        data=source.data,
        surveys=[name for name in source.data.index if named_survey(name)],
        catches_alone=_catches_alone(source),
        ages=AgeDraws.of(source.outcome.draws),
    )
    if not isinstance(result, AssessmentResult):
        return found
    evidence = result.answer.evidence
    if ages := AgeDraws.of(inner := integrated_draws(source.outcome.draws)):
        status = Posterior.from_draws(inner).b_over_bmsy[:, -1], posterior.b_over_bmsy[:, -1]
        found = replace(found, ages=ages, status_of_ages=status)
    return replace(
        found,
        surveys=[each.name for each in evidence if each.kind == "survey"],
        unused_indices=[each.name for each in evidence if each.kind in ("survey", "cpue") and not each.used],
        facts=source.settings.facts(),
        recommended_catch=result.advice.recommended_catch,
        advice_year=result.advice.first_tac_year,
    )
