"""Why the index differs from the raw catch rate: steps and influence in the lognormal model. Bentley et al. (2012)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.science.cpue import glm
from app.science.cpue.design import Design, Term, crossed
from app.science.cpue.indices import scaled, separates_years
from app.science.results import Array

# A step fits nearly as well as the best if it explains this share of what that does.
NEARLY = 0.6


class ConfoundedError(Exception):
    """With the term at this position, the years cannot be told from the other terms."""

    def __init__(self, term: int) -> None:
        self.term = term


@dataclass(frozen=True)
class Step:
    """The model up to one term. `aic` is None where it fits without any error."""

    index: Array
    aic: float | None
    deviance_share: float


@dataclass(frozen=True)
class Shift:
    """From the year at position `start` on, a term raised the raw rate `ratio` times, against the years before."""

    start: int
    ratio: float
    # Whether most of that comes from levels that had no record before, such as new vessels.
    newcomers: bool


def steps(terms: Sequence[Term], log_rate: Array) -> tuple[list[Step], glm.Fit]:
    """The year alone, then each further term in turn; and the last of those fits.

    AIC = n ln(2π RSS/n) + n + 2(coefficients + 1). The share is the fall in RSS over the RSS of the mean alone.
    """
    n, found = len(log_rate), []
    total = before = float(log_rate.var() * n)
    for count in range(1, len(terms) + 1):
        design = Design(terms[:count])
        if not separates_years(design):
            raise ConfoundedError(count - 1)
        fit = glm.lognormal(design, log_rate)
        squares = fit.dispersion * fit.freedom
        aic = n * math.log(2 * math.pi * squares / n) + n + 2 * (design.rank + 1) if squares > 0 else None
        found.append(Step(scaled(fit.coefficients[0]), aic, max(before - squares, 0) / total if total else 0.0))
        before = squares
    return found, fit


def log_influence(fit: glm.Fit, n: int) -> Array:
    """δ_y: the mean in year y of a term's part of Xβ, less its mean over all rows. The influence is exp(δ_y)."""
    year, part = fit.design.terms[0], fit.design.terms[n].part(fit.coefficients[n])
    return np.asarray(year.sums(part) / year.sums() - part.mean())


def overall(logs: Array) -> float:
    """exp(mean |δ_y|) - 1."""
    return math.expm1(np.abs(logs).mean())


def trend(logs: Array) -> float:
    """exp(slope) - 1, of the least-squares line of δ_y on the year's position."""
    return math.expm1(np.polyfit(np.arange(len(logs)), logs, 1)[0])


def shift(fit: glm.Fit, n: int, *, entrants: bool = False) -> Shift:
    """The one step that fits a term's influence best, by least squares.

    New vessels take over by degrees, so the best step comes after the first of them. With `entrants`, a step that
    they account for is preferred if it fits nearly as well.
    """
    logs, counts = log_influence(fit, n), crossed(fit.design.terms[0], fit.design.terms[n])
    found, gains = [], []
    for start in range(1, len(logs)):
        gap, early, late = logs[start:].mean() - logs[:start].mean(), counts[:start].sum(0), counts[start:].sum(0)
        moved = late * (fit.coefficients[n] - early @ fit.coefficients[n] / early.sum()) if entrants else late * 0
        found.append(Shift(start, math.exp(gap), bool(moved[early == 0].sum() * moved.sum() > moved.sum() ** 2 / 2)))
        gains.append(gap**2 * start * (len(logs) - start))
    good = [
        (each.newcomers, gain, at)
        for at, (each, gain) in enumerate(zip(found, gains, strict=True))
        if gain >= NEARLY * max(gains)
    ]
    return found[max(good)[2]]


def effects(fit: glm.Fit, n: int) -> tuple[Array, Array]:
    """A factor's coefficients less their mean over all rows, and the standard errors of those differences."""
    shares, own = fit.design.terms[n].sums() / fit.design.rows, fit.coefficients[n]
    return own - shares @ own, np.sqrt(fit.dispersion * fit.equations.variances(n, shares))
