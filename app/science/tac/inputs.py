"""The real data as a management procedure sees them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from app.data.public import public
from app.science.mse.procedures import Observed, Procedure, stock_reduction
from app.science.mse.sampling import lognormal
from app.science.results import Array, Result

DRAWS = 1000


@public("depletion m fmsy bmsy_over_b0 maturity_age recommended_catch")
class TacInputs(Result):
    """The central values that the procedures were given."""

    depletion: float | None = None
    m: float | None = None
    fmsy: float | None = None
    bmsy_over_b0: float | None = None
    maturity_age: float | None = None
    # That of the usual assessment, in tonnes.
    recommended_catch: float | None = None


def draw(
    inputs: TacInputs, catches: Array, index: list[float], *, cv: float, last_tac: float | None, seed: int
) -> Observed:
    """Lognormal draws. One factor moves a draw's whole catch series; what is unknown is NaN, and is never used."""
    size = DRAWS if cv else 1
    catch, depletion, m, f, b = lognormal(np.random.default_rng(seed), cv, (5, size))
    known = {name: np.nan if value is None else value for name, value in inputs}
    # With F_MSY from an assessment and no M, only the product of M and F_MSY/M is asked for.
    mortality = inputs.m or 1.0

    def each_draw(series: Array | list[float]) -> Array:
        return np.outer(series, np.ones(size))

    return Observed(
        catches=each_draw(catches) * catch,
        index=each_draw(index),
        n=len(catches),
        depletion=known["depletion"] * depletion,
        first_depletion=known["depletion"] * depletion,
        m=mortality * m,
        fmsy_over_m=known["fmsy"] / mortality * f,
        bmsy_over_b0=known["bmsy_over_b0"] * b,
        maturity_age=np.full(size, known["maturity_age"]),
        last_advice=None if last_tac is None else np.full(size, last_tac),
    )


def as_recorded(
    inputs: TacInputs, catches: Mapping[int, float], index: Mapping[int, float], *, last_tac: float | None
) -> Observed:
    """The data themselves, as one draw, over every year that has a catch or an index. What a year lacks is NaN."""
    years = range(min([*catches, *index]), max([*catches, *index]) + 1)
    tonnes, values = ([series.get(year, np.nan) for year in years] for series in (catches, index))
    seen = draw(inputs, np.array(tonnes), values, cv=0, last_tac=last_tac, seed=0)
    recommended = None if inputs.recommended_catch is None else np.array([inputs.recommended_catch])
    return replace(seen, first_year=years[0], recommended_catch=recommended)


def stock_reduction_doubts(seen: Observed) -> tuple[float, bool]:
    """The share of draws in which DB-SRA misses the depletion, and whether that is too near 1 to bound K."""
    return float((np.abs(stock_reduction(seen)[1]) > 0.01).mean()), bool(np.median(seen.depletion) > 0.8)


def advice(procedure: Procedure, seen: Observed) -> Array | None:
    """The TAC of each draw. A zero in the index counts in a mean; None where it has no logarithm, or is a divisor."""
    try:
        with np.errstate(all="raise" if procedure.index_years else None):
            return procedure.advise(seen)
    except FloatingPointError:
        return None


def recent_zeros(index: Mapping[int, float], last_year: int) -> list[int]:
    """The years, from the last five of catch on, in which an index found nothing."""
    return sorted(year for year, value in index.items() if value == 0 and year > last_year - 5)


def catch_sizes(catches: Array, last_tac: float | None) -> dict[str, float | None]:
    """The tonnages whose units can be compared. After a closure, a TAC is set against the catches before it."""
    return {
        "last_tac": last_tac,
        "recent_catch": catches[catches > 0][-5:].max(initial=0),
        "largest_catch": catches.max(),
    }
