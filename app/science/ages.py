"""A population by age whose catch is taken in the middle of the year, and its equilibrium.

Numbers are thousands and weights kg, so their product is tonnes. The first axis is the draw, and the last age is a
plus group.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from app.science.results import Array

MAX_HARVEST = 0.95
# How sharply a harvest rate bends under that bound: 0.7 becomes 0.6997, and 0.95 becomes 0.915.
BEND = 20.0


def bent(asked: Array) -> Array:
    """The harvest rate that is taken: c - ln(1 + e^(β(c - asked)))/β, a smooth min(asked, c)."""
    return np.maximum(MAX_HARVEST - np.logaddexp(0, BEND * (MAX_HARVEST - asked)) / BEND, 0)


def survivors(numbers: Array, m: Array, selectivity: Array, harvest: Array) -> Array:
    """N_a e^-M (1 - u s_a): half of M acts, then the catch, then the other half. Pope (1972)."""
    return numbers * np.exp(-m)[:, None] * (1 - harvest[:, None] * selectivity)


def aged(alive: Array, recruits: Array) -> Array:
    """The next year's numbers, from this year's survivors."""
    numbers = np.concatenate([recruits[:, None], alive[:, :-1]], axis=1)
    numbers[:, -1] += alive[:, -1]
    return numbers


def recruitment(depletion: Array, steepness: Array) -> Array:
    """R/R0 = 4hD/(1 - h + (5h - 1)D). Beverton and Holt (1957), in the form of Methot and Wetzel (2013)."""
    return 4 * steepness * depletion / (1 - steepness + (5 * steepness - 1) * depletion)


def per_recruit(m: Array, selectivity: Array, harvest: Array) -> Array:
    """Numbers at age at equilibrium, for one recruit."""
    survival = survivors(np.ones_like(selectivity), m, selectivity, harvest)
    alive = np.cumprod(survival, axis=1) / survival
    alive[:, -1] /= 1 - survival[:, -1]
    return alive


def equilibrium_recruitment(spr: Array, steepness: Array) -> Array:
    """R/R0 = (4h SPR - (1 - h))/((5h - 1) SPR). It is negative where the stock would die out."""
    return (4 * steepness - (1 - steepness) / spr) / (5 * steepness - 1)


def total(numbers: Array, each: Array) -> Array:
    """The sum over ages of numbers times something of each animal."""
    return np.asarray(np.einsum("da,da->d", numbers, each))


def maximum_yield(
    m: Array, steepness: Array, selectivity: Array, catch_weight: Array, eggs: Array
) -> tuple[Array, Array, Array]:
    """u_MSY, MSY/R0 in kg, and the depletion at MSY, by golden-section search on ln u."""
    unfished = total(per_recruit(m, selectivity, np.zeros_like(m)), eggs)

    def equilibrium(log_harvest: Array) -> tuple[Array, Array]:
        alive = per_recruit(m, selectivity, np.exp(log_harvest))
        spr = total(alive, eggs) / unfished
        # Past the rate that extinguishes the stock the yield is negative, which leads the search back.
        recruits = equilibrium_recruitment(spr, steepness)
        return recruits * np.exp(log_harvest - m / 2) * total(alive, catch_weight), recruits * spr

    golden = (np.sqrt(5) - 1) / 2
    near, far = np.full_like(m, np.log(1e-5)), np.full_like(m, np.log(MAX_HARVEST))
    best = far + golden * (near - far)
    most = equilibrium(best)[0]
    for _iteration in range(22):
        trial = near + golden * (far - near)
        caught = equilibrium(trial)[0]
        better = caught > most
        near, far = np.where(better, best, trial), np.where(better, far, near)
        best, most = np.where(better, trial, best), np.maximum(caught, most)
    return np.exp(best), *equilibrium(best)


@dataclass(frozen=True)
class Ages:
    """What an age-structured assessment adds to its draws. In a pool, those of other models are all zeros."""

    # Draws by ages. The numbers are those at the start of the last catch year.
    numbers: Array
    selectivity: Array
    # The weight of an animal, times its chance of being selected.
    catch_weight: Array
    # Of one animal, scaled so that the unfished stock's add up to its spawning biomass.
    eggs: Array
    # Draws by years: the share of the vulnerable biomass that was caught.
    harvest: Array
    m: Array
    steepness: Array
    r0: Array
    recruitment_sd: Array
    harvest_msy: Array

    @property
    def known(self) -> NDArray[np.bool_]:
        """The draws that have ages."""
        return self.r0 > 0

    def take(self, rows: NDArray[np.intp] | NDArray[np.bool_]) -> Self:
        """Some of the draws."""
        return replace(self, **{name: values[rows] for name, values in vars(self).items()})

    def vulnerable(self, numbers: Array) -> Array:
        """V = e^(-M/2) Σ N_a w_a, in tonnes."""
        return np.exp(-self.m / 2) * total(numbers, self.catch_weight)

    def advance(self, numbers: Array, harvest: Array, depletion: Array, normal: Array) -> Array:
        """A year on. Recruits come from this year's depletion, times e^(sd z - sd²/2) for a standard normal z."""
        luck = np.exp(self.recruitment_sd * (normal - self.recruitment_sd / 2))
        recruits = self.r0 * recruitment(depletion, self.steepness) * luck
        return aged(survivors(numbers, self.m, self.selectivity, harvest), recruits)


def pooled(parts: Sequence[Ages | None], counts: Sequence[int]) -> Ages | None:
    """One after another. A younger plus group goes on as further ages that are all alike, which changes nothing."""
    given = [part for part in parts if part is not None]
    if not given:
        return None
    oldest = max(part.numbers.shape[1] for part in given)

    def widened(part: Ages, name: str) -> Array:
        values: Array = getattr(part, name)
        if values.ndim == 1 or name == "harvest":
            return values
        return np.pad(values, ((0, 0), (0, oldest - values.shape[1])), "constant" if name == "numbers" else "edge")

    def joined(name: str) -> Array:
        shape = widened(given[0], name).shape[1:]
        each = zip(parts, counts, strict=True)
        return np.concatenate([widened(part, name) if part else np.zeros((count, *shape)) for part, count in each])

    return Ages(**{each.name: joined(each.name) for each in fields(Ages)})
