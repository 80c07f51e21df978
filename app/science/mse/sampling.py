"""An operating model with nothing left to default, and the random draws that every procedure then faces."""

import zlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.science.mse import parts
from app.science.mse.age_draws import AgeDraws
from app.science.mse.parts import Span, ends
from app.science.results import Array

# Simulations are run in blocks that fit the processor's cache. The size is fixed, so threads change no result.
BLOCK = 512


@dataclass(frozen=True)
class Assessed:
    """What a model takes from an assessment: its catches, and one of its draws for each simulation."""

    catches: Array
    unfished_biomass: Array
    depletion: Array
    # By year and simulation.
    f: Array
    # Scale the stock to give the real total catch, instead of to the assessment's unfished biomass.
    match_catches: bool = False
    # One draw for each simulation. With them nothing else of the stock or of its past is drawn or fitted.
    ages: AgeDraws | None = None


@dataclass(frozen=True)
class Monitoring:
    """Which data the stock has, and how late they arrive."""

    lag: int = 0
    first_year: int = 1
    # The last historical years that have an index; None for all. With 0 there is none in the future either.
    index_years: int | None = None
    # By historical year, with NaN for a year without. Procedures that take the data as recorded see it as their past.
    real_index: Array | None = None
    length_years: int = 10
    # How far under their midpoints the real length classes are labelled, in cm. The simulated ones are too.
    label_offset: float = 0.0


@dataclass(frozen=True)
class OperatingModel:
    """`depletion` and the fleet's effort, where they are given, take the place of the assessment's."""

    simulations: int
    historical_years: int
    years: int
    seed: int
    biology: parts.BiologyParameters
    max_age: int
    recruitment: parts.RecruitmentParameters
    fleet: parts.FleetParameters
    observation: parts.ObservationParameters
    implementation: parts.ImplementationParameters
    max_f: float
    depletion: Span | None = None
    assessed: Assessed | None = None
    monitoring: Monitoring = Monitoring()

    def blocks(self) -> list["Block"]:
        """All the simulations."""
        starts = range(0, self.simulations, BLOCK)
        return [Block(self, slice(start, min(start + BLOCK, self.simulations))) for start in starts]


@dataclass(frozen=True)
class Block:
    """Some simulations. Each named quantity has a random stream of its own, so changing one leaves the rest."""

    model: OperatingModel
    rows: slice

    @property
    def size(self) -> int:
        """How many simulations."""
        return int(self.rows.stop - self.rows.start)

    @cached_property
    def ages(self) -> AgeDraws | None:
        """These simulations' draws of an age-structured assessment, if they start from one."""
        assessed = self.model.assessed
        return assessed.ages.take(self.rows) if assessed and assessed.ages else None

    def stream(self, name: str) -> np.random.Generator:
        """The random numbers of one quantity."""
        return np.random.default_rng([self.model.seed, self.rows.start, zlib.crc32(name.encode())])

    def uniform(self, name: str, span: Span) -> Array:
        """One value per simulation."""
        low, high = ends(span)
        return np.full(self.size, float(low)) if low == high else self.stream(name).uniform(low, high, self.size)

    def factors(self, name: str, cv: Span, years: int = 1) -> Array:
        """Lognormal factors with mean 1, by year and simulation."""
        if ends(cv)[1] == 0:
            return np.ones((years, self.size))
        return lognormal(self.stream(name), self.uniform(f"{name} cv", cv), (years, self.size))

    def deviations(self) -> Array:
        """e^x for each cohort, from the oldest of the first year on. x is AR(1), with SD sigma and mean -sigma^2/2."""
        model = self.model
        sigma = self.ages.recruitment_sd if self.ages else self.uniform("sigma", model.recruitment.sigma)
        rho = self.uniform("autocorrelation", model.recruitment.autocorrelation)
        cohorts = model.max_age + model.historical_years + model.years + 1
        x = self.stream("recruitment").standard_normal((cohorts, self.size))
        if rho.any():
            x[1:] *= np.sqrt(1 - rho**2)
            for cohort in range(1, cohorts):
                x[cohort] += rho * x[cohort - 1]
        return np.exp(sigma * x - sigma**2 / 2)

    def depletion(self) -> Array:
        """S/S0 at the start of the last historical year."""
        if self.model.depletion is not None:
            return self.uniform("depletion", self.model.depletion)
        assert self.model.assessed
        return self.model.assessed.depletion[self.rows]

    def effort(self) -> Array:
        """Relative effort by historical year and simulation."""
        knots = self.model.fleet.effort
        if not knots:
            assert self.model.assessed
            return np.ascontiguousarray(self.model.assessed.f[:, self.rows])
        levels = np.array([self.uniform(f"effort {year}", level) for year, level in knots])
        years = np.arange(1, self.model.historical_years + 1)
        place = np.interp(years, [year for year, _level in knots], np.arange(len(knots)))
        before, share = place.astype(int), (place % 1)[:, None]
        effort: Array = (1 - share) * levels[before] + share * levels[np.minimum(before + 1, len(knots) - 1)]
        return effort


def lognormal(stream: np.random.Generator, cv: Array | float, shape: tuple[int, ...]) -> Array:
    """Factors with mean 1 and that CV: e^(s z - s²/2), with s² = ln(1 + CV²) and z standard normal."""
    variance = np.log1p(np.square(cv))
    factors: Array = np.exp(np.sqrt(variance) * stream.standard_normal(shape) - variance / 2)
    return factors
