"""Estimates, yearly series and Kobe probabilities from the draws of any biomass assessment."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from app.data.public import public
from app.science.densities import Surface, short, surface
from app.science.posterior import Posterior
from app.science.results import Array, Band, Estimate, Quadrant, Result

# Why a model's probabilities may not be the stock's.
Doubt = Literal["start_state", "conflicting_indices", "zero_index", "missed_index"]
# One side of a question is the answer from this probability on.
LIKELY = 2 / 3
_CLOUD = 400


@public("r k msy bmsy fmsy b_over_bmsy f_over_fmsy depletion")
class Estimates(Result):
    """Weights are tonnes. The ratios are those of the last catch year."""

    r: Estimate
    k: Estimate
    msy: Estimate
    bmsy: Estimate
    fmsy: Estimate
    b_over_bmsy: Estimate
    f_over_fmsy: Estimate
    depletion: Estimate


@public("year catch biomass b_over_bmsy f_over_fmsy y_over_msy y_over_msy_99 depletion")
class Series(Result):
    """One value per catch year. Biomass is that at the start of the year."""

    year: list[int]
    catch: list[float]
    biomass: Band
    b_over_bmsy: Band
    f_over_fmsy: Band
    y_over_msy: Band
    # The same with a 99% interval.
    y_over_msy_99: Band
    depletion: Band

    @property
    def catch_is_estimated(self) -> bool:
        """Whether `y_over_msy` is of a smoothed or uncertain catch. That of the reported one is proportional to it."""
        ratios = np.array(self.y_over_msy.median)
        return not np.allclose(ratios, np.array(self.catch) * ratios.sum() / (sum(self.catch) or 1), rtol=1e-3)


@public("year quadrant probabilities p_overfished p_overfishing doubts")
class Status(Result):
    """The share of draws in each Kobe quadrant in the last catch year, and the likeliest quadrant."""

    year: int
    quadrant: Quadrant
    probabilities: dict[Quadrant, float]
    p_overfished: float
    p_overfishing: float
    doubts: list[Doubt] = []

    @property
    def in_doubt(self) -> bool:
        """Whether the model's “not overfished” must not be passed on as the stock's status."""
        return bool(self.doubts) and self.quadrant in ("green", "orange")

    @property
    def colour(self) -> Quadrant | Literal["uncertain"]:
        """The quadrant, if both of its halves are likely and it is not in doubt."""
        halves = self.p_overfished, self.p_overfishing
        if self.in_doubt or any(max(p, 1 - p) < LIKELY for p in halves):
            return "uncertain"
        return self.quadrant


@public("b_over_bmsy f_over_fmsy density")
class KobeCloud(Result):
    """A few hundred draws of the last year's position, for the Kobe plot."""

    b_over_bmsy: list[float]
    f_over_fmsy: list[float]
    # Of all the draws, with B/B_MSY across. None if nothing was caught in the last year.
    density: Surface | None


def estimates(posterior: Posterior) -> Estimates:
    """The parameters and reference points, and the ratios of the last year."""
    fixed = {name: getattr(posterior, name) for name in ("r", "k", "msy", "bmsy", "fmsy")}
    last = {name: getattr(posterior, name)[:, -1] for name in ("b_over_bmsy", "f_over_fmsy", "depletion")}
    return Estimates(**{name: Estimate.of(draws) for name, draws in (fixed | last).items()})


def wide_band(draws: Array) -> Band:
    """The median and the 99% interval of draws by years."""
    median, lower, upper = np.quantile(draws, (0.5, 0.005, 0.995), axis=0).tolist()
    return Band(median=median, lower=lower, upper=upper)


def kobe_status(year: int, b_over_bmsy: Array, f_over_fmsy: Array) -> Status:
    """The share of draws in each quadrant. A tie goes to the worse one.

    Overfished is B/B_MSY < 1, and overfishing is F/F_MSY > 1. Winker et al. (2018).
    """
    overfished, overfishing = b_over_bmsy < 1, f_over_fmsy > 1
    shares: dict[Quadrant, float] = {
        "green": float(np.mean(~overfished & ~overfishing)),
        "orange": float(np.mean(~overfished & overfishing)),
        "yellow": float(np.mean(overfished & ~overfishing)),
        "red": float(np.mean(overfished & overfishing)),
    }
    return Status(
        year=year,
        quadrant=max(reversed(shares), key=lambda quadrant: shares[quadrant]),
        probabilities=shares,
        p_overfished=float(overfished.mean()),
        p_overfishing=float(overfishing.mean()),
    )


def last_status(posterior: Posterior, doubts: Sequence[Doubt] = ()) -> Status:
    """The status in the last catch year. A start that was assumed too high cannot have made a stock look overfished."""
    found = kobe_status(posterior.years[-1], posterior.b_over_bmsy[:, -1], posterior.f_over_fmsy[:, -1])
    found.doubts = [each for each in doubts if each != "start_state" or found.quadrant in ("green", "orange")]
    return found


def series(posterior: Posterior, catches: list[float]) -> Series:
    """Each quantity's band by year, beside the reported catches."""
    names = ("biomass", "b_over_bmsy", "f_over_fmsy", "y_over_msy", "depletion")
    bands = {name: Band.of(getattr(posterior, name)) for name in names}
    return Series(year=posterior.years, catch=catches, y_over_msy_99=wide_band(posterior.y_over_msy), **bands)


def kobe_cloud(posterior: Posterior) -> KobeCloud:
    """The last year's position in evenly spaced draws, and its density in all of them."""
    b, f = posterior.b_over_bmsy[:, -1], posterior.f_over_fmsy[:, -1]
    rows = np.linspace(0, len(b) - 1, min(_CLOUD, len(b))).astype(int)
    density = surface(b, f) if f.all() else None
    return KobeCloud(b_over_bmsy=short(b[rows], 4), f_over_fmsy=short(f[rows], 4), density=density)
