"""A whole run: the fit in Stan, its correction, the status, the advice and the answer."""

from app.core.i18n import _
from app.methods.assessment import cautions, evidence, size_cautions, sizes
from app.methods.assessment.assumptions import assumptions
from app.methods.assessment.given import given
from app.methods.assessment.results import Answer, AssessmentResult, Remark, side
from app.methods.assessment.settings import AssessmentSettings
from app.methods.assessment.setup import build
from app.methods.base import Job, Outcome
from app.methods.biomass import status
from app.methods.biomass.cautions import unit_checks
from app.science import stan
from app.science.assessment import advice, pooling, sampling
from app.science.assessment.approximation import Approximation
from app.science.results import Array


def assess(job: Job[AssessmentSettings]) -> Outcome[AssessmentResult]:
    """Run `assessment`."""
    setup, attempts = build(job), []

    def in_stan(guide: Approximation) -> Array:
        sampled = sampling.sample(guide, seed=job.seed)
        attempts.append(sampled.attempt)
        return sampled.parameters

    job.progress(0.0, _("Sampling"))
    posterior = pooling.posterior(setup.stock, setup.sizes.fit, job.seed, in_stan)
    job.progress(0.6, _("Projecting catches and trying other assumptions"))
    rule = advice.Rule.of(posterior, setup.stock.indices, setup.sizes.fit or setup.stock.depletion)
    catches, future = setup.stock.catch.tolist(), setup.plan.future(posterior)
    summary = status.summarise(posterior, catches, job.settings, job.seed)
    advised = advice.advise(future, setup.plan, rule)
    found, summary["advice"] = summary["status"], advised
    if job.settings.catch_options is None:
        rows = {row.catch: row for row in [*summary["tac_table"], future.row(advised.recommended_catch)]}
        summary["tac_table"] = [rows[catch] for catch in sorted(rows)]
    units = unit_checks(job.settings, catches)
    warned = [*(Remark(code=each.code, text=each.finding) for each in units), *cautions.cautions(setup, job.settings)]
    dome_cautions, dome_notes = size_cautions.dome(setup, posterior)
    warned += [*size_cautions.cautions(setup), *dome_cautions]
    answer = Answer(
        verdict=found.colour,
        overfished=side(found.p_overfished),
        overfishing=side(found.p_overfishing),
        trust=cautions.trust(setup, warned),
        evidence=evidence.evidence(setup, posterior, _catch_name(job)),
        assumptions=assumptions(setup, job.settings, advised, found.p_overfished),
        given=list(given(setup, job.settings)),
        cautions=warned,
        further_data=cautions.further_data(setup, warned),
    )
    worst = stan.Convergence(
        max(each.convergence.rhat_max for each in attempts),
        min(each.convergence.ess_min for each in attempts),
        sum(each.convergence.divergences for each in attempts),
    )
    remedy = _("Check the catches and indices for a wrong unit or a mistyped value, or run again with another seed.")
    result = AssessmentResult(
        **summary,
        diagnostics=status.diagnose(worst, remedy=remedy, warnings=[each.text for each in warned]),
        checks=[status.convergence_check(worst, remedy=remedy), *units],
        notes=[*setup.notes, *dome_notes],
        answer=answer,
        indices=evidence.scaled_indices(setup, posterior),
    )
    return Outcome(result, {**posterior.to_draws(), **sizes.kept_draws(setup.sizes)}, attempts[0].fit.engine)


def _catch_name(job: Job[AssessmentSettings]) -> str:
    """The series that the catches came from."""
    settings = job.settings
    default = settings.catch_series or next(name for name, series in job.data.catch.items() if series)
    return ", ".join(dict.fromkeys(row.source or default for row in settings.catch_scenario or ())) or default
