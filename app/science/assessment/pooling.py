"""The draws of an age-structured fit, widened by the error of such models and pooled with the corrected production fit.

Both fits have seen the catches and the indices, so multiplying them would count those twice. A mixture counts nothing
twice, is never surer than its parts, and keeps all its draws however far the two disagree.
"""

from dataclasses import dataclass, replace

import numpy as np

from app.science import curves
from app.science.assessment import draws
from app.science.assessment.approximation import resample
from app.science.assessment.draws import DRAWS, DRIFT_YEARS, MAX_DRIFT, MAX_HARVEST, Fitter, Stock
from app.science.ensemble import mixture
from app.science.posterior import Posterior
from app.science.results import Array

# The model's error in ln B/B_MSY and in ln MSY is Student's t with these scales, and this correlation.
STATUS_SD, MSY_SD, CORRELATION = 0.3, 0.15, 0.5
FREEDOM = 5
# With M and growth in doubt, the fit's medians are too high by about these logs, on simulated and on real stocks.
STATUS_BIAS, MSY_BIAS = 0.2, 0.1
# The error lifts no draw above this share of the unfished stock.
MOST_DEPLETION = 1.2
# The production fit's share stands for sizes that mislead altogether. It is the larger where the indices hold
# something that only that fit allows for, or give a warning that the sizes overrule.
PRODUCTION_SHARE, LARGER_SHARE = 0.2, 0.5
# The advice reads the stock's trend over this many years.
TREND_YEARS = 5


@dataclass(frozen=True)
class AgeFit:
    """An age-structured fit to the same catches, and the share of the pool that is left to the production fit."""

    posterior: Posterior
    production_share: float = PRODUCTION_SHARE
    # Whether the indices show a worse stock than this fit, and clearly disagree with it.
    contradicted: bool = False
    # Multiply every draw, to show what another assumption in that fit would do.
    status_factor: float = 1
    msy_factor: float = 1


def widened(fit: AgeFit, count: int, seed: int) -> Posterior:
    """Draws with the model's error, on the production curve that has each one's MSY and B_MSY/k.

    So B/B_MSY F/F_MSY = Y/MSY, which does not hold by age. The error in the status grows with the catch taken so far,
    and is whole over the years of the trend, or the advice would take its bias for a decline and cut for it twice.
    """
    rng, given = np.random.default_rng([seed, 7]), fit.posterior
    own = given.take(rng.permutation(resample(np.ones(len(given.k)), count)))
    # In opposite pairs, so that only the bias moves the median.
    half = rng.standard_t(FREEDOM, (2, (count + 1) // 2))
    status, rest = np.hstack([half, -half])[:, :count]
    room = np.maximum(np.log(MOST_DEPLETION / own.depletion[:, -1]), 0)
    error = np.minimum(STATUS_SD * status - STATUS_BIAS + np.log(fit.status_factor), room)
    catch = own.catch[0]
    taken = np.cumsum(catch)
    whole = taken[-1 - TREND_YEARS :][0]
    b = own.b_over_bmsy * np.exp(error[:, None] * (np.minimum(taken / whole, 1) if whole else 1))
    msy = (
        own.msy
        * fit.msy_factor
        * np.exp(MSY_SD * (CORRELATION * status + np.sqrt(1 - CORRELATION**2) * rest) - MSY_BIAS)
    )
    peak, shape = curves.bmsy_over_k(own.shape), own.shape

    def rates(b: Array, msy: Array) -> tuple[Array, Array]:
        """The yearly growth and harvest rates, over F_MSY."""
        depletion = b * peak[:, None]
        return curves.surplus(depletion, shape[:, None], shape[:, None]) / depletion, catch / msy[:, None] / b

    growth, harvest = rates(b, msy)
    drift = (growth - harvest - np.subtract(*rates(own.b_over_bmsy, own.msy)))[:, -DRIFT_YEARS:].mean(axis=1)
    # The same two bounds as on the corrected production fit. Spawners and the animals that are fished may differ
    # much in weight, and the larger of the two stands for the stock.
    fmsy = np.minimum(own.fmsy, own.msy / own.bmsy)
    fmsy = fmsy / np.hypot(1, fmsy * drift / MAX_DRIFT)
    fmsy = np.minimum(fmsy, MAX_HARVEST / (harvest - np.minimum(growth, 0)).max(axis=1))
    depletion = b * peak[:, None]
    return Posterior.of(
        own.years, r=fmsy * shape, k=msy / fmsy / peak, shape=shape, sigma=own.sigma, depletion=depletion, catch=catch
    )


def overfished(stock: Stock, fit: AgeFit | None, seed: int) -> tuple[float, float]:
    """The probability of an overfished stock by the sizes, and by the indices without the sizes."""
    by_sizes = widened(fit, DRAWS, seed) if fit else draws.posterior(replace(stock, indices=[]), seed)
    by_indices = draws.posterior(replace(stock, depletion=None), seed)
    p, q = (float(np.mean(each.b_over_bmsy[:, -1] < 1)) for each in (by_sizes, by_indices))
    return p, q


def posterior(stock: Stock, fit: AgeFit | None, seed: int, fitter: Fitter = draws.by_filter) -> Posterior:
    """The one set of draws behind a stock's status and advice."""
    production = draws.posterior(stock, seed, fitter)
    if fit is None:
        return production
    count = round(DRAWS * fit.production_share)
    parts = {"production": production.take(np.arange(count)), "ages": widened(fit, DRAWS - count, seed)}
    pooled, _counts = mixture.mix(parts, {name: len(part.k) / DRAWS for name, part in parts.items()}, seed)
    return pooled.take(np.random.default_rng([seed, 8]).permutation(DRAWS))
