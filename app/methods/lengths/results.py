"""What `lengths` returns. Lengths are in centimetres. The samples themselves are never public."""

from pydantic import Field

from app.core.i18n import Text
from app.data.lengths import LengthUnit, Measure
from app.data.public import public
from app.methods.results import Colour
from app.science.lengths.indicators import THRESHOLDS, Indicators
from app.science.results import Estimate, Result


@public("sl50 sl95 f_over_m spr")
class Values(Result):
    """The lengths at which the gear takes 50% and 95%, F/M, and the spawning potential ratio."""

    sl50: float
    sl95: float
    f_over_m: float
    spr: float


@public("se smoothed flag")
class Fit(Values):
    """The estimates at the given biology, as the LBSPR package gives them."""

    se: Values | None = Field(description="Standard errors, had the animals been drawn at random.")
    smoothed: Values = Field(description="Over the years, as LBSPR prints them.")
    flag: int = Field(description="1: no valid covariance. 2: SL50 over 0.85 L∞. 3: F/M over 5. 4: both of those.")


@public(
    "fit spr f_over_m sl50 sl95 p_below_limit p_below_target indicators enough",
    if_simulated="animals counts fitted",
    codes=THRESHOLDS,
)
class Year(Result):
    """One year's sample. The estimates beside `fit` include the doubt about the biology."""

    fit: Fit
    spr: Estimate
    f_over_m: Estimate
    sl50: Estimate
    sl95: Estimate
    p_below_limit: float
    p_below_target: float
    indicators: Indicators
    enough: bool = Field(description="Whether enough animals were measured to rest a status on.")
    animals: float | None = None
    counts: list[float] = Field([], description="Animals in each class of the result's `lengths`.")
    fitted: list[float] = Field([], description="The animals that the fit expects there.")


@public("year colour spr p_below_limit p_below_target limit target f_over_m_at_target")
class Status(Result):
    """Of the last year with enough animals. `colour` is `uncertain` unless one side is two-thirds likely."""

    year: int
    colour: Colour
    spr: Estimate
    p_below_limit: float
    p_below_target: float
    limit: float
    target: float
    f_over_m_at_target: float


@public(
    "linf mk l50 l95 cv weight_b fecundity_b m_power steepness linf_doubt mk_doubt l50_doubt measure "
    "legal_size legal_sd discard_mortality"
)
class Assumed(Result):
    """The values that were used, from the settings or the life history."""

    linf: float
    mk: float
    l50: float
    l95: float
    cv: float
    weight_b: float
    fecundity_b: float
    m_power: float
    steepness: float
    linf_doubt: float
    mk_doubt: float
    l50_doubt: float
    measure: Measure | None
    legal_size: float | None
    legal_sd: float | None
    discard_mortality: float


@public("legal_size discard_mortality spr p_below_limit p_below_target first_loss yield_per_recruit")
class SizeEffect(Result):
    """The steady state under a minimum size, at the status year's effort."""

    legal_size: float
    discard_mortality: float
    spr: Estimate
    p_below_limit: float
    p_below_target: float
    first_loss: Estimate = Field(description="The share of today's landed weight that is under the size.")
    yield_per_recruit: Estimate = Field(description="Over that with no minimum size.")


@public("legal_size spr first_loss yield_per_recruit relative_yield")
class SizeRow(Result):
    """The same at the given biology. The row whose size is 0 has no minimum size."""

    legal_size: float
    spr: float
    first_loss: float
    yield_per_recruit: float
    relative_yield: float = Field(description="With recruitment, over the most that any effort gives with no size.")


@public("status by_year assumed class_width units minimum_sizes minimum_size warnings notes", if_simulated="lengths")
class LengthsResult(Result):
    """A status with no tonnes."""

    status: Status
    by_year: dict[int, Year]
    assumed: Assumed
    series: list[str] = []
    units: list[LengthUnit] = Field(description="Those that the samples were in.")
    class_width: float
    lengths: list[float] = Field([], description="The midpoints of the classes that were fitted.")
    minimum_sizes: list[SizeRow]
    minimum_size: SizeEffect | None = Field(description="Of the setting “legal_size”.")
    warnings: list[Text]
    notes: list[Text]
