"""A job's data and settings as the model's evidence, with every series accounted for."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from app.core.errors import InputError
from app.core.i18n import Text, _
from app.data import logbooks
from app.data.catches import stock_catches, year_ranges
from app.data.observations import named_survey
from app.methods.assessment import sizes
from app.methods.assessment.results import Evidence, side
from app.methods.assessment.settings import AssessmentSettings
from app.methods.assessment.sizes import Sizes
from app.methods.base import Job
from app.methods.biomass import advice
from app.methods.integrated.setup import check_index_names
from app.science.assessment.draws import Stock
from app.science.assessment.indices import agreeing, index_of
from app.science.assessment.pooling import LARGER_SHARE, PRODUCTION_SHARE, overfished

MIN_YEARS = 5
MIN_INDEX_VALUES = 2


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
    sizes: Sizes = field(default_factory=Sizes)
    # What has to be said of catches and indices that come from logbooks.
    of_logbooks: Sequence[Text] = ()


def build(job: Job[AssessmentSettings]) -> Setup:
    """The evidence, or an `InputError`."""
    data, settings = job.data, job.settings
    history = stock_catches(data, settings, min_years=MIN_YEARS)
    years = history.years
    plan = advice.plan(settings, years[-1], history.tonnes.tolist(), job.seed)
    check_index_names(data, indices=settings.indices, surveys=settings.surveys)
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
    sized = sizes.find(job, years, history.tonnes)
    stock = Stock(years[0], history.tonnes, indices, plan.interim_catch, settings.facts(), sized.depletion)
    spans, of_logbooks = [sorted(data.index[name]) for name in names], logbooks.cautions(data, settings.catch_series)
    unused, notes = [*unused, *sized.unused], [*history.notes, *sized.notes]
    found = Setup(stock, years, plan, names, spans, zeros, unused, notes, _judged(sized, stock, job.seed), of_logbooks)
    return with_stock(found, stock)


def _judged(sized: Sizes, stock: Stock, seed: int) -> Sizes:
    """Only a warning counts as a contradiction: an index that looks well may have missed the decline."""
    if not (sized.fit and stock.indices):
        return sized
    p, q = overfished(stock, sized.fit, seed)
    return replace(
        sized,
        fit=replace(sized.fit, contradicted=q > p and (sized.misses_index or (side(p), side(q)) == (False, True))),
    )


def with_stock(setup: Setup, stock: Stock) -> Setup:
    """With these facts and indices, and the share of the pool that they give to the production fit.

    Only that fit allows for indices that conflict, hold zeros, outlast the catches or contradict the sizes.
    """
    later = any(index.times[-1] >= len(stock.catch) for index in stock.indices)
    fit = setup.sizes.fit
    if fit:
        more = later or fit.contradicted or any(setup.zeros) or len(agreeing(stock.indices)) > 1
        fit = replace(fit, production_share=LARGER_SHARE if more else PRODUCTION_SHARE)
    return replace(setup, stock=stock, sizes=replace(setup.sizes, fit=fit))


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
