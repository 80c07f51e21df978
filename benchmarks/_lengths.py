"""Simulated length samples from a population by age, which shares no code with the method that is tested."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.data.lengths import LengthSample
from app.data.observations import Observations

_STEPS = 12


@dataclass(frozen=True)
class Simulated:
    """A steady fishery with k = 0.2. Each animal keeps its own L∞ for life."""

    linf: float = 80
    mk: float = 1.5
    l50: float = 42
    sl50: float = 32
    f_over_m: float = 1
    recruitment_sd: float = 0
    # The share of the largest animals that the gear still takes.
    largest_taken: float = 1

    def _by_age(self, f_over_m: float) -> tuple[NDArray[np.float64], ...]:
        """Lengths, numbers and selectivity, by group and month of age."""
        z = np.linspace(-2, 2, 41)[:, None]
        ages = (np.arange(int(60 / self.mk) * _STEPS) + 0.5) / _STEPS
        lengths = self.linf * (1 + 0.1 * z) * -np.expm1(-0.2 * ages)
        taken = 1 / (1 + 19 ** (-(lengths - self.sl50) / (0.25 * self.sl50)))
        taken *= np.interp(lengths, [1.4 * self.sl50, self.linf], [1, self.largest_taken])
        deaths = 0.2 * self.mk * (1 + f_over_m * taken) / _STEPS
        return lengths, np.exp(-(z**2) / 2 - np.cumsum(deaths, axis=1) + deaths / 2), taken, 1 + 0.1 * z

    def spr(self) -> float:
        def eggs(f_over_m: float) -> float:
            lengths, numbers, _taken, size = self._by_age(f_over_m)
            return float(np.sum(numbers * lengths**3 / (1 + 19 ** (-(lengths / size - self.l50) / (0.1 * self.l50)))))

        return eggs(self.f_over_m) / eggs(0)

    def sample(self, rng: np.random.Generator, animals: int = 1000, width: float = 2) -> LengthSample:
        lengths, numbers, taken, _size = self._by_age(self.f_over_m)
        classes = rng.lognormal(0, self.recruitment_sd, lengths.shape[1] // _STEPS).repeat(_STEPS)
        shares = np.bincount((lengths / width).astype(int).ravel(), (numbers * taken * classes).ravel())
        counts = rng.multinomial(animals, shares / shares.sum())
        return LengthSample(unit="cm", width=width, counts={n * width: c for n, c in enumerate(counts.tolist()) if c})

    def data(self, years: range, seed: int = 1, animals: int = 1000, width: float = 2) -> Observations:
        rng = np.random.default_rng(seed)
        return Observations(lengths={"lengths": {year: self.sample(rng, animals, width) for year in years}})

    def settings(self) -> dict[str, float]:
        return {"linf": self.linf, "mk": self.mk, "l50": self.l50}
