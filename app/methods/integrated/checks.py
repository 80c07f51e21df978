"""The model's own lines of the checklist, and how far other assumptions move its answer."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from app.core.i18n import Text, _
from app.core.tables import percent
from app.data.catches import year_ranges
from app.methods.integrated.results import Alternative, IndexFit
from app.methods.results import Check
from app.science import stan
from app.science.biomass.cautions import conflict
from app.science.integrated import coordinates, draws, sampling
from app.science.integrated.model import Model, Prior
from app.science.integrated.population import Population, simulate
from app.science.posterior import Posterior
from app.science.results import Array, Estimate
from app.science.rounding import three_digits

# A series whose years are each worth fewer animals than this fits badly.
POOR_FIT = 10.0
# A year in which the typical draw takes more than this share of the vulnerable stock strains the model.
STRAINED = 0.85
# Short chains that disagree by more than this give no alternative.
ROUGH_RHAT = 1.3


def _alternative(code: Literal["dome", "logistic", "no_deviations"], other: Posterior, own: Posterior) -> Alternative:
    depletion, b, msy = (float(np.median(x)) for x in (other.depletion[:, -1], other.b_over_bmsy[:, -1], other.msy))
    supposing = {
        "dome": _("If the gear missed the largest animals (dome-shaped selectivity)"),
        "logistic": _("If the gear caught the largest animals fully (logistic selectivity)"),
        "no_deviations": _("If recruitment followed its curve exactly"),
    }
    text = _(
        "{supposing}, the age-structured model would put the stock at about {other} of unfished in place of {own}, "
        "and MSY at {msy:,.12g} t in place of {own_msy:,.12g} t.",
        supposing=supposing[code],
        other=percent(round(depletion, 2)),
        own=percent(round(float(np.median(own.depletion[:, -1])), 2)),
        msy=three_digits(msy),
        own_msy=three_digits(float(np.median(own.msy))),
    )
    return Alternative(code=code, depletion=depletion, b_over_bmsy=b, msy=msy, text=text)


def alternatives(model: Model, own: Posterior, seed: int) -> tuple[list[Alternative], Estimate | None]:
    """The other shape of selectivity, and no deviations; and the depletion under a dome. What fails is left out."""

    def fitted(changed: Model, normals: Array) -> Posterior:
        return draws.posterior(changed, simulate(changed, normals), own.years[0])

    found, dome, other = [], None, replace(model, dome=not model.dome)
    try:
        quick = sampling.provisional(sampling.start(other, weigh=False), seed)
    except stan.SamplingError:
        quick = None
    if quick and quick.convergence.rhat_max < ROUGH_RHAT:
        posterior = fitted(other, quick.normals)
        found.append(_alternative("dome" if other.dome else "logistic", posterior, own))
        dome = Estimate.of(posterior.depletion[:, -1]) if other.dome else None
    if model.first_deviations:
        steady = replace(model, biology={**model.biology, "recruitment_sd": Prior.fixed(0.0)})
        if coordinates.is_mode(steady, mode := coordinates.mode(steady)):
            found.append(_alternative("no_deviations", fitted(steady, mode[None]), own))
    return found, dome


def selectivity_check(found: Sequence[Alternative], own: Posterior) -> Check:
    """A warning if the other shape would put the stock on the other side of B_MSY, or could not be fitted."""
    other = next((each for each in found if each.code != "no_deviations"), None)
    same = other is not None and (other.b_over_bmsy < 1) == (np.median(own.b_over_bmsy[:, -1]) < 1)
    return Check(
        code="selectivity",
        title=_("The status holds under the other selectivity"),
        verdict="pass" if same else "warning",
        finding=other.text if other else _("A quick fit with the other shape of selectivity did not settle."),
        meaning=_(
            "Few large animals can mean heavy fishing, or a gear that misses them. Sizes alone cannot tell which."
        ),
        action=None
        if same
        else _("Run it with the other “selectivity”, and compare sizes from another gear or a survey."),
    )


def index_checks(indices: Sequence[IndexFit]) -> list[Check]:
    """An index's extra error is estimated, so the model can set aside one that contradicts the sizes, and converge."""

    def missed(each: IndexFit) -> bool:
        years = np.array(each.years, float)
        return conflict((years, np.log(each.observed)), (years, np.log(each.expected.median)))

    if not (names := [each.name for each in indices if missed(each)]):
        return []
    failed = Check(
        code="missed_index",
        title=_("The model follows the indices"),
        verdict="fail",
        finding=_("The age-structured model does not follow the trend of {names}.", names=names),
        meaning=_("Where an index and the other data disagree, the model takes the index for noise."),
        action=_("Check the index, and whether the gear or the sampling changed. Fit them in separate runs."),
    )
    return [failed]


def fit_checks(model: Model, population: Population, years: Sequence[int]) -> list[Check]:
    """Whether the model follows the sizes, and can take the catches."""
    found = []
    if model.compositions:
        least = min(each.most_effective for each in model.compositions)
        advice: Text = _("Check growth, and whether the gear or the sampling changed. Leave out years of another gear.")
        found.append(
            Check(
                code="sizes",
                title=_("The model follows the sizes"),
                verdict="pass" if least >= POOR_FIT else "warning",
                finding=_("In the series that fits worst, a year counts as at most {n:.0f} animals.", n=least),
                meaning=_(
                    "Animals caught together are alike, so a sample counts as 50 at most, and less if it fits badly."
                ),
                action=None if least >= POOR_FIT else advice,
            )
        )
    harvest = np.median(population.harvest, axis=0)
    strained = [year for year, share in zip(years, harvest, strict=True) if share > STRAINED]
    found.append(
        Check(
            code="catches",
            title=_("The stock can give the catches"),
            verdict="fail" if strained else "pass",
            finding=_("Nearly every animal that the gear can take is caught in {years}.", years=year_ranges(strained))
            if strained
            else _("At most {share:.0%} of the vulnerable stock is caught in a year.", share=harvest.max()),
            meaning=_(
                "A catch that nearly empties the stock usually means that the sizes and the biology do not agree."
            ),
            action=_("Check those catches, L∞ and M, or try a dome-shaped selectivity.") if strained else None,
        )
    )
    return found
