"""When the age-structured assessment's draws are the simulated stocks, and the settings that then describe them."""

import numpy as np

from app.core.i18n import Text, _
from app.methods.mse.assessment import Assessment
from app.methods.mse.parts import Biology, Fleet, Recruitment
from app.methods.mse.settings import MseSettings
from app.science.mse.age_draws import AgeDraws


def biology(ages: AgeDraws) -> Biology:
    """The draws' medians."""
    names = {"k": "growth_k", "length_cv": "cv"} | {n: n for n in ("m", "linf", "t0", "l50", "weight_a", "weight_b")}
    medians = {name: float(np.median(getattr(ages, own))) for name, own in names.items()}
    # A maturity that was estimated may end above L∞, which the settings of a life history do not allow.
    rest = min(float(np.median(ages.l95)) - medians["l50"], (medians["linf"] - medians["l50"]) * 0.99)
    return Biology.model_validate(medians | {"l50_to_l95": max(rest, 0) or None, "spread": 0})


def fleet(given: Fleet, ages: AgeDraws) -> Fleet:
    """With the draws' median selectivity."""
    return given.model_copy(update={"lc50": float(np.median(ages.lc50)), "lc95": float(np.median(ages.lc95))})


def with_life_history(settings: MseSettings, assessment: Assessment | None) -> MseSettings:
    """With the assessment's life history, if it has one and the settings have none."""
    if settings.life_history or not (assessment and assessment.ages):
        return settings
    return settings.model_copy(update={"life_history": biology(assessment.ages)})


def overriding(settings: MseSettings) -> list[str]:
    """The settings that ask for another stock than the assessment's."""
    usual = Recruitment()
    given = {
        "depletion": settings.depletion is not None,
        "scale": settings.scale != "k",
        "fleet.effort": settings.fleet.effort is not None,
        "fleet.l5": settings.fleet.l5 is not None,
        "recruitment.steepness": settings.recruitment.steepness != usual.steepness,
        "recruitment.sigma": settings.recruitment.sigma != usual.sigma,
    }
    return [name for name, is_given in given.items() if is_given]


def note(settings: MseSettings, assessment: Assessment) -> Text:
    """What was made of the assessment's ages."""
    if names := overriding(settings):
        return _(
            "The assessment's numbers at age are not used, since these settings ask for another stock: {names}.",
            names=names,
        )
    taken = _(
        "Each simulation is one draw of the age-structured assessment, with its numbers at age, growth, selectivity "
        "and recruitment. They take the place of the life history and of “fleet.lc50”."
    )
    if assessment.status_of_ages is None:
        return taken
    picked = _("The draws are picked to follow the stock's status, but none lies outside that model's own range.")
    return _("{first} {second}", first=taken, second=picked)
