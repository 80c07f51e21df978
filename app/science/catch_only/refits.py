"""An assessment fitted again: under other beliefs about its last year, and with fewer years."""

from typing import Any

import numpy as np

from app.errors import CardumeError, InputError
from app.i18n import Text, _
from app.science import status
from app.science.catch_only.priors import LEVEL_NAMES, LEVELS, Range
from app.science.catch_only.result import Alternative, CatchOnlyResult, SensitivityResult
from app.science.method import Job, Source


def assessment(job: Job[Any]) -> Source:
    """The run that is being checked."""
    source = job.sources.get("assessment")
    if source is None or not isinstance(source.outcome.result, CatchOnlyResult):
        raise InputError(_("This check builds on a catch-only run. Give one as the source “assessment”."))
    if not source.outcome.result.diagnostics.converged:
        raise InputError(_("The assessment did not converge, so there is nothing to check."))
    return source


def sensitivity(job: Job[Any]) -> SensitivityResult:
    """One fit for each answer to “how heavily is it fished now?”, with everything else as it was."""
    source = assessment(job)
    own: CatchOnlyResult = source.outcome.result
    found = [
        Alternative(
            label=_("This assessment"),
            end_depletion=own.priors.end_depletion,
            own=True,
            depletion=own.estimates.depletion,
            msy=own.estimates.msy,
            f_over_fmsy=own.estimates.f_over_fmsy,
            status=own.status,
        )
    ]
    for number, (level, ends) in enumerate(LEVELS.items()):
        job.progress(number / len(LEVELS), LEVEL_NAMES[level])
        if ends != own.priors.end_depletion:
            found.append(_alternative(source, LEVEL_NAMES[level], ends))
    found.sort(key=lambda each: sum(each.end_depletion))
    points = [(sum(each.end_depletion) / 2, each.depletion.median) for each in found if each.depletion]
    slope = float(np.polyfit(*np.transpose(points), 1)[0]) if len(points) > 2 else None
    return SensitivityResult(alternatives=found, share_from_prior=slope)


def _alternative(source: Source, label: Text, ends: Range) -> Alternative:
    from app.science.catch_only.assess import fit

    found = Alternative(label=label, end_depletion=ends, own=False)
    try:
        fitted = fit(source.data, source.settings.model_copy(update={"end_depletion": ends}), source.seed)
    except InputError:
        return found.model_copy(update={"fault": _("Contradicts the catches or the other priors")})
    except CardumeError as error:
        return found.model_copy(update={"fault": error.messages[0]})
    if not fitted.attempt.convergence.converged:
        return found.model_copy(update={"fault": _("Did not converge")})
    posterior = fitted.posterior
    estimates = status.estimates(posterior)
    found.depletion, found.msy, found.f_over_fmsy = estimates.depletion, estimates.msy, estimates.f_over_fmsy
    found.status = status.kobe_status(posterior.years[-1], posterior.b_over_bmsy[:, -1], posterior.f_over_fmsy[:, -1])
    return found
