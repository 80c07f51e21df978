"""A job's data and settings as the model's evidence, with every series accounted for."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.core.errors import InputError
from app.core.i18n import Text, _
from app.data.catches import stock_catches, year_ranges
from app.methods.assessment.results import Evidence
from app.methods.assessment.settings import AssessmentSettings
from app.methods.base import Job, Step
from app.methods.biomass import advice
from app.methods.cohort.results import CohortResult
from app.science.assessment.draws import Depletion, Stock
from app.science.assessment.indices import index_of

MIN_YEARS = 5
MIN_INDEX_VALUES = 2
SIZES = "cohort"
_SURVEY = re.compile(
    r"survey|cruise|ac[ouú]+stic|cruzeiro|crucero|campa(ñ|nh|n)as?\b|prospec|levantamento", re.IGNORECASE
)


@dataclass(frozen=True)
class Setup:
    """`names`, `index_years` and `zeros` (the years whose value is 0) follow `stock.indices`."""

    stock: Stock
    years: list[int]
    plan: advice.Plan
    names: list[str]
    index_years: list[list[int]]
    zeros: list[list[int]]
    unused: list[Evidence]
    notes: Sequence[Text] = ()


def named_survey(name: str) -> bool:
    """Whether an index's name says that it is a survey, in English, Portuguese or Spanish."""
    return bool(_SURVEY.search(name))


def steps(job: Job[AssessmentSettings]) -> list[Step]:
    """The cohort analysis, if its settings are given and no finished one is."""
    if job.settings.cohort is None or any(
        isinstance(each.outcome.result, CohortResult) for each in job.sources.values()
    ):
        return []
    return [Step(SIZES, "cohort", job.settings.cohort)]


def build(job: Job[AssessmentSettings]) -> Setup:
    """The evidence, or an `InputError`."""
    data, settings = job.data, job.settings
    history = stock_catches(data, settings, min_years=MIN_YEARS)
    years = history.years
    plan = advice.plan(settings, years[-1], history.tonnes.tolist(), job.seed)
    for place, given in (("indices", settings.indices), ("surveys", settings.surveys)):
        if unknown := [name for name in given or () if name not in data.index]:
            message = _(
                "Setting “{place}”: there is no index “{name}”. The choices are: {names}.",
                place=place,
                name=unknown[0],
                names=list(data.index) or "–",
            )
            raise InputError(message)
    names, indices, zeros, unused = [], [], [], []
    for name, values in data.index.items():
        survey, seen = named_survey(name) if settings.surveys is None else name in settings.surveys, sorted(values)
        if reason := _unusable(name, values, settings, years[-1]):
            unused.append(
                Evidence(kind="survey" if survey else "cpue", name=name, used=False, years=seen, finding=reason)
            )
            continue
        times = np.array(seen) - years[0] + data.index_timing.get(name, 0.0)
        errors = np.array([data.index_se.get(name, {}).get(year, 0.0) for year in seen])
        names.append(name)
        indices.append(index_of(times, np.array([values[year] for year in seen]), errors, survey=survey))
        zeros.append([year for year in seen if values[year] == 0])
    depletion = _depletion(job, years)
    if isinstance(depletion, Text):
        unused.append(Evidence(kind="sizes", name=SIZES, used=False, years=[], finding=depletion))
        depletion = None
    stock = Stock(years[0], history.tonnes, indices, plan.interim_catch, settings.facts(), depletion)
    return Setup(stock, years, plan, names, [sorted(data.index[name]) for name in names], zeros, unused, history.notes)


def _unusable(name: str, values: dict[int, float], settings: AssessmentSettings, last: int) -> Text | None:
    if settings.indices is not None and name not in settings.indices:
        return _("Left out by the setting “indices”.")
    if late := [year for year in values if year > last + advice.MAX_INTERIM_YEARS]:
        message = _(
            "The index “{name}” has {years}, long after the last catch in {last}. Correct it, or add the catches.",
            name=name,
            years=year_ranges(late),
            last=last,
        )
        raise InputError(message)
    if len(values) < MIN_INDEX_VALUES:
        return _("An index shows a change only from its second value on.")
    if not any(values.values()):
        return _("Every value is zero, so it shows no change.")
    return None


def _depletion(job: Job[AssessmentSettings], years: list[int]) -> Depletion | Text | None:
    """The size-based evidence, or why the stock's sizes give none. Two analyses of the same sizes never both count."""
    found = [each.outcome.result for each in job.sources.values()]
    cohorts = [each for each in found if isinstance(each, CohortResult)]
    if len(found) > 1 or len(cohorts) < len(found):
        raise InputError(_("The usual assessment builds on one other run at most, which must be a cohort analysis."))
    if failure := job.failures.get(SIZES):
        return _("The cohort analysis failed: {fault}", fault=failure[0])
    if not cohorts:
        if job.data.catch_at_age or job.data.export_classes:
            return _("Sizes need the species' mortality, weights and maturity. Give them in the setting “cohort”.")
        return None
    ratios = cohorts[0].intervals.spawning_ratio
    year = max((year for year in ratios if year in years and ratios[year].lower > 0), default=None)
    if year is None:
        return _("The cohort analysis has no year in common with the catches.")
    ratio = ratios[year]
    return Depletion(year - years[0], ratio.median, math.log(ratio.upper / ratio.lower) / 3.92)
