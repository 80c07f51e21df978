"""The draws of the age-structured assessment as simulated stocks, with nothing left to fit or resize."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from app.science.results import Array, Draws

# A draw is picked from among those whose rank is within this share of the wanted one, so that no single one stands
# for a whole tail.
_RANK_SPREAD = 0.025


@dataclass(frozen=True)
class AgeDraws:
    """The assessment's arrays, with the draw last. Ages run from 1, numbers are thousands, and weights kg."""

    # The midpoints of the length classes, in cm. It alone is the same in every draw.
    length: Array
    length_selectivity: Array
    # By age.
    first_numbers: Array
    selectivity: Array
    catch_weight: Array
    eggs: Array
    mean_length: Array
    # By year.
    recruits: Array
    recruitment_deviations: Array
    harvest: Array
    depletion: Array
    # Unfished spawning biomass, in tonnes.
    k: Array
    r0: Array
    m: Array
    steepness: Array
    recruitment_sd: Array
    cv: Array
    linf: Array
    growth_k: Array
    t0: Array
    l50: Array
    l95: Array
    weight_a: Array
    weight_b: Array
    lc50: Array
    lc95: Array

    @classmethod
    def of(cls, draws: Draws) -> Self | None:
        """None unless the draws hold a whole past by age."""
        if any(each.name not in draws for each in fields(cls)):
            return None
        return cls(**{each.name: np.ascontiguousarray(draws[each.name].T, float) for each in fields(cls)})

    def take(self, rows: NDArray[np.intp] | slice) -> Self:
        """Some of the draws."""
        own = {name: np.ascontiguousarray(each[..., rows]) for name, each in vars(self).items() if name != "length"}
        return replace(self, **own)

    def start(self, future: Array) -> tuple[Array, Array]:
        """The first year's numbers, and the deviations of later cohorts, with `future` for those not yet recruited."""
        numbers = np.vstack([self.recruits[1] * np.exp(self.m), self.first_numbers])
        return numbers, np.vstack([np.exp(self.recruitment_deviations[2:]), future])

    def selectivity_at(self, length: Array) -> Array:
        """Linear between the midpoints of the classes. The last axis of `length` is the draw."""
        place = np.interp(length, self.length, np.arange(len(self.length)))
        before, draw = np.minimum(place.astype(int), len(self.length) - 2), np.arange(len(self.m))
        low, high = self.length_selectivity[before, draw], self.length_selectivity[before + 1, draw]
        between: Array = low + (high - low) * (place - before)
        return between


def matching_rows(own: Array, wanted: Array, seed: int) -> NDArray[np.intp]:
    """For each wanted value, one of the draws whose own value is near it."""
    order, spread = np.argsort(own), _RANK_SPREAD * len(own)
    rank = np.clip(np.searchsorted(own[order], wanted), spread, len(own) - spread)
    chosen = rank + np.random.default_rng(seed).uniform(-spread, spread, len(wanted))
    rows: NDArray[np.intp] = order[np.minimum(chosen.astype(int), len(own) - 1)]
    return rows
