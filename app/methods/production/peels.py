"""The slow checks. Refits without the last years give both the retrospective analysis and the hindcast."""

from app.core.errors import InputError
from app.core.i18n import Text, _
from app.core.tables import Cell, Column, Table
from app.core.validation import Strict, setting
from app.data.public import public
from app.data.seasons import for_analysis
from app.methods.base import Job, Outcome, Source
from app.methods.biomass.report import checks_table
from app.methods.biomass.retrospective import PEELS, retrospective_check, retrospective_table
from app.methods.production.checklist import line
from app.methods.production.results import ProductionResult
from app.methods.production.setup import MIN_YEARS, build
from app.methods.results import Check
from app.science.biomass.retrospective import Retrospective, retrospective
from app.science.posterior import Posterior
from app.science.production.fit import Fitted, fit
from app.science.production.hindcast import Hindcast, forecast, hindcast, skill
from app.science.production.model import Model
from app.science.results import Result
from app.science.stan import SamplingError


class ChecksSettings(Strict):
    """The slow checks of a production run."""

    peels: int = setting(PEELS, _("Years to drop"), _("One more in each refit."), advanced=True, ge=1, le=15)


@public("checks retrospective hindcasts notes")
class ChecksResult(Result):
    """Two more lines for the run's checklist, and what is behind them."""

    checks: list[Check]
    retrospective: Retrospective
    hindcasts: list[Hindcast]
    notes: list[Text]


def assessment_of(job: Job[ChecksSettings]) -> Source:
    """The run to be checked."""
    source = job.sources.get("assessment")
    if source is None or not isinstance(source.outcome.result, ProductionResult):
        raise InputError(_("These checks need a production run, as the source “assessment”."))
    if not source.outcome.result.diagnostics.converged:
        raise InputError(_("The production run did not converge, so there is nothing to check."))
    return source


def run_checks(job: Job[ChecksSettings]) -> Outcome[ChecksResult]:
    """Run `production-checks`."""
    source = assessment_of(job)
    model, _notes = build(for_analysis(source.data), source.settings)
    ends = range(model.years[-1] - 1, model.years[-1] - 1 - job.settings.peels, -1)
    posteriors: dict[int, Posterior | None] = {}
    forecasts: dict[int, dict[str, float]] = {}
    engine = source.outcome.engine
    for number, year in enumerate(ends):
        job.progress(number / len(ends), _("Refitting with the data up to {year}", year=year))
        fitted = _refit(model, year, source.seed + number + 1)
        posteriors[year] = fitted.posterior if fitted else None
        if fitted:
            forecasts[year + 1] = forecast(fitted, model.catch[len(fitted.model.years)])
            engine = fitted.attempt.fit.engine
    full = Posterior.from_draws(source.outcome.draws)
    found = retrospective(full, posteriors, short_lived=source.settings.short_lived)
    least = min(3, job.settings.peels)
    scored = {index.name: hindcast(index, model.years, forecasts, least) for index in model.indices}
    hindcasts = [each for each in scored.values() if each]
    notes = []
    if left_out := [name for name, each in scored.items() if not each]:
        notes.append(_("Left out of the hindcast, for too few recent values that change: {names}.", names=left_out))
    if model.depletion and model.depletion[0] > ends[-1]:
        notes.append(_("Refits that end before {year} lack the prior on its depletion.", year=model.depletion[0]))
    checks = [retrospective_check(found), _hindcast_check(hindcasts)]
    return Outcome(ChecksResult(checks=checks, retrospective=found, hindcasts=hindcasts, notes=notes), engine=engine)


def _refit(model: Model, year: int, seed: int) -> Fitted | None:
    if year - model.years[0] + 1 < MIN_YEARS or not (shorter := model.until(year)).indices:
        return None
    try:
        fitted = fit(shorter, seed=seed)
    except SamplingError:
        return None
    return fitted if fitted.attempt.convergence.converged else None


def _hindcast_check(hindcasts: list[Hindcast]) -> Check:
    values = [_("{mase:.2f} for {name}", mase=each.mase, name=each.name) for each in hindcasts]
    return line(
        "hindcast",
        _("The model can forecast"),
        skill(hindcasts),
        _("MASE is {values}.", values=values) if values else _("No index is recent enough for this to be tested."),
        _("Each recent index value is forecast from the years before it. A MASE under 1 beats “same as last time”."),
        _("Do not lean on the projections: set the catch for a short period, and assess again with new index values."),
    )


def tables(result: ChecksResult) -> list[Table]:
    """The two verdicts, the biases and the forecasts."""
    columns = [Column(_("Index"), "text"), Column(_("Year"), "year"), Column(_("Observed")), Column(_("Forecast"))]
    columns += [Column(_("Same as last time")), Column(_("MASE"), "ratio")]
    rows: list[list[Cell]] = [
        [each.name, *row, each.mase]
        for each in result.hindcasts
        for row in zip(each.years, each.observed, each.forecast, each.naive, strict=True)
    ]
    hindcasts = [Table("hindcast", _("Hindcast"), columns, rows)] if rows else []
    return [checks_table(result.checks), retrospective_table(result.retrospective), *hindcasts]
