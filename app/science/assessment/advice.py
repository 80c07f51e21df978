"""The recommended catch, and a phased way to it."""

import math
from collections.abc import Sequence
from typing import Literal, Self

import numpy as np

from app.data.public import public
from app.science.assessment.indices import agreeing
from app.science.assessment.model import Index, largest_catches
from app.science.biomass import advice as shared
from app.science.biomass.advice import Advice, Plan
from app.science.posterior import Posterior
from app.science.projection import Future
from app.science.results import Array, Estimate, Result
from app.science.rounding import three_digits_down

# What shows how the stock is changing: a current index, an index that is old, short or contradicted, or nothing.
Support = Literal["current_index", "weak_index", "catches"]
# For each, the percentile of the allowed catch that is advised, and the B/B_MSY under which fishing is scaled down.
# Catches alone say too little of B/B_MSY to act on any but its lowest values.
TERMS: dict[Support, tuple[float, float]] = {
    "current_index": (shared.MAX_RISK, 1.0),
    "weak_index": (0.375, 1.0),
    "catches": (0.375, 0.5),
}
# An index is current if it has a value in this many years before the advice starts, and values in this many years.
CURRENT_YEARS = 3
LEAST_INDEX_YEARS = 5
# With an index, the advice is lowered by the share that the stock has lost in this many years.
TREND_YEARS = 5
RECENT_YEARS = 3
# With a current index, the advice is at most this many times the recent catch: on its way back to the largest catches
# of the record, and beyond them.
MAX_RETURN, MAX_RISE = 3.0, 1.2
# A cut of more than this share is steep, and can be spread over at most this many years.
STEEP_CUT = 0.25
MAX_PHASES = 3


def recommended(limit: Array, b: Array, *, trend: Array | float, most: Array | float, support: Support) -> Array:
    """The rule, for one stock or many: a percentile of limit × min(1, b/trigger), times min(1, trend), up to `most`.

    Over draws along the last axis, the limit is the catch at F_MSY and b is B/B_MSY, both in the first TAC year. The
    trend is the last biomass over that of five years before, and counts only with an index.
    """
    percentile, trigger = TERMS[support]
    allowed = np.quantile(limit * np.minimum(1, b / trigger), percentile, axis=-1, method="lower")
    return np.asarray(np.minimum(allowed * (1 if support == "catches" else np.minimum(1, trend)), most))


def ceiling(recent_catch: Array | float, largest: Array | float, support: Support) -> Array:
    """The most that can be advised. A rise needs a current index, and is slow beyond what the stock has ever given."""
    if support != "current_index":
        return np.asarray(recent_catch)
    return np.asarray(np.clip(largest, MAX_RISE * recent_catch, MAX_RETURN * recent_catch))


def support_of(last_index_year: int | None, year: int, *, usable: bool) -> Support:
    """For the advice of `year`. Indices are usable if they are long enough, and agree."""
    if last_index_year is None:
        return "catches"
    return "current_index" if usable and year - last_index_year <= CURRENT_YEARS else "weak_index"


def trend_of(biomass: Array) -> Array:
    """The last biomass over that of five years before, or of the first year. Years lie along the last axis."""
    return np.asarray(biomass[..., -1] / biomass[..., -1 - TREND_YEARS :][..., 0])


@public("recent_catch largest_catches last_index_year usable_index trend")
class Rule(Result):
    """What the recommended catch needs to know beside the draws."""

    # The means of the last three years and of the five largest, in tonnes.
    recent_catch: float
    largest_catches: float = 0.0
    # Of any index value. None with catches alone.
    last_index_year: int | None
    # Whether the indices have values in enough years, and none conflict.
    usable_index: bool = False
    # The median of the last year's biomass over that of five years before.
    trend: float = 1.0

    @classmethod
    def of(cls, posterior: Posterior, indices: Sequence[Index]) -> Self:
        """From the draws and the indices that they were fitted to."""
        years = np.unique(np.floor(np.concatenate([[], *(index.times for index in indices)])))
        return cls(
            recent_catch=float(posterior.catch[0, -RECENT_YEARS:].mean()),
            largest_catches=float(largest_catches(posterior.catch[0])),
            last_index_year=posterior.years[0] + int(years[-1]) if indices else None,
            usable_index=len(years) >= LEAST_INDEX_YEARS and len(agreeing(indices)) == 1,
            trend=float(np.median(trend_of(posterior.depletion))),
        )

    def catch(self, future: Future) -> float:
        """Tonnes in the first TAC year."""
        stock, year = future.posterior, future.years[0]
        b = future.start * stock.k / stock.bmsy
        tonnes = recommended(future.catch_at_fmsy, b, trend=self.trend, most=self.most(year), support=self._for(year))
        return three_digits_down(float(tonnes))

    def most(self, year: int) -> float:
        """The most tonnes that can be advised for a year."""
        return float(ceiling(self.recent_catch, self.largest_catches, self._for(year)))

    def _for(self, year: int) -> Support:
        return support_of(self.last_index_year, year, usable=self.usable_index)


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
