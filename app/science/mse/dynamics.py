"""The age-structured population, written once for the history and for every projection."""

import math
from typing import NamedTuple

import numpy as np

from app.science.mse.compiled import exp, helper, kernel
from app.science.results import Array

# Keeps a collapsed stock from giving 0/0. Biomass is of the order of 1 to 1e9.
TINY = 1e-200
# The rows of a record: F, catch, and spawning and total biomass at the start of the year.
F, CATCH, SPAWNING, BIOMASS = range(4)
_NOT_KEPT = np.empty((0, 0, 0))


class Stock(NamedTuple):
    """Schedules by age and simulation, and constants by simulation."""

    weight: Array
    spawning_weight: Array
    selectivity: Array
    m: Array
    steepness: Array
    r0: Array
    s0: Array
    # What is landed for each animal that fishing kills. Empty where that is `weight`.
    catch_weight: Array = np.empty((0, 0))
    # The catch is taken at mid-year, as the age-structured assessment takes it, and not all through the year.
    midyear: bool = False

    def landed_weight(self) -> Array:
        """`catch_weight`, or what stands for it."""
        return self.catch_weight if len(self.catch_weight) else self.weight


@helper
def _catch_weight(stock: Stock) -> Array:
    """`Stock.landed_weight`, which compiled code cannot call."""
    return stock.catch_weight if len(stock.catch_weight) else stock.weight


@helper
def _solve_f(stock: Stock, numbers: Array, wanted: Array, max_f: Array, f: Array) -> None:
    """Newton's method on the catch equation, from the `f` given. Catch is concave in F, so it always converges."""
    ages, size = numbers.shape
    rate, bend = np.empty(size), np.empty(size)
    weight, selectivity, m = _catch_weight(stock), stock.selectivity, stock.m
    for _iteration in range(50):
        for i in range(size):
            rate[i] = bend[i] = 0.0
        for age in range(ages):
            for i in range(size):
                v = selectivity[age, i]
                z = m[i] + f[i] * v
                survival, per_z = exp(-z), 1 / z
                exposed, dying = numbers[age, i] * weight[age, i] * v, (1 - survival) * per_z
                rate[i] += exposed * dying
                bend[i] += exposed * v * (survival - dying) * per_z
        unsettled = 0
        for i in range(size):
            step = (wanted[i] - f[i] * rate[i]) / (rate[i] + f[i] * bend[i] + TINY)
            better = min(max(f[i] + step, 0.0), max_f[i]) if wanted[i] > 0 else 0.0
            # The error that remains is of the order of this step's square.
            unsettled += abs(better - f[i]) > 1e-4 * better
            f[i] = better
        if not unsettled:
            return


@helper
def _solve_midyear_f(stock: Stock, numbers: Array, wanted: Array, max_f: Array, f: Array) -> None:
    """The harvest rate is the catch over the vulnerable biomass at mid-year."""
    ages, size = numbers.shape
    weight = _catch_weight(stock)
    for i in range(size):
        vulnerable = TINY
        for age in range(ages):
            vulnerable += numbers[age, i] * weight[age, i] * stock.selectivity[age, i]
        rate = min(max(wanted[i], 0.0) * exp(stock.m[i] / 2) / vulnerable, 1 - 1e-12)
        f[i] = min(-math.log1p(-rate), max_f[i])


def advance(
    stock: Stock,
    numbers: Array,
    fishing: Array,
    by_catch: bool,
    deviations: Array,
    max_f: float | Array,
    record: Array,
    exposed: Array = _NOT_KEPT,
) -> None:
    """Take `numbers` through the years of `fishing`: each year's F, or its intended catch if `by_catch`.

    Z = M + F V and catch = sum N W (F V/Z)(1 - e^-Z). The survivors age, the last age being a plus group, and
    spawn 4 h R0 S/((1 - h) S0 + (5h - 1) S) recruits, times that row of `deviations`. `record[year]` gets the
    year's F and catch, and `record[year + 1]` the biomass that follows; the F in `record[0]` is a first guess.
    Rates are per year. The catch equation is from Baranov (1918), and recruitment from Beverton and Holt (1957).

    A `midyear` stock loses the share u V after half of M, with u = 1 - e^-F, as in Pope (1972).
    `exposed[year]`, if given, gets the numbers at age that F V multiplies to give the deaths by fishing.
    """
    _advance(stock, numbers, fishing, by_catch, deviations, np.full(numbers.shape[1], max_f, float), record, exposed)


@kernel
def _advance(
    stock: Stock,
    numbers: Array,
    fishing: Array,
    by_catch: bool,
    deviations: Array,
    max_f: Array,
    record: Array,
    exposed: Array,
) -> None:
    ages, size = numbers.shape
    weight, spawning_weight, selectivity, m = stock.weight, stock.spawning_weight, stock.selectivity, stock.m
    catch_weight, last = _catch_weight(stock), ages - 1
    arriving = np.empty(size)
    for year in range(len(fishing)):
        f, catch = record[year, F], record[year, CATCH]
        spawning, biomass = record[year + 1, SPAWNING], record[year + 1, BIOMASS]
        if by_catch and stock.midyear:
            _solve_midyear_f(stock, numbers, fishing[year], max_f, f)
        elif by_catch:
            _solve_f(stock, numbers, fishing[year], max_f, f)
        for i in range(size):
            f[i] = record[year + 1, F, i] = f[i] if by_catch else min(fishing[year, i], max_f[i])
            catch[i] = spawning[i] = biomass[i] = arriving[i] = 0.0
        if len(exposed):
            _expose(stock, numbers, f, exposed[year])
        for age in range(ages):
            # Two loops, since a choice inside one would keep it from being vectorised.
            if stock.midyear:
                for i in range(size):
                    half, taken = exp(-m[i] / 2), (1 - exp(-f[i])) * selectivity[age, i]
                    alive = numbers[age, i] * half
                    catch[i] += alive * catch_weight[age, i] * taken
                    numbers[age, i] = arriving[i]
                    arriving[i] = alive * (1 - taken) * half
            else:
                for i in range(size):
                    fished = f[i] * selectivity[age, i]
                    z = m[i] + fished
                    alive, survival = numbers[age, i], exp(-z)
                    catch[i] += alive * catch_weight[age, i] * fished / z * (1 - survival)
                    numbers[age, i] = arriving[i]
                    arriving[i] = alive * survival
        for i in range(size):
            numbers[last, i] += arriving[i]
        for age in range(1, ages):
            for i in range(size):
                spawning[i] += numbers[age, i] * spawning_weight[age, i]
                biomass[i] += numbers[age, i] * weight[age, i]
        for i in range(size):
            h, s = stock.steepness[i], spawning[i]
            expected = 4 * h * stock.r0[i] * s / ((1 - h) * stock.s0[i] + (5 * h - 1) * s + TINY)
            numbers[0, i] = expected * deviations[year, i]
            biomass[i] += numbers[0, i] * weight[0, i]


@helper
def _expose(stock: Stock, numbers: Array, f: Array, exposed: Array) -> None:
    """N (1 - e^-Z)/Z, or N e^(-M/2) u/F at mid-year. Neither vanishes with F, so a closed fishery can be sampled."""
    ages, size = numbers.shape
    for age in range(ages):
        for i in range(size):
            rate = max(f[i], 1e-9) if stock.midyear else stock.m[i] + f[i] * stock.selectivity[age, i]
            before = exp(-stock.m[i] / 2) if stock.midyear else 1.0
            exposed[age, i] = numbers[age, i] * before * (1 - exp(-rate)) / rate


def start_record(stock: Stock, numbers: Array, years: int) -> Array:
    """An empty record for `years` years and the start of the next, holding the biomass of `numbers`."""
    record = np.zeros((years + 1, 4, numbers.shape[1]))
    record[0, SPAWNING] = np.einsum("as,as->s", numbers, stock.spawning_weight)
    record[0, BIOMASS] = np.einsum("as,as->s", numbers, stock.weight)
    return record
