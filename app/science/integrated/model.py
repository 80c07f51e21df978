"""What the model is given: the data, the priors, and its grids of ages and lengths. Tonnes, kg, cm and years."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

from app.science.results import Array

# The parameters, in the Stan program's order. Each fleet's three, each index's extra SD, and a
# CPUE's power and creep follow them.
# `scale` is `YIELD_PER_DEATH` times M times the unfished biomass, which is roughly MSY.
# `start_f` is F/M before the record.
NAMES = (
    "scale", "m", "steepness", "recruitment_sd", "linf", "k", "t0", "cv",
    "weight_a", "weight_b", "fecundity_b", "l50", "l95", "start_f",
)  # fmt: skip
YIELD_PER_DEATH = 0.25
# The log-SD of its prior, about `sustained_catch`: a factor of 7 either way.
SCALE_SD = 1.0
# By itself, that prior puts nine stocks in ten above a last depletion D of 0.4, as few sizes leave a stock low and yet
# alive. Taking LEVELLING D²/(D² + MIDDLE²) from the log density makes it about flat from D = 0.1 to 0.8.
LEVELLING, LEVELLING_MIDDLE = 2.5, 0.35
# Added to each expected share, so that one odd animal decides nothing.
LEAST_SHARE = 1e-4
# The log density that is lost for each unit of ln(catch asked/catch taken).
MISSING_PENALTY = 30.0
# However many animals were measured, a year's sample is worth fewer independent ones than this (Francis 2011).
MAX_EFFECTIVE = 50.0
# The plus group starts where growth is this near its end, or this few recruits are left, and at 3 to 60 years.
_GROWTH_LEFT, _SURVIVORS_LEFT = 0.02, 0.005
MIN_AGES, MAX_AGES = 3, 60
# Length classes of the model are no wider than this share of L∞.
_WIDEST = 1 / 14
# Eggs at age are averaged over lengths at these distances from the mean, in SDs.
NODES = np.linspace(-3.0, 3.0, 11)
NODE_WEIGHTS = np.exp(-(NODES**2) / 2) / np.exp(-(NODES**2) / 2).sum()

StartState = Literal["unfished", "lightly_fished", "heavily_fished"]


@dataclass(frozen=True)
class Prior:
    """A value as a function of a standard normal z: e^x if `span` is None, else offset + span Φ(x); x = mean + sd z."""

    mean: float = 0.0
    sd: float = 0.0
    offset: float = 0.0
    span: float | None = 0.0

    @classmethod
    def fixed(cls, value: float) -> Self:
        """Not estimated."""
        return cls(offset=value)

    @classmethod
    def lognormal(cls, median: float, log_sd: float) -> Self:
        """By the SD of its logarithm."""
        return cls(math.log(median), log_sd, span=None)

    @classmethod
    def uniform(cls, low: float, high: float) -> Self:
        """Flat between two values."""
        return cls(0.0, 1.0, low, high - low)

    @classmethod
    def within(cls, low: float, high: float, median: float, sd: float) -> Self:
        """One hump between two bounds, with about this SD near its median."""
        from statistics import NormalDist

        mean = NormalDist().inv_cdf((median - low) / (high - low))
        return cls(mean, min(sd / (high - low) / NormalDist().pdf(mean), 1.0), low, high - low)

    def at(self, z: float = 0.0) -> float:
        """The value that many SDs from the median."""
        x = self.mean + self.sd * z
        return math.exp(x) if self.span is None else self.offset + self.span * math.erfc(-x / math.sqrt(2)) / 2


STEEPNESS = Prior.within(0.2, 1.0, 0.7, 0.13)
# Narrow, because sizes cannot tell varying recruitment from varying selectivity or growth.
RECRUITMENT_SD = Prior.lognormal(0.6, 0.1)
# F/M before the first year. None is a record that starts at a high catch, of which nothing is known.
START_F: dict[StartState | None, Prior] = {
    "unfished": Prior.fixed(0.0),
    "lightly_fished": Prior.lognormal(0.4, 0.5),
    "heavily_fished": Prior.lognormal(1.5, 0.4),
    None: Prior.lognormal(0.5, 0.8),
}
PROPORTIONAL = (Prior.fixed(1.0), Prior.fixed(0.0))
# Minus the log of a dome's selectivity at L∞: about half, and from a tenth to four fifths.
_DOME = Prior.lognormal(0.7, 0.6)


@dataclass(frozen=True)
class Composition:
    """One series of samples. `edges` bound its cells, in cm or in years of age; the end cells are open."""

    by: Literal["length", "age"]
    edges: Array
    # Counted from the first catch year.
    years: NDArray[np.intp]
    # Years by cells; each row adds up to 1.
    shares: Array
    # How many were measured each year, or infinity for a whole catch.
    animals: Array
    # Its fleet's share of the catch. Each series of lengths has a selectivity of its own; ages are of the whole catch.
    catch_share: float = 1.0
    most_effective: float = MAX_EFFECTIVE
    # By year. It is under 1 where another kind of series describes the same catch.
    weights: Array | float = 1.0

    @property
    def effective(self) -> Array:
        """1/(1/n + 1/most) for n animals, much as under a Dirichlet-multinomial."""
        return 1 / (1 / self.animals + 1 / self.most_effective)

    @property
    def counts(self) -> Array:
        """Years by cells: the animals that the likelihood sees."""
        return self.shares * (self.weights * self.effective)[:, None]

    @property
    def middles(self) -> Array:
        """Of the cells."""
        return (self.edges[1:] + self.edges[:-1]) / 2 - (0.5 if self.by == "age" else 0)

    def quantile(self, share: float) -> float:
        """Of all the years together."""
        return float(np.interp(share, np.cumsum([0, *np.average(self.shares, 0, self.effective)]), self.edges))


@dataclass(frozen=True)
class Index:
    """Positive values, as logs, with their stated variances. `timing` is the share of the catch taken before it."""

    years: NDArray[np.intp]
    logs: Array
    variances: Array
    timing: float = 0.0
    cpue: bool = False


def overlap(edges: Array, onto: Array) -> Array:
    """The share of each class (columns) in each cell (rows), for even spread in a class. The end cells are open."""
    below = np.clip((onto[1:-1, None] - edges[:-1]) / np.diff(edges), 0, 1)
    return np.diff(below, axis=0, prepend=0, append=1)


def sustained_catch(catch: Array, m: float) -> float:
    """The largest depletion-corrected average catch of any n years in a row: ΣC/(n + Δ/(0.4 M)), with Δ = 0.6.

    It allows for the part of a long-lived stock's catches that came from fishing it down. MacCall (2009).
    """
    totals, windfall = np.cumsum([0, *catch]), 0.6 / (0.4 * m)
    return max(float((totals[n:] - totals[:-n]).max()) / (n + windfall) for n in range(1, len(totals)))


@dataclass(frozen=True)
class Model:
    """`biology` has a prior for each of `NAMES` but `scale`; without `fecundity_b`, eggs follow weight."""

    catch: Array
    biology: Mapping[str, Prior]
    compositions: Sequence[Composition] = ()
    indices: Sequence[Index] = ()
    max_age: int = MAX_AGES
    dome: bool = False
    # The lengths at 50% and 95% retained. Only a model with no composition needs them.
    retention: tuple[float, float] | None = None
    # Every CPUE is q V^power e^(creep t), with t in years.
    power_and_creep: tuple[Prior, Prior] = PROPORTIONAL

    def typical(self, name: str) -> float:
        """A prior's median."""
        return self.biology[name].at()

    def length_at(self, age: float) -> float:
        """On the typical growth curve."""
        return self.typical("linf") * -math.expm1(-self.typical("k") * max(age - self.typical("t0"), 0.1))

    @cached_property
    def ages(self) -> Array:
        """From 1. The plus group has the age at which an animal is as long as the unfished group's mean."""
        m, k = self.typical("m"), self.typical("k")
        grown = self.typical("t0") - math.log(_GROWTH_LEFT) / k
        oldest = [each.edges[-2] for each in self.compositions if each.by == "age"]
        needed = max([min(grown, 1 - math.log(_SURVIVORS_LEFT) / m), *oldest])
        count = max(min(math.ceil(needed), self.max_age, MAX_AGES), MIN_AGES)
        later = np.arange(max(self.max_age - count, 0) + 1)
        alive = np.exp(-m * later) / np.where(later == later[-1], -math.expm1(-m), 1)
        return np.append(np.arange(1.0, count), count - math.log(np.average(np.exp(-k * later), weights=alive)) / k)

    @cached_property
    def lengths(self) -> Sequence[Composition]:
        """The compositions by length."""
        return [each for each in self.compositions if each.by == "length"]

    @cached_property
    def edges(self) -> Array:
        """Of the model's length classes: the finest series' own, split where wide, from 0 to the longest animals."""
        linf = self.typical("linf")
        own = max((each.edges for each in self.lengths), key=len, default=np.empty(0))
        top = self.biology["linf"].at(1.5) * (1 + 2.5 * self.typical("cv"))
        widest = _WIDEST * linf / (1 if self.lengths else 1.5)
        marks = np.unique([0.0, *own, max([top, *own])])
        parts = [np.linspace(a, b, math.ceil((b - a) / widest - 1e-9) + 1)[1:] for a, b in pairwise(marks)]
        return np.concatenate([[0.0], *parts])

    @property
    def midpoints(self) -> Array:
        """Of the model's length classes."""
        return (self.edges[1:] + self.edges[:-1]) / 2

    def cells(self, composition: Composition) -> Array:
        """The share of each of the model's length classes or ages (columns) in each of a composition's cells."""
        own = self.edges if composition.by == "length" else np.arange(1.0, len(self.ages) + 2)
        return overlap(own, composition.edges)

    @cached_property
    def landmarks(self) -> Array:
        """For each fleet, the lengths under which 20% and 50% of its catch lie. They centre its weak priors."""
        if self.lengths:
            return np.array([[each.quantile(0.2), each.quantile(0.5)] for each in self.lengths])
        if self.compositions:
            return np.array([[self.length_at(self.compositions[0].quantile(share)) for share in (0.2, 0.5)]])
        return np.array([self.retention or (self.typical("l50"), self.typical("l95"))])

    @property
    def fleet_shares(self) -> Array:
        """Of the fishing effort."""
        shares = np.array([each.catch_share for each in self.lengths] or [1.0])
        return np.asarray(shares / shares.sum())

    @property
    def least_widths(self) -> Array:
        """From 50% to 95% selected. A curve that rose within one length class would have no slope to follow."""
        widths = np.diff(self.edges)
        return 0.5 * np.interp(self.landmarks[:, 0], self.midpoints, widths)

    @property
    def past_peak(self) -> Array:
        """Length classes by fleets: the squared distance beyond the fleet's median length, which is 1 at L∞."""
        linf, peak = self.typical("linf"), self.landmarks[:, 1]
        return (np.maximum(self.midpoints[:, None] - peak, 0) / np.maximum(linf - peak, 0.2 * linf)) ** 2

    @cached_property
    def priors(self) -> list[Prior]:
        """Of every parameter, in order."""
        scale = Prior.lognormal(sustained_catch(self.catch, self.typical("m")), SCALE_SD)
        named = {"scale": scale, "fecundity_b": Prior.fixed(0.0), **self.biology}
        found = [named[name] for name in NAMES]
        drop = _DOME if self.dome else Prior.fixed(0.0)
        for (low, high), least in zip(self.landmarks, self.least_widths, strict=True):
            if self.compositions:
                found += [Prior.lognormal(low, 0.25), Prior.lognormal(0.2 * low, 0.6), drop]
            else:
                found += [Prior.lognormal(low, 0.1), Prior.fixed(max(high - low - least, 0.0)), drop]
        found += [Prior.lognormal(0.12 if each.variances.all() else 0.25, 0.5) for each in self.indices]
        return found + list(self.power_and_creep if any(each.cpue for each in self.indices) else PROPORTIONAL)

    @cached_property
    def free(self) -> list[int]:
        """The places of the parameters that are estimated."""
        return [place for place, prior in enumerate(self.priors) if prior.sd]

    @property
    def first_deviations(self) -> int:
        """How many ages of the first year have a deviation: those that samples see before the plus group, or one."""
        if not self.typical("recruitment_sd"):
            return 0
        first = min([len(self.catch) - 1, *(int(each.years.min()) for each in self.compositions)])
        return max(len(self.ages) - 1 - first, 1)

    @property
    def size(self) -> int:
        """How many standard normals there are: for parameters, the first year's ages, and later recruits."""
        return len(self.free) + (self.first_deviations + len(self.catch) - 1 if self.first_deviations else 0)
