"""What a population should look like in each series of data, and how well it does."""

from dataclasses import replace

import numpy as np

from app.science.integrated.model import LEAST_SHARE, MAX_EFFECTIVE, Composition, Model
from app.science.integrated.population import Population
from app.science.results import Array

# Francis's weight needs a variance, so a series with fewer years keeps the largest one.
MIN_YEARS_TO_WEIGH = 5
MIN_EFFECTIVE = 5.0


def expected_shares(model: Model, population: Population) -> list[Array]:
    """For each composition, draws by its years by its cells: S(l) Σ_a N_a P(l | a), or s_a N_a, as shares."""
    own, found, fleet = population.schedules, [], 0
    for each in model.compositions:
        if each.by == "length":
            cells = (model.cells(each) * own.by_fleet[:, None, :, fleet]) @ own.key
            fleet += 1
        else:
            cells = model.cells(each) * own.selectivity[:, None]
        caught = population.numbers[:, each.years] @ cells.transpose(0, 2, 1)
        found.append(caught / caught.sum(axis=2, keepdims=True))
    return found


def composition_fit(composition: Composition, expected: Array) -> Array:
    """Each draw's multinomial log likelihood, Σ n p ln(p̂ + 10⁻⁴), with the effective sample size as n."""
    return np.asarray((composition.counts * np.log(expected + LEAST_SHARE)).sum(axis=(1, 2)))


def index_fits(model: Model, population: Population) -> list[tuple[Array, Array]]:
    """For each index, its expected logs (draws by its years), and each draw's log likelihood.

    ln I = ln q + power ln V(1 - timing u) + creep t + error, where a survey has a power of 1 and no creep. Under a
    flat prior, ln q is normal about its weighted mean.
    """
    own, found = population.schedules, []
    for each, extra in zip(model.indices, own.index_sd.T, strict=True):
        biomass = np.log(population.vulnerable[:, each.years] * (1 - each.timing * population.harvest[:, each.years]))
        if each.cpue:
            biomass = own.power[:, None] * biomass + own.creep[:, None] * each.years
        precision = 1 / (each.variances + extra[:, None] ** 2)
        expected = biomass + np.average(each.logs - biomass, 1, precision, keepdims=True)
        deviance = (precision * (each.logs - expected) ** 2 - np.log(precision)).sum(axis=1)
        found.append((expected, -(deviance + np.log(precision.sum(axis=1))) / 2))
    return found


def mean_size(composition: Composition, shares: Array) -> tuple[Array, Array]:
    """The mean and the variance of length or age, over the last axis."""
    mean = shares @ composition.middles
    return mean, shares @ composition.middles**2 - mean**2


def reweighted(model: Model, population: Population) -> Model:
    """Each series' largest effective size, lowered until its yearly means miss by no more than their standard errors.

    Method TA1.8 of Francis (2011), at the first of the draws.
    """
    weighed = []
    for each, expected in zip(model.compositions, expected_shares(model, population), strict=True):
        mean, variance = mean_size(each, expected[0])
        misses = (mean_size(each, each.shares)[0] - mean) ** 2 / np.maximum(variance, 1e-12)
        sizes = np.geomspace(MAX_EFFECTIVE, MIN_EFFECTIVE, 60)
        fits = np.mean(misses / (1 / each.animals + 1 / sizes[:, None]), axis=1) <= 1
        most = MAX_EFFECTIVE if len(each.years) < MIN_YEARS_TO_WEIGH else sizes[fits].max(initial=MIN_EFFECTIVE)
        weighed.append(replace(each, most_effective=float(most)))
    return replace(model, compositions=weighed)
