"""What a manager states, as data: the procedures to compare, rules of their own, and objectives."""

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from app.core.i18n import Text, _
from app.core.validation import Strict, setting
from app.data.public import public
from app.data.seasons import MONTHS
from app.methods.mse.procedures import PROCEDURES
from app.science.mse.controls import Controls
from app.science.mse.objectives import reaches
from app.science.mse.procedures import Procedure, adjusted, ramped
from app.science.mse.results import Metric

MAX_RULES = 12
MAX_MULTIPLIER = 5
Tunable = Literal["multiplier", "min_size", "closed_months", "effort_cap"]
TUNABLE_NAMES: dict[Tunable, Text] = {
    "multiplier": _("Multiplier"),
    "min_size": _("Minimum size"),
    "closed_months": _("Further closed months"),
    "effort_cap": _("Cap on effort"),
}

METRIC_NAMES: dict[Metric, Text] = {
    "pnof": _("No overfishing"),
    "p100": _("Above B_MSY"),
    "p50": _("Above 50% of B_MSY"),
    "p10": _("Above 10% of B_MSY"),
    "aavy": _("Stable catch"),
    "pmsy": _("Yield over MSY"),
}


# A rule that was saved before these procedures existed may have one of their names, and must still load.
_LATER = {"rb", "rfb", "chr", "cardume"}
_RESERVED = {name.lower() for name in PROCEDURES} - _LATER


def _known(name: str) -> str:
    if name in PROCEDURES:
        return name
    folded = {known.lower(): known for known in PROCEDURES}
    values = {"name": name[:60], "names": list(PROCEDURES)}
    if close := difflib.get_close_matches(name[:60].lower(), folded, n=1):
        values["close"] = folded[close[0]]
        raise ValueError(_("there is no procedure “{name}”. Did you mean “{close}”? The choices: {names}.", **values))
    raise ValueError(_("there is no procedure “{name}”. The choices: {names}.", **values))


ProcedureName = Annotated[str, AfterValidator(_known), Field(json_schema_extra={"enum": list(PROCEDURES)})]


@public(
    "name multiplier trigger limit max_change interval tune tune_by min_size max_size illegal_kept discard_mortality "
    "closed_months displaced effort_cap",
    verbatim="base",
    codes=PROCEDURES,
)
class Rule(Strict):
    """A base procedure times a multiplier, then the ramp, then the cap on change; and the controls beside it."""

    name: str = setting(..., _("Name"), min_length=1, max_length=40)
    base: ProcedureName = setting(..., _("Base procedure"))
    multiplier: float = setting(1.0, _("Multiplier"), _("0.9 takes 90% of the base's advice."), gt=0, le=MAX_MULTIPLIER)
    trigger: float | None = setting(
        None, _("Ramp trigger"), _("Advice is cut back under this share of the unfished stock."), gt=0, le=1
    )
    limit: float | None = setting(
        None, _("Ramp limit"), _("Fishing stops at this share of the unfished stock."), ge=0, lt=1
    )
    max_change: float | None = setting(
        None, _("Cap on change"), _("0.15 lets the advice move at most 15% between updates."), gt=0, le=1
    )
    interval: int | None = setting(None, _("Years between updates"), ge=1, le=100)
    tune: bool = setting(False, _("Tune"), _("Find the largest multiplier that meets the objectives on safety."))
    tune_by: Tunable = setting("multiplier", _("What to tune"), labels=TUNABLE_NAMES)
    min_size: float | None = setting(None, TUNABLE_NAMES["min_size"], unit="cm", gt=0, le=3000)
    max_size: float | None = setting(None, _("Maximum size"), unit="cm", gt=0, le=3000)
    illegal_kept: float = setting(0.0, _("Illegal sizes kept"), _("The share that is landed all the same."), ge=0, le=1)
    discard_mortality: float = setting(
        0.0, _("Deaths on release"), _("The share of the released animals that dies."), ge=0, le=1
    )
    closed_months: list[int] | None = setting(
        None, TUNABLE_NAMES["closed_months"], _("Beyond those that are closed today. January is 1.")
    )
    displaced: float = setting(
        0.0, _("Effort displaced"), _("The share of the closed months' effort that moves to open ones."), ge=0, le=1
    )
    effort_cap: float | None = setting(
        None, TUNABLE_NAMES["effort_cap"], _("1 allows today's effort at most."), gt=0, le=MAX_MULTIPLIER
    )

    @field_validator("closed_months")
    @classmethod
    def _are_months(cls, months: list[int] | None) -> list[int] | None:
        if wrong := [month for month in months or () if month not in MONTHS]:
            raise ValueError(_("there is no month {month}. Months run from 1 to 12.", month=wrong[0]))
        if months and (twice := [month for month in MONTHS if months.count(month) > 1]):
            raise ValueError(_("month {month} is listed twice. List it once.", month=twice[0]))
        return months or None

    @field_validator("name")
    @classmethod
    def _is_its_own(cls, name: str) -> str:
        name = " ".join(name.split())
        if not name or not name.isprintable():
            raise ValueError(_("a name needs letters or digits, and no control characters."))
        if name.lower() in _RESERVED:
            raise ValueError(_("“{name}” is a built-in procedure. Give your rule another name.", name=name))
        return name

    @model_validator(mode="after")
    def _can_be_applied(self) -> Self:
        if PROCEDURES[self.base].sets == "reference":
            raise ValueError(_("“{base}” is a reference, which no manager can apply. Choose another.", base=self.base))
        if (self.trigger is None) != (self.limit is None):
            raise ValueError(_("a ramp needs both its trigger and its limit."))
        if self.trigger is not None and self.limit is not None and self.limit >= self.trigger:
            raise ValueError(
                _("the ramp's limit ({a:.0%}) must be under its trigger ({b:.0%}).", a=self.limit, b=self.trigger)
            )
        return self

    @model_validator(mode="after")
    def _controls_make_sense(self) -> Self:
        if self.min_size and self.max_size and self.max_size <= self.min_size:
            values = {"most": self.max_size, "least": self.min_size}
            raise ValueError(
                _(
                    "the maximum size (“max_size”, {most:g} cm) must be above the minimum (“min_size”, {least:g} cm).",
                    **values,
                )
            )
        if (self.illegal_kept or self.discard_mortality) and not (self.min_size or self.max_size):
            raise ValueError(_("“illegal_kept” and “discard_mortality” need “min_size” or “max_size”."))
        if self.displaced and (not self.closed_months or self.closes()):
            raise ValueError(_("“displaced” needs “closed_months”, and an open month for the effort to move to."))
        if self.tune and getattr(self, self.tune_by) is None:
            raise ValueError(_("to tune “{field}”, give the value that it keeps if tuning fails.", field=self.tune_by))
        return self

    def closes(self) -> bool:
        """Whether no month is left open."""
        return len(self.closed_months or ()) == len(MONTHS)

    def controls(self) -> Controls | None:
        """None if the rule has no size limit, closed season or cap on effort."""
        found = Controls(**self.model_dump(include={each.name for each in fields(Controls)}))
        return None if found == Controls() else found

    def described(self) -> Text:
        """The rule in a line."""
        parts = [_("{base} × {multiplier:g}", base=self.base, multiplier=self.multiplier)]
        if self.trigger is not None:
            parts.append(_("cut back under {a:.0%} of unfished and closed at {b:.0%}", a=self.trigger, b=self.limit))
        if self.max_change is not None:
            parts.append(_("moving at most {change:.0%}", change=self.max_change))
        if self.interval is not None:
            parts.append(_("every {n} years", n=self.interval) if self.interval > 1 else _("every year"))
        if self.min_size:
            parts.append(_("a minimum size of {size:g} cm", size=self.min_size))
        if self.max_size:
            parts.append(_("a maximum size of {size:g} cm", size=self.max_size))
        if self.closed_months:
            parts.append(_("also closed in {months}", months=[MONTHS[month] for month in self.closed_months]))
        if self.effort_cap:
            parts.append(_("effort of at most {cap:g} times today's", cap=self.effort_cap))
        return _("{parts}", parts=parts)

    def procedure(self, bases: Mapping[str, Procedure] = PROCEDURES) -> Procedure:
        """The rule with the signature of every procedure."""
        base, title = bases[self.base], self.described()
        if self.trigger is not None and self.limit is not None:
            base = ramped(base, title, limit=self.limit, trigger=self.trigger)
        base = adjusted(base, multiplier=self.multiplier, max_change=self.max_change)
        if self.closes():
            base = adjusted(base, multiplier=0, max_change=None)
        return replace(base, title=title, interval=self.interval or base.interval, controls=self.controls())


@public("metric at_least")
class Objective(Strict):
    """A floor under one metric."""

    metric: Metric = setting("pnof", _("Metric"), labels=METRIC_NAMES)
    at_least: float = setting(0.8, _("At least"), _("A share: 0.8 is 80%."), gt=0, le=1)

    def is_met(self, value: float) -> bool:
        """Whether a value of the metric is enough."""
        return reaches(value, self)

    def described(self) -> Text:
        """The objective as a manager says it."""
        share = self.at_least * 100
        return {
            "pnof": _("at least {share:g}% chance of no overfishing", share=share),
            "p100": _("at least {share:g}% chance of a stock above B_MSY", share=share),
            "p50": _("at least {share:g}% chance of a stock above half of B_MSY", share=share),
            "p10": _("at least {share:g}% chance of a stock above a tenth of B_MSY", share=share),
            "aavy": _("at least {share:g}% chance of a stable catch", share=share),
            "pmsy": _("a mean yield of at least {share:g}% of MSY", share=share),
        }[self.metric]


def _named_once(rules: list[Rule]) -> list[Rule]:
    names = [rule.name.casefold() for rule in rules]
    if twice := [rule.name for rule in rules if names.count(rule.name.casefold()) > 1]:
        raise ValueError(_("two rules are named “{name}”. Rename one.", name=twice[0]))
    return rules


Rules = Annotated[list[Rule], Field(max_length=MAX_RULES), AfterValidator(_named_once)]
Objectives = Annotated[list[Objective], Field(min_length=1, max_length=6)]
DEFAULT_OBJECTIVES = [Objective(metric="pnof", at_least=0.8)]


def chosen(
    names: Sequence[str], rules: Sequence[Rule], bases: Mapping[str, Procedure] = PROCEDURES
) -> dict[str, Procedure]:
    """The built-in procedures of those names, then the rules."""
    return {name: bases[name] for name in names} | {rule.name: rule.procedure(bases) for rule in rules}
