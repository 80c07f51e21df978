"""From records and settings to the index and its diagnostics."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from app.core.errors import AnalysisError, InputError
from app.core.i18n import Text, _
from app.data.catches import year_ranges
from app.data.observations import Observations, Yearly
from app.methods.base import Progress, unwatched
from app.methods.cpue import cautions, logbook, terms
from app.methods.cpue.results import CpueResult, Level, Series, Shift, StepResult, TermResult, Unused, title_of
from app.methods.cpue.settings import CpueSettings, Model
from app.methods.cpue.terms import Variable
from app.science.cpue import glm, indices, influence
from app.science.cpue.design import Mask, Term, crossed
from app.science.results import Array

# A delta model is proposed once any year has more zeros than this.
MOST_ZEROS = 0.05
# A chart shows a factor with more levels than this in groups, by their effects.
MOST_SHOWN_LEVELS, GROUPS = 40, 10


@dataclass(frozen=True)
class _Rows:
    """The records that the models use, among all of them."""

    chosen: list[Variable]
    unused: dict[str, Text]
    used: Mask
    dropped: int


def standardise(data: Observations, settings: CpueSettings, progress: Progress = unwatched) -> CpueResult:
    """The index. `data` are without their incomplete years."""
    choice = logbook.choose(data, settings)
    book = logbook.load(data, choice)
    rows = _rows(book, choice)
    year, rate = Term.factor(book.years[rows.used]), book.rate[rows.used]
    every, caught, years = [year, *(each.term(rows.used) for each in rows.chosen)], rate > 0, year.levels.tolist()
    names = ["year", *(each.name for each in rows.chosen)]

    def yearly(values: Iterable[float]) -> Yearly:
        return dict(zip(years, map(float, values), strict=True))

    progress(0.2, _("Adding the factors one by one"))
    steps, fit = _steps([term.take(caught) for term in every], np.log(rate[caught]), names)
    zeros, nominal = year.count(~caught) / year.sums(), year.sums(rate) / year.sums()
    model = settings.model or ("delta_lognormal" if zeros.max() > MOST_ZEROS else "lognormal")
    progress(0.5, _("Fitting the model"))
    size = indices.predict(fit, settings.weighting)
    chance = None if model == "lognormal" else indices.presence(every, caught, settings.weighting)
    found = dict(_models(model, fit, size, chance, rate[caught]))
    index, dispersion = found[model]
    positive = rows.used & (book.rate > 0)
    month = book.columns.get("month")
    months = month[rows.used & (month > 0)] if isinstance(month, np.ndarray) else np.empty(0)
    result = CpueResult(
        index=yearly(index.index),
        se=yearly(index.se),
        model=model,
        weighting=settings.weighting,
        series=choice.series,
        effort=choice.effort,
        factors=[each.name for each in rows.chosen if each.form != "linear"],
        linear=[each.name for each in rows.chosen if each.form == "linear"],
        proposed=[name for name in ("model", "factors") if getattr(settings, name) is None],
        records=len(rate),
        positive=int(caught.sum()),
        dropped=rows.dropped,
        records_by_year=dict(zip(years, year.sums().astype(int).tolist(), strict=True)),
        zero_share=yearly(zeros),
        raw=yearly(steps[0].index if chance is None else indices.scaled(np.log(nominal))),
        unstandardised=yearly(steps[0].index),
        nominal=yearly(nominal),
        rate=yearly(index.rate),
        rate_log_se=yearly(index.rate_log_se),
        probability=yearly(chance.probability) if chance else {},
        dispersion=dispersion,
        timing=round((float(months.mean()) - 0.5) / 12, 2) if len(months) else None,
        models={name: Series(index=yearly(each.index), se=yearly(each.se)) for name, (each, _phi) in found.items()},
        steps=[
            StepResult(term=name, index=yearly(step.index), aic=step.aic, deviance_share=step.deviance_share)
            for name, step in zip(names, steps, strict=True)
        ],
        terms=[_term(fit, n, each, positive, years) for n, each in enumerate(rows.chosen, 1)],
        unused=[Unused(name=name, reason=reason) for name, reason in rows.unused.items()],
        notes=[],
        warnings=[],
    )
    result.notes = list(cautions.notes(result, names, size, chance))
    result.warnings = list(cautions.warnings(result, choice, data.records[choice.series], MOST_ZEROS))
    return result


def _rows(book: logbook.Logbook, choice: logbook.Choice) -> _Rows:
    chosen, unused = terms.variables(book, choice)
    chosen, repeats = terms.without_repeats(chosen, _used(book, chosen)[0] & (book.rate > 0))
    used, whole = _used(book, chosen)
    return _Rows(chosen, unused | repeats, used, int((~whole).sum()))


def _used(book: logbook.Logbook, chosen: list[Variable]) -> tuple[Mask, Mask]:
    """The whole records of the years that have a catch, and the whole records of all years."""
    whole = np.logical_and.reduce([~np.isnan(book.rate), *(each.codes >= 0 for each in chosen)])
    fished = np.bincount(book.years, whole & (book.rate > 0)) > 0
    if fished.sum() < logbook.MIN_YEARS:
        raise InputError(
            _(
                "An index needs two years with records that have a catch, an effort and every factor. There are: "
                "{years}.",
                years=year_ranges(np.flatnonzero(fished).tolist()) or "–",
            )
        )
    return whole & fished[book.years], whole


def _steps(positive: list[Term], log_rate: Array, names: list[str]) -> tuple[list[influence.Step], glm.Fit]:
    try:
        steps, fit = influence.steps(positive, log_rate)
    except influence.ConfoundedError as error:
        raise InputError(
            _(
                "The years cannot be told from “{name}”: some years share none of its levels with the others, as "
                "when a whole fleet is replaced. Add records that link them, make an index of each period, or "
                "leave it out of the setting “factors”.",
                name=title_of(names[error.term]),
            )
        ) from None
    if fit.freedom < 1:
        raise InputError(
            _(
                "{n:,} records with a catch are too few for {coefficients:,} coefficients. Add records, or use fewer "
                "factors.",
                n=len(log_rate),
                coefficients=fit.design.rank,
            )
        )
    return steps, fit


def _models(
    model: Model, fit: glm.Fit, size: indices.Prediction, chance: indices.Presence | None, rate: Array
) -> Iterator[tuple[Model, tuple[indices.Index, float]]]:
    """The chosen model's index and dispersion, and those of the delta models that stand beside it."""
    plain = indices.delta(size, chance, log_variance=fit.dispersion)
    yield "lognormal" if chance is None else "delta_lognormal", (plain, fit.dispersion)
    if chance is None:
        return
    other: Model = "lo" if model == "lo" else "delta_gamma"
    try:
        if model == "lo":
            yield other, (indices.lo(fit, chance), fit.dispersion)
        else:
            gamma = glm.gamma(fit, rate)
            yield other, (indices.delta(indices.predict(gamma, size.weighting), chance), gamma.dispersion)
    except glm.DivergedError:
        if model == other:
            raise AnalysisError(_("This model has no answer for these records. Try the delta-lognormal.")) from None


def _term(fit: glm.Fit, n: int, variable: Variable, positive: Mask, years: list[int]) -> TermResult:
    year, term = fit.design.terms[0], fit.design.terms[n]
    logs, shift = influence.log_influence(fit, n), influence.shift(fit, n, entrants=variable.role == "vessel")
    grouping, levels, slope = variable.levels(positive), list[Level](), None
    labels = [Text.verbatim(variable.labels[code]) for code in grouping.levels.tolist()]
    if variable.values is None:
        effects, errors = influence.effects(fit, n)
        columns = zip(labels, term.sums().tolist(), np.exp(effects).tolist(), errors.tolist(), strict=True)
        levels = [Level(name=name, records=int(rows), effect=effect, se=se) for name, rows, effect, se in columns]
        if term.size > MOST_SHOWN_LEVELS:
            grouping = Term.factor((effects.argsort().argsort() * GROUPS // term.size)[term.codes])
            labels = [Text.verbatim(str(group + 1)) for group in range(GROUPS)]
        elif variable.role in ("vessel", "skipper"):
            grouping = Term.factor(effects.argsort().argsort()[term.codes])
            levels = [levels[at] for at in effects.argsort()]
    else:
        slope = float(fit.coefficients[n][0] * np.ptp(term.part(np.ones(1))) / np.ptp(variable.values[positive]))
    groups = levels
    if len(levels) != grouping.size:
        part, counts = term.part(fit.coefficients[n]), grouping.sums()
        means = zip(labels, counts.tolist(), np.exp(grouping.sums(part) / counts - part.mean()).tolist(), strict=True)
        groups = [Level(name=name, records=int(rows), effect=effect, se=None) for name, rows, effect in means]
    shares = crossed(year, grouping) / year.sums()[:, None]
    return TermResult(
        name=variable.name,
        role=variable.role,
        form=variable.form,
        influence=dict(zip(years, np.exp(logs).tolist(), strict=True)),
        overall=influence.overall(logs),
        trend=influence.trend(logs),
        shift=Shift(year=years[shift.start - 1], ratio=shift.ratio, newcomers=shift.newcomers),
        slope=slope,
        levels=levels,
        groups=groups,
        shares=dict(zip(years, shares.round(4).tolist(), strict=True)),
    )
