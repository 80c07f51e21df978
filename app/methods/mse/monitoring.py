"""The procedures as they would run on one stock's data, and the data that the others would need."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from app.core.i18n import Text, _
from app.data.observations import Observations
from app.methods.mse import age_structured, ices, own_data, tac
from app.methods.mse.assessment import Assessment
from app.methods.mse.conditioning import life_history_of
from app.methods.mse.procedures import PROCEDURES, cardume_procedure, ices_procedures
from app.methods.mse.results import Calculation
from app.methods.mse.rules import chosen
from app.methods.mse.settings import MseSettings
from app.science.assessment.facts import NO_FACTS
from app.science.mse.ices import Options, calculate
from app.science.mse.parts import middle
from app.science.mse.procedures import Procedure

if TYPE_CHECKING:
    from app.science.mse.simulator import Simulator

# Mean lengths, over the reference, that differ by no more than this share count as alike.
_LENGTHS_ALIKE = 0.1


def bases_for(settings: MseSettings, assessment: Assessment | None) -> dict[str, Procedure]:
    """The built-in procedures as they are simulated.

    ICES's rules carry on from the real index, with the trigger and harvest rate that it gives today. One that the
    stock lacks the data for is simulated with an index of every year.
    """
    options = ices.options_of(settings, assessment.data if assessment else Observations())
    plain = replace(options, index_trigger=None, harvest_rate=None, loss_year=None, reference_years=None, discards={})
    bases = PROCEDURES | {
        name: replace(each, recorded=False, index_years=1) for name, each in ices_procedures(plain).items()
    }
    survey = assessment is not None and own_data.followed_index(settings, assessment) in assessment.surveys
    bases |= cardume_procedure(
        settings.cardume_simulations, survey=survey, facts=assessment.facts if assessment else NO_FACTS
    )
    if not own_data.has_index(settings, assessment):
        return bases
    if assessment is None:
        return bases | ices_procedures(options)
    asked = {each.ices_rule for each in chosen(settings.procedures, settings.rules).values()}
    rules: dict[str, Procedure] = {name: each for name, each in ices_procedures(options).items() if name in asked}
    if not rules:
        return bases
    calculations = tac.today(age_structured.with_life_history(settings, assessment), rules, assessment, 0).ices
    for name, today in calculations.items():
        kept = replace(options, index_trigger=today.index_trigger, harvest_rate=today.harvest_rate)
        bases[name] = ices_procedures(kept)[name]
    return bases


def length_notes(today: Calculation, options: Options, simulator: "Simulator") -> list[Text]:
    """A fleet whose selectivity is not the real one shows rfb another fishing pressure than the real lengths do."""
    # A sample with no animal from Lc up has no mean.
    f = float(np.median(np.nan_to_num(calculate("rfb", simulator.first_seen(), options).f)))
    if today.f is None or abs(f / today.f - 1) <= _LENGTHS_ALIKE:
        return []
    return [
        _(
            "The mean length is {real:.0%} of rfb's reference in the real samples, and {simulated:.0%} in the "
            "simulated ones, so rfb was not tried as it would act. Check the fleet's selectivity and the growth.",
            real=today.f,
            simulated=f,
        )
    ]


def needs(procedures: Mapping[str, Procedure], settings: MseSettings, assessment: Assessment | None) -> dict[str, Text]:
    """Why the stock's data cannot drive a procedure from year to year, for those that they cannot."""
    index, lengths = own_data.has_index(settings, assessment), own_data.has_lengths(settings, assessment)
    depletion, k = own_data.follows_depletion(settings, assessment), middle(life_history_of(settings).k)
    found = {}
    for name, each in procedures.items():
        wanted = []
        if "depletion" in each.needs and not each.once and not depletion:
            wanted.append(
                _("an assessment from a yearly index or yearly sizes, since catches alone cannot follow the depletion")
            )
        if (each.index_years or each.ices_rule) and not index:
            wanted.append(_("a yearly index"))
        elif (settings.index_history or each.index_years) < each.index_years:
            wanted.append(_("{n} years of an index", n=each.index_years))
        if each.lengths == "always" and not lengths:
            wanted.append(_("yearly lengths of the catch"))
        elif each.lengths == "once" and not (assessment.data.lengths if assessment else lengths):
            wanted.append(_("lengths of the catch"))
        if reason := ices.unsuited(each.ices_rule, k) or (wanted and _("Needs {inputs}.", inputs=wanted)):
            found[name] = reason
    return found
