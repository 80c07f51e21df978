"""The priors of a stock's biology: from the settings, else the preset, else the life history."""

import math
from dataclasses import dataclass

from app.core.errors import InputError
from app.core.i18n import Text, _
from app.methods.cohort.settings import CohortSettings
from app.methods.integrated.settings import TRAITS, IntegratedSettings, TraitPrior
from app.methods.mortality.life_history import LifeHistory
from app.science.integrated.model import RECRUITMENT_SD, STEEPNESS, Prior

# The least and the most log-SD of a value from the literature. Between them, it is that of the studies.
DOUBT = {"m": (0.2, 0.4), "linf": (0.05, 0.12), "k": (0.1, 0.25)}
# That of an M from the formulas, and that of the CV of length.
FORMULA_DOUBT = 0.3
CV_DOUBT = 0.15
_NEEDED = ("linf", "k", "m", "l50")
# As in the life history: a 30 cm animal that weighs more kg than this has its factor in grams.
_HEAVIEST = 15


@dataclass(frozen=True)
class Biology:
    """`assumed` names the traits that nothing gave, and `retention` is the life history's selectivity."""

    priors: dict[str, Prior]
    max_age: int
    retention: tuple[float, float] | None
    assumed: list[str]

    def typical(self, name: str) -> float:
        """A prior's median."""
        return self.priors[name].at()

    @property
    def notes(self) -> list[Text]:
        """What was assumed."""
        said = [_("{name} = {value:.3g}", name=name, value=self.typical(name)) for name in self.assumed]
        return [_("The life history lacks some values, so these were assumed: {values}.", values=said)] if said else []


def _lobster() -> dict[str, float]:
    """CeDePesca (2014): ln(mm) = a + b ln(g of tail), turned into whole kg at a length in cm. Half of age 2 spawn."""
    report = CohortSettings()
    linf, power = report.growth_linf / 10, 1 / report.length_slope
    return {
        "m": report.natural_mortality,
        "linf": linf,
        "k": report.growth_k,
        "t0": report.growth_t0,
        "weight_a": math.exp((math.log(10) - report.length_intercept) * power) / report.tail_ratio / 1000,
        "weight_b": power,
        "l50": -linf * math.expm1(-2 * report.growth_k),
        "l95": -linf * math.expm1(-2.5 * report.growth_k),
        "max_age": report.plus_age,
    }


def _prior(name: str, given: TraitPrior) -> Prior:
    if given.uniform:
        return Prior.uniform(*given.uniform)
    if given.lognormal and name == "steepness":
        median = min(given.lognormal[0], 0.99)
        return Prior.within(0.2, 1.0, median, median * given.lognormal[1])
    return Prior.lognormal(*given.lognormal) if given.lognormal else Prior.fixed(given.fixed or 0.0)


def biology(settings: IntegratedSettings) -> Biology:
    """Or an `InputError`."""
    history = settings.life_history or LifeHistory()
    values: dict[str, float] = history.traits().model_dump(exclude_none=True)
    spread = {name: sd / values[name] for name, sd in history.deviations().items() if name in DOUBT}
    if history.means().m is None:
        spread["m"] = FORMULA_DOUBT
    if settings.preset:
        values, spread = values | _lobster(), {}
    priors = {"steepness": STEEPNESS, "recruitment_sd": RECRUITMENT_SD}
    priors |= {name: Prior.fixed(value) for name, value in values.items() if name in TRAITS}
    # As in the report's cohort analysis, whose ages come from this growth curve, only M is in doubt under the preset.
    for name in ["m"] if settings.preset else DOUBT.keys() & values.keys():
        priors[name] = Prior.lognormal(values[name], min(max(spread.get(name, 0), DOUBT[name][0]), DOUBT[name][1]))
    priors |= {name: _prior(name, given) for name in TRAITS if (given := getattr(settings, name))}
    if settings.l50 and not settings.l95:
        priors.pop("l95", None)

    if "l50" not in priors and "age_at_maturity" in values and {"linf", "k"} <= priors.keys():
        age = max(values["age_at_maturity"] - priors.get("t0", Prior()).at(), 0.1)
        priors["l50"] = Prior.fixed(-priors["linf"].at() * math.expm1(-priors["k"].at() * age))
    if lacking := [_("{title} (“{name}”)", title=TRAITS[name][0], name=name) for name in _NEEDED if name not in priors]:
        raise InputError(
            _(
                "The model needs the species' {traits}. Enter the life history, or give them as settings.",
                traits=lacking,
            )
        )
    defaults = {"t0": 0.0, "l95": 1.15 * priors["l50"].at(), "weight_b": 3.0, "weight_a": 1e-5}
    assumed = [name for name in defaults if name not in priors]
    priors |= {name: Prior.fixed(defaults[name]) for name in assumed}
    priors.setdefault("cv", Prior.lognormal(0.1, CV_DOUBT) if priors["linf"].sd else Prior.fixed(0.1))
    _check({name: prior.at() for name, prior in priors.items()})
    # Hamel and Cope (2022): the oldest age seen is about 5.4/M.
    max_age = settings.max_age or math.ceil(values.get("max_age", 5.4 / priors["m"].at()))
    retention = (values["lc50"], values.get("lc95", 1.15 * values["lc50"])) if "lc50" in values else None
    return Biology(priors, max_age, retention, assumed)


def _check(typical: dict[str, float]) -> None:
    faults = [
        _(
            "The length “{small}” ({a:.4g} cm) must be under “{large}” ({b:.4g} cm). Check that both are in cm.",
            small=small,
            large=large,
            a=typical[small],
            b=typical[large],
        )
        for small, large in (("l50", "l95"), ("l50", "linf"))
        if typical[small] >= typical[large]
    ]
    if typical["l50"] < 0.12 * typical["linf"]:
        faults.append(
            _(
                "The length at maturity ({l50:.4g} cm) is a small part of L∞ ({linf:.4g} cm), as if their units were "
                "mixed. Give both in cm.",
                l50=typical["l50"],
                linf=typical["linf"],
            )
        )
    if typical["weight_a"] * 30 ** typical["weight_b"] > _HEAVIEST:
        faults.append(
            _(
                "a = {a:g} makes a 30 cm fish weigh over 15 kg. If it is for grams, divide it by 1,000.",
                a=typical["weight_a"],
            )
        )
    if faults:
        raise InputError(*faults)
