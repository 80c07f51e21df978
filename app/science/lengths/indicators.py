"""ICES's length-based indicators, as its LBI application computes them. Every length is a class midpoint."""

import math
from typing import Literal

import numpy as np

from app.data.public import public
from app.science.lengths.classes import DECIMALS, quantile
from app.science.results import Array, Result

Mode = Literal["tallest", "first"]
# Each is good above this value, once rounded to two decimals. Lmean/L_(F=M) is good at 1 too.
THRESHOLDS = {
    "lc_over_lmat": 1.0,
    "l25_over_lmat": 1.0,
    "lmax5_over_linf": 0.8,
    "pmega": 0.3,
    "lmean_over_lopt": 0.9,
    "lmean_over_lfem": 1.0,
}


@public(f"lc l25 l50 l75 l95 lmax5 lmean lopt lfem good {' '.join(THRESHOLDS)}")
class Indicators(Result):
    """One year's lengths, their ratios to the reference lengths, and which of those are good."""

    lc: float
    l25: float
    l50: float
    l75: float
    l95: float
    lmax5: float
    lmean: float
    lopt: float
    lfem: float
    lc_over_lmat: float
    l25_over_lmat: float
    lmax5_over_linf: float
    pmega: float
    lmean_over_lopt: float
    lmean_over_lfem: float
    good: dict[str, bool]


def regroup(midpoints: Array, counts: Array, width: float, *, margin: float = 0.5) -> tuple[Array, Array]:
    """Midpoints and counts of classes with edges at multiples of `width`. A midpoint on an edge goes below it.

    The first edge is at least `margin` under the smallest midpoint: half a unit of the measurements.
    """
    first = max(0, math.floor(round((midpoints[0] - margin) / width, DECIMALS)))
    classes = np.maximum(np.ceil(np.round(midpoints / width, DECIMALS)).astype(int) - 1 - first, 0)
    lengths = np.round((first + 0.5 + np.arange(classes[-1] + 1)) * width, DECIMALS)
    return lengths, counts @ np.eye(len(lengths))[classes]


def indicators(lengths: Array, counts: Array, *, linf: float, lmat: float, mk: float, mode: Mode) -> Indicators:
    """Lopt = 3 L∞/(3 + M/K), and L_(F=M) = (L∞ + 2 (M/K) Lc)/(1 + 2 M/K).

    Lc is the first class with half the count of the `mode`, and Lmean the mean from Lc up. Lmax5% is the mean of the
    largest 5%, and Pmega the share from 1.1 Lopt up.
    """
    peaks = np.flatnonzero(counts[1:-1] > counts[2:]) + 1
    peak = counts[peaks[0]] if mode == "first" and len(peaks) else counts.max()
    first, shares = int(np.argmax(counts >= peak / 2)), counts / counts.sum()
    lc, lmean = lengths[first], np.average(lengths[first:], weights=counts[first:])
    lmax5 = np.average(lengths, weights=np.diff(np.maximum(np.cumsum(shares), 0.95), prepend=0.95))
    lopt, lfem = 3 * linf / (3 + mk), (linf + 2 * mk * lc) / (1 + 2 * mk)
    quantiles = {f"l{percent}": quantile(lengths, counts, percent / 100) for percent in (25, 50, 75, 95)}
    ratios = {
        "lc_over_lmat": lc / lmat,
        "l25_over_lmat": quantiles["l25"] / lmat,
        "lmax5_over_linf": lmax5 / linf,
        "pmega": shares[lengths >= round(1.1 * lopt, DECIMALS)].sum(),
        "lmean_over_lopt": lmean / lopt,
        "lmean_over_lfem": lmean / lfem,
    }
    good = {name: round(float(value), 2) > THRESHOLDS[name] for name, value in ratios.items()}
    good["lmean_over_lfem"] = round(float(lmean / lfem), 2) >= THRESHOLDS["lmean_over_lfem"]
    return Indicators(lc=lc, lmax5=lmax5, lmean=lmean, lopt=lopt, lfem=lfem, good=good, **quantiles, **ratios)
