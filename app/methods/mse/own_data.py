"""Which data a stock has, and the errors with which a simulation must observe it to be no better informed."""

import math
from collections.abc import Iterable

import numpy as np

from app.data.observations import Observations
from app.methods.mse.assessment import Assessment
from app.methods.mse.ices import label_offset
from app.methods.mse.parts import PRESETS, Observation
from app.methods.mse.settings import MseSettings
from app.science.assessment.model import Normal
from app.science.mse import own_errors
from app.science.mse.sampling import Monitoring

# Data are still being collected if they have a value in the last year of catch, or in so many years before it.
CURRENT_YEARS = 2
_LENGTH_YEARS = Monitoring().length_years
# Animals of one haul are alike, so no sample is worth more than this many independent ones.
_MOST_MEASURED = 200
_MONTHLY_YEARS = 3


def is_current(years: Iterable[int], last_catch_year: int) -> bool:
    """Whether a series with values in these years is still being collected."""
    return max(years, default=0) >= last_catch_year - CURRENT_YEARS


def followed_index(settings: MseSettings, assessment: Assessment) -> str | None:
    """The chosen index, or else the longest of those that the assessment used, current ones first."""
    usable = {
        name: years
        for name, series in assessment.data.index.items()
        if name == settings.index_series or not (settings.index_series or name in assessment.unused_indices)
        if len(years := [year for year in assessment.years if series.get(year)]) > 1
    }
    last = assessment.years[-1]
    return max(usable, key=lambda name: (is_current(usable[name], last), len(usable[name])), default=None)


def has_index(settings: MseSettings, assessment: Assessment | None) -> bool:
    """Whether an index will go on being collected."""
    if assessment is None:
        return settings.index_history != 0
    name = followed_index(settings, assessment)
    return name is not None and is_current(assessment.data.index[name], assessment.years[-1])


def has_lengths(settings: MseSettings, assessment: Assessment | None) -> bool:
    """Whether lengths will go on being sampled."""
    return _still_has(assessment, "lengths") if assessment else settings.length_history != 0


def follows_depletion(settings: MseSettings, assessment: Assessment | None) -> bool:
    """Whether any data beside the catches will show how the stock changes, and the assessment reads them."""
    if assessment and assessment.catches_alone:
        return False
    sized = assessment is not None and _still_has(assessment, "export_classes", "catch_at_age")
    return sized or has_index(settings, assessment) or has_lengths(settings, assessment)


def _still_has(assessment: Assessment, *kinds: str) -> bool:
    return is_current(_years(assessment.data, *kinds), assessment.years[-1])


def _years(data: Observations, *kinds: str) -> set[int]:
    return {year for kind in kinds for series in data.of(kind).values() for year in series}


def monitoring(settings: MseSettings, assessment: Assessment | None) -> Monitoring:
    """The data that simulated procedures get."""
    if assessment is None:
        lengths = settings.length_history or _LENGTH_YEARS
        return Monitoring(settings.data_lag, index_years=settings.index_history, length_years=lengths)
    name = followed_index(settings, assessment)
    return Monitoring(
        settings.data_lag,
        first_year=assessment.years[0],
        index_years=None if has_index(settings, assessment) else 0,
        real_index=np.array([assessment.data.index[name].get(y, np.nan) for y in assessment.years]) if name else None,
        length_years=len(_years(assessment.data, "lengths")) or _LENGTH_YEARS,
        label_offset=label_offset(settings, assessment.data),
    )


def errors(settings: MseSettings, assessment: Assessment) -> Observation:
    """Typical errors, except where the stock's data or its assessment say otherwise."""
    data, informed = assessment.data, follows_depletion(settings, assessment)
    own: dict[str, object] = {"depletion_bias": own_errors.depletion_cv(assessment.depletion if informed else None)}
    if name := followed_index(settings, assessment):
        priors, survey = assessment.facts.priors(), name in assessment.surveys
        own["index_beta"] = 1.0 if survey else [math.exp(end) for end in _range(priors.log_power)]
        own["index_creep"] = 0.0 if survey else [math.expm1(end) for end in _range(priors.creep)]
        if cv := own_errors.index_cv(data.index[name], data.index_se.get(name, {})):
            own["index_error"] = cv
    if years := sorted(_years(data, "lengths")):
        counts = [sum(each[year].animals() for each in data.lengths.values() if year in each) for year in years]
        own["length_sample"] = int(np.clip(np.median(counts), 1, _MOST_MEASURED))
    return Observation.model_validate(PRESETS["generic"].model_dump() | own)


def _range(prior: Normal) -> tuple[float, float]:
    return prior.mean - 1.96 * prior.sd, prior.mean + 1.96 * prior.sd


def monthly_effort(data: Observations) -> list[float] | None:
    """Each month's catch in the last 3 whole years that have months, which stands for its effort."""
    years = sorted(_years(data, "monthly_catch") - set(data.incomplete_years))[-_MONTHLY_YEARS:]
    reports = [series[year] for series in data.monthly_catch.values() for year in years if year in series]
    tonnes = [sum(each.get(month, 0.0) for each in reports) for month in range(1, 13)]
    return [each / sum(tonnes) for each in tonnes] if any(tonnes) else None
