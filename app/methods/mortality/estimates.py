"""Natural mortality M, per year, from the empirical formulas that Feltrim and Dias (2025) compare."""

from collections.abc import Callable
from dataclasses import dataclass
from statistics import fmean
from typing import Self

from pydantic import model_validator

from app.core.errors import InputError
from app.core.i18n import Text, _
from app.core.validation import Strict, setting
from app.data.public import public
from app.methods.mortality.plausibility import doubts
from app.science.mortality import formulas
from app.science.mortality.growth import age_at_95, age_at_length
from app.science.results import Result


class MortalitySettings(Strict):
    """What is known of the species. Each formula is used if it has its inputs."""

    linf: float | None = setting(
        None, _("Asymptotic length"), _("The length that old fish approach (L∞)."), unit="cm", ge=0.1, le=3000
    )
    k: float | None = setting(
        None,
        _("Growth rate"),
        _("How fast they approach it (von Bertalanffy's k)."),
        unit=_("per year"),
        ge=0.001,
        le=20,
    )
    t0: float | None = setting(
        None, _("Age at length zero"), _("Usually a little under 0."), unit=_("years"), ge=-30, le=10
    )
    temperature: float | None = setting(
        None, _("Water temperature"), _("The yearly mean where the stock lives."), unit="°C", gt=0, le=40
    )
    age_at_maturity: float | None = setting(
        None, _("Age at maturity"), _("The age at which half are mature."), unit=_("years"), ge=0.01, le=200
    )
    l50: float | None = setting(
        None, _("Length at maturity"), _("Gives the age at maturity where that is not known."), unit="cm", gt=0
    )
    max_age: float | None = setting(None, _("Maximum age"), _("The oldest fish seen."), unit=_("years"), ge=0.1, le=500)

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.l50 and self.linf and self.l50 >= self.linf:
            raise ValueError(
                _(
                    "“l50” ({l50:g} cm) must be under “linf” ({linf:g} cm). Check their units.",
                    l50=self.l50,
                    linf=self.linf,
                )
            )
        for age in (self.maturity(), self.age_95()):
            if age is not None and age <= 0:
                raise ValueError(_("The growth curve gives an age of {age:.2f} years. Check “t0” and “k”.", age=age))
        if self.max_age and (age := self.maturity()) and age > self.max_age:
            raise ValueError(
                _("The age at maturity ({age:.1f}) is above “max_age” ({oldest:g}).", age=age, oldest=self.max_age)
            )
        return self

    def maturity(self) -> float | None:
        """The age at maturity as given, or else from its length."""
        if self.age_at_maturity is None and self.l50 and self.linf and self.k and self.t0 is not None:
            return age_at_length(self.l50, linf=self.linf, k=self.k, t0=self.t0)
        return self.age_at_maturity

    def age_95(self) -> float | None:
        """The age at 95% of the asymptotic length."""
        return age_at_95(k=self.k, t0=self.t0) if self.k and self.t0 is not None else None


@dataclass(frozen=True)
class Estimator:
    """A formula, called with its inputs in order."""

    title: str
    inputs: tuple[str, ...]
    formula: Callable[..., float]
    basis: Text


ESTIMATORS = {
    "pauly": Estimator("Pauly (1980)", ("linf", "k", "temperature"), formulas.pauly, _("Growth and water temperature")),
    "alagaraja": Estimator("Alagaraja (1984)", ("age_95",), formulas.alagaraja, _("Growth rate and t₀")),
    "taylor": Estimator("Taylor (1958)", ("age_95",), formulas.taylor, _("Growth rate and t₀")),
    "jensen_k": Estimator("Jensen (1997), k", ("k",), formulas.jensen_k, _("Growth rate")),
    "jensen_maturity": Estimator("Jensen (1997), age", ("maturity",), formulas.jensen_maturity, _("Age at maturity")),
    "rikhter_efanov": Estimator(
        "Rikhter & Efanov (1977)", ("maturity",), formulas.rikhter_efanov, _("Age at maturity")
    ),
    "hamel_cope": Estimator("Hamel & Cope (2022)", ("max_age",), formulas.hamel_cope, _("Maximum age")),
}


@public("mean range age_at_maturity notes warnings", verbatim="m lacking")
class MortalityResult(Result):
    """M per year by estimator, with their mean and their lowest and highest value."""

    m: dict[str, float]
    mean: float
    range: tuple[float, float]
    age_at_maturity: float | None
    # The settings that each absent estimator still needs.
    lacking: dict[str, list[str]]
    notes: list[Text]
    warnings: list[Text] = []


def estimate(given: MortalitySettings) -> MortalityResult:
    """Every estimator that has its inputs."""
    values = given.model_dump() | {"age_95": given.age_95(), "maturity": given.maturity()}
    growth = [name for name in ("k", "t0") if values[name] is None]
    sources = {"age_95": growth, "maturity": ["age_at_maturity"]}
    m, lacking, notes = {}, {}, []
    for name, estimator in ESTIMATORS.items():
        if absent := [each for each in estimator.inputs if values[each] is None]:
            lacking[name] = [source for each in absent for source in sources.get(each, [each])]
        elif (value := estimator.formula(*(values[each] for each in estimator.inputs))) > 0:
            m[name] = value
        else:
            notes.append(_("{name} is left out: it gives no positive M for so late a maturity.", name=estimator.title))
    if not m:
        raise InputError(_("No formula has its inputs. Give at least one of “k”, “age_at_maturity” and “max_age”."))
    if given.l50 and given.age_at_maturity:
        notes.append(_("The age at maturity was given, so the length at maturity was not used."))
    elif given.l50 and values["maturity"] is None:
        notes.append(_("The length at maturity was not used: turning it into an age needs “linf”, “k” and “t0”."))
    return MortalityResult(
        m=m,
        mean=fmean(m.values()),
        range=(min(m.values()), max(m.values())),
        age_at_maturity=values["maturity"],
        lacking=lacking,
        notes=notes,
        warnings=list(doubts(given.model_dump())),
    )
