"""A stock's life history: what each study reported, and the means that analyses use."""

from statistics import fmean, geometric_mean, stdev
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from app.core.errors import InputError
from app.core.i18n import Text, _
from app.core.resources import EXAMPLES
from app.core.validation import Strict, parse, setting
from app.data.lengths import Measure
from app.data.public import public
from app.methods.mortality.estimates import MortalityResult, MortalitySettings, estimate
from app.methods.mortality.plausibility import doubts
from app.science.mortality.plausibility import typical_weight_a
from app.science.results import Result

MEASURES: dict[str, Text] = {
    "total": _("total length"),
    "fork": _("fork length"),
    "standard": _("standard length"),
    "carapace": _("carapace length"),
    "tail": _("tail length"),
    "mantle": _("mantle length"),
    "other": _("another kind of length"),
}


def measure_setting() -> Any:
    """The setting `measure` of a life history, or of a method that takes its lengths."""
    about = _("Which length L∞ and maturity refer to. Samples of another kind are refused.")
    return setting(None, _("Kind of length"), about, labels=MEASURES)


def _length(title: str) -> Any:
    return setting(None, title, unit="cm", ge=0.1, le=3000)


@public("source")
class Study(Strict):
    """One row of the literature. It may leave out what it did not measure."""

    source: str = setting("", _("Source"), max_length=200, pattern=r"^[^\x00]*$")

    @model_validator(mode="after")
    def _has_a_value(self) -> Self:
        if not self.model_dump(exclude={"source"}, exclude_none=True):
            raise ValueError(_("the row “{source}” has no value. Enter one, or remove the row.", source=self.source))
        return self


@public("linf k t0")
class Growth(Study):
    """Von Bertalanffy's curve: L = linf (1 - exp(-k (age - t0)))."""

    linf: float | None = _length(_("Asymptotic length, L∞"))
    k: float | None = setting(None, _("Growth rate, k"), unit=_("per year"), ge=0.001, le=20)
    t0: float | None = setting(None, _("Age at length zero, t₀"), unit=_("years"), ge=-30, le=10)


@public("l50 l95 age_at_maturity")
class Maturity(Study):
    """Where 50% and 95% are mature."""

    l50: float | None = _length(_("Length at 50% mature"))
    l95: float | None = _length(_("Length at 95% mature"))
    age_at_maturity: float | None = setting(None, _("Age at 50% mature"), unit=_("years"), ge=0.01, le=200)


@public("max_length max_age")
class Longevity(Study):
    """The largest and the oldest fish seen."""

    max_length: float | None = _length(_("Maximum length"))
    max_age: float | None = setting(None, _("Maximum age"), unit=_("years"), ge=0.1, le=500)


@public("weight_a weight_b")
class Weight(Study):
    """Kilograms = weight_a x centimetres ^ weight_b."""

    weight_a: float | None = setting(None, _("Factor a"), unit=_("kg at 1 cm"), gt=0)
    weight_b: float | None = setting(None, _("Exponent b"), ge=1, le=5)

    @model_validator(mode="after")
    def _in_kilograms(self) -> Self:
        # Most tables print a for grams, a thousand times larger; no fish is that heavy.
        if self.weight_a and self.weight_a * 30 ** (self.weight_b or 3) > 15:
            raise ValueError(
                _(
                    "a = {a:g} makes a 30 cm fish weigh over 15 kg. If it is for grams, divide it by 1,000.",
                    a=self.weight_a,
                )
            )
        return self


@public("lc50 lc95")
class Selectivity(Study):
    """The lengths at which the gear retains 50% and 95%."""

    lc50: float | None = _length(_("Length at 50% retained"))
    lc95: float | None = _length(_("Length at 95% retained"))


@public("m temperature")
class Mortality(Study):
    """A published natural mortality, and the water temperature that Pauly's formula needs."""

    m: float | None = setting(None, _("Natural mortality, M"), unit=_("per year"), gt=0, le=20)
    temperature: float | None = setting(None, _("Water temperature"), unit="°C", gt=0, le=40)


class Traits(Strict):
    """One value per parameter, or None where no study gave one. Centimetres, kilograms and years."""

    linf: float | None = None
    k: float | None = None
    t0: float | None = None
    l50: float | None = None
    l95: float | None = None
    age_at_maturity: float | None = None
    max_length: float | None = None
    max_age: float | None = None
    weight_a: float | None = None
    weight_b: float | None = None
    lc50: float | None = None
    lc95: float | None = None
    m: float | None = None
    temperature: float | None = None


class Summary(Result):
    """What follows from a life history."""

    means: Traits
    deviations: dict[str, float] = Field(description="Standard deviations, where several studies gave a value.")
    traits: Traits = Field(description="What analyses use: the means, with maturity and M derived where missing.")
    mortality: MortalityResult | None = Field(description="Null if no formula has its inputs.")
    warnings: list[Text] = Field([], description="Values that do not fit each other, as when one is in another unit.")


SECTIONS: dict[str, type[Study]] = {
    "growth": Growth,
    "maturity": Maturity,
    "longevity": Longevity,
    "weight": Weight,
    "selectivity": Selectivity,
    "mortality": Mortality,
}
# The quantities as which a parameter's highest and lowest value are compared.
_EXTREMES = dict.fromkeys(("linf", "l50", "l95", "max_length", "lc50", "lc95"), ("longest", "shortest"))
_EXTREMES |= dict.fromkeys(("k", "m", "age_at_maturity", "max_age"), ("highest", "lowest"))


@public("growth maturity longevity weight selectivity mortality measure credit")
class LifeHistory(Strict):
    """The literature on a stock, laid out like Table 2 of Feltrim and Dias (2025)."""

    growth: list[Growth] = setting([], _("Growth"), max_length=100)
    maturity: list[Maturity] = setting([], _("Maturity"), max_length=100)
    longevity: list[Longevity] = setting([], _("Longevity"), max_length=100)
    weight: list[Weight] = setting([], _("Weight at length"), max_length=100)
    selectivity: list[Selectivity] = setting([], _("Selectivity"), max_length=100)
    mortality: list[Mortality] = setting([], _("Natural mortality"), max_length=100)
    measure: Measure | None = measure_setting()
    credit: str = setting("", _("Credit"), _("Where this compilation comes from."), max_length=1000)

    @model_validator(mode="after")
    def _means_agree(self) -> Self:
        means = self.means().model_dump()
        for small, large in (("l50", "l95"), ("l50", "linf"), ("l95", "linf"), ("lc50", "lc95"), ("lc50", "linf")):
            if means[small] and means[large] and means[small] >= means[large]:
                values = {"small": small, "large": large, "a": means[small], "b": means[large]}
                raise ValueError(
                    _("The mean “{small}” ({a:.4g} cm) must be under the mean “{large}” ({b:.4g} cm).", **values)
                )
        try:
            self.mortality_settings()
        except InputError as error:
            raise ValueError(error) from None
        return self

    def values(self) -> dict[str, list[float]]:
        """Every reported value, by parameter."""
        found: dict[str, list[float]] = {}
        for study in (study for section in SECTIONS for study in getattr(self, section)):
            for name, value in study.model_dump(exclude={"source"}, exclude_none=True).items():
                found.setdefault(name, []).append(value)
        return found

    def means(self) -> Traits:
        """The mean of each parameter. That of weight_a is geometric, because its logarithm trades off against b."""
        values = self.values()
        return Traits(**{name: (geometric_mean if name == "weight_a" else fmean)(values[name]) for name in values})

    def deviations(self) -> dict[str, float]:
        """The standard deviation of each parameter that has several values."""
        return {name: stdev(values) for name, values in self.values().items() if len(values) > 1}

    def mortality_settings(self) -> MortalitySettings:
        """The means, as settings of the `mortality` method."""
        wanted = set(MortalitySettings.model_fields)
        return parse(MortalitySettings, self.means().model_dump(include=wanted, exclude_none=True))

    def traits(self) -> Traits:
        """The means, with the age at maturity from its length and M from the formulas, where no study gave them."""
        means = self.means()
        means.age_at_maturity = self.mortality_settings().maturity()
        if means.m is None and (formulas := self.formulas()):
            means.m = formulas.mean
        return means

    def formulas(self) -> MortalityResult | None:
        """M by each formula, from the means; None if no formula has its inputs."""
        given = self.mortality_settings()
        return estimate(given) if given.k or given.max_age or given.age_at_maturity else None

    def warnings(self) -> list[Text]:
        """Studies that are far apart, which a mean would hide, and means that do not fit each other."""
        found: list[Text] = []
        for name, values in self.values().items():
            if pair := _EXTREMES.get(name):
                labels = _("the highest “{name}”", name=name), _("the lowest")
                found += doubts({pair[0]: max(values), pair[1]: min(values)}, **dict(zip(pair, labels, strict=True)))
        means = self.means()
        typical = typical_weight_a(means.weight_b or 3, means.linf)
        return [*found, *doubts(means.model_dump(exclude={"weight_b"}) | {"typical_weight_a": typical})]

    def summary(self) -> Summary:
        """All that follows from the studies."""
        formulas = self.formulas()
        return Summary(
            means=self.means(),
            deviations=self.deviations(),
            traits=self.traits(),
            # Its warnings are among those of the whole.
            mortality=formulas and formulas.model_copy(update={"warnings": []}),
            warnings=self.warnings(),
        )


def _as_studies(given: object) -> object:
    """Plain values, such as `{"linf": 80, "k": 0.2}`, count as one study."""
    if not isinstance(given, dict):
        return given
    rest = dict(given)
    for section, study in SECTIONS.items():
        names = [name for name in study.model_fields if name != "source" and name in rest]
        if names and section not in rest:
            row = {name: value for name in names if (value := rest.pop(name)) is not None}
            rest[section] = [row] if row else []
    return rest


# The type of a method's setting `life_history`.
GivenLifeHistory = Annotated[LifeHistory | None, BeforeValidator(_as_studies)]


def life_history_setting() -> Any:
    """The setting `life_history`, which a stored stock fills from its record."""
    return setting(None, _("Life history"), _("By default the stock's own."), widget="hidden")


def snapper() -> LifeHistory:
    """The published values for the southern red snapper, with their credit."""
    return LifeHistory.model_validate_json((EXAMPLES / "snapper-life-history.json").read_bytes())
