"""Each draw carried forward under constant catches, with its own parameters and process noise."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.data.public import public
from app.science.ages import MAX_HARVEST, Ages, total
from app.science.posterior import Posterior
from app.science.results import Array, Band, Result

# A collapsed stock keeps this share of k, so that ratios stay finite.
REMNANT = 1e-4


@public("catch years p_not_overfishing p_not_overfished p_green p_shortfall b_over_bmsy f_over_fmsy")
class TacRow(Result):
    """One constant catch in tonnes, and what follows by year. Biomass is that at the start of the year."""

    catch: float
    years: list[int]
    p_not_overfishing: list[float]
    p_not_overfished: list[float]
    p_green: list[float]
    # The probability that the stock is too small to give the whole catch.
    p_shortfall: list[float]
    b_over_bmsy: Band
    f_over_fmsy: Band


class _State(NamedTuple):
    """The start of a year."""

    depletion: Array
    # Of the draws that have ages.
    numbers: Array | None


@dataclass(frozen=True)
class Future:
    """The stock at the start of the first TAC year, and the noise that every catch option then meets."""

    posterior: Posterior
    years: list[int]
    start: Array
    # Multiplies the expected state, for each year after the first.
    noise: Array
    # For the draws that have ages: their numbers at the start, and a standard normal for each later year's recruits.
    numbers: Array | None = None
    normals: Array = field(default_factory=lambda: np.empty((0, 0)))

    @classmethod
    def of(cls, posterior: Posterior, *, first_year: int, last_year: int, interim_catch: float, seed: int) -> "Future":
        """A year's noise depends only on the seed, never on the horizon or the catches."""
        last_data, ages = posterior.years[-1], posterior.ages
        normal = np.random.default_rng([seed, last_data]).standard_normal((last_year - last_data, len(posterior.k)))
        deviations, known = posterior.sigma * normal, posterior.later_deviations.T[: len(normal)]
        deviations[: len(known)] = known
        years, numbers = list(range(last_data, last_year + 1)), ages.numbers[ages.known] if ages else None
        future = cls(posterior, years, posterior.depletion[:, -1], np.exp(deviations), numbers, normal)
        future = future.later(posterior.catch[:, -1])
        for _year in range(last_data + 1, first_year):
            future = future.later(interim_catch)
        return future

    def depletion(self, catch: float, until: int) -> Array:
        """Years by draws, from the first TAC year to `until`."""
        return np.array([state.depletion for state in self._path(catch, until)])

    def later(self, catch: float | Array) -> "Future":
        """The same future a year on, after this catch in the first TAC year. It must have two years or more."""
        start, numbers = self._path(catch, self.years[1])[-1]
        return Future(self.posterior, self.years[1:], start, self.noise[1:], numbers, self.normals[1:])

    def p_green(self, catch: float, year: int) -> float:
        """The probability of the green quadrant in one year."""
        state, stock = self._path(catch, year)[-1], self.posterior
        return float(np.mean((state.depletion * stock.k >= stock.bmsy) & (catch <= self._limits(state)[0])))

    @property
    def catch_at_fmsy(self) -> Array:
        """F_MSY B in the first TAC year, in tonnes, for each draw. More than this is overfishing."""
        return self._limits(_State(self.start, self.numbers))[0]

    @property
    def vulnerable(self) -> Array:
        """The tonnes that a harvest rate applies to in the first TAC year, for each draw."""
        return self._vulnerable(_State(self.start, self.numbers))

    def p_overfishing(self, catch: float) -> float:
        """The probability that this catch makes F exceed F_MSY in the first TAC year."""
        return float(np.mean(catch > self.catch_at_fmsy))

    def row(self, catch: float) -> TacRow:
        """Probabilities and bands in every year."""
        path = self._path(catch, self.years[-1])
        b = np.array([state.depletion for state in path]) * self.posterior.k / self.posterior.bmsy
        at_fmsy, most = np.array([self._limits(state) for state in path]).transpose(1, 0, 2)
        # Overfishing is judged on the catch that is allowed, so that a collapse can never pass for restraint.
        return TacRow(
            catch=catch,
            years=self.years,
            p_not_overfishing=np.mean(catch <= at_fmsy, axis=1).tolist(),
            p_not_overfished=np.mean(b >= 1, axis=1).tolist(),
            p_green=np.mean((b >= 1) & (catch <= at_fmsy), axis=1).tolist(),
            p_shortfall=np.mean(most < catch, axis=1).tolist(),
            b_over_bmsy=Band.of(b.T),
            f_over_fmsy=Band.of((np.minimum(catch, most) / at_fmsy).T),
        )

    @cached_property
    def _ages(self) -> tuple[Ages, NDArray[np.bool_]] | None:
        """The draws that have ages, and where they are."""
        ages = self.posterior.ages
        return (ages.take(ages.known), ages.known) if ages else None

    def _path(self, catch: float | Array, until: int) -> list[_State]:
        path, stock = [_State(self.start, self.numbers)], self.posterior
        for step, noise in enumerate(self.noise[: until - self.years[0]]):
            before, numbers = path[-1]
            depletion = _advance(stock, before, catch, noise)
            if self._ages and numbers is not None:
                ages, rows = self._ages
                harvest = np.minimum((catch / self._vulnerable(path[-1]))[rows], MAX_HARVEST)
                numbers = ages.advance(numbers, harvest, before[rows], self.normals[step, rows])
                depletion[rows] = np.maximum(total(numbers, ages.eggs) / stock.k[rows], REMNANT)
            path.append(_State(depletion, numbers))
        return path

    def _vulnerable(self, state: _State) -> Array:
        biomass = state.depletion * self.posterior.k
        if self._ages and state.numbers is not None:
            biomass[self._ages[1]] = self._ages[0].vulnerable(state.numbers)
        return biomass

    def _limits(self, state: _State) -> tuple[Array, Array]:
        """The catch at F_MSY, and the most that can be caught."""
        stock, vulnerable = self.posterior, self._vulnerable(state)
        most = np.where(self._ages[1], MAX_HARVEST, 1) * vulnerable if self._ages else vulnerable
        return stock.fmsy * stock.recruitment(state.depletion) * vulnerable, most


def _advance(posterior: Posterior, depletion: Array, catch: float | Array, noise: Array) -> Array:
    """A year on: P' = (P + g(P) - min(Y/k, P)) noise, with the catch Y in tonnes. Winker et al. (2018)."""
    taken = np.minimum(catch / posterior.k, depletion)
    return np.maximum(depletion + posterior.growth(depletion) - taken, REMNANT) * noise
