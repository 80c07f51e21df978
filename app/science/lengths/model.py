"""The steady state of a fished stock by length, in growth groups (Hordyk et al. 2016).

Lengths share one unit. Mortalities are over the growth rate K. Parameters may be arrays, which are broadcast.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from app.science.results import Array

Values = float | Array
LOG_19 = math.log(19)
GROUPS = 13
# The groups' asymptotes lie within this many SDs of L∞.
SPREAD = 2
# Yields are relative to their largest value over these F/M.
EFFORTS = np.linspace(0, 4, 81)


@dataclass(frozen=True)
class Biology:
    """`cv` is that of L∞ between animals. M/K at length L is `mk` (L∞/L)^`m_power`."""

    linf: Values
    mk: Values
    l50: Values
    l95: Values
    cv: float = 0.1
    weight_b: float = 3
    fecundity_b: float = 3
    m_power: float = 0
    steepness: float = 0.7

    @property
    def longest(self) -> float:
        """The asymptote of the largest group."""
        return float(np.max(self.linf)) * (1 + SPREAD * self.cv)


@dataclass(frozen=True)
class Fishing:
    """The lengths at which the gear takes 50% and 95%, and F/M of those that it takes fully."""

    sl50: Values
    sl95: Values
    f_over_m: Values


@dataclass(frozen=True)
class MinimumSize:
    """Animals are kept with probability 1/(1 + e^(-(L - `length`)/`sd`)), and `discard_mortality` of the rest die."""

    length: Values
    sd: float
    discard_mortality: float

    def kept(self, lengths: Array) -> Array:
        """The share that is landed."""
        return expit((lengths - column(self.length)) / self.sd)

    def killed(self, lengths: Array) -> Array:
        """The share that is landed, or dies when thrown back."""
        return self.discard_mortality + (1 - self.discard_mortality) * self.kept(lengths)


@dataclass(frozen=True)
class SteadyState:
    """Per recruit. `catch_shares` are of the animals killed, with the class as the last axis."""

    spr: Array
    yield_per_recruit: Array
    catch_shares: Array


def column(values: Values) -> Array:
    """With a further last axis, to broadcast against classes or groups."""
    return np.asarray(values, dtype=float)[..., None]


def expit(x: Array) -> Array:
    """1/(1 + e^-x), without overflow."""
    return np.asarray(1 / (1 + np.exp(-np.maximum(x, -200))))


def logistic(lengths: Array, half: Array, most: Array) -> Array:
    """1/(1 + 19^(-(L - half)/(most - half))), which is 0.5 at `half` and 0.95 at `most`."""
    return expit(LOG_19 * (lengths - half) / (most - half))


def growth_groups(linf: Values, cv: float, count: int, edges: Array) -> tuple[Array, Array, Array]:
    """Each group's L_g/L∞; its share p_g at each edge that it reaches; and ln((L_g - e_(i+1))/(L_g - e_i)) by class.

    The last is -K times the years that the group spends in the class. It is 0 where the group never leaves.
    """
    z = np.linspace(-SPREAD, SPREAD, count)
    density, relative = np.exp(-(z**2) / 2), 1 + cv * z
    room = column(column(linf) * relative) - edges
    reached = room > 0
    steps = np.diff(np.log(np.where(reached, room, 1)), axis=-1) * reached[..., 1:]
    return relative, reached * column(density / density.sum()), steps


def survivors(shares: Array, steps: Array, mortality: Array) -> Array:
    """N_(i+1,g) = N_(i,g) ((L_g - e_(i+1))/(L_g - e_i))^Z_i at each edge, from N_(0,g) = p_g. Groups by edges."""
    losses = mortality[..., None, :] * steps
    logs = np.zeros((*losses.shape[:-1], losses.shape[-1] + 1))
    np.cumsum(losses, axis=-1, out=logs[..., 1:])
    return np.asarray(np.exp(logs, out=logs) * shares)


def steady_state(
    biology: Biology, fishing: Fishing, edges: Array, size: MinimumSize | None = None, *, as_lbspr: bool = False
) -> SteadyState:
    """SPR = E(F)/E(0), with E = Σ D_(i,g) maturity m_i^b and the standing numbers D_(i,g) = (N_i - N_(i+1))/Z_i.

    The yield is F/M Σ D S kept m^b, by Baranov's equation. `as_lbspr` repeats two slips of that package: it squares
    the share killed in the yield, and fishes each class as if it were one class shorter, which raises the SPR.
    """
    width, given = float(edges[1] - edges[0]), len(edges) - 1
    below = int(round(edges[0] / width, 9)) if edges[0] > width else 0
    edges = np.concatenate([edges[0] - width * np.arange(below, 0, -1), edges])
    lower, middle = edges[:-1], edges[:-1] + width / 2
    count = max(GROUPS, math.ceil(round((2 * SPREAD * biology.cv * float(np.median(biology.linf)) + 1) / width, 9)))
    relative, shares, steps = growth_groups(biology.linf, biology.cv, count, edges)

    def standing(mortality: Array) -> Array:
        return np.asarray(-np.diff(survivors(shares, steps, mortality), axis=-1) / mortality[..., None, :])

    gear, mk = (column(fishing.sl50), column(fishing.sl95)), column(biology.mk)
    natural = mk * (column(biology.linf) / middle) ** biology.m_power
    met, sorted_at = (lower - width / 2, lower) if as_lbspr else (middle, middle)
    deadly = logistic(met, *gear) * (size.killed(sorted_at) if size else 1)
    fished = standing(natural + column(fishing.f_over_m) * mk * deadly)
    half, most = (column(column(each) * relative) for each in (biology.l50, biology.l95))
    eggs = logistic(middle, half, most) * middle**biology.fecundity_b
    spr = np.einsum("...gi,...gi", fished, eggs) / np.einsum("...gi,...gi", standing(natural), eggs)
    selected, numbers = logistic(middle, *gear), fished.sum(axis=-2)
    killed = selected * (size.killed(middle) if size else 1)
    landed = numbers * (killed**2 if as_lbspr else selected) * (size.kept(middle) if size else 1)
    caught = (numbers * killed)[..., -given:]
    total = np.maximum(caught.sum(axis=-1, keepdims=True), 1e-300)
    return SteadyState(spr, fishing.f_over_m * (landed @ middle**biology.weight_b), caught / total)


def compensation(steepness: float) -> float:
    """κ = 4h/(1 - h): recruits per egg in a tiny stock, over those in an unfished one."""
    return 4 * steepness / (1 - steepness)


def recruitment(spr: Array, steepness: float) -> Array:
    """R/R0 = max(0, (κ SPR - 1)/((κ - 1) SPR)), on Beverton and Holt's curve."""
    kappa = compensation(steepness)
    return np.maximum(0, (kappa * spr - 1) / ((kappa - 1) * np.maximum(spr, 1e-300)))


def yields(
    biology: Biology, fishing: Fishing, edges: Array, size: MinimumSize | None = None, *, as_lbspr: bool = False
) -> tuple[Array, Array]:
    """The yield per recruit and the long-term yield at each of `EFFORTS`."""
    state = steady_state(biology, replace(fishing, f_over_m=EFFORTS), edges, size, as_lbspr=as_lbspr)
    return state.yield_per_recruit, state.yield_per_recruit * recruitment(state.spr, biology.steepness)


def effort_for(
    spr: float,
    biology: Biology,
    fishing: Fishing,
    edges: Array,
    size: MinimumSize | None = None,
    *,
    as_lbspr: bool = False,
) -> float:
    """The F/M from 0.001 to 7 that gives this SPR, or the nearer end. Each round narrows a grid around the root."""
    low, high = 0.001, 7.0
    for _round in range(4):
        grid = np.linspace(low, high, 9)
        found = steady_state(biology, replace(fishing, f_over_m=grid), edges, size, as_lbspr=as_lbspr).spr
        above = int(np.clip(np.count_nonzero(found > spr), 1, len(grid) - 1))
        low, high = grid[above - 1 : above + 1]
    return float(np.interp(-spr, -found, grid))
