"""Yearly indices from the fitted models. The first term of every model is the year."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from app.science.cpue import glm
from app.science.cpue.design import Blocks, Design, Mask, Term
from app.science.results import Array

Weighting = Literal["equal", "proportional"]


@dataclass(frozen=True)
class Prediction:
    """η for each year and its covariance, with the other terms held at the `weighting` that could be used."""

    eta: Array
    covariance: Array
    weighting: Weighting


@dataclass(frozen=True)
class Presence:
    """Each year's probability of a catch, and the covariance of its logarithm. Terms go by their positions."""

    probability: Array
    covariance: Array
    pearson: float
    weighting: Weighting
    # By term, how many levels had no catch and were left out, and how many had no zero and were merged.
    dropped: dict[int, int]
    merged: dict[int, int]
    # The terms with which the model had no finite answer.
    unused: list[int]


@dataclass(frozen=True)
class Index:
    """`se` is the standard error of ln `index`. `rate` is in the unit of the catch rates."""

    index: Array
    se: Array
    rate: Array
    rate_log_se: Array


def year_rows(design: Design, weighting: Weighting) -> Blocks:
    """Each year's row of X: numbers at their mean, and levels weighted alike or by their share of the records."""
    years, blocks = design.terms[0].size, []
    for term in design.terms[1:]:
        alike = weighting == "equal" and term.values is None
        weights = np.full(term.size, 1 / term.size) if alike else term.sums() / design.rows
        blocks.append(np.broadcast_to(weights, (years, term.size)))
    return [np.eye(years), *blocks]


def separates_years(design: Design) -> bool:
    """Whether the years can be told from the other terms."""
    return design.determines(year_rows(design, "proportional"))


def predict(fit: glm.Fit, weighting: Weighting) -> Prediction:
    """η_y = x_y β. Where terms overlap so that equal weights have no one answer, they are proportional."""
    if not fit.design.determines(year_rows(fit.design, weighting)):
        weighting = "proportional"
    rows = year_rows(fit.design, weighting)
    eta = np.sum([block @ own for block, own in zip(rows, fit.coefficients, strict=True)], axis=0)
    return Prediction(eta, fit.dispersion * fit.equations.covariance(rows), weighting)


def scaled(logs: Array) -> Array:
    """exp(C logs), whose geometric mean is 1. C = I - 1/Y subtracts the mean."""
    return np.asarray(np.exp(logs - logs.mean()))


def canonical(log_rate: Array, covariance: Array) -> Index:
    """index = exp(C ln rate) and se = √diag(C U Cᵀ), so that every year has an error. Francis (1999)."""
    own = np.diag(covariance)
    relative = own - 2 * covariance.mean(axis=0) + covariance.mean()
    return Index(scaled(log_rate), np.sqrt(np.maximum(relative, 0)), np.exp(log_rate), np.sqrt(np.maximum(own, 0)))


def delta(size: Prediction, chance: Presence | None, *, log_variance: float = 0.0) -> Index:
    """rate = p exp(η + σ²/2), with σ² = 0 for the gamma and p = 1 with no model of presence.

    The two models are taken as independent and σ² as known, so the covariances of ln p and η add up.
    """
    log_rate = size.eta + log_variance / 2
    if chance is None:
        return canonical(log_rate, size.covariance)
    return canonical(log_rate + np.log(chance.probability), size.covariance + chance.covariance)


def finney(t: Array, freedom: int) -> Array:
    """g(t) = Σ c_j, with c_0 = 1 and c_j = c_(j-1) t ν²/((ν + 1)(ν + 2j - 2) j)."""
    total, term, j = np.ones_like(t), np.ones_like(t), 0
    while (np.abs(term) > 1e-16 * np.abs(total)).any():
        j += 1
        term = term * t * freedom**2 / ((freedom + 1) * (freedom + 2 * j - 2) * j)
        total = total + term
    return total


def lo(fit: glm.Fit, chance: Presence) -> Index:
    """The delta-lognormal of Lo et al. (1992), as NOAA's Southeast center computes it. The index's plain mean is 1.

    With v = Var(η): g1 = g((σ² - v)(ν + 1)/(2ν)), g2 = g((σ² - 2v)(ν + 1)/ν), rate = p exp(η) g1, and
    CV² = φ Var(ln p) + 1 - g2/g1², where φ is Pearson's dispersion of presence. se = √ln(1 + CV²).
    """
    size, freedom = predict(fit, "proportional"), fit.freedom
    variance, factor = np.diag(size.covariance), (freedom + 1) / freedom
    first = finney((fit.dispersion - variance) * factor / 2, freedom)
    second = finney((fit.dispersion - 2 * variance) * factor, freedom)
    if (first <= 0).any():
        raise glm.DivergedError
    rate = chance.probability * np.exp(size.eta) * first
    se = np.sqrt(np.log1p(np.maximum(chance.pearson * np.diag(chance.covariance) + 1 - second / first**2, 0)))
    return Index(rate / rate.mean(), se, rate, se)


def presence(terms: Sequence[Term], caught: Mask, weighting: Weighting) -> Presence:
    """The probability of a catch in each year, all of which have one. Cov(ln p) = (1 - p_y)(1 - p_z) Cov(η_y, η_z).

    A level with only zeros or only catches has no finite coefficient. The first kind is left out, as it is of the
    positive model. The second is merged with the level most like it, or if it is a year its p is 1.
    """
    year, rows, dropped = terms[0], np.ones(len(caught), dtype=bool), dict[int, int]()
    factors = [n for n, term in enumerate(terms) if n and term.values is None]
    for n in factors:
        if (no_catch := terms[n].count(caught) == 0).any():
            rows &= ~no_catch[terms[n].codes]
            dropped[n] = int(no_catch.sum())
    mixed = year.count(rows & ~caught) > 0
    probability, covariance = np.ones(year.size), np.zeros((year.size, year.size))
    if not mixed.any():
        return Presence(probability, covariance, 1.0, weighting, dropped, {}, [])
    rows &= mixed[year.codes]
    caught, kept, merged = caught[rows], {n: term.take(rows) for n, term in enumerate(terms)}, dict[int, int]()
    for n in factors:
        kept[n], merged[n] = _without_pure_levels(kept[n], caught)
    fit = _finite_fit(kept, caught)
    found = predict(fit, weighting)
    probability[mixed] = p = 1 / (1 + np.exp(-found.eta))
    covariance[np.ix_(mixed, mixed)] = np.outer(1 - p, 1 - p) * found.covariance
    unused = [n for n in range(len(terms)) if n not in kept]
    merged = {n: count for n, count in merged.items() if count and n in kept}
    return Presence(probability, covariance, fit.pearson, found.weighting, dropped, merged, unused)


def _without_pure_levels(term: Term, caught: Mask) -> tuple[Term, int]:
    share = term.count(caught) / term.sums()
    mixed, target = np.flatnonzero((share > 0) & (share < 1)), np.zeros(term.size, np.intp)
    if len(mixed):
        target[share == 0], target[share == 1] = mixed[share[mixed].argmin()], mixed[share[mixed].argmax()]
        target[mixed] = mixed
    pure = term.size - len(mixed)
    return Term.factor(target[term.codes]) if pure else term, pure


def _finite_fit(terms: dict[int, Term], caught: Mask) -> glm.Fit:
    """Takes terms out of `terms`, the largest first, until the fit is finite. With the year alone it always is."""
    while len(terms) > 1:
        design = Design(list(terms.values()))
        try:
            if separates_years(design):
                return glm.presence(design, caught)
        except glm.DivergedError:
            pass
        del terms[max(list(terms)[1:], key=lambda n: terms[n].size)]
    return glm.presence(Design([terms[0]]), caught)
