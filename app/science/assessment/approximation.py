"""The posterior by importance sampling with the filter, in hundredths of a second.

It starts and scales Stan's sampler, gives the correction its regressors, and stands in for Stan in quick refits.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.science.assessment import kalman
from app.science.assessment.model import Model
from app.science.results import Array

POINTS = 1000
MAX_ROUNDS = 15
# A round whose weights are worth this share of its points is the last.
ENOUGH = 0.25
# Each proposal is this much wider than the posterior that the round before it found.
_WIDER = 1.25
# The weights that shape the next proposal are tempered until they are worth this share of the points.
_LEAST = 0.04


@dataclass(frozen=True)
class Approximation:
    """Weighted points, in prior SDs from the prior mean (parameters by points)."""

    model: Model
    points: Array
    weights: Array

    def moments(self) -> tuple[Array, Array]:
        """The mean, and the Cholesky factor of the covariance."""
        return _moments(self.points, self.weights)

    def parameters(self, count: int) -> Array:
        """Equally likely sets of parameters, by systematic resampling."""
        return unscaled(self.model, self.points[:, resample(self.weights, count)])


def unscaled(model: Model, points: Array) -> Array:
    """Parameters, from their distances from the prior mean in prior SDs."""
    mean, sd = model.prior
    return mean[:, None] + sd[:, None] * points


def resample(weights: Array, count: int) -> NDArray[np.intp]:
    """Positions that occur in proportion to their weights."""
    total = np.cumsum(weights)
    return np.asarray(np.searchsorted(total, (np.arange(count) + 0.5) / count * total[-1]))


def approximate(model: Model) -> Approximation:
    """The same model gives the same points."""

    def log_likelihood(_stocks: NDArray[np.intp], points: Array) -> Array:
        return kalman.run(model, unscaled(model, points[0])).log_likelihood[None]

    size = len(model.prior[0])
    half = np.random.default_rng(size).standard_normal((size, POINTS // 2))
    points, weights = importance(log_likelihood, np.concatenate([half, -half], axis=1), stocks=1)
    return Approximation(model, points[0], weights[0])


def importance(
    log_likelihood: Callable[[NDArray[np.intp], Array], Array], normal: Array, *, stocks: int
) -> tuple[Array, Array]:
    """Start from a standard normal prior, and move a normal proposal to each stock's posterior.

    `normal` has centred standard normal values, by parameter and point. It gives each stock's points and their weights.
    `log_likelihood` gets the positions of the stocks that are not yet settled, and their points.
    """
    size, count = normal.shape
    normal = np.linalg.solve(np.linalg.cholesky(normal @ normal.T / count), normal).astype(float)
    points, weights = np.empty((stocks, size, count)), np.empty((stocks, count))
    left, proposed = np.arange(stocks), np.tile(normal, (stocks, 1, 1))
    for _round in range(MAX_ROUNDS):
        logs = log_likelihood(left, proposed) + (normal**2 - proposed**2).sum(axis=1) / 2
        logs -= logs.max(axis=1, keepdims=True)
        points[left], weights[left] = proposed, np.exp(logs)
        unsettled = _worth(weights[left]) < ENOUGH
        left, logs = left[unsettled], logs[unsettled]
        if not len(left):
            break
        tempered = weights[left]
        while (sharp := _worth(tempered) < _LEAST).any():
            logs[sharp] *= 0.7
            tempered[sharp] = np.exp(logs[sharp])
        centre, root = _moments(points[left], tempered)
        proposed = centre[..., None] + root * _WIDER ** min(1, np.sqrt(6 / size)) @ normal
    return points, weights / weights.sum(axis=1, keepdims=True)


def _worth(weights: Array) -> Array:
    """Kish's effective sample size, as a share of the points."""
    return np.asarray(weights.mean(axis=-1) ** 2 / np.mean(weights**2, axis=-1))


def _moments(points: Array, weights: Array) -> tuple[Array, Array]:
    """The covariance is drawn toward its diagonal by as much as few effective points call for."""
    (size, count), shares = points.shape[-2:], (weights / weights.sum(axis=-1, keepdims=True))[..., None, :]
    mean = np.vecdot(points, shares)
    apart = points - mean[..., None]
    covariance = (apart * shares) @ apart.mT
    shrink = size / (size + _worth(weights)[..., None, None] * count)
    covariance = (1 - shrink) * covariance + shrink * np.eye(size) * (covariance + 0.01)
    return mean, np.linalg.cholesky(covariance).astype(float)
