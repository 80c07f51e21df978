"""What a manager can say of a stock. Every question may be left unanswered."""

from collections.abc import Mapping
from typing import Any, Literal

from app.core.i18n import Text, _
from app.core.validation import setting
from app.data.catches import CatchChoice
from app.methods.assessment.groups import GROUPS, Group, resilience_by_mortality
from app.methods.biomass.advice import AdviceSettings
from app.methods.mortality.life_history import GivenLifeHistory, life_history_setting
from app.science.assessment.facts import Facts, StartState
from app.science.resilience import Resilience

ResilienceSource = Literal["resilience", "natural_mortality", "group"]

START_STATES: dict[StartState, Text] = {
    "unfished": _("No, or hardly at all"),
    "lightly_fished": _("Yes, lightly"),
    "heavily_fished": _("Yes, heavily"),
}
RESILIENCES: dict[Resilience, Text] = {
    "very_low": _("Very slowly, like a shark"),
    "low": _("Slowly, like a grouper"),
    "medium": _("At a middling pace, like a hake"),
    "high": _("Quickly, like a shrimp"),
}
SELECTIVITIES = {"logistic": _("No"), "dome": _("Yes")}
PRESETS = {"brazil_lobster": _("Brazilian lobster (CeDePesca 2014)")}
# The labels of each question's answers, where they are not yes and no.
ANSWERS: dict[str, Mapping[Any, Text]] = {
    "start_state": START_STATES,
    "resilience": RESILIENCES,
    "selectivity": SELECTIVITIES,
    "preset": PRESETS,
}
QUESTIONS = {
    "start_state": _("Had the stock been fished before the record starts?"),
    "resilience": _("How fast does this animal recover from fishing?"),
    "effort_reduced": _("Has fishing effort fallen by half or more since the largest catches?"),
    "limit_enforced": _("Has a limit on catch or effort been enforced?"),
    "surveys": _("Which indices are scientific surveys?"),
    "gear_improved": _("Have boats or gear become much better at catching it?"),
    "hyperstable": _("Can fishers keep their catch rates up while the stock falls?"),
    "selectivity": _("Do the largest animals escape the gear, or live where nobody fishes?"),
    "preset": _("Is it a stock whose biology and size classes Cardume knows?"),
}


class AssessmentSettings(CatchChoice, AdviceSettings):
    """Unset means unknown, and the result lists what was assumed in its place."""

    group: Group | None = setting(
        None,
        _("What animal is it?"),
        _("It gives the resilience, from a model-written table, unless you state that or the natural mortality."),
        labels={name: label for name, (label, _resilience) in GROUPS.items()},
    )
    start_state: StartState | None = setting(None, QUESTIONS["start_state"], labels=START_STATES)
    effort_reduced: bool | None = setting(
        None, QUESTIONS["effort_reduced"], _("As after a quota, a closure or the loss of a market.")
    )
    limit_enforced: bool | None = setting(None, QUESTIONS["limit_enforced"], _("For most of the last ten years."))
    gear_improved: bool | None = setting(
        None, QUESTIONS["gear_improved"], _("Say no if the CPUE is already standardised for it.")
    )
    hyperstable: bool | None = setting(
        None, QUESTIONS["hyperstable"], _("As when they fish on schools or spawning aggregations.")
    )
    resilience: Resilience | None = setting(
        None,
        QUESTIONS["resilience"],
        _("FishBase and SeaLifeBase list it as “resilience”."),
        labels=RESILIENCES,
        advanced=True,
    )
    natural_mortality: float | None = setting(
        None,
        _("Natural mortality, M"),
        _("It gives the resilience, unless you state that."),
        ge=0.01,
        le=5,
        unit=_("per year"),
        advanced=True,
    )
    indices: list[str] | None = setting(
        None, _("Indices to use"), _("By default, all of them."), advanced=True, max_length=100
    )
    surveys: list[str] | None = setting(
        None,
        QUESTIONS["surveys"],
        _("By default, those whose names say so. Any other index is taken as a CPUE."),
        advanced=True,
        max_length=100,
    )
    life_history: GivenLifeHistory = life_history_setting()
    preset: Literal["brazil_lobster"] | None = setting(
        None, QUESTIONS["preset"], _("With that, its sizes count as evidence too."), labels=PRESETS, advanced=True
    )
    selectivity: Literal["logistic", "dome"] | None = setting(
        None, QUESTIONS["selectivity"], _("It matters only where sizes count."), labels=SELECTIVITIES, advanced=True
    )
    sizes: Literal["integrated", "simple"] = setting(
        "integrated",
        _("How sizes count"),
        labels={
            "integrated": _("Through the age-structured model, where it can run"),
            "simple": _("Only through the lengths' own status or the cohort analysis"),
        },
        advanced=True,
    )
    integrated: dict[str, Any] | None = setting(
        None, _("Further settings of the age-structured model"), advanced=True, widget="json"
    )
    lengths: dict[str, Any] | None = setting(
        None, _("Further settings of the status from lengths"), advanced=True, widget="json"
    )
    cohort: dict[str, Any] | None = setting(
        None,
        _("Settings of the cohort analysis"),
        _("With them, the catch by age or size class counts as evidence too."),
        advanced=True,
        widget="json",
    )

    def resiliences(self) -> dict[ResilienceSource, Resilience]:
        """The class that each setting gives, from the one that counts most. Nothing is guessed from a name."""
        m = self.natural_mortality or (self.life_history and self.life_history.traits().m)
        found: dict[ResilienceSource, Resilience | None] = {
            "resilience": self.resilience,
            "natural_mortality": resilience_by_mortality(m) if m else None,
            "group": GROUPS[self.group][1] if self.group else None,
        }
        return {source: resilience for source, resilience in found.items() if resilience}

    def facts(self) -> Facts:
        """For the model."""
        return Facts(
            start_state=self.start_state,
            resilience=next(iter(self.resiliences().values()), None),
            effort_reduced=self.effort_reduced,
            limit_enforced=self.limit_enforced,
            gear_improved=self.gear_improved,
            hyperstable=self.hyperstable,
        )
