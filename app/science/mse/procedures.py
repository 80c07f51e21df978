"""Management procedures. Each is a function of the observed data, for simulated and real data alike.

A TAC is in the unit of the catches C. D is depletion, M is per year, f = F_MSY/M and b = B_MSY/B0.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from app.science.mse.controls import Controls
from app.science.results import Array

# "fmsy" stands for the product of M and F_MSY/M.
Input = Literal["depletion", "m", "fmsy", "bmsy_over_b0", "maturity_age", "recommended_catch"]
IcesRule = Literal["rb", "rfb", "chr"]


class Samples(NamedTuple):
    """The landed animals that were measured: `counts` by year, length and draw. Lengths are in cm, and rise."""

    years: list[int]
    lengths: Array
    counts: Array


@dataclass(frozen=True)
class Observed:
    """What a procedure may know. Series are by year and draw, up to last year; the rest is by draw."""

    catches: Array
    index: Array
    # How many years the series had at the first update.
    n: int
    depletion: Array
    first_depletion: Array
    m: Array
    fmsy_over_m: Array
    bmsy_over_b0: Array
    maturity_age: Array
    last_advice: Array | None = None
    # The year of the series' first row.
    first_year: int = 1
    # Years that have ended, and whose data have not arrived.
    lag: int = 0
    lengths: Samples | None = None
    # The growth that the manager believes in, which is the same in every draw.
    linf: float | None = None
    k: float | None = None
    # Of the usual assessment, where it was run on these very data.
    recommended_catch: Array | None = None
    # What a procedure sets at its first update and keeps for the later ones.
    memory: dict[str, Any] = field(default_factory=dict)

    def first(self, count: int) -> Self:
        """Only the first draws."""
        arrays: dict[str, Any] = {
            name: each[..., :count].copy() for name, each in vars(self).items() if isinstance(each, np.ndarray)
        }
        lengths = self.lengths and self.lengths._replace(counts=self.lengths.counts[..., :count])
        return replace(self, lengths=lengths, **arrays)


@dataclass(frozen=True)
class Procedure:
    """Advice is a TAC, a multiple of the last historical year's effort, or a multiple of the true F_MSY."""

    title: str
    advise: Callable[[Observed], Array]
    sets: Literal["tac", "effort", "reference"] = "tac"
    needs: tuple[Input, ...] = ()
    catch_years: int = 1
    index_years: int = 0
    # Years between updates, where the procedure has its own.
    interval: int | None = None
    # It takes the index as it was recorded: NaN in a year without a value, and the real one as its past.
    recorded: bool = False
    # Whether it reads length samples: never, at the first update, or at each.
    lengths: Literal["never", "once", "always"] = "never"
    # It reads its `needs` at the first update only.
    once: bool = False
    ices_rule: IcesRule | None = None
    controls: Controls | None = None
    # A slow procedure is tried on only so many of the simulations, which must fit in one block.
    most_simulations: int | None = None
    # If its `index_years` are the last historical ones, how many recent years it sets against them.
    recent_index_years: int | None = None

    def index_needed(self, last_historical: int, last: int) -> list[int]:
        """The years in which the index must have a value."""
        recent = range(last + 1 - (self.recent_index_years or self.index_years), last + 1)
        base = range(last_historical + 1 - self.index_years, last_historical + 1) if self.recent_index_years else ()
        return sorted({*base, *recent})

    @property
    def needs_assessment(self) -> bool:
        """Whether applying it takes an estimate of the stock's state."""
        return "depletion" in self.needs or "recommended_catch" in self.needs


def ramp(depletion: Array, *, limit: float, trigger: float) -> Array:
    """Share of the advice that is allowed: none at `limit`, all from `trigger` up.

    share = (D - limit)/(trigger - limit), kept within 0 and 1. Feltrim and Dias (2025).
    """
    return np.clip((depletion - limit) / (trigger - limit), 0.0, 1.0)


def ramped(base: Procedure, title: str, *, limit: float, trigger: float) -> Procedure:
    """`base`, cut back as the stock is seen to fall."""
    return replace(
        base,
        title=title,
        advise=lambda seen: base.advise(seen) * ramp(seen.depletion, limit=limit, trigger=trigger),
        needs=tuple(dict.fromkeys(("depletion", *base.needs))),
        once=False,
    )


def adjusted(base: Procedure, *, multiplier: float, max_change: float | None) -> Procedure:
    """`base` times a multiplier, and then kept within ± `max_change` of the last advice."""

    def advise(seen: Observed) -> Array:
        advice, last = multiplier * base.advise(seen), seen.last_advice
        if max_change is None or last is None:
            return advice
        # A closed fishery could never reopen by a share of nothing.
        return np.where(last > 0, np.clip(advice, last * (1 - max_change), last * (1 + max_change)), advice)

    return replace(base, advise=advise)


def _mean(series: Array) -> Array:
    total: Array = series.sum(axis=0)
    return total / len(series)


def constant_catch(seen: Observed, years: int = 5, share: float = 1.0) -> Array:
    """TAC = share × the mean catch of the last historical years. Geromont and Butterworth (2015)."""
    return share * _mean(seen.catches[seen.n - years : seen.n])


def mcd(seen: Observed) -> Array:
    """TAC = 2 D × the mean catch. Carruthers and Hordyk (2018)."""
    return 2 * seen.depletion * _mean(seen.catches)


def _slope(seen: Observed) -> Array:
    """Least-squares slope of ln index over the last 5 years."""
    first, second, _third, fourth, fifth = np.log(seen.index[-5:])
    slope: Array = (2 * (fifth - first) + fourth - second) / 10
    return slope


def dcac(seen: Observed) -> Array:
    """TAC = ΣC/(n + (1 - D)/(b f M)). A stock that seems above unfished has given no windfall. MacCall (2009).

    As in Carruthers and Hordyk (2018), ΣC grows with each update while n stays, so the TAC drifts upward.
    """
    windfall = np.maximum(1 - seen.depletion, 0) / (seen.bmsy_over_b0 * seen.fmsy_over_m * seen.m)
    return _mean(seen.catches) * len(seen.catches) / (seen.n + windfall)


def dcac_once(seen: Observed) -> Array:
    """DCAC on what was known at the first update."""
    return dcac(replace(seen, catches=seen.catches[: seen.n], depletion=seen.first_depletion))


def stock_reduction(seen: Observed) -> tuple[Array, Array]:
    """TAC = U D K, and by how much the fit of K missed D. Dick and MacCall (2011).

    U = F (1 - e^-(F + M))/(F + M), with F = f M. Inputs are kept where the production curve is defined.
    """
    from app.science.mse.dbsra import fit

    f, depletion = seen.fmsy_over_m * seen.m, np.clip(seen.depletion, 0.01, 0.99)
    exploitation = -f * np.expm1(-f - seen.m) / (f + seen.m)
    lag = np.maximum(seen.maturity_age, 1).astype(np.int64)
    k, reached = fit(seen.catches, depletion, np.clip(seen.bmsy_over_b0, 0.05, 0.95), exploitation, lag)
    return exploitation * depletion * k, reached - depletion


def islope(seen: Observed) -> Array:
    """TAC = last TAC × (1 + 0.4 s), with s the slope of ln index. Geromont and Butterworth (2015).

    With no last TAC, 0.8 times the mean of the last 5 catches stands for it.
    """
    last = 0.8 * constant_catch(seen) if seen.last_advice is None else seen.last_advice
    return last * np.maximum(1 + 0.4 * _slope(seen), 0)


def itarget(seen: Observed) -> Array:
    """TAC = C (1 + (I/J - 0.8)/(1.5 - 0.8))/2 above I/J = 0.8, else C (I/(0.8 J))²/2. Geromont and Butterworth (2015).

    C is the mean of the last 5 historical catches, I that of the last 5 index values, and J of the last 10 historical.
    """
    ratio = _mean(seen.index[-5:]) / _mean(seen.index[seen.n - 10 : seen.n])
    return constant_catch(seen) / 2 * np.where(ratio > 0.8, 1 + (ratio - 0.8) / (1.5 - 0.8), (ratio / 0.8) ** 2)


def iratio(seen: Observed) -> Array:
    """TAC = last catch × mean of the last 2 index values/mean of the 3 before. Carruthers and Hordyk (2018)."""
    tac: Array = seen.catches[-1] * _mean(seen.index[-2:]) / _mean(seen.index[-5:-2])
    return tac


def gb_slope(seen: Observed) -> Array:
    """TAC = last catch × (1 + s), within 20%, with s the slope of ln index. Carruthers and Hordyk (2018)."""
    tac: Array = seen.catches[-1] * np.clip(1 + _slope(seen), 0.8, 1.2)
    return tac
