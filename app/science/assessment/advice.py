"""The recommended catch, and a phased way to it."""

import math
from collections.abc import Sequence
from typing import Literal, Self

import numpy as np

from app.data.public import public
from app.science.assessment.draws import Depletion
from app.science.assessment.indices import agreeing, linked_since
from app.science.assessment.model import Index, largest_catches
from app.science.assessment.pooling import TREND_YEARS, AgeFit
from app.science.biomass import advice as shared
from app.science.biomass.advice import Advice, Plan
from app.science.posterior import Posterior
from app.science.projection import Future
from app.science.results import Array, Estimate, Result
from app.science.rounding import three_digits_down

# What shows how the stock is faring. It is weak with an index that is old, short or contradicted, or with only sizes.
Support = Literal["current_index", "weak", "catches"]
# For each, the percentile of the allowed catch that is advised, and the B/B_MSY under which fishing is scaled down.
# Catches alone say too little of B/B_MSY to act on any but its lowest values.
TERMS: dict[Support, tuple[float, float]] = {
    "current_index": (shared.MAX_RISK, 1.0),
    "weak": (0.375, 1.0),
    "catches": (0.375, 0.5),
}
# An index is current if it has a value in this many years before the advice starts, and values in this many years.
CURRENT_YEARS = 3
LEAST_INDEX_YEARS = 5
RECENT_YEARS = 3
# With a current index, the advice is at most this many times the recent catch: on its way back to the largest catches
# of the record, and beyond them.
MAX_RETURN, MAX_RISE = 3.0, 1.2
# An index that starts late may have missed the decline. As the share of the catch that was taken before it goes from
# the first of these to the second, the advice falls to the cautious catch.
LATE_SHARES = (0.25, 0.75)
# That catch takes this share of the harvest rate of the index's years, and at least this share of the recent catch.
CAUTIOUS_RATE, CAUTIOUS_FLOOR = 0.7, 0.8
# A cut of more than this share is steep, and can be spread over at most this many years.
STEEP_CUT = 0.25
MAX_PHASES = 3


def recommended(
    limit: Array,
    b: Array,
    *,
    trend: Array | float,
    most: Array | float,
    support: Support,
    unseen: Array | float,
    cautious: Array | float,
) -> Array:
    """The rule, for one stock or many: a percentile of limit × min(1, b/trigger), times min(1, trend), up to `most`.

    Over draws along the last axis, the limit is the catch at F_MSY and b is B/B_MSY, both in the first TAC year. The
    trend is the last biomass over that of five years before, and does not count with catches alone. What exceeds the
    `cautious` catch is then withheld, the more so the larger the share of the catch whose effect went `unseen`.
    """
    percentile, trigger = TERMS[support]
    allowed = np.quantile(limit * np.minimum(1, b / trigger), percentile, axis=-1, method="lower")
    tonnes = np.minimum(allowed * (1 if support == "catches" else np.minimum(1, trend)), most)
    return np.asarray(tonnes - np.interp(unseen, LATE_SHARES, (0, 1)) * np.maximum(tonnes - cautious, 0))


def share_before(catch: Array, year: int) -> Array:
    """The share of all the catch that was taken before a year, counted from 0. Years lie along the last axis."""
    return np.asarray(catch[..., : max(year, 0)].sum(axis=-1) / catch.sum(axis=-1))


def cautious_catch(catch: Array, biomass: Array, since: int) -> Array:
    """max(0.7 × last biomass × ΣC/ΣB, 0.8 × recent catch), summed over the years from `since`, along the last axis.

    It needs only the change in biomass, which a late index does show, and not its level.
    """
    seen = slice(min(max(since, 0), catch.shape[-1] - 1), None)
    at_past_rate = biomass[..., -1] * catch[..., seen].sum(axis=-1) / biomass[..., seen].sum(axis=-1)
    recent = catch[..., -RECENT_YEARS:].mean(axis=-1)
    return np.asarray(np.maximum(CAUTIOUS_RATE * at_past_rate, CAUTIOUS_FLOOR * recent))


def ceiling(recent_catch: Array | float, largest: Array | float, support: Support) -> Array:
    """The most that can be advised. A rise needs a current index, and is slow beyond what the stock has ever given."""
    if support != "current_index":
        return np.asarray(recent_catch)
    return np.asarray(np.clip(largest, MAX_RISE * recent_catch, MAX_RETURN * recent_catch))


def support_of(last_index_year: int | None, year: int, *, usable: bool, sizes: bool = False) -> Support:
    """For the advice of `year`. Indices are usable if they are long enough, and agree."""
    if last_index_year is None:
        return "weak" if sizes else "catches"
    return "current_index" if usable and year - last_index_year <= CURRENT_YEARS else "weak"


def trend_of(biomass: Array) -> Array:
    """The last biomass over that of five years before, or of the first year. Years lie along the last axis."""
    return np.asarray(biomass[..., -1] / biomass[..., -1 - TREND_YEARS :][..., 0])


@public("recent_catch largest_catches last_index_year usable_index trend sizes unseen_share cautious_catch")
class Rule(Result):
    """What the recommended catch needs to know beside the draws."""

    # The means of the last three years and of the five largest, in tonnes.
    recent_catch: float
    largest_catches: float = 0.0
    # Of any index value. None without an index.
    last_index_year: int | None
    # Whether the indices have values in enough years, and conflict neither with each other nor with the sizes.
    usable_index: bool = False
    # The median of the last year's biomass over that of five years before.
    trend: float = 1.0
    # Whether lengths, classes or ages count.
    sizes: bool = False
    # The share of the catch that was taken before the indices began, and the tonnes to which that lowers the advice.
    # The share is 0 without an index, and where the age-structured model gives the stock's level.
    unseen_share: float = 0.0
    cautious_catch: float = 0.0

    @classmethod
    def of(cls, posterior: Posterior, indices: Sequence[Index], sizes: AgeFit | Depletion | None = None) -> Self:
        """From the draws, and the indices and sizes that they were fitted to."""
        catch, since = posterior.catch[0], linked_since(indices)
        years = np.unique(np.floor(np.concatenate([[], *(index.times for index in indices)])))
        agree = len(agreeing(indices)) == 1 and not (isinstance(sizes, AgeFit) and sizes.contradicted)
        return cls(
            recent_catch=float(catch[-RECENT_YEARS:].mean()),
            largest_catches=float(largest_catches(catch)),
            last_index_year=posterior.years[0] + int(years[-1]) if indices else None,
            usable_index=len(years) >= LEAST_INDEX_YEARS and agree,
            trend=float(np.median(trend_of(posterior.depletion))),
            sizes=sizes is not None,
            unseen_share=0.0 if isinstance(sizes, AgeFit) else float(share_before(catch, since)),
            cautious_catch=float(np.median(cautious_catch(catch, posterior.depletion, since))),
        )

    def catch(self, future: Future) -> float:
        """Tonnes in the first TAC year."""
        stock, year = future.posterior, future.years[0]
        b = future.start * stock.k / stock.bmsy
        tonnes = recommended(
            future.catch_at_fmsy,
            b,
            trend=self.trend,
            most=self.most(year),
            support=self._for(year),
            unseen=self.unseen_share,
            cautious=self.cautious_catch,
        )
        return three_digits_down(float(tonnes))

    def most(self, year: int) -> float:
        """The most tonnes that can be advised for a year."""
        return float(ceiling(self.recent_catch, self.largest_catches, self._for(year)))

    def _for(self, year: int) -> Support:
        return support_of(self.last_index_year, year, usable=self.usable_index, sizes=self.sizes)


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
