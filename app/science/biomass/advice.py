"""Catch advice from any biomass assessment: the largest catch that meets a target, the ICES rule, and the limit."""

import math

import numpy as np
from pydantic import Field

from app.data.public import public
from app.science.posterior import Posterior
from app.science.projection import Future, TacRow
from app.science.results import Result
from app.science.rounding import three_digits_down

# The most that the recommended catch may risk overfishing in its first year.
MAX_RISK = 0.5


@public(
    "first_tac_year last_year interim_years interim_catch target_probability target_year target_year_given "
    "seed catch_ceiling"
)
class Plan(Result):
    """The advice settings with every default filled in, and the seed of the projection's noise."""

    first_tac_year: int
    last_year: int
    interim_years: list[int]
    interim_catch: float
    target_probability: float
    target_year: int
    # A year that was asked for is a deadline, and stays when the advice starts later.
    target_year_given: bool = False
    seed: int
    # The most that may be recommended: recent catches, where the status is in doubt.
    catch_ceiling: float | None = None

    def future(self, posterior: Posterior) -> Future:
        """What every catch option starts from."""
        return Future.of(
            posterior,
            first_year=self.first_tac_year,
            last_year=self.last_year,
            interim_catch=self.interim_catch,
            seed=self.seed,
        )


@public("rule own_catch own_p_overfishing")
class Adopted(Result):
    """The adopted rule that gives the recommended catch, and the assessment's own catch as the alternative."""

    rule: str
    own_catch: float
    own_p_overfishing: float


@public("largest_catch p_green projection ices_catch recommended_catch p_overfishing adopted")
class Advice(Plan):
    """`largest_catch` is None when even no fishing misses the target; `projection` is then that of no fishing."""

    largest_catch: float | None
    p_green: float
    projection: TacRow
    # For the first TAC year only.
    ices_catch: float
    # The one catch limit for the first TAC year, and the probability that it is overfishing in that year.
    # Results of release 0.1.0 have neither.
    recommended_catch: float | None = None
    p_overfishing: float | None = None
    # Never stored: it is set where a stock's status is shown.
    adopted: Adopted | None = Field(default=None, exclude_if=lambda adopted: adopted is None)

    @property
    def limit(self) -> float:
        """The tonnes that pages and sheets advise. Release 0.1.0 advised the largest catch."""
        return (self.largest_catch or 0.0) if self.recommended_catch is None else self.recommended_catch

    @property
    def own_limit(self) -> float:
        """The same, whatever rule was adopted."""
        return self.adopted.own_catch if self.adopted else self.limit

    def again(self, future: Future, chosen: Plan) -> "Advice":
        """The advice of the same rule under another plan. A method with its own rule overrides this."""
        return advise(future, chosen)


def advise(future: Future, chosen: Plan, recommended: float | None = None) -> Advice:
    """The catches that the rules allow.

    The recommended catch is `recommended`, or else the largest catch, but never above `overfishing_limit` or
    the plan's ceiling.
    """
    largest = largest_catch(future, chosen.target_probability, chosen.target_year)
    row = future.row(largest or 0.0)
    limits = ((largest or 0.0) if recommended is None else recommended, chosen.catch_ceiling, overfishing_limit(future))
    limit = three_digits_down(min(each for each in limits if each is not None))
    return Advice(
        **chosen.model_dump(include=set(Plan.model_fields)),
        largest_catch=largest,
        p_green=row.p_green[row.years.index(chosen.target_year)],
        projection=row,
        ices_catch=ices_catch(future),
        recommended_catch=limit,
        p_overfishing=future.p_overfishing(limit),
    )


def overfishing_limit(future: Future) -> float:
    """The most tonnes with Pr(F > F_MSY) <= 0.5 in the first TAC year: the median of F_MSY B, rounded down."""
    return three_digits_down(float(np.quantile(future.catch_at_fmsy, MAX_RISK, method="lower")))


def largest_catch(future: Future, probability: float, year: int) -> float | None:
    """The most tonnes a year with Pr(B >= B_MSY and F <= F_MSY) >= `probability` in `year`, rounded down.

    That probability is a step function of the catch, and the answer must lie on its safe side. A root finder
    promises no side, so this bisects.
    """
    if future.p_green(0.0, year) < probability:
        return None
    low, high = 0.0, float(np.median(future.posterior.msy))
    while future.p_green(high, year) >= probability:
        low, high = high, 2 * high
    for _step in range(30):
        middle = (low + high) / 2
        low, high = (middle, high) if future.p_green(middle, year) >= probability else (low, middle)
        if high - low < 1e-4 * high:
            break
    return three_digits_down(low)


def ices_catch(future: Future) -> float:
    """The 35th percentile of F B in the first TAC year, in tonnes.

    F = F_MSY min(1, b/0.5), and 0 under b = 0.3, with b = B/B_MSY. The rule for production models in ICES (2024).
    """
    stock = future.posterior
    b = future.start * stock.k / stock.bmsy
    rate = np.where(b < 0.3, 0.0, stock.fmsy * np.minimum(1.0, b / 0.5))
    return float(np.quantile(np.minimum(rate, 1.0) * future.vulnerable, 0.35))


def round_options(top: float) -> list[float]:
    """From 9 to 17 evenly spaced round catches, from zero to at least `top`."""
    unit = 10.0 ** math.floor(math.log10(top / 16))
    step = next(unit * each for each in (1, 2, 2.5, 5, 10) if top / (unit * each) <= 16)
    return [float(f"{step * number:.6g}") for number in range(math.ceil(top / step) + 1)]
