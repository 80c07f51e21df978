"""A catch-only assessment from start to end."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from app.core.i18n import Text, _
from app.core.tables import percent
from app.data.catches import stock_catches
from app.methods.base import Job, Outcome, Progress
from app.methods.biomass import cautions, status
from app.methods.catch_only import conflict
from app.methods.catch_only.priors import Setup
from app.methods.catch_only.result import CatchOnlyResult
from app.methods.catch_only.settings import CatchOnlySettings, chosen_index, prepare
from app.methods.results import Check
from app.science.catch_only import model, summary
from app.science.catch_only.conflict import strains
from app.science.posterior import Posterior
from app.science.results import Estimate
from app.science.stan import Attempt


@dataclass(frozen=True)
class Fitted:
    """A fit whose priors and catches can both be true."""

    attempt: Attempt
    posterior: Posterior
    strains: Mapping[str, float]


def fit(setup: Setup, index: Mapping[int, float], seed: int, progress: Progress | None = None) -> Fitted:
    """Sample, or raise `InputError` if the priors contradict the catches."""
    conflict.refuse_unreachable(setup)
    attempt = model.fit(setup, index, seed=seed, progress=progress)
    found = strains(setup, attempt.fit, indexed=bool(index))
    conflict.refuse_strained(setup, found)
    return Fitted(attempt, summary.posterior_of(setup, attempt.fit, seed), found)


def assess(job: Job[CatchOnlySettings]) -> Outcome[CatchOnlyResult]:
    """Fit the model, and say how much of the answer its priors gave."""
    setup = prepare(job.data, job.settings)
    name, index, notes = chosen_index(job.data, job.settings, setup.years)
    fitted = fit(setup, index, job.seed, job.progress)
    attempt, posterior = fitted.attempt, fitted.posterior
    rng = np.random.default_rng([job.seed, 1])
    prior = summary.prior_draws(setup, len(posterior.r), rng)
    influence = summary.influence(setup, prior, posterior)
    remedy = _("Narrow the range of r, check that the depletion ranges suit the catches, or try another seed.")
    agreement = conflict.check(setup, fitted.strains)
    reliance = _reliance(setup, influence[0], indexed=bool(index))
    catches, stated = setup.shape.reported.tolist(), {"start_depletion", "end_depletion"} - set(setup.priors.defaults)
    # An index that is not fitted still counts: it may contradict the one that is, or have found nothing.
    flagged = cautions.data_checks(catches, job.data.index, start_stated=bool(stated))
    flagged += cautions.unit_checks(job.settings, catches)
    warnings = [each.finding for each in (reliance, agreement) if each.verdict != "pass"]
    warnings += [*setup.warnings, *(each.finding for each in flagged)]
    if index:
        warnings.append(
            _("Even with an index, this status leans on the ranges that were assumed for the stock's size.")
        )
    result = CatchOnlyResult(
        **status.summarise(posterior, catches, job.settings, job.seed, doubts=cautions.doubts(flagged)),
        diagnostics=status.diagnose(attempt.convergence, remedy=remedy, warnings=warnings),
        checks=[
            status.convergence_check(attempt.convergence, remedy=remedy),
            agreement,
            reliance,
            _guesses(setup),
            *flagged,
        ],
        notes=[*stock_catches(job.data, job.settings, min_years=1).notes, *notes],
        priors=setup.priors,
        smoothed_catch=setup.shape.smoothed.tolist(),
        process_sd=Estimate.of(posterior.sigma),
        influence=influence,
        prior_p_overfished=summary.prior_p_overfished(setup.priors),
        rk_cloud=summary.rk_cloud(prior, posterior),
        index_fit=summary.index_fit(name, index, setup, attempt.fit, rng) if name else None,
        strain=sum(fitted.strains.values()),
    )
    return Outcome(result, posterior.to_draws(), attempt.fit.engine)


def _reliance(setup: Setup, end: summary.Influence, *, indexed: bool) -> Check:
    """Catches alone never make this pass: what moves the estimate off its range is then the other priors."""
    low, high = setup.priors.end_depletion
    values = {"year": setup.years[-1], "low": low, "high": min(high, 1), "overlap": percent(end.overlap)}
    finding: Text
    if indexed:
        finding = _(
            "The estimate for {year} overlaps its prior ({low:.0%}–{high:.0%} of unfished) by {overlap}, "
            "with the index fitted.",
            **values,
        )
    else:
        finding = _(
            "A catch-only status mostly reflects its priors. The stock was assumed to be at {low:.0%}–{high:.0%} of "
            "unfished in {year}, and the estimate overlaps that assumption by {overlap}.",
            **values,
        )
    learnt = indexed and end.overlap < summary.MAX_OVERLAP
    return Check(
        code="prior_influence",
        title=_("Weight of the priors"),
        verdict="pass" if learnt else "warning",
        finding=finding,
        meaning=_("Catches tell much about MSY, but a low catch can come from a small stock or from little fishing."),
        action=None if learnt else _("Read the sensitivity to the last year's range, and collect an abundance index."),
    )


def _guesses(setup: Setup) -> Check:
    names = {"r": _("the resilience"), "start_depletion": _("the start"), "end_depletion": _("the last year")}
    guessed = [words for name, words in names.items() if name in setup.priors.defaults]
    return Check(
        code="default_priors",
        title=_("Source of the priors"),
        verdict="warning" if guessed else "pass",
        finding=_("Defaults were used for: {names}.", names=guessed)
        if guessed
        else _("All three questions were answered."),
        meaning=_("The defaults are guesses from the shape of the catches, and they lean towards a depleted stock."),
        action=_("Answer the questions from surveys, lengths or fishers' knowledge, and run again.")
        if guessed
        else None,
    )
