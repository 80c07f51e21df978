"""What a simulation yields, in numbers."""

from typing import Literal

from app.data.public import public
from app.science.results import Band, Estimate, Result

Metric = Literal["pnof", "p100", "p50", "p10", "aavy", "pmsy"]
# The metrics that less fishing improves.
SAFETY: tuple[Metric, ...] = ("pnof", "p100", "p50", "p10")
# Two catches within this factor of each other count as alike.
CLOSE = 1.25
# The expected index is relative to its mean in so many of the last historical years.
INDEX_BASE_YEARS = 3


@public("pnof p100 p50 p10 aavy pmsy")
class Metrics(Result):
    """Shares, from 0 to 1, except `pmsy`, which is the mean catch over MSY."""

    pnof: float
    p100: float
    p50: float
    p10: float
    aavy: float
    pmsy: float

    def __getitem__(self, metric: Metric) -> float:
        value: float = getattr(self, metric)
        return value


@public("mc_error")
class Performance(Metrics):
    """The metrics, with the standard errors that come from the finite number of simulations."""

    mc_error: Metrics


@public("y_over_msy b_over_bmsy f_over_fmsy")
class Projection(Result):
    """Against the operating model's own reference points; B is spawning biomass."""

    y_over_msy: Band
    b_over_bmsy: Band
    f_over_fmsy: Band


@public("catch index")
class Expected(Result):
    """What would be reported in each projected year, errors of observation included."""

    # In tonnes.
    catch: Band
    # Over its own mean in the last 3 historical years.
    index: Band


@public("effort discards dead_discards")
class Effects(Result):
    """What a procedure does besides landing fish, over all the projected years."""

    # As a multiple of the last historical year's; None if there was none then.
    effort: Estimate | None
    # The shares of the weight brought on board that are released, and that are released and die.
    discards: Estimate
    dead_discards: Estimate


@public("smsy_over_s0 fmsy msy depletion s_over_smsy f_over_fmsy")
class ReferencePoints(Result):
    """Those of the operating model, over simulations. The status is that of the last historical year."""

    smsy_over_s0: Estimate
    fmsy: Estimate
    # Tonnes with an assessment, else a share of unfished biomass.
    msy: Estimate
    depletion: Estimate
    s_over_smsy: Estimate
    f_over_fmsy: Estimate
