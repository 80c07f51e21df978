"""The recommended catch, and a phased way to it."""

import math
from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import NDArray

from app.data.public import public
from app.science.assessment.indices import agreeing
from app.science.assessment.model import Index
from app.science.biomass import advice as shared
from app.science.biomass.advice import Advice, Plan
from app.science.posterior import Posterior
from app.science.projection import Future
from app.science.results import Array, Estimate, Result
from app.science.rounding import three_digits_down

# The percentile of the allowed catch that is advised, and the B/B_MSY under which fishing is scaled down.
PERCENTILE = 0.375
TRIGGER = 0.5
# With an index, the advice is at most this many times the recent catch. Catches alone never raise it.
MAX_RISE = 1.5
RECENT_YEARS = 3
# The recent catch counts as sustained if the stock lost at most this share of itself over these years.
STEADY_YEARS = 5
STEADY_LOSS = 0.1
# An index is current if it has a value in this many years before the advice starts.
CURRENT_YEARS = 3
# A cut of more than this share is steep, and can be spread over at most this many years.
STEEP_CUT = 0.25
MAX_PHASES = 3

Flags = NDArray[np.bool_] | bool


def recommended(limit: Array, b: Array, recent_catch: Array | float, *, steady: Flags, current: bool) -> Array:
    """The rule, for one stock or many: a percentile of limit × min(1, b/0.5), over draws along the last axis.

    The limit is the catch at F_MSY and b is B/B_MSY, both in the first TAC year. A steady stock keeps its recent catch
    up to the median, so it is cut only if that catch is more likely than not too much.
    """
    allowed = limit * np.minimum(1, b / TRIGGER)
    cautious, median = np.quantile(allowed, [PERCENTILE, shared.MAX_RISK], axis=-1, method="lower")
    kept = np.minimum(recent_catch, median) * (steady & current)
    return np.asarray(np.minimum(np.maximum(cautious, kept), recent_catch * (MAX_RISE if current else 1)))


def is_steady(change: Array, b: Array, times: Array, years: int) -> Flags:
    """From the median change in biomass over the last years, the median last B/B_MSY, and the index times."""
    seen = np.unique(times[times >= years - 1 - STEADY_YEARS].astype(int))
    return (len(seen) > 1) & (change >= 1 - STEADY_LOSS) & (b >= 1)


def is_current(last_index_year: int | None, year: int) -> bool:
    """Whether an index is new enough to raise the catch of this year."""
    return last_index_year is not None and year - last_index_year <= CURRENT_YEARS


@public("recent_catch last_index_year steady")
class Rule(Result):
    """What the recommended catch needs to know beside the draws."""

    # The mean of the last three years, in tonnes.
    recent_catch: float
    # Of any index value. None with catches alone.
    last_index_year: int | None
    # Whether the stock held its level under the recent catches, and is more likely above B_MSY than under it.
    steady: bool

    @classmethod
    def of(cls, posterior: Posterior, indices: Sequence[Index]) -> Self:
        """Only indices that agree, and that have seen the last years, can show that a stock is steady."""
        times = np.concatenate([[], *(index.times for index in indices)])
        change = posterior.depletion[:, -1] / posterior.depletion[:, -1 - STEADY_YEARS :][:, 0]
        held = is_steady(np.median(change), np.median(posterior.b_over_bmsy[:, -1]), times, len(posterior.years))
        return cls(
            recent_catch=float(posterior.catch[0, -RECENT_YEARS:].mean()),
            last_index_year=posterior.years[0] + math.floor(times.max()) if indices else None,
            steady=bool(held and len(agreeing(indices)) == 1),
        )

    def catch(self, future: Future) -> float:
        """Tonnes in the first TAC year."""
        stock, current = future.posterior, is_current(self.last_index_year, future.years[0])
        b = future.start * stock.k / stock.bmsy
        tonnes = recommended(future.catch_at_fmsy, b, self.recent_catch, steady=self.steady, current=current)
        return three_digits_down(float(tonnes))

    def most(self, year: int) -> float:
        """The most tonnes that can be advised for a year. A rise needs a current index."""
        return self.recent_catch * (MAX_RISE if is_current(self.last_index_year, year) else 1)


@public("year catch p_overfishing")
class Phase(Result):
    """One year of a phased cut: its catch in tonnes, and the probability that this is overfishing."""

    year: int
    catch: float
    p_overfishing: float


@public("recommended_catch p_overfishing rule b_over_bmsy p_overfished phases")
class AssessmentAdvice(Advice):
    """`largest_catch` is never above `recommended_catch`, so that no key offers more than is recommended."""

    recommended_catch: float
    p_overfishing: float
    rule: Rule
    # The stock at the start of the first TAC year, which is less sure the older the data are.
    b_over_bmsy: Estimate
    p_overfished: float
    # The steps from the last catch down to the recommended one. Empty unless the cut is steep.
    phases: list[Phase]

    def again(self, future: Future, chosen: Plan) -> "AssessmentAdvice":
        """By the same rule, for another plan."""
        return advise(future, chosen, self.rule)


def advise(future: Future, chosen: Plan, rule: Rule) -> AssessmentAdvice:
    """The advice of the usual assessment."""
    catch, stock = rule.catch(future), future.posterior
    found = dict(shared.advise(future, chosen, catch))
    if (found["largest_catch"] or 0) > catch:
        row = future.row(catch)
        found |= {"largest_catch": catch, "projection": row, "p_green": future.p_green(catch, chosen.target_year)}
    b = future.start * stock.k / stock.bmsy
    last = chosen.interim_catch if chosen.interim_years else float(stock.catch[0, -1])
    return AssessmentAdvice(
        **found,
        rule=rule,
        b_over_bmsy=Estimate.of(b),
        p_overfished=float(np.mean(b < 1)),
        phases=_phases(future, last, catch),
    )


def _phases(future: Future, last: float, catch: float) -> list[Phase]:
    """Each step cuts by the same share, so the largest cut in tonnes comes first. A closure has no steps."""
    if not 0 < catch < (1 - STEEP_CUT) * last:
        return []
    count = min(MAX_PHASES, len(future.years), math.ceil(math.log(catch / last, 1 - STEEP_CUT)))
    phases: list[Phase] = []
    for tonnes in np.geomspace(last, catch, count + 1)[1:].tolist():
        future = future.later(phases[-1].catch) if phases else future
        step = catch if len(phases) == count - 1 else three_digits_down(tonnes)
        phases.append(Phase(year=future.years[0], catch=step, p_overfishing=future.p_overfishing(step)))
    return phases if count > 1 else []
