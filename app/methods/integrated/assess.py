"""A whole run: the fit, the status and advice, and the checks."""

from app.core.i18n import Text, _
from app.methods.base import Job, Outcome
from app.methods.biomass import cautions, status
from app.methods.integrated import checks
from app.methods.integrated.details import details
from app.methods.integrated.results import IntegratedResult
from app.methods.integrated.settings import IntegratedSettings
from app.methods.integrated.setup import build
from app.science.integrated import draws, sampling
from app.science.integrated.model import Model
from app.science.integrated.population import simulate

PROVISIONAL = _("This is a provisional answer from short chains. It is not the stock's status, and cannot be adopted.")
_EQUIVALENTS = _(
    "Biomass is that of the spawners, in proportion to their eggs, and k is its unfished size. F is the share of the "
    "vulnerable biomass that is caught. This model has no r: the one shown is that of the surplus production curve "
    "with the same MSY, B_MSY and k. Projections are by age."
)


def assess(job: Job[IntegratedSettings]) -> Outcome[IntegratedResult]:
    """Run `integrated`."""
    setup, settings, quick = build(job), job.settings, job.settings.provisional
    job.progress(0.0, _("Exploring the model"))
    begun = sampling.start(setup.model)
    model, sampled = begun.model, sampling.provisional(begun, job.seed)
    if not quick:
        sampled = sampling.converged(
            begun, sampled.normals, job.seed, lambda x, doing: job.progress(0.1 + 0.75 * x, doing)
        )
    job.progress(0.85, _("Projecting catches and trying other assumptions"))
    population = simulate(model, sampled.normals)
    posterior, catches = draws.posterior(model, population, setup.years[0]), model.catch.tolist()
    sound = sampled.convergence.converged and not quick
    others, dome = checks.alternatives(model, posterior, job.seed) if sound else ([], None)

    indices = {
        name: each for name, each in job.data.index.items() if settings.indices is None or name in settings.indices
    }
    of_data = cautions.data_checks(catches, indices, start_stated=settings.start_state is not None)
    fit = details(setup, model, population, sampled.convergence.ess_min)
    own = [*checks.fit_checks(model, population, setup.years), *checks.index_checks(fit["indices"]), *of_data]
    own += cautions.unit_checks(settings, catches)
    warnings = [each.finding for each in own if each.verdict == "fail" or each in of_data]
    diagnostics = status.diagnose(sampled.convergence, remedy=_remedy(model), warnings=warnings)
    if quick:
        diagnostics = diagnostics.model_copy(update={"converged": False, "warnings": [PROVISIONAL, *warnings]})
    else:
        own.insert(0, status.convergence_check(sampled.convergence, remedy=_remedy(model)))
    result = IntegratedResult(
        **status.summarise(posterior, catches, settings, job.seed, doubts=cautions.doubts(own)),
        **fit,
        diagnostics=diagnostics,
        checks=[*own, *([checks.selectivity_check(others, posterior)] if sound else [])],
        notes=[*setup.catch_notes, *setup.notes, *(each.words() for each in setup.unused), _EQUIVALENTS],
        assumed=setup.notes,
        provisional=quick,
        attempts=sampled.attempts,
        alternatives=others,
        dome=dome,
    )
    return Outcome(result, {**posterior.to_draws(), **draws.history(model, population)}, sampled.fit.engine)


def _remedy(model: Model) -> Text:
    """What to change, from the likeliest cause."""
    if not model.first_deviations:
        return _("With no recruitment deviations, very few stocks fit these catches. Leave “recruitment_sd” unset.")
    if any(model.biology[name].sd for name in ("m", "steepness", "linf", "k")):
        return _(
            "The data leave too much open. Fix “steepness”, “m” or “linf” at a number, state “start_state”, or add an "
            "index. Check also that the sizes are all from one gear."
        )
    return _("Check L∞, M and the catches against the sizes, state “start_state”, or try the other “selectivity”.")
