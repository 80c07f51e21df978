"""From all of a stock's evidence to the one set of corrected draws behind its status and advice."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from app.science import curves
from app.science.assessment import correction, indices, kalman
from app.science.assessment.approximation import Approximation, approximate, resample
from app.science.assessment.correction import Corrections, Ends
from app.science.assessment.facts import NO_FACTS, Facts
from app.science.assessment.model import LOG_MSY, LOG_PROCESS_SD, Index, Model, fmsy_of
from app.science.posterior import Posterior
from app.science.results import Array

DRAWS = 2000
# No draw loses more than this share of its biomass in any year of the record.
MAX_HARVEST = 0.9
# The share that is kept of what a stated resilience does to the fit. More made the scores of real stocks worse.
RESILIENCE_WEIGHT = 0.5
# A draw that the correction moves far would be expected to rise or fall faster than its path does. Its F_MSY is
# lowered, so that this drift in x stays under this much a year.
MAX_DRIFT = 0.1
DRIFT_YEARS = 10
# The further error in x = ln B/B_MSY at the start of a record with no index.
START_SD = 0.8
# Where management is weak, stocks have about half the abundance (Hilborn et al. 2020). One answer is weak evidence of
# that, so it counts half. It moves the x of a stock of which nothing is known, whose SD among real stocks is about 0.9.
UNMANAGED_SHIFT = float(np.log(0.5) / 2)
STOCKS_SD = 0.9
# A size-based depletion is wrong by Student's t, with this scale beside its own uncertainty.
SIZE_MODEL_SD = 0.5
_SIZE_FREEDOM = 4
# Of the kernel that makes the draws a density, in their SDs.
_BANDWIDTH = 0.15

# Gives sets of parameters from the posterior that is approximated.
Fitter = Callable[[Approximation], Array]


@dataclass(frozen=True)
class Depletion:
    """Another analysis's B/k in one catch year, counted from 0, with the SD of the logarithm of B/k + `floor`.

    A spawning potential ratio is in proportion to that sum, and so cannot tell a low stock from a very low one.
    """

    year: int
    median: float
    log_sd: float
    floor: float = 0


@dataclass(frozen=True)
class Stock:
    """All the evidence. `later_catch` is assumed for each year between the last catch and a newer index value."""

    first_year: int
    catch: Array
    indices: Sequence[Index]
    later_catch: float
    facts: Facts = NO_FACTS
    depletion: Depletion | None = None

    def model(self, chosen: Sequence[int], facts: Facts) -> Model:
        """With some of the indices."""
        return Model(self.catch, [self.indices[number] for number in chosen], self.later_catch, facts.priors())


@dataclass(frozen=True)
class _Draws:
    """The last axis is the draw. `x` has every catch year, then each later year that the evidence reaches."""

    x: Array
    log_msy: Array
    fmsy: Array
    sigma: Array


def by_filter(fit: Approximation) -> Array:
    """The fitter that needs no Stan."""
    return fit.parameters(DRAWS)


def posterior(
    stock: Stock, seed: int, fitter: Fitter = by_filter, corrections: Corrections | None = None, *, raw: bool = False
) -> Posterior:
    """Fit each group of agreeing indices, correct it unless `raw`, and pool the groups."""
    rng = np.random.default_rng([seed, 3])
    groups = indices.agreeing(stock.indices)
    counts = np.bincount(resample(indices.weights(stock.indices, groups), DRAWS), minlength=len(groups))
    # Every group's path reaches the same year, so that the groups can be pooled.
    until = stock.model(range(len(stock.indices)), stock.facts).timeline.times[-1]
    parts = []
    for group, count in zip(groups, counts, strict=True):
        fit = approximate(replace(stock.model(group, stock.facts), until=until))
        parameters = fitter(fit)
        parameters = parameters[:, resample(np.ones(parameters.shape[1]), count)]
        x = kalman.paths(fit.model, parameters, rng)
        drawn = _Draws(x, parameters[LOG_MSY], fmsy_of(parameters), np.exp(parameters[LOG_PROCESS_SD]))
        parts.append(drawn if raw else _corrected(drawn, stock, fit, corrections or correction.learned(), rng))
    pooled = [np.concatenate(each, axis=-1) for each in zip(*(vars(part).values() for part in parts), strict=True)]
    chosen = rng.permutation(DRAWS)
    drawn = _Draws(*(each[..., chosen] for each in pooled))
    return _as_posterior(_with_sizes(drawn, stock.depletion, stock.catch) if stock.depletion else drawn, stock)


def _corrected(
    drawn: _Draws, stock: Stock, fit: Approximation, corrections: Corrections, rng: np.random.Generator
) -> _Draws:
    facts, last = stock.facts, len(stock.catch) - 1
    learned = corrections.with_index if fit.model.indices else corrections.catch_alone
    fitted = Ends(drawn.x[last], drawn.x[last] + drawn.log_msy)
    known = plain = correction.regressors(fit, facts)
    if facts.resilience:
        # The correction was learned with no resilience, and would regress a stated one away. So it is applied after.
        without = replace(fit.model, priors=replace(facts, resilience=None).priors())
        plain = correction.regressors(approximate(without), facts)
    moved = np.array([known[name] - plain[name] for name in correction.TARGETS])
    ends = correction.correct(fitted, learned, plain, (RESILIENCE_WEIGHT - 1) * moved)
    # The more the data leave open, the more of a shift in the prior remains.
    unmanaged = UNMANAGED_SHIFT * min(1, ends.x.var() / STOCKS_SD**2) if facts.limit_enforced is False else 0
    error, years = ends.x + unmanaged - fitted.x, np.arange(len(drawn.x))[:, None]
    if facts.start_state:
        x = drawn.x + np.minimum(years / last, 1) * error
    else:
        # An index gives the path's shape, and the error is in its level. The years before it have their own too.
        unseen = np.clip(min((index.times[0] for index in fit.model.indices), default=last), 0, last)
        early = START_SD * np.sqrt(np.maximum(unseen - years, 0) / last) * rng.standard_normal(len(error))
        x = drawn.x + error + early
    return _moved(drawn, x, ends.log_limit - ends.x, stock.catch)


def _moved(drawn: _Draws, x: Array, log_msy: Array, catch: Array) -> _Draws:
    drift = drawn.fmsy * (_balance(x, log_msy, catch) - _balance(drawn.x, drawn.log_msy, catch))
    return replace(drawn, x=x, log_msy=log_msy, fmsy=drawn.fmsy / np.hypot(1, drift / MAX_DRIFT))


def _balance(x: Array, log_msy: Array, catch: Array) -> Array:
    """The mean of 1 - x - F/F_MSY in the last years. Times F_MSY, it is the yearly change in x that is expected."""
    recent = x[: len(catch)][-DRIFT_YEARS:]
    return np.asarray(np.mean(1 - recent - catch[-DRIFT_YEARS:, None] / np.exp(recent + log_msy), axis=0))


def _with_sizes(drawn: _Draws, depletion: Depletion, catch: Array) -> _Draws:
    """Bayes's rule for x in one year, on a grid. B/k is e^(x - 1) on the Fox curve.

    Weighing the draws would leave few of them where the sizes disagree. So each moves to its own rank in the
    posterior, and its other years and its MSY follow by their regression on that x.
    """
    x = drawn.x[depletion.year]
    grid = np.linspace(x.min() - x.std(), x.max() + x.std(), 300)
    prior = np.exp(-(((grid[:, None] - x) / (_BANDWIDTH * x.std())) ** 2) / 2).sum(axis=1)
    ratio = (np.exp(grid - 1) + depletion.floor) / (depletion.median + depletion.floor)
    error = np.log(ratio) / np.hypot(depletion.log_sd, SIZE_MODEL_SD)
    mass = prior * (1 + error**2 / _SIZE_FREEDOM) ** (-(_SIZE_FREEDOM + 1) / 2)
    ranks = (np.argsort(np.argsort(x)) + 0.5) / len(x)
    shift = np.interp(ranks, (np.cumsum(mass) - mass / 2) / mass.sum(), grid) - x
    slopes = (x - x.mean()) / (len(x) * x.var())
    return _moved(
        drawn, drawn.x + np.outer(drawn.x @ slopes, shift), drawn.log_msy + drawn.log_msy @ slopes * shift, catch
    )


def _as_posterior(drawn: _Draws, stock: Stock) -> Posterior:
    """The steps after the last catch year become known deviations, so that projections start on the fitted path."""
    years, depletion, msy = len(stock.catch), np.exp(drawn.x - 1), np.exp(drawn.log_msy)
    catch = np.append(stock.catch, np.full(len(depletion) - 1 - years, stock.later_catch))[:, None]
    # The share of the biomass that a year takes, over F_MSY: by fishing, and by decline where it is above k.
    loss = catch / msy / np.exp(drawn.x[:-1]) + np.maximum(drawn.x[:-1] - 1, 0)
    fmsy = np.minimum(drawn.fmsy, MAX_HARVEST / loss.max(axis=0))
    k, before = np.e * msy / fmsy, depletion[years - 1 : -1]
    expected = before + curves.surplus(before, fmsy, curves.FOX) - catch[years - 1 :] / k
    return Posterior.of(
        range(stock.first_year, stock.first_year + years),
        r=fmsy,
        k=k,
        shape=curves.FOX,
        sigma=drawn.sigma,
        depletion=depletion[:years].T,
        catch=stock.catch,
        later_deviations=np.log(depletion[years:] / expected).T,
    )
