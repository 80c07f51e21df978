"""The settings of `lengths`, and the biology that they and the life history give."""

from dataclasses import dataclass
from typing import Any, Self

from pydantic import model_validator

from app.core.errors import InputError
from app.core.i18n import Text, _
from app.core.validation import Strict, setting
from app.data.lengths import Measure
from app.methods.mortality.life_history import GivenLifeHistory, LifeHistory, life_history_setting, measure_setting
from app.methods.mortality.plausibility import doubts
from app.science.lengths.doubt import Doubt
from app.science.lengths.indicators import Mode
from app.science.lengths.model import Biology
from app.science.mortality.growth import length_at_age

# The least doubt that is assumed, as SDs of logarithms. These are judgements: studies of one stock differ by as much.
USUAL_DOUBT = Doubt(linf=0.07, mk=0.25, l50=0.1)
MOST_DOUBT = 0.3
# Where no study gives L95, it is this many times L50.
L95_OVER_L50 = 1.1
_OWN = _("By default from the stock's life history.")


def _length(title: Text, about: Text = _OWN, **more: Any) -> Any:
    return setting(None, title, about, unit="cm", ge=0.1, le=3000, **more)


def _doubt(title: Text, most: float) -> Any:
    about = _("The SD of its logarithm. By default the usual doubt, or the spread between studies if that is wider.")
    return setting(None, title, about, ge=0, le=most, advanced=True)


class SizeLimit(Strict):
    """A minimum size to try."""

    legal_size: float | None = _length(
        _("Legal minimum size"), _("It is marked on the charts, and its effect is given.")
    )
    discard_mortality: float = setting(
        0.2, _("Share of released animals that die"), _("It is low for traps, and high for trawls."), ge=0, le=1
    )
    legal_sd: float | None = setting(
        None,
        _("Error in sorting by size"),
        _("By default 1% of L∞."),
        unit="cm",
        ge=0.001,
        le=100,
        advanced=True,
    )


class LengthsSettings(SizeLimit):
    """Lengths are in centimetres, whatever the unit of the samples."""

    life_history: GivenLifeHistory = life_history_setting()
    linf: float | None = _length(_("Asymptotic length, L∞"))
    mk: float | None = setting(None, _("Natural mortality over growth rate, M/K"), _OWN, ge=0.1, le=10)
    l50: float | None = _length(_("Length at 50% mature"))
    l95: float | None = _length(_("Length at 95% mature"))
    measure: Measure | None = measure_setting()
    target: float = setting(0.4, _("Target SPR"), gt=0.05, lt=1, advanced=True)
    limit: float = setting(0.2, _("Limit SPR"), gt=0, lt=1, advanced=True)
    series: list[str] = setting(
        [], _("Length series to use"), _("By default, all of them."), advanced=True, max_length=100
    )
    measured: float | None = setting(
        None,
        _("Animals measured a year"),
        _("Give it if the counts were raised to the whole catch, or are percentages."),
        ge=1,
        le=1e7,
        advanced=True,
    )
    linf_doubt: float | None = _doubt(_("Doubt about L∞"), MOST_DOUBT)
    mk_doubt: float | None = _doubt(_("Doubt about M/K"), 1)
    l50_doubt: float | None = _doubt(_("Doubt about the length at maturity"), MOST_DOUBT)
    cv: float = setting(0.1, _("CV of L∞ between animals"), ge=0.01, le=0.3, advanced=True)
    weight_b: float | None = setting(None, _("Power of length in weight"), _OWN, ge=1, le=5, advanced=True)
    fecundity_b: float = setting(3, _("Power of length in eggs"), ge=1, le=7, advanced=True)
    m_power: float = setting(0, _("Power by which natural mortality falls with length"), ge=0, le=1.5, advanced=True)
    steepness: float = setting(0.7, _("Steepness"), _("It changes only the yield."), gt=0.2, lt=1, advanced=True)
    width: float | None = setting(
        None,
        _("Class width for the indicators"),
        _("By default about a thirty-fifth of L∞."),
        unit="cm",
        ge=0.01,
        le=100,
        advanced=True,
    )
    mode: Mode = setting(
        "tallest",
        _("The peak that sets the length at first capture"),
        _("ICES's application takes the first, which a few small animals can make."),
        labels={"tallest": _("The tallest"), "first": _("The first")},
        advanced=True,
    )

    @model_validator(mode="after")
    def _limit_under_target(self) -> Self:
        if self.limit >= self.target:
            raise ValueError(_("“limit” must be under “target”."))
        return self


@dataclass(frozen=True)
class Species:
    """The biology and its doubt, with what had to be assumed, and the values that do not fit each other."""

    biology: Biology
    doubt: Doubt
    measure: Measure | None
    notes: list[Text]
    warnings: list[Text]


def species(settings: LengthsSettings) -> Species:
    """Each setting, or else the life history's value. Refuses what is missing or impossible."""
    history, notes = settings.life_history or LifeHistory(), list[Text]()
    traits = history.traits()
    linf, l50 = settings.linf or traits.linf, settings.l50 or traits.l50
    mk = settings.mk or (traits.m / traits.k if traits.m and traits.k else None)
    if not l50 and linf and traits.k and traits.age_at_maturity and traits.age_at_maturity > (traits.t0 or 0):
        l50 = length_at_age(traits.age_at_maturity, linf=linf, k=traits.k, t0=traits.t0 or 0)
        notes.append(_("The length at maturity, {l50:.3g} cm, follows from the age at maturity.", l50=l50))
    if not (linf and mk and l50):
        wanted = {
            "linf": (linf, _("L∞")),
            "mk": (mk, _("the growth rate k")),
            "l50": (l50, _("the length at maturity")),
        }
        raise InputError(
            _(
                "Lengths give a status only with the species' life history. Enter {values} in the stock's life "
                "history, or give the settings {names}.",
                values=[words for value, words in wanted.values() if not value],
                names=[name for name, (value, _words) in wanted.items() if not value],
            )
        )
    if not (settings.mk or history.means().m):
        notes.append(_("No study gives natural mortality, so M/K is {mk:.2f} by the mean of the formulas.", mk=mk))
    l95 = settings.l95 or (traits.l95 and traits.l50 and traits.l95 * l50 / traits.l50)
    if not l95:
        l95 = L95_OVER_L50 * l50
        notes.append(_("No length at 95% mature was given, so it was taken as {l95:.3g} cm.", l95=l95))
    for name, length in (("l95", l95), ("linf", linf)):
        if l50 >= length:
            sizes = {"l50": l50, "name": name, "length": length}
            raise InputError(_("“l50” ({l50:.4g} cm) must be under “{name}” ({length:.4g} cm).", **sizes))
    misfits = doubts({"linf": linf, "l50": l50, "l95": l95})
    if impossible := [text for text, is_impossible in misfits.items() if is_impossible]:
        raise InputError(*impossible)
    powers = settings.weight_b or traits.weight_b or 3, settings.fecundity_b, settings.m_power
    biology = Biology(linf, mk, l50, l95, settings.cv, *powers, settings.steepness)
    warnings = list(dict.fromkeys([*misfits, *history.warnings()]))
    return Species(biology, _doubt_of(settings, history), settings.measure or history.measure, notes, warnings)


def _doubt_of(settings: LengthsSettings, history: LifeHistory) -> Doubt:
    means = history.means().model_dump()
    spread = {name: min(sd / means[name], MOST_DOUBT) for name, sd in history.deviations().items() if means[name]}
    between = {"linf": spread.get("linf", 0), "l50": spread.get("l50", 0)}
    between["mk"] = (spread.get("m", 0) ** 2 + spread.get("k", 0) ** 2) ** 0.5
    given = {name: getattr(settings, f"{name}_doubt") for name in between}
    return Doubt(**{n: max(getattr(USUAL_DOUBT, n), between[n]) if sd is None else sd for n, sd in given.items()})
