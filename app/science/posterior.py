"""The draws of a biomass assessment, whichever model made them: all that status, projections and ensembles need."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from app.core.errors import InputError
from app.core.findings import worded
from app.science import curves
from app.science.ages import Ages
from app.science.results import Array, Draws

# By-year arrays are stored at this precision, which halves a run's size.
STORED = np.float32


@dataclass(frozen=True)
class Posterior:
    """One value per draw, or (`depletion`, `catch`) draws by years. Weights are tonnes."""

    years: list[int]
    r: Array
    k: Array
    # The Pella-Tomlinson m: 2 for Schaefer, 1 for Fox.
    shape: Array
    # The log-SD of process error; 0 without it.
    sigma: Array
    # Under this depletion, growth and F_MSY shrink in proportion: 0.25 gives CMSY's min(1, 4P), and 0 nothing.
    recruitment_limit: Array
    # B/k at the start of each year.
    depletion: Array
    # The true catch, which differs from the reported one where the model has catch error.
    catch: Array
    # Draws by steps: the log process deviations that are known for the first steps after the last year, as from a
    # survey that is newer than the catches. Projections use them in place of random ones.
    later_deviations: Array = field(default_factory=lambda: np.empty((0, 0)))
    # Where a draw has ages, they give its F and its projections. Biomass is then that of the spawners, and r, `shape`
    # and `sigma` are those of the surplus production model with the same MSY, B_MSY and k.
    ages: Ages | None = None

    def __post_init__(self) -> None:
        if not self.later_deviations.size:
            object.__setattr__(self, "later_deviations", np.empty((len(self.r), 0)))

    @classmethod
    def of(
        cls,
        years: Sequence[int],
        *,
        r: ArrayLike,
        k: ArrayLike,
        depletion: ArrayLike,
        catch: ArrayLike,
        shape: ArrayLike = curves.SCHAEFER,
        sigma: ArrayLike = 0.0,
        recruitment_limit: ArrayLike = 0.0,
        later_deviations: ArrayLike = (),
        ages: Ages | None = None,
    ) -> Self:
        """A posterior from values that may be the same in every draw."""
        path = np.asarray(depletion, dtype=STORED).astype(float)
        taken = np.broadcast_to(np.asarray(catch, dtype=STORED).astype(float), path.shape)
        each = [np.broadcast_to(np.asarray(x, dtype=float), len(path)) for x in (r, k, shape, sigma, recruitment_limit)]
        later = np.asarray(later_deviations, dtype=STORED).astype(float)
        stored = ages and Ages(**{name: x.astype(STORED).astype(float) for name, x in vars(ages).items()})
        return cls([int(y) for y in years], each[0], each[1], each[2], each[3], each[4], path, taken, later, stored)

    @classmethod
    def from_draws(cls, draws: Draws) -> Self:
        """Read what `to_draws` gave."""
        names = [each.name for each in fields(cls)[1:-1] if each.name in draws or each.name != "later_deviations"]
        if any(name not in draws for name in ("year", *names)):
            raise InputError(worded("not_biomass"))
        ages = Ages(**{each.name: draws[each.name] for each in fields(Ages)}) if "harvest_msy" in draws else None
        return cls.of(draws["year"].tolist(), **{name: draws[name] for name in names}, ages=ages)

    def to_draws(self) -> dict[str, NDArray[Any]]:
        """The arrays of `Outcome.draws`, with the derived quantities that people download. `year` labels columns."""
        scalars = ("r", "k", "msy", "bmsy", "fmsy", "shape", "sigma", "recruitment_limit")
        by_year = ("depletion", "f_over_fmsy", "catch", *(["later_deviations"] if self.later_deviations.size else []))
        return {
            "year": np.array(self.years),
            **{name: np.array(getattr(self, name)) for name in scalars},
            **{name: getattr(self, name).astype(STORED) for name in by_year},
            **{name: values.astype(STORED) for name, values in (vars(self.ages) if self.ages else {}).items()},
        }

    def take(self, rows: NDArray[np.intp], years: Sequence[int] | None = None) -> Self:
        """Some of the draws, over some of the years."""
        kept = list(years or self.years)
        columns = [self.years.index(year) for year in kept]
        changed = {each.name: getattr(self, each.name)[rows] for each in fields(self)[1:-1]}
        changed |= {name: changed[name][:, columns] for name in ("depletion", "catch")}
        # The numbers at age are those of the last year.
        ages = self.ages.take(rows) if self.ages and kept[-1] == self.years[-1] else None
        return replace(self, years=kept, **changed, ages=ages and replace(ages, harvest=ages.harvest[:, columns]))

    @property
    def fmsy(self) -> Array:
        """F_MSY = r/m, per year, at full recruitment. With ages, it is the harvest rate that gives MSY."""
        pooled = self.r / self.shape
        return np.where(self.ages.known, self.ages.harvest_msy, pooled) if self.ages else pooled

    @property
    def bmsy(self) -> Array:
        """B_MSY = k m^(-1/(m-1)), in tonnes: the biomass that gives the most surplus."""
        return self.k * curves.bmsy_over_k(self.shape)

    @property
    def msy(self) -> Array:
        """MSY = B_MSY r/m, in tonnes a year."""
        return self.r / self.shape * self.bmsy

    @property
    def biomass(self) -> Array:
        """At the start of each year."""
        return self.depletion * self.k[:, None]

    @property
    def b_over_bmsy(self) -> Array:
        """By year."""
        return self.biomass / self.bmsy[:, None]

    @property
    def f_over_fmsy(self) -> Array:
        """By year, with F = catch/biomass. With ages, that is the vulnerable biomass."""
        harvest = self.catch / self.biomass
        if self.ages:
            harvest = np.where(self.ages.known[:, None], self.ages.harvest, harvest)
        return harvest / (self.fmsy * self.recruitment(self.depletion.T)).T

    @property
    def y_over_msy(self) -> Array:
        """By year."""
        return self.catch / self.msy[:, None]

    def recruitment(self, depletion: Array) -> Array:
        """The share of full growth, min(1, P/limit), at a P whose last axis is the draw. Froese et al. (2023)."""
        return depletion / np.maximum(depletion, self.recruitment_limit)

    def growth(self, depletion: Array) -> Array:
        """Surplus production as a share of k, at a depletion whose last axis is the draw."""
        return self.recruitment(depletion) * curves.surplus(depletion, self.r, self.shape)
