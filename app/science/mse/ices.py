"""The rules rb, rfb and chr for category 3 stocks (ICES 2025), for real and simulated data alike.

Arrays are by draw. A quantity that the data do not define is NaN, and so is the advice that needs it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from app.science.mse.procedures import IcesRule, Observed, Samples
from app.science.results import Array

# The stability clause, as shares of the previous advice.
LEAST, MOST = 0.7, 1.2
# Growth rates, per year: rfb is more cautious from the first, chr takes over at the second and ends at the third.
SLOW_K, FAST_K, FASTEST_K = 0.2, 0.32, 0.45
# Lc comes from the counts of the last years that have any.
POOLED_YEARS = 5


@dataclass(frozen=True)
class Options:
    """ICES's defaults. The first five replace what the data would give. Weights are tonnes and lengths cm."""

    previous_advice: float | None = None
    index_trigger: float | None = None
    length_at_capture: float | None = None
    reference_length: float | None = None
    harvest_rate: float | None = None
    ices_multiplier: float | None = None
    mean_catch_years: int = 3
    index_years: int = 1
    buffer: float = 1.4
    loss_year: int | None = None
    reference_years: Sequence[int] | None = None
    harvest_rate_multiplier: float = 1.0
    length_class_width: float | None = None
    m_over_k: float = 1.5
    target_f_over_m: float = 1.0
    discard_rate: float = 0.0
    discard_survival: float = 0.0
    previous_discards: float | None = None
    # The part of each year's catch that was discarded. Without them it is `discard_rate` in every year.
    discards: Mapping[int, float] = field(default_factory=dict)

    def reads_lengths(self, rule: IcesRule) -> bool:
        """chr needs them only to find its harvest rate."""
        return rule == "rfb" or (rule == "chr" and not (self.harvest_rate or self.reference_years))


@dataclass(frozen=True)
class References:
    """What is set when a rule is first applied, and then kept."""

    index_trigger: Array
    length_at_capture: Array
    reference_length: Array
    harvest_rate: Array
    # Whether each year of the series went into the harvest rate.
    counted: NDArray[np.bool_]


@dataclass(frozen=True)
class Steps:
    """One application of a rule. `previous` and `product` are dead catch where discards survive."""

    references: References
    index_year: int
    whole_previous: Array
    previous: Array
    recent_index: Array
    earlier_index: Array
    r: Array
    mean_length: Array
    f: Array
    index: Array
    b: Array
    multiplier: float
    product: Array
    capped: NDArray[np.bool_]
    advice: Array


def _mean(rows: Array) -> Array:
    """Of the rows that have a value."""
    mean: Array = np.nansum(rows, axis=0) / np.isfinite(rows).sum(axis=0)
    return mean


def widened(samples: Samples, width: float | None) -> Samples:
    """With each length rounded down to a multiple of `width`."""
    if width is None:
        return samples
    lengths, starts = np.unique(np.floor(np.round(samples.lengths / width, 6)) * width, return_index=True)
    return Samples(samples.years, lengths, np.add.reduceat(samples.counts, starts, axis=1))


def length_at_capture(samples: Samples) -> Array:
    """Lc: the smallest length with at least half the count of the tallest class, over the last 5 sampled years."""
    pooled = samples.counts[-POOLED_YEARS:].sum(axis=0)
    found: Array = samples.lengths[np.argmax(pooled >= pooled.max(axis=0) / 2, axis=0)]
    return found


def mean_lengths(lengths: Array, counts: Array, lc: Array) -> Array:
    """Lmean by year and draw: the mean over the lengths from Lc up, Lc included."""
    above = counts * (lengths[:, None] >= lc - 1e-9)
    means: Array = np.einsum("l,yls->ys", lengths, above) / above.sum(axis=1)
    return means


def reference_length(lc: Array, linf: float, *, m_over_k: float = 1.5, f_over_m: float = 1.0) -> Array:
    """Lref = (L∞ + θ Lc)/(1 + θ), with θ = (F/M + 1) M/K: the mean length at the target F. It needs Lc under L∞."""
    theta = (f_over_m + 1) * m_over_k
    return np.where(lc < linf, (linf + theta * lc) / (1 + theta), np.nan)


def _dead_catches(seen: Observed, options: Options, survival: float) -> Array:
    """Landings + (1 - s) discards, by year."""
    if not (survival and options.discards):
        return seen.catches * (1 - options.discard_rate * survival)
    discards = [options.discards.get(seen.first_year + row, np.nan) for row in range(len(seen.catches))]
    dead: Array = seen.catches - survival * np.array(discards)[:, None]
    return dead


def _references(seen: Observed, samples: Samples | None, options: Options) -> References:
    """The trigger is `buffer` times the lowest index, and H the mean of catch/index over the years with f ≥ 1."""
    unknown = np.full(seen.catches.shape[1], np.nan)
    years = seen.first_year + np.arange(len(seen.index))

    def given(value: float | None, found: Array) -> Array:
        return found if value is None else np.full_like(unknown, value)

    lowest = _mean(seen.index[years == options.loss_year]) if options.loss_year else np.fmin.reduce(seen.index)
    # A trigger of zero would switch the safeguard off for good.
    trigger = given(options.index_trigger, np.where(lowest > 0, options.buffer * lowest, np.nan))
    lc = given(options.length_at_capture, length_at_capture(samples) if samples else unknown)
    lref = reference_length(lc, seen.linf or np.nan, m_over_k=options.m_over_k, f_over_m=options.target_f_over_m)
    lref = given(options.reference_length, lref)

    rates = _dead_catches(seen, options, options.discard_survival) / seen.index
    counted = np.zeros(rates.shape, bool)
    if options.reference_years:
        counted[np.isin(years, options.reference_years)] = True
    elif samples:
        good = mean_lengths(samples.lengths, samples.counts, lc) >= lref
        counted[np.isin(years, samples.years)] = good[np.isin(samples.years, years)]
    counted &= np.isfinite(rates) & (options.harvest_rate is None)
    rate = given(options.harvest_rate, options.harvest_rate_multiplier * _mean(np.where(counted, rates, np.nan)))
    return References(trigger, lc, lref, rate, counted)


def _previous(seen: Observed, options: Options, survival: float) -> tuple[Array, Array]:
    """The previous advice, whole and as dead catch. Where there is none, the mean of the last known catches."""
    stated = None if seen.memory else options.previous_advice
    whole = seen.last_advice if stated is None else np.full(seen.catches.shape[1], stated)
    if whole is None:
        last = np.flatnonzero(np.isfinite(seen.catches[:, 0]))[-options.mean_catch_years :]
        return _mean(seen.catches[last]), _mean(_dead_catches(seen, options, survival)[last])
    known = None if seen.memory else options.previous_discards
    return whole, whole - survival * (options.discard_rate * whole if known is None else known)


def multiplier(rule: IcesRule, k: float | None) -> float:
    """m, which ICES tuned so that the risk to a stock stays under 5%."""
    return 0.5 if rule != "rfb" else 0.95 if k is not None and k < SLOW_K else 0.9


@np.errstate(divide="ignore", invalid="ignore")
def calculate(rule: IcesRule, seen: Observed, options: Options) -> Steps:
    """rb = A r b m, rfb = A r f b m and chr = I H b m, held within 0.7 A to 1.2 A while b = 1.

    With T the index's last year, r is its mean in T - 1 and T over that in T - 4 to T - 2, I its last value, and
    b = min(1, I/trigger). f = Lmean/Lref in the last year of lengths. A is the previous advice.
    """
    samples = seen.lengths and widened(seen.lengths, options.length_class_width)
    kept = seen.memory.get("references") or _references(seen, samples, options)
    survival = options.discard_survival if rule == "chr" else 0.0
    whole, previous = _previous(seen, options, survival)

    index = seen.index[: np.flatnonzero(np.isfinite(seen.index[:, 0])).max(initial=0) + 1]
    recent, earlier, now = _mean(index[-2:]), _mean(index[-5:-2]), _mean(index[-options.index_years :])
    r, b = np.where(earlier > 0, recent / earlier, np.nan), np.minimum(1, now / kept.index_trigger)
    lmean = mean_lengths(samples.lengths, samples.counts[-1:], kept.length_at_capture)[0] if samples else now * np.nan
    f, m = lmean / kept.reference_length, options.ices_multiplier or multiplier(rule, seen.k)

    product = {"rb": previous * r, "rfb": previous * r * f, "chr": now * kept.harvest_rate}[rule] * b * m
    held = np.where(b < 1, product, np.clip(product, LEAST * previous, MOST * previous))
    advice, year = held / (1 - options.discard_rate * survival), seen.first_year + len(index) - 1
    return Steps(kept, year, whole, previous, recent, earlier, r, lmean, f, now, b, m, product, held != product, advice)


def advise(seen: Observed, rule: IcesRule, options: Options) -> Array:
    """The advice, with the references kept for later updates.

    A simulation cannot refuse. Where its data do not define the rule it takes rb, ICES's last resort, and where they
    do not define that either, the previous advice stands.
    """
    steps = calculate(rule, seen, options)
    advice = steps.advice
    if np.isnan(advice).any():
        last_resort = calculate("rb", seen, replace(options, ices_multiplier=None)).advice
        advice = np.where(np.isnan(advice), np.where(np.isnan(last_resort), steps.whole_previous, last_resort), advice)
    seen.memory["references"] = steps.references
    return advice


def decimals(value: float) -> int:
    """ICES shows 3 significant digits if the first is 1, and else 2. Negative decimals round to tens or more."""
    digits, _e, exponent = f"{abs(value):.12e}".partition("e")
    return 2 if value == 0 else (2 if digits[0] == "1" else 1) - int(exponent)
