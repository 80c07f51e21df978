"""The filter of `app/science/assessment/kalman.py`, compiled for many stocks that have at most one yearly index.

The state is x = ln B/B_MSY and ln q. Arrays of sets of parameters have the set along the last axis.
"""

import numpy as np

from app.science.assessment import kalman
from app.science.assessment.kalman import BOUND_VARIANCE, HARVEST_MARGIN, Q_VARIANCE
from app.science.assessment.model import CREEP, LOG_MSY, LOG_OBSERVATION_SD, LOG_POWER, LOG_PROCESS_SD, LOGIT_FMSY
from app.science.mse.compiled import exp, helper, kernel, log
from app.science.results import Array

# The rows of a result. After ln q come the last x's mean and variance, and the next x's mean and slope on it.
LOG_LIKELIHOOD, LOG_Q, X, X_VARIANCE, NEXT_X, SLOPE = ROWS = range(6)
# Variances are multiplied for this many years before their logarithm is taken, which is the slow part.
_YEARS_PER_LOG = 16
# Exponents are kept within this, since a simulated stock can collapse by many orders of magnitude.
_EXPONENT = 300.0

_step = helper(kalman.step)


@helper
def _bounded_exp(power: float) -> float:
    return exp(min(max(power, -_EXPONENT), _EXPONENT))


@helper
def _forward(series: Array, start: Array, parameters: Array, q: Array, q_variance: float, steps: Array) -> Array:
    """The deviance of one stock. `q` is updated, and `steps` gets each year's mean and variance of x, and then the
    next x's mean, slope and variance."""
    years, count = series.shape[1], len(q)
    fmsy, process, power, noise = np.empty(count), np.empty(count), np.empty(count), np.empty(count)
    log_rate, log_bound, deviance, product = np.empty(count), np.empty(count), np.empty(count), np.empty(count)
    x, xx, xq, qq, creep = np.empty(count), np.empty(count), np.empty(count), np.empty(count), parameters[CREEP]
    for i in range(count):
        fmsy[i] = 1 / (1 + exp(-parameters[LOGIT_FMSY, i]))
        process[i], power[i] = exp(2 * parameters[LOG_PROCESS_SD, i]), exp(parameters[LOG_POWER, i])
        noise[i] = exp(2 * parameters[LOG_OBSERVATION_SD, i])
        log_rate[i] = log(fmsy[i]) - parameters[LOG_MSY, i]
        log_bound[i] = log_rate[i] - log(fmsy[i] + HARVEST_MARGIN)
        x[i], xx[i], xq[i], qq[i], deviance[i], product[i] = start[0], start[1] * start[1], 0.0, q_variance, 0.0, 1.0
    for year in range(years):
        taken, seen, known, elapsed = series[0, year], series[1, year], series[2, year], year - years / 2
        for i in range(0 if np.isnan(seen) else count):
            with_x, with_q = power[i] * xx[i] + xq[i], power[i] * xq[i] + qq[i]
            variance = power[i] * with_x + with_q + noise[i] + known
            error, per = seen - creep[i] * elapsed - q[i] - power[i] * x[i], 1 / variance
            deviance[i] += error * error * per
            product[i] *= variance
            x[i] += with_x * error * per
            q[i] += with_q * error * per
            xx[i] -= with_x * with_x * per
            xq[i] -= with_x * with_q * per
            qq[i] -= with_q * with_q * per
        for i in range(count):
            odds = _bounded_exp(2 * (log_bound[i] + taken - x[i]))
            slope = 2 * odds / (1 + odds)
            with_x, with_q = slope * xx[i], slope * xq[i]
            variance = slope * with_x + BOUND_VARIANCE
            error, per = log(1 + odds), 1 / variance
            deviance[i] += error * error * per
            product[i] *= variance
            x[i] += with_x * error * per
            q[i] += with_q * error * per
            xx[i] -= with_x * with_x * per
            xq[i] -= with_x * with_q * per
            qq[i] -= with_q * with_q * per
        # The year is not the first axis of `steps`: rows that interleave would keep this loop from being vectorised.
        for i in range(count):
            steps[0, year, i], steps[1, year, i] = x[i], xx[i]
            x[i], slope = _step(x[i], _bounded_exp(log_rate[i] + taken - x[i]), fmsy[i], 1.0)
            xx[i] = slope * slope * xx[i] + process[i]
            xq[i] *= slope
            steps[2, year, i], steps[3, year, i], steps[4, year, i] = x[i], slope, xx[i]
        for i in range(count if (years - 1 - year) % _YEARS_PER_LOG == 0 else 0):
            deviance[i], product[i] = deviance[i] + log(product[i]), 1.0
    return deviance


@kernel
def run(series: Array, start: Array, parameters: Array, found: Array) -> None:
    """Fill `found`, by stock, row and set, with ln q integrated out.

    `series` has three rows of years for each stock: the log catch, the index's centred logarithm (NaN where it has no
    value), and its known variance. `start` is the mean and SD of the first x.
    """
    years, count = series.shape[2], parameters.shape[2]
    steps, q = np.empty((5, years, count)), np.empty(count)
    for stock in range(len(parameters)):
        for i in range(count):
            q[i] = 0.0
        deviance = _forward(series[stock], start, parameters[stock], q, Q_VARIANCE, steps)
        for i in range(count):
            found[stock, LOG_LIKELIHOOD, i], found[stock, LOG_Q, i] = -deviance[i] / 2, q[i]
        for row in range(4):
            for i in range(count):
                found[stock, X + row, i] = steps[row, years - 1, i]


@kernel
def smooth(series: Array, start: Array, parameters: Array, q: Array, weights: Array) -> Array:
    """The weighted mean of x given all the data and each set's ln q, by stock and year, as `kalman.paths` finds it."""
    years, count = series.shape[2], parameters.shape[2]
    steps, x, path = np.empty((5, years, count)), np.empty(count), np.empty((len(series), years))
    for stock in range(len(parameters)):
        _forward(series[stock], start, parameters[stock], q[stock], 0.0, steps)
        for i in range(count):
            x[i] = steps[2, years - 1, i]
        for year in range(years - 1, -1, -1):
            for i in range(count):
                gain = steps[1, year, i] * steps[3, year, i] / steps[4, year, i]
                x[i] = steps[0, year, i] + gain * (x[i] - steps[2, year, i])
            total = 0.0
            for i in range(count):
                total += weights[stock, i] * x[i]
            path[stock, year] = total
    return path
