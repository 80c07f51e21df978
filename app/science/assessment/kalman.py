"""The extended Kalman filter of the state-space Fox model, for many sets of parameters at once.

With x = ln B/B_MSY, the harvest rate u = F_MSY C / (MSY e^x) and a step of h years:

    x' = x + h (F_MSY (1 - x) - u) + N(0, h process_sd^2)
    ln I = ln q + power x + creep t + N(0, observation_sd^2 + known variance)

The state is x and each index's ln q. `stan_models/assessment.stan` computes the same likelihood.
`app/science/mse/filtering.py` compiles `step` and the constants into its cached loops: touch it when they change.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from app.science.assessment.model import CREEP, LOG_MSY, LOG_OBSERVATION_SD, LOG_POWER, LOG_PROCESS_SD, Model, fmsy_of
from app.science.results import Array

# Indices are centred, so this leaves ln q free.
Q_VARIANCE = 25.0
# The soft bound on the harvest rate: each year, ln(1 + (u/(F_MSY + HARVEST_MARGIN))^2) is observed to be 0, with this
# variance. A sharper bound makes the likelihood rough, and the sampler then diverges.
HARVEST_MARGIN = 0.65
BOUND_VARIANCE = 0.3
# The harvest rate that moves the stock levels off here, which keeps impossible parameters finite.
HARVEST_CEILING = 2.0
# Stands for a catch of zero, as a share of the largest, so that it has a logarithm.
_NO_CATCH = 1e-9


@dataclass(frozen=True)
class Filtered:
    """The last axis of each array is the set of parameters."""

    log_likelihood: Array
    # The state after the last moment, and its covariance.
    state: Array
    covariance: Array
    # For each moment: the mean and variance of x once it is observed, then the slope, mean and variance of the next x.
    steps: list[tuple[Array, Array, Array, Array, Array]]


def log_catches(model: Model) -> Array:
    """At each moment of the timeline."""
    return floored_log(model.timeline.catch, model.catch.max())


def floored_log(catch: Array, largest: Array | float) -> Array:
    """The logarithm of catches of which some may be zero."""
    return np.log(np.maximum(catch, _NO_CATCH * largest), dtype=float)


def step(x: Any, asked: Any, fmsy: Any, length: float) -> tuple[Any, Any]:
    """The expected x after `length` years at the harvest rate `asked`, and its slope on x. For arrays or numbers."""
    damping = 1 / (1 + (asked / HARVEST_CEILING) ** 2)
    harvest = asked * np.sqrt(damping)
    return x + length * (fmsy * (1 - x) - harvest), 1 + length * (harvest * damping - fmsy)


def run(model: Model, parameters: Array, log_q: Array | None = None) -> Filtered:
    """Filter with each column of `parameters`. Each index's ln q is integrated out, unless it is given."""
    line, count = model.timeline, parameters.shape[1]
    size = 1 + (len(model.indices) if log_q is None else 0)
    fmsy, process = fmsy_of(parameters), np.exp(2 * parameters[LOG_PROCESS_SD])
    power, noise = np.exp(parameters[LOG_POWER]), np.exp(2 * parameters[LOG_OBSERVATION_SD:])
    log_rate = np.log(fmsy) - parameters[LOG_MSY]
    log_bound = log_rate - np.log(fmsy + HARVEST_MARGIN)
    state, covariance = np.zeros((size, count)), np.zeros((size, size, count))
    covariance[range(size), range(size)] = Q_VARIANCE
    state[0], covariance[0, 0] = model.priors.log_start.mean, model.priors.log_start.sd**2
    deviance = np.zeros(count)

    def update(error: Array, shared: Array, variance: Array) -> None:
        """`shared` is the covariance of the state with what was predicted."""
        state[:] += shared * (error / variance)
        covariance[:] -= shared[:, None] * shared / variance
        deviance[:] += np.log(variance) + error * error / variance

    steps, seen = [], 0
    lengths = np.diff(line.times, append=line.times[-1])
    for moment, (length, log_catch) in enumerate(zip(lengths, log_catches(model), strict=True)):
        while seen < len(line.moment) and line.moment[seen] == moment:
            series = line.series[seen]
            error, slope = line.logs[seen], 1.0
            if not model.indices[series].survey:
                error, slope = error - parameters[CREEP] * (line.times[moment] - line.times[-1] / 2), power
            shared, variance = slope * covariance[0], noise[series] + line.variances[seen]
            if log_q is None:
                shared += covariance[1 + series]
                error, variance = error - state[1 + series], variance + shared[1 + series]
            else:
                error = error - log_q[series]
            update(error - slope * state[0], shared, variance + slope * shared[0])
            seen += 1
        if line.times[moment] < len(model.catch) and line.times[moment].is_integer():
            odds = np.exp(2 * (log_bound + log_catch - state[0]))
            slope = 2 * odds / (1 + odds)
            shared = slope * covariance[0]
            update(np.log1p(odds), shared, BOUND_VARIANCE + slope * shared[0])
        mean, variance = state[0].copy(), covariance[0, 0].copy()
        state[0], slope = step(mean, np.exp(log_rate + log_catch - mean), fmsy, length)
        covariance[0] *= slope
        covariance[:, 0] *= slope
        covariance[0, 0] += length * process
        steps.append((mean, variance, slope, state[0].copy(), covariance[0, 0].copy()))
    return Filtered(-deviance / 2, state, covariance, steps)


def paths(model: Model, parameters: Array, rng: np.random.Generator | None = None) -> Array:
    """x at each new year (rows), given all the data: a draw for each set of parameters, or without `rng` its mean.

    It draws ln q, filters again with it, and samples backwards.
    """

    def normal(*shape: int) -> Array:
        return rng.standard_normal(shape) if rng else np.zeros(shape)

    count, log_q = parameters.shape[1], None
    if model.indices:
        free = run(model, parameters)
        root = np.linalg.cholesky(free.covariance[1:, 1:].transpose(2, 0, 1))
        log_q = free.state[1:] + np.einsum("nij,jn->in", root, normal(len(model.indices), count))
    *steps, (mean, variance, *_unused) = run(model, parameters, log_q).steps
    path = [mean + np.sqrt(variance) * normal(count)]
    for mean, variance, slope, next_mean, next_variance in reversed(steps):
        gain = variance * slope / next_variance
        path.append(mean + gain * (path[-1] - next_mean) + np.sqrt(variance * (1 - gain * slope)) * normal(count))
    return np.array(path[::-1])[model.timeline.new_years]
