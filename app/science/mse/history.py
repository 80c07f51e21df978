"""The past of each simulation: the catchability that leads to its depletion, found once for all procedures."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from app.science.mse import biology
from app.science.mse.age_draws import AgeDraws
from app.science.mse.dynamics import BIOMASS, CATCH, SPAWNING, TINY, F, Stock, advance, start_record
from app.science.mse.sampling import Block
from app.science.results import Array

_TOLERANCE = 1e-6
# A nearly unfished draw would need an endless stock to have given the real catches.
_MOST_RESCALED = 20.0


@dataclass(frozen=True)
class History:
    """A block of simulations at the start of the first projected year. Without an assessment, unfished biomass is 1."""

    block: Block
    stock: Stock
    maturity_age: Array
    references: biology.References
    # The historical years; see `dynamics.advance`.
    record: Array
    numbers: Array
    future_deviations: Array
    wanted_depletion: Array
    # For what is slow to work out and is soon needed again.
    cache: dict[str, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    @cached_property
    def sizes(self) -> biology.Sizes:
        """Only length samples and size limits need them."""
        if ages := self.block.ages:
            return biology.Sizes(np.vstack([ages.mean_length[0], ages.mean_length]), ages.cv, ages.selectivity_at)
        return biology.draw_sizes(self.block, biology.draw_traits(self.block))

    def exposed(self) -> Array:
        """The numbers that met the fleet, by historical year, age and simulation. The past is run again for them."""
        stock, n = self.stock, len(self.record)
        numbers, later = _start(self.block, stock)
        exposed, fishing = np.empty((n, *numbers.shape)), self.record[:, F].copy()
        advance(stock, numbers, fishing, False, later, np.inf, start_record(stock, numbers, n), exposed)
        return exposed

    @property
    def depletion(self) -> Array:
        """S/S0 at the start of the last historical year."""
        depletion: Array = self.record[-1, SPAWNING] / self.stock.s0
        return depletion


def _start(block: Block, stock: Stock) -> tuple[Array, Array]:
    """The first year's numbers, unfished unless they were assessed, and the deviations of the cohorts that follow."""
    deviations = block.deviations()
    if block.ages:
        return block.ages.start(deviations[-block.model.years - 2 :])
    ages, unfished = len(stock.weight), biology.survivors(np.broadcast_to(stock.m, stock.weight.shape))
    return np.ascontiguousarray(stock.r0 * unfished * deviations[ages - 1 :: -1]), deviations[ages:]


def _assessed_stock(ages: AgeDraws) -> Stock:
    """Next year's recruits wait as an age 0 that is never seen, so e^M times as many are spawned.

    The biomass that an index follows is the vulnerable one, as in the assessment.
    """
    vulnerable, eggs, selectivity = (
        np.pad(x, ((1, 0), (0, 0))) for x in (ages.catch_weight, ages.eggs, ages.selectivity)
    )
    landed, r0 = vulnerable / (selectivity + TINY), ages.r0 * np.exp(ages.m)
    return Stock(vulnerable, eggs, selectivity, ages.m, ages.steepness, r0, ages.k, landed, midyear=True)


def _replay(block: Block, ages: AgeDraws) -> History:
    """The past that the assessment estimated: its recruits and harvest rates, from its first numbers."""
    stock, n = _assessed_stock(ages), block.model.historical_years
    numbers, later = _start(block, stock)
    record = start_record(stock, numbers, n)
    advance(stock, numbers, -np.log1p(-ages.harvest), False, later, np.inf, record)
    maturity_age = biology.age_at(np.minimum(ages.l50, 0.99 * ages.linf), ages.linf, ages.growth_k, ages.t0)
    references = biology.references(stock)
    return History(block, stock, maturity_age, references, record[:n], numbers, later[n:].copy(), ages.depletion[-1])


def simulate(block: Block) -> History:
    """Fish each simulation down to its depletion, or as near to it as any catchability leads."""
    if block.ages:
        return _replay(block, block.ages)
    model, n = block.model, block.model.historical_years
    stock, maturity_age = biology.draw_stock(block)
    references = biology.references(stock)
    effort, wanted = block.effort(), block.depletion()
    first, later = _start(block, stock)
    record, numbers = start_record(stock, first, n), first.copy()

    def depletion_at(q: Array) -> Array:
        numbers[:] = first
        advance(stock, numbers, q * effort, False, later, model.max_f, record)
        depletion: Array = np.maximum(record[n - 1, SPAWNING] / stock.s0, TINY)
        return depletion

    # At equilibrium ln(S/S0) is nearly proportional to F, and MSY gives a point on that line.
    memory = 0.85 ** np.arange(n - 2, -1, -1)[:, None]
    recent_effort = (effort[:-1] * memory).sum(axis=0) / memory.sum()
    q_per_decline = references.fmsy / np.log(stock.s0 / references.smsy) / np.maximum(recent_effort, 1e-100)
    saturating = model.max_f / np.where(effort[:-1] > 0, effort[:-1], 1e100).min(axis=0)
    _fit_catchability(depletion_at, wanted, q_per_decline, saturating)

    scale = _scale(block, record[:n, CATCH])
    record[:, [CATCH, SPAWNING, BIOMASS]] *= scale
    return History(
        block,
        stock._replace(r0=stock.r0 * scale, s0=stock.s0 * scale),
        maturity_age,
        biology.References(references.fmsy, references.msy * scale, references.smsy * scale),
        record[:n],
        numbers * scale,
        later[n:].copy(),
        wanted,
    )


def _fit_catchability(depletion_at: Callable[[Array], Array], wanted: Array, q_per_decline: Array, most: Array) -> None:
    """Call `depletion_at` until it gives `wanted`; the last call has the answer.

    The decline ln(D(0)/D(q)) is almost a power of q, so the secant method on the logs of both needs about four steps.
    """
    lowest, highest = depletion_at(most), depletion_at(np.zeros_like(most))
    fished = wanted < highest * (1 - _TOLERANCE)
    settled = ~fished | (wanted <= lowest)
    decline = np.where(fished, np.log(highest / wanted), 1.0)
    high = np.log(most)
    x = np.where(settled, high, np.minimum(np.log(np.maximum(q_per_decline * decline, TINY)), high - 0.1))
    low = x - 60
    slope, before = np.full_like(x, 0.9), None
    for _iteration in range(100):
        depletion = depletion_at(np.exp(x) * fished)
        settled |= np.abs(depletion / wanted - 1) < _TOLERANCE
        if settled.all():
            return
        miss = np.log(np.maximum(np.log(highest / depletion), TINY) / decline)
        low, high = np.where(miss < 0, x, low), np.where(miss < 0, high, x)
        with np.errstate(divide="ignore", invalid="ignore"):
            if before:
                slope = (miss - before[1]) / (x - before[0])
            secant = x - miss / slope
        before = x, miss
        x = np.where(settled, x, np.where((low < secant) & (secant < high), secant, (low + high) / 2))


def _scale(block: Block, catches: Array) -> Array:
    """Unfished biomass in tonnes. Everything but F is proportional to it."""
    assessed = block.model.assessed
    if not assessed:
        return np.ones(block.size)
    k = assessed.unfished_biomass[block.rows]
    if not assessed.match_catches:
        return k
    matching: Array = assessed.catches.sum() / np.maximum(catches.sum(axis=0), TINY)
    return np.clip(matching, k / _MOST_RESCALED, k * _MOST_RESCALED)
