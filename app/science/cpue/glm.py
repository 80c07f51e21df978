"""The three models of a catch rate u: lognormal, gamma, and whether there is a catch at all."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from app.science.cpue.design import Blocks, Design, Equations, Mask
from app.science.results import Array

TOLERANCE = 1e-12
MOST_ITERATIONS = 60
_MOST_HALVINGS = 30

# From the linear predictor η: the deviance, and each row's first and negative second derivative of the log likelihood.
Family = Callable[[Array], tuple[float, Array, Array]]


class DivergedError(Exception):
    """The likelihood has no finite maximum."""


@dataclass(frozen=True)
class Fit:
    """The covariance of β is `dispersion` (XᵀWX)⁻¹. `pearson` is χ² over ν = rows - coefficients."""

    equations: Equations
    coefficients: Blocks
    dispersion: float
    pearson: float

    @property
    def design(self) -> Design:
        """Its terms."""
        return self.equations.design

    @property
    def freedom(self) -> int:
        """ν."""
        return self.design.rows - self.design.rank


def _per_freedom(design: Design, residuals: Array) -> float:
    return float(residuals @ residuals) / max(design.rows - design.rank, 1)


def lognormal(design: Design, log_rate: Array) -> Fit:
    """ln u = Xβ + ε by least squares, with σ² = RSS/ν."""
    coefficients = design.unweighted.solve(log_rate)
    variance = _per_freedom(design, log_rate - design.predict(coefficients))
    return Fit(design.unweighted, coefficients, variance, variance)


def gamma(start: Fit, rate: Array) -> Fit:
    """μ = exp(Xβ) by maximum likelihood, with φ = Σ((u - μ)/μ)²/ν and W = 1. `start` is the lognormal fit."""

    def family(eta: Array) -> tuple[float, Array, Array]:
        ratio = rate * np.exp(-eta)
        return 2 * float((ratio - 1 - np.log(ratio)).sum()), ratio - 1, ratio

    coefficients, _equations, scores, _weights = _newton(start.design, family, start.coefficients)
    dispersion = _per_freedom(start.design, scores)
    return Fit(start.equations, coefficients, dispersion, dispersion)


def presence(design: Design, caught: Mask) -> Fit:
    """p = 1/(1 + exp(-Xβ)) by maximum likelihood, with φ = 1 and W = p(1 - p)."""
    sign = np.where(caught, 1.0, -1.0)

    def family(eta: Array) -> tuple[float, Array, Array]:
        # The odds against what happened.
        odds = np.exp(np.minimum(-sign * eta, 300))
        miss = odds / (1 + odds)
        return 2 * float(np.log1p(odds).sum()), sign * miss, np.maximum(miss / (1 + odds), 1e-100)

    coefficients, equations, scores, weights = _newton(design, family, [np.zeros(term.size) for term in design.terms])
    return Fit(equations, coefficients, 1.0, _per_freedom(design, scores / np.sqrt(weights)))


def _newton(design: Design, family: Family, coefficients: Blocks) -> tuple[Blocks, Equations, Array, Array]:
    """Iterate until the deviance is steady, halving any step that would raise it."""
    eta = design.predict(coefficients)
    deviance, scores, weights = family(eta)
    for _iteration in range(MOST_ITERATIONS):
        try:
            equations = design.equations(weights)
        except np.linalg.LinAlgError:
            break
        step, slack = equations.solve(scores), TOLERANCE * (deviance + 0.1)
        change = design.predict(step)
        for size in 0.5 ** np.arange(_MOST_HALVINGS):
            with np.errstate(all="ignore"):
                lower, scores, weights = family(eta + size * change)
            if lower <= deviance + slack:
                break
        else:
            break
        eta, coefficients = eta + size * change, [b + size * s for b, s in zip(coefficients, step, strict=True)]
        if deviance - lower < slack:
            # Where zeros can be told from catches without fail, the deviance settles while η keeps growing.
            if np.abs(change).max() > 0.1:
                break
            return coefficients, equations, scores, weights
        deviance = lower
    raise DivergedError
