"""The checks of an operating model, in words."""

from app.core.errors import InputError
from app.core.i18n import Text, _
from app.methods.mortality.plausibility import doubts, quoted
from app.methods.mse.assessment import Assessment
from app.methods.mse.conditioning import life_history_of
from app.methods.mse.settings import MseSettings
from app.methods.results import Check
from app.science.mortality.plausibility import typical_weight_a
from app.science.mse.checks import cap_grade, capped, catch_match, misses, too_many_miss
from app.science.mse.parts import middle
from app.science.mse.simulator import Simulator
from app.science.results import Array, Estimate
from app.science.tac.inputs import catch_sizes


def depletion_reached(simulator: Simulator) -> Check:
    """Refuses a model in which too many simulations miss their depletion."""
    model, (above, below) = simulator.model, misses(simulator)
    values = {"n": above + below, "total": model.simulations}
    finding = _("All {total:,} simulations reach their depletion.", **values)
    action = None
    if above > below:
        action = _(
            "Even the highest F leaves too many fish. Look at “depletion”, “fleet.max_f”, “fleet.effort”, "
            "“historical_years” and the fleet's selectivity."
        )
    elif below:
        action = _("Even no fishing leaves too few fish. Look at “depletion” and “recruitment.sigma”.")
    if action:
        finding = _("The depletion cannot be reached in {n:,} of {total:,} simulations.", **values)
        if too_many_miss(simulator):
            raise InputError(_("{first} {second}", first=finding, second=action))
    return Check(
        code="depletion_reached",
        title=_("Starting point"),
        verdict="warning" if action else "pass",
        finding=finding,
        meaning=_("A simulation that cannot reach its depletion is kept, and starts as near to it as it can."),
        action=action,
    )


def overfishing_possible(simulator: Simulator) -> Check:
    """Where F_MSY is above the cap on F, every procedure looks safe."""
    share, cap = capped(simulator), simulator.model.max_f
    return Check(
        code="overfishing_possible",
        title=_("Cap on F"),
        verdict=cap_grade(share),
        finding=_("F_MSY is above the cap on F ({cap:g}) in {share:.1%} of simulations.", cap=cap, share=share)
        if share
        else _("F_MSY is under the cap on F ({cap:g}) in every simulation.", cap=cap),
        meaning=_("Where the cap is under F_MSY no procedure can overfish, so all look safer than they are."),
        action=_("Raise “fleet.max_f”, or check the selectivity and steepness.") if share else None,
    )


def history_matches(simulator: Simulator, real: Array) -> Check:
    """Procedures start from the real catches, so a simulated stock that gave more flatters them."""
    match, total, recent = catch_match(simulator, real)
    close, values = match == "close", {"total": total, "recent": recent}
    if close:
        meaning = _("The simulated stock is about as productive as the real catches imply.")
    elif match == "above":
        meaning = _("The simulated stock gives more than the real one did, so catch limits look safer than they are.")
    else:
        meaning = _("The simulated stock gives less than the real one did, so catch limits look riskier than they are.")
    if not close and (assessed := simulator.model.assessed) and not (assessed.match_catches or assessed.ages):
        both = _("The objectives must therefore also hold in a stock resized to the real catches.")
        meaning = _("{first} {second}", first=meaning, second=both)
    return Check(
        code="history_matches",
        title=_("Match with the real catches"),
        verdict="pass" if close else "warning",
        finding=_(
            "Simulated catches are {total:.0%} of the real ones in total, and {recent:.0%} in the last 5 years.",
            **values,
        ),
        meaning=meaning,
        action=None if close else _("Check the life history and the selectivity against the assessment."),
    )


def resized_matches(resized: Simulator, real: Array) -> list[Check]:
    """Resizing mends the total, but not a history of another shape. Empty where that was enough."""
    check = history_matches(resized, real)
    changes = {
        "code": "resized_matches",
        "title": _("Match of the resized stock"),
        "finding": _("Resizing does not remove the mismatch. {finding}", finding=check.finding),
    }
    return [] if check.verdict == "pass" else [check.model_copy(update=changes)]


def converged(assessment: Assessment) -> Check:
    """Draws that did not converge say nothing reliable about depletion."""
    good = assessment.converged
    return Check(
        code="assessment_converged",
        title=_("Assessment"),
        verdict="pass" if good else "fail",
        finding=_("The assessment converged.") if good else _("The assessment did not converge."),
        meaning=_("The size and depletion of the simulated stock come from its draws."),
        action=None if good else _("Run the assessment again with more draws, and build on that run."),
    )


def plausible(settings: MseSettings, assessment: Assessment | None) -> list[Check]:
    """A check for each setting that does not fit the others or the data. A range is judged by its middle."""
    biology = life_history_of(settings)
    spans = {name: getattr(biology, name) for name in ("m", "linf", "k", "t0", "l50", "max_age", "weight_a")}
    spans |= {name: getattr(settings.fleet, name) for name in ("l5", "full_selection", "lc50", "lc95")}
    values = {name: span and middle(span) for name, span in spans.items()}
    values["l95"] = biology.l50_to_l95 and middle(biology.l50) + middle(biology.l50_to_l95)
    values["typical_weight_a"] = typical_weight_a(middle(biology.weight_b), middle(biology.linf))
    if assessment:
        values |= catch_sizes(assessment.catches, settings.last_tac) | {"fmsy": Estimate.of(assessment.fmsy).median}
    return [
        Check(
            code="settings_plausible",
            title=_("Units of the settings"),
            verdict="fail" if impossible else "warning",
            finding=finding,
            meaning=_("With a wrong value, the procedures are tried on another stock than yours."),
        )
        for finding, impossible in doubts(values, l95=quoted("l50 + l50_to_l95")).items()
    ]


def zero_index(finding: Text) -> Check:
    """An index that lately found nothing."""
    meaning = _("The simulated index is never zero, so the procedures were not tried on such data.")
    return Check(code="zero_index", title=_("Index"), verdict="warning", finding=finding, meaning=meaning)
