"""The usual assessment of many simulated stocks at once, in a fraction of a millisecond each.

The priors, the sampler, the regressors and the correction are those of `app/science/assessment/`. There are fewer
points and draws, and only the last year of each path is drawn.
"""

from dataclasses import dataclass, replace
from functools import cache
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from app.science import curves
from app.science.assessment import correction, draws, kalman
from app.science.assessment.approximation import importance, resample
from app.science.assessment.correction import Ends, Means
from app.science.assessment.facts import Facts
from app.science.assessment.indices import index_of
from app.science.assessment.model import CREEP, LOG_MSY, LOG_POWER, LOG_PROCESS_SD, LOGIT_FMSY, fmsy_of, prior_of
from app.science.mse import filtering
from app.science.projection import REMNANT
from app.science.results import Array

# The sets of parameters and the draws are Korobov lattices, which cover their first dimensions more evenly than random
# values do. Each size has its generator.
POINTS, DRAWS = 509, 1021
_GENERATORS = {509: 146, 1021: 455}
MIN_INDEX_VALUES = 2


@dataclass(frozen=True)
class Refits:
    """The corrected draws, by stock and draw."""

    # B/B_MSY at the start of the TAC year.
    b: Array
    msy: Array
    # The median path of B/B_MSY, by stock and catch year.
    path: Array


@dataclass(frozen=True)
class _Fit:
    means: Means
    # By row, stock and set; the rows of `filtered` are those of `filtering.run`.
    parameters: Array
    filtered: Array
    weights: Array


def refit(
    catch: Array, index: Array, *, survey: bool, facts: Facts, interim_catch: Array, interim_years: int
) -> Refits:
    """Series are by stock and year. Every stock has some catch, and all lack the same index years, which are NaN."""
    fit = _fit(catch, index, survey, facts)
    learned = correction.learned().with_index if fit.means.indexed else correction.learned().catch_alone
    known = plain = correction.regressors_of(catch, fit.means, facts)
    if facts.resilience:
        plain = correction.regressors_of(
            catch, _fit(catch, index, survey, replace(facts, resilience=None)).means, facts
        )
    moved = np.array([known[name] - plain[name] for name in correction.TARGETS])

    # Sets are taken in order of MSY, so that the lattice spreads its noise evenly over them.
    order = np.argsort(fit.parameters[LOG_MSY])
    chosen = np.array([each[resample(own[each], DRAWS)] for each, own in zip(order, fit.weights, strict=True)])
    chosen += POINTS * np.arange(len(catch))[:, None]
    parameters = fit.parameters[: LOG_PROCESS_SD + 1].reshape(LOG_PROCESS_SD + 1, -1).take(chosen, axis=1)
    mean, variance, next_mean, slope = fit.filtered[filtering.X :].reshape(4, -1).take(chosen, axis=1)
    sigma, normal = np.exp(parameters[LOG_PROCESS_SD]), _lattice(3 + interim_years, DRAWS)[1:]
    last = mean + np.sqrt(variance) * normal[0]
    change = next_mean + slope * (last - mean) + sigma * normal[1] - last

    fitted = Ends(last, last + parameters[LOG_MSY])
    ends = correction.correct(fitted, learned, plain, (draws.RESILIENCE_WEIGHT - 1) * moved)
    x, msy = ends.x, np.exp(ends.log_limit - ends.x)
    if facts.limit_enforced is False:
        x = x + draws.UNMANAGED_SHIFT * np.minimum(1, x.var(axis=1, keepdims=True) / draws.STOCKS_SD**2)
    b = np.exp(x + change)
    if interim_years:
        taken = catch * np.exp(fit.means.x[:, -1:] - fit.means.x)
        fmsy = _lowered(fmsy_of(parameters), fitted, x, msy * np.exp(x), taken)
        for noise in normal[2:]:
            grown = b + np.e * curves.surplus(b / np.e, fmsy, curves.FOX) - fmsy * interim_catch[:, None] / msy
            b = np.maximum(grown, np.e * REMNANT) * np.exp(sigma * noise)
    # As in `draws.py`, the error fades toward a first year whose state is known.
    share = np.linspace(0, 1, catch.shape[1]) if facts.start_state else 1
    return Refits(b, msy, np.exp(fit.means.x + share * np.median(x - last, axis=1, keepdims=True)))


def index_years(index: Array) -> NDArray[np.intp]:
    """The years that have a value, or none if the index can show no change."""
    seen = np.flatnonzero(index[0] >= 0)
    return seen if len(seen) >= MIN_INDEX_VALUES and index[0, seen].any() else seen[:0]


def _fit(catch: Array, index: Array, survey: bool, facts: Facts) -> _Fit:
    priors, (stocks, years) = facts.priors(), catch.shape
    seen, indexed = index_years(index), None
    series = np.full((stocks, 3, years), np.nan)
    series[:, 0] = kalman.floored_log(catch, catch.max(axis=1, keepdims=True))
    mean, sd = prior_of(catch, priors, 1)
    free = [LOGIT_FMSY, LOG_MSY, LOG_PROCESS_SD]
    if len(seen):
        indexed, times, errors = (int(seen[0]), int(seen[-1])), seen.astype(float), np.zeros(len(seen))
        for own, values in zip(series, index[:, seen], strict=True):
            given = index_of(times, values, errors, survey=survey)
            own[1:, seen] = given.logs - given.logs.mean(), given.variances
        free = [row for row in range(len(sd)) if not (survey and row in (LOG_POWER, CREEP))]
    if survey:
        mean[:, [LOG_POWER, CREEP]] = 0
    start, scales = np.array(priors.log_start), np.diag(sd)[:, free]
    parameters, filtered = np.empty((stocks, len(sd), POINTS)), np.empty((stocks, len(filtering.ROWS), POINTS))

    def log_likelihood(some: NDArray[np.intp], points: Array) -> Array:
        """The last round of each stock is kept."""
        tried, found = mean[some, :, None] + scales @ points, filtered[some]
        filtering.run(series[some], start, tried, found)
        parameters[some], filtered[some] = tried, found
        return found[:, filtering.LOG_LIKELIHOOD]

    _points, weights = importance(log_likelihood, _lattice(len(free), POINTS), stocks=stocks)
    path = filtering.smooth(series, start, parameters, filtered[:, filtering.LOG_Q].copy(), weights)
    x_sd = np.sqrt(np.vecdot((filtered[:, filtering.X] - path[:, -1:]) ** 2, weights))
    log_msy, log_process_sd = (np.vecdot(parameters[:, row], weights) for row in (LOG_MSY, LOG_PROCESS_SD))
    means = Means(path, x_sd, log_msy, log_process_sd, indexed)
    return _Fit(means, parameters.swapaxes(0, 1), filtered.swapaxes(0, 1), weights)


def _lowered(fmsy: Array, fitted: Ends, x: Array, limit: Array, taken: Array) -> Array:
    """F_MSY, held down as `draws.py` holds it, with each draw's path taken as parallel to the mean path.

    `taken` is what each year's harvest rate would take from the last year's biomass.
    """
    recent = taken[:, -draws.DRIFT_YEARS :].mean(axis=1, keepdims=True)
    drift = fmsy * (fitted.x - x + recent * (np.exp(-fitted.log_limit) - 1 / limit))
    most = draws.MAX_HARVEST * limit / taken.max(axis=1, keepdims=True)
    return np.asarray(np.minimum(fmsy / np.hypot(1, drift / draws.MAX_DRIFT), most))


@cache
def _lattice(dimensions: int, count: int) -> Array:
    """Standard normal values by dimension and point. The first dimension rises with the point."""
    steps = [pow(_GENERATORS[count], power, count) for power in range(dimensions)]
    normal = np.array([NormalDist().inv_cdf((rank + 0.5) / count) for rank in range(count)])
    return np.asarray(normal[(np.outer(steps, np.arange(count) - count // 2) + count // 2) % count])
