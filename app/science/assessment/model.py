"""The model's inputs: catches, indices and priors, laid out in time as the filter and the Stan program read them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.science.results import Array

# The rows of an array of parameters. The log observation SD of each index follows them.
LOGIT_FMSY, LOG_MSY, LOG_PROCESS_SD, LOG_POWER, CREEP, LOG_OBSERVATION_SD = range(6)


class Normal(NamedTuple):
    """A normal distribution. An SD of 0 fixes the value."""

    mean: float
    sd: float


def lognormal(median: float, sd: float) -> Normal:
    """The distribution of the logarithm."""
    return Normal(float(np.log(median)), sd)


def harvest_rates(lower: float, upper: float) -> Normal:
    """The distribution of the logit of a rate with this 95% range."""
    low, high = (float(np.log(rate / (1 - rate))) for rate in (lower, upper))
    return Normal((low + high) / 2, (high - low) / 3.92)


def fmsy_of(parameters: Array) -> Array:
    """F_MSY, which is a share of the biomass and so under 1."""
    return np.asarray(1 / (1 + np.exp(-parameters[LOGIT_FMSY])))


PROCESS_SD = lognormal(0.14, 0.4)
OBSERVATION_SD = lognormal(0.25, 0.4)


class Priors(NamedTuple):
    """The priors that knowledge of a stock can change. `log_power` and `creep` apply to every index but a survey."""

    logit_fmsy: Normal = harvest_rates(0.04, 0.45)
    # Of B/B_MSY in the first catch year.
    log_start: Normal = lognormal(1.5, 0.6)
    # CPUE = q B^power exp(creep years). A power under 1 is hyperstability. Both priors are nearly one-sided, or
    # the fit would explain a steep decline away as a CPUE that exaggerates.
    log_power: Normal = lognormal(0.87, 0.08)
    creep: Normal = Normal(0.006, 0.004)


UNINFORMED = Priors()


def largest_catches(catch: Array) -> Array:
    """The mean of the five largest catches along the last axis, closed years apart."""
    largest = np.sort(catch)[..., -5:]
    return np.asarray(largest.sum(axis=-1) / np.maximum(np.count_nonzero(largest, axis=-1), 1))


def prior_of(catch: Array, given: Priors, indices: int) -> tuple[Array, Array]:
    """Each parameter's mean and SD, for catches along the last axis. MSY is about 0.7 of the largest catches."""
    rows = [given.logit_fmsy, lognormal(1, 0.6), PROCESS_SD, given.log_power, given.creep]
    mean, sd = np.array(rows + [OBSERVATION_SD] * indices).T
    mean = np.tile(mean, (*catch.shape[:-1], 1))
    mean[..., LOG_MSY] = np.log(0.7 * largest_catches(catch))
    return mean, sd


@dataclass(frozen=True)
class Index:
    """Positive values as logarithms, at increasing times in years from the start of the first catch year."""

    times: Array
    logs: Array
    # The part of each value's log variance that is known, such as its squared standard error.
    variances: Array
    survey: bool


@dataclass(frozen=True)
class Timeline:
    """The moments at which the state is kept, which are every new year and every index time, and what is seen then."""

    times: Array
    # Tonnes a year, from each moment to the next.
    catch: Array
    # The moment at which each year starts, from the first catch year on.
    new_years: NDArray[np.intp]
    # For each index value, in order of time: its moment, its index, its centred logarithm and its known variance.
    moment: NDArray[np.intp]
    series: NDArray[np.intp]
    logs: Array
    variances: Array


@dataclass(frozen=True)
class Model:
    """One stock, with indices that can be fitted together. `later_catch` is taken in each year after `catch`."""

    catch: Array
    indices: Sequence[Index]
    later_catch: float
    priors: Priors = UNINFORMED
    # The timeline reaches at least this time.
    until: float = 0

    @cached_property
    def prior(self) -> tuple[Array, Array]:
        """The mean and SD of each parameter."""
        return prior_of(self.catch, self.priors, len(self.indices))

    @cached_property
    def timeline(self) -> Timeline:
        """From the first catch year to the new year after the last catch or index value.

        The catches before the record are unknown, so an earlier index value is taken as a value of the first year,
        with the variance of a random walk between the two. Such values share that walk, and so share its weight.
        """
        columns = [np.empty((4, 0))]
        for number, index in enumerate(self.indices):
            early = np.maximum(-index.times, 0)
            drift = early * np.count_nonzero(early) * np.exp(2 * PROCESS_SD.mean)
            series = np.full(len(early), number)
            columns.append(
                np.array([index.times + early, series, index.logs - index.logs.mean(), index.variances + drift])
            )
        table = np.concatenate(columns, axis=1)
        at, series, logs, variances = table[:, np.argsort(table[0], kind="stable")]
        years = np.arange(max(len(self.catch), np.ceil(at.max(initial=self.until))) + 1)
        times = np.union1d(years, at)
        catch = np.append(self.catch, self.later_catch)[np.minimum(times.astype(int), len(self.catch))]
        moment, new_years = np.searchsorted(times, at), np.searchsorted(times, years)
        return Timeline(times, catch, new_years, moment, series.astype(np.intp), logs, variances)
