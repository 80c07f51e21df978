"""The settings of an operating model's four parts: stock, fleet, observation and implementation."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from app.core.i18n import _
from app.core.validation import Strict, setting
from app.data.public import public
from app.science.mse.parts import Span, ends

MAX_AGE = 200


def _shaped(value: Any) -> Any:
    members = value if isinstance(value, list | tuple) and len(value) == 2 else [value]
    if any(isinstance(member, list | tuple | dict | bool) for member in members):
        raise ValueError(_("give a number, or a range as [low, high]."))
    return value


def within(least: float, most: float, *, above: bool = False) -> AfterValidator:
    """Limits on both ends of a span. With `above`, `least` itself is refused."""

    def check(span: Span) -> Span:
        low, high = ends(span)
        if low > high:
            raise ValueError(_("the range {low:g} to {high:g} is reversed.", low=low, high=high))
        values = {"given": high if high > most else low, "least": least, "most": most}
        if above and (low <= least or high > most):
            raise ValueError(_("{given:g} must be above {least:g} and at most {most:g}.", **values))
        if low < least or high > most:
            raise ValueError(_("{given:g} must be from {least:g} to {most:g}.", **values))
        return span

    return AfterValidator(check)


Drawn = Annotated[Span, BeforeValidator(_shaped)]
Length = Annotated[Drawn, within(0, 3000, above=True)]
Share = Annotated[Drawn, within(0, 1, above=True)]
Variation = Annotated[Drawn, within(0, 2)]


def must_be_under(small: str, smaller: Span, large: str, larger: Span) -> None:
    """Refuse two lengths that could be drawn in the wrong order."""
    if ends(smaller)[1] >= ends(larger)[0]:
        values = {"small": small, "a": ends(smaller)[1], "large": large, "b": ends(larger)[0]}
        raise ValueError(_("“{small}” (up to {a:.4g} cm) must be under “{large}” (from {b:.4g} cm).", **values))


@public("m linf k t0 l50 l50_to_l95 max_age weight_a weight_b length_cv spread")
class Biology(Strict):
    """Growth, maturity and natural mortality."""

    m: Annotated[Drawn, within(0.005, 5)] = setting(..., _("Natural mortality, M"), unit=_("per year"))
    linf: Length = setting(..., _("Asymptotic length, L∞"), unit="cm")
    k: Annotated[Drawn, within(0.001, 20)] = setting(..., _("Growth rate, k"), unit=_("per year"))
    t0: Annotated[Drawn, within(-30, 10)] = setting(0.0, _("Age at length zero, t₀"), unit=_("years"))
    l50: Length = setting(..., _("Length at 50% mature"), unit="cm")
    l50_to_l95: Length | None = setting(
        None, _("Growth from 50% to 95% mature"), _("By default a tenth of the length at 50%."), unit="cm"
    )
    max_age: int | None = setting(
        None, _("Oldest age"), _("A plus group. By default the age that 1% reach unfished."), ge=1, le=MAX_AGE
    )
    weight_a: Annotated[Drawn, within(1e-12, 1e3)] = setting(1e-5, _("Weight factor a"), unit=_("kg at 1 cm"))
    weight_b: Annotated[Drawn, within(1, 5)] = setting(3.0, _("Weight exponent b"))
    length_cv: Annotated[Drawn, within(0, 0.5)] = setting(0.1, _("CV of length at age"))
    spread: float | None = setting(
        None,
        _("Spread of single values"),
        _("Widens M, L∞, k, t₀ and L50 where each is one number. By default 0.1 with an assessment, else 0."),
        ge=0,
        le=0.5,
    )

    @model_validator(mode="after")
    def _matures_before_full_size(self) -> Self:
        must_be_under("l50", self.l50, "linf", self.linf)
        if self.l50_to_l95 is not None:
            must_be_under("l50 + l50_to_l95", ends(self.l50)[1] + ends(self.l50_to_l95)[1], "linf", self.linf)
        return self


class Recruitment(Strict):
    """Beverton-Holt recruitment with lognormal, autocorrelated deviations."""

    steepness: Annotated[Drawn, within(0.2, 1, above=True)] = setting(
        (0.7, 0.8), _("Steepness"), _("The share of unfished recruitment that remains at 20% of unfished spawners.")
    )
    sigma: Variation = setting((0.1, 0.3), _("Recruitment variation, σ"), _("The SD of log recruitment."))
    autocorrelation: Annotated[Drawn, within(-0.99, 0.99)] = setting(0.0, _("Autocorrelation of recruitment"))
    future: Annotated[Drawn, within(0, 5)] = setting(
        1.0, _("Future recruitment"), _("Multiplies recruitment in the projections, but not the reference points.")
    )


@public("l5 full_selection selectivity_at_linf lc50 lc95 effort catchability_cv max_f")
class Fleet(Strict):
    """Selectivity and effort. With no lengths given, the fleet catches fish as they mature."""

    l5: Length | None = setting(None, _("Length at 5% selected"), unit="cm")
    full_selection: Length | None = setting(None, _("Length at full selection"), unit="cm")
    selectivity_at_linf: Share = setting(1.0, _("Selectivity at L∞"), _("Under 1, the largest fish escape."))
    lc50: Length | None = setting(None, _("Length at 50% retained"), _("For a logistic curve instead."), unit="cm")
    lc95: Length | None = setting(None, _("Length at 95% retained"), unit="cm")
    effort: list[tuple[int, Annotated[Drawn, within(0, 1e12)]]] | None = setting(
        None,
        _("Historical effort"),
        _("Knots of [year, level], the first year being 1. By default the assessment's F."),
        min_length=1,
        max_length=500,
    )
    catchability_cv: Variation = setting(0.0, _("CV of catchability"), _("Yearly noise in F under effort advice."))
    monthly_effort: list[Annotated[float, Field(ge=0, le=1e12)]] | None = setting(
        None,
        _("Effort by month"),
        _("Twelve numbers from January, for closed seasons. By default the monthly catches, or else equal."),
        min_length=12,
        max_length=12,
    )
    max_f: float | None = setting(
        None,
        _("Highest possible F"),
        _("By default 0.8, or 3 where an assessed stock needs more."),
        unit=_("per year"),
        gt=0,
        le=10,
    )

    @model_validator(mode="after")
    def _is_one_curve(self) -> Self:
        for small, large in (("l5", "full_selection"), ("lc50", "lc95")):
            smaller, larger = getattr(self, small), getattr(self, large)
            if (smaller is None) != (larger is None):
                raise ValueError(_("give both “{a}” and “{b}”, or neither.", a=small, b=large))
            if smaller is not None:
                must_be_under(small, smaller, large, larger)
        if self.l5 and self.lc50:
            raise ValueError(_("give “l5” and “full_selection”, or “lc50” and “lc95”, but not both pairs."))
        if ends(self.selectivity_at_linf)[0] < 1 and not self.l5:
            raise ValueError(_("“selectivity_at_linf” needs “l5” and “full_selection”."))
        if self.monthly_effort and not any(self.monthly_effort):
            raise ValueError(_("“monthly_effort” needs some effort in at least one month."))
        years = [0, *(year for year, _level in self.effort or [])]
        if any(later <= earlier for earlier, later in pairwise(years)):
            raise ValueError(_("the years of “effort” must rise, from 1 or later."))
        return self


@public(
    "catch_error catch_bias index_error index_beta depletion_error depletion_bias m_bias fmsy_over_m_bias "
    "bmsy_over_b0_bias index_creep length_sample"
)
class Observation(Strict):
    """An error is the CV of a yearly factor; a bias is the CV of a factor drawn once per simulation."""

    catch_error: Variation = setting(0.0, _("Catch error"))
    catch_bias: Variation = setting(0.0, _("Catch bias"))
    index_error: Variation = setting(0.0, _("Index error"))
    index_beta: Annotated[Drawn, within(0.1, 5)] = setting(1.0, _("Index exponent, β"), _("The index is biomass^β."))
    depletion_error: Variation = setting(0.0, _("Depletion error"))
    depletion_bias: Variation = setting(0.0, _("Depletion bias"))
    m_bias: Variation = setting(0.0, _("Bias of M"))
    fmsy_over_m_bias: Variation = setting(0.0, _("Bias of F_MSY/M"))
    bmsy_over_b0_bias: Variation = setting(0.0, _("Bias of B_MSY/B0"))
    index_creep: Annotated[Drawn, within(-0.1, 0.1)] = setting(
        0.0, _("Index creep"), _("0.02 makes the index grow by 2% a year with no more fish, as gear improves.")
    )
    length_sample: int = setting(
        0,
        _("Animals measured a year"),
        _("As if they were independent. 0 gives lengths without error."),
        ge=0,
        le=10**6,
    )


Preset = Literal["perfect", "precise", "generic", "imprecise"]
PRESET_NAMES = {"perfect": _("Perfect"), "precise": _("Precise"), "generic": _("Typical"), "imprecise": _("Poor")}
_PRESET_ROWS: dict[Preset, tuple[Span, ...]] = {
    "perfect": (0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0),
    "precise": ((0.1, 0.2), 0.05, (0.1, 0.25), (0.67, 1.5), (0.025, 0.1), 0.2, 0.05, 0.25, 0.1, 0, 200),
    "generic": ((0.1, 0.3), 0.1, (0.1, 0.4), (0.5, 2), (0.05, 0.1), 0.5, 0.2, 0.2, 0.2, 0, 100),
    "imprecise": ((0.2, 0.6), 0.3, (0.2, 0.6), (0.33, 3), (0.05, 0.2), 0.75, 0.4, 0.5, 0.2, 0, 50),
}
PRESETS = {
    name: Observation.model_validate(dict(zip(Observation.model_fields, row, strict=True)))
    for name, row in _PRESET_ROWS.items()
}


class Implementation(Strict):
    """Catch = TAC x a lognormal factor, drawn each year."""

    mean: Annotated[Drawn, within(0, 5, above=True)] = setting(
        1.0, _("Catch over TAC"), _("1.2 means that 20% more than the TAC is caught, on average.")
    )
    cv: Variation = setting(0.0, _("CV of catch over TAC"))
