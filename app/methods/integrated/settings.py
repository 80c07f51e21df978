"""The settings of `integrated`. Lengths are cm and weights kg."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from app.core.i18n import Text, _
from app.core.validation import Strict, setting
from app.data.catches import CatchChoice
from app.data.observations import named_survey
from app.data.public import public
from app.methods.biomass.advice import AdviceSettings
from app.methods.cohort.settings import CLASS_UNITS, ClassUnit, SizeClass
from app.methods.mortality.life_history import GivenLifeHistory, life_history_setting
from app.science.integrated.model import StartState

# The label, the unit, and the least and the most that is possible.
TRAITS: dict[str, tuple[Text, str, float, float]] = {
    "m": (_("Natural mortality, M"), _("per year"), 0.005, 5),
    "steepness": (_("Steepness, h"), "", 0.21, 1),
    "recruitment_sd": (_("Recruitment variability, σ"), "", 0, 2),
    "linf": (_("Asymptotic length, L∞"), "cm", 0.1, 3000),
    "k": (_("Growth rate, k"), _("per year"), 0.005, 10),
    "t0": (_("Age at length zero, t₀"), _("years"), -30, 10),
    "cv": (_("Variation of length at age, CV"), "", 0.02, 0.4),
    "weight_a": (_("Weight at 1 cm, a"), "kg", 1e-9, 0.1),
    "weight_b": (_("Exponent of weight, b"), "", 1, 5),
    "fecundity_b": (_("Exponent of fecundity"), "", 0, 8),
    "l50": (_("Length at 50% mature"), "cm", 0.1, 3000),
    "l95": (_("Length at 95% mature"), "cm", 0.1, 3000),
}


@public("lognormal uniform fixed")
class TraitPrior(Strict):
    """Exactly one of the three forms. A plain number is fixed."""

    lognormal: tuple[float, float] | None = Field(None, description="The median and the SD of the log.")
    uniform: tuple[float, float] | None = Field(None, description="The lowest and the highest value.")
    fixed: float | None = Field(None, description="A value that is not estimated.")

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if sum(each is not None for each in (self.lognormal, self.uniform, self.fixed)) != 1:
            raise ValueError(_("give a number, or exactly one of lognormal, uniform and fixed."))
        if self.lognormal and not (self.lognormal[0] > 0 and 0 < self.lognormal[1] <= 1):
            raise ValueError(_("a lognormal prior needs a median above 0, and a log-SD above 0 and up to 1."))
        if self.uniform and self.uniform[0] >= self.uniform[1]:
            raise ValueError(_("a uniform prior needs its lowest value, then a higher one."))
        return self

    @model_serializer(mode="wrap")
    def _only_its_form(self, dump: SerializerFunctionWrapHandler):  # type: ignore[no-untyped-def]
        # With no return type, the API's schema stays that of the fields.
        return {name: value for name, value in dump(self).items() if value is not None}

    def values(self) -> tuple[float, ...]:
        """Those of its numbers that are values of the trait."""
        return self.uniform or (self.lognormal[0] if self.lognormal else self.fixed or 0.0,)


def _as_prior(given: object) -> object:
    return given if isinstance(given, dict | TraitPrior | None) else {"fixed": given}


Trait = Annotated[TraitPrior | None, BeforeValidator(_as_prior, json_schema_input_type=TraitPrior | float | None)]


def _trait(name: str, description: str = "") -> Any:
    title, unit, _least, _most = TRAITS[name]
    return setting(None, title, description, advanced=True, widget="prior", unit=unit)


@public(index="indices surveys")
class IntegratedSettings(CatchChoice, AdviceSettings):
    """A trait that is left out comes from the preset or else the life history, with the doubt that is usual for it."""

    preset: Literal["brazil_lobster"] | None = setting(
        None,
        _("Preset"),
        _("Gives growth, weights, maturity, M and the export classes."),
        labels={"brazil_lobster": _("Brazilian lobster (CeDePesca 2014)")},
    )
    start_state: StartState | None = setting(
        None,
        _("The stock in the first year"),
        _("How much it had been fished before the catch series starts. Leave it out if unsure."),
        labels={
            "unfished": _("Unfished"),
            "lightly_fished": _("Lightly fished"),
            "heavily_fished": _("Heavily fished"),
        },
    )
    selectivity: Literal["logistic", "dome"] = setting(
        "logistic",
        _("Selectivity"),
        _("Choose a dome only if the gear or the fishing grounds are known to miss the largest animals."),
        labels={"logistic": _("Logistic: large animals are fully caught"), "dome": _("Dome: large animals escape")},
    )
    life_history: GivenLifeHistory = life_history_setting()

    m: Trait = _trait("m", _("Each of these replaces the life history's value. A fixed one carries no doubt."))
    steepness: Trait = _trait("steepness", _("By default, about 0.7."))
    recruitment_sd: Trait = _trait(
        "recruitment_sd", _("By default, about 0.6. With 0, recruits follow the curve exactly.")
    )
    linf: Trait = _trait("linf")
    k: Trait = _trait("k")
    t0: Trait = _trait("t0")
    cv: Trait = _trait("cv", _("By default 0.1, with some doubt unless L∞ is fixed."))
    weight_a: Trait = _trait("weight_a")
    weight_b: Trait = _trait("weight_b")
    fecundity_b: Trait = _trait("fecundity_b", _("Eggs grow as length to this power. By default, as weight does."))
    l50: Trait = _trait("l50")
    l95: Trait = _trait("l95")
    max_age: int | None = setting(
        None, _("Plus group"), _("This age and all older ones are one group."), ge=3, le=500, advanced=True
    )

    indices: list[str] | None = setting(
        None, _("Indices to use"), _("By default, all of them."), advanced=True, max_length=100
    )
    surveys: list[str] | None = setting(
        None,
        _("Which indices are scientific surveys?"),
        _("By default, those whose names say so. Any other index is taken as a CPUE."),
        advanced=True,
        max_length=100,
    )
    gear_improved: bool | None = setting(
        None, _("Have boats or gear become much better at catching it?"), advanced=True
    )
    hyperstable: bool | None = setting(
        None, _("Can fishers keep their catch rates up while the stock falls?"), advanced=True
    )
    sizes: list[str] | None = setting(
        None,
        _("Series of lengths, classes or ages to use"),
        _("By default, all of them."),
        advanced=True,
        max_length=100,
    )
    classes: list[SizeClass] | None = setting(
        None,
        _("Size classes"),
        _("The bounds of each export class. By default, the preset's."),
        advanced=True,
        widget="json",
        min_length=1,
        max_length=100,
    )
    class_unit: ClassUnit = setting("oz", _("Unit of the classes"), advanced=True, labels=CLASS_UNITS)
    tail_ratio: float | None = setting(
        None,
        _("Tail weight over whole weight"),
        _("By default the preset's, or else 1: the classes are of whole animals."),
        advanced=True,
        ge=0.01,
        le=1,
    )
    provisional: bool = setting(
        False,
        _("Only a quick, provisional answer"),
        _("From short chains. It is never the stock's status, and cannot be adopted."),
        advanced=True,
    )

    def is_survey(self, index: str) -> bool:
        """As stated, or else by its name."""
        return named_survey(index) if self.surveys is None else index in self.surveys

    @model_validator(mode="after")
    def _within_bounds(self) -> Self:
        for name, (_title, _unit, least, most) in TRAITS.items():
            given: TraitPrior | None = getattr(self, name)
            if odd := [value for value in (given.values() if given else ()) if not least <= value <= most]:
                message = _(
                    "Setting “{name}”: {given:g} must be from {least:g} to {most:g}.",
                    name=name,
                    given=odd[0],
                    least=least,
                    most=most,
                )
                raise ValueError(message)
        return self
