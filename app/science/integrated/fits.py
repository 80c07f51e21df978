"""How the model fits each series, and which way each one pulls the depletion."""

from dataclasses import replace

import numpy as np

from app.data.public import public
from app.science.densities import short
from app.science.integrated import likelihood
from app.science.integrated.model import LEAST_SHARE, Composition, Index
from app.science.results import Array, Band, Result

# A composition of this many years or more pulls as two halves.
MIN_YEARS_TO_HALVE = 6


@public("years middles observed expected residuals effective mean mean_error expected_mean")
class SampleFit(Result):
    """Shares by year and cell. A cell's middle is in cm or years, and the two end cells are open."""

    years: list[int]
    middles: list[float]
    observed: list[list[float]]
    expected: list[list[float]]
    # Pearson's: (p - p̂)/√(p̂(1 - p̂)/n), with the effective sample size as n.
    residuals: list[list[float]]
    effective: list[float]
    # Each year's mean length or age, its standard error, and the model's.
    mean: list[float]
    mean_error: list[float]
    expected_mean: Band


@public("first_year last_year change clear")
class Pull(Result):
    """The share by which the last depletion would change, to first order, if some data counted twice."""

    first_year: int
    last_year: int
    change: float
    # Whether that is over twice its Monte Carlo error.
    clear: bool


def sample_fit(composition: Composition, expected: Array, first_year: int) -> SampleFit:
    """`expected` is draws by years by cells."""
    usual, effective = expected.mean(axis=0), composition.effective
    errors = np.sqrt((usual + LEAST_SHARE) * (1 - usual + LEAST_SHARE) / effective[:, None])
    return SampleFit(
        years=(composition.years + first_year).tolist(),
        middles=short(composition.middles),
        observed=composition.shares.round(4).tolist(),
        expected=usual.round(4).tolist(),
        residuals=((composition.shares - usual) / errors).round(2).tolist(),
        effective=short(effective, 3),
        mean=short(composition.shares @ composition.middles),
        mean_error=short(np.sqrt(np.maximum(likelihood.mean_size(composition, usual)[1], 0) / effective), 3),
        expected_mean=Band.of(expected @ composition.middles),
    )


def pull(series: Composition | Index, fit: Array, depletion: Array, first_year: int, effective_draws: float) -> Pull:
    """d E[ln D]/d(weight) = Cov(ln D, log likelihood), over the draws."""
    logs = np.log(depletion)
    slope, error = np.cov(logs, fit)[0, 1], logs.std() * fit.std() / np.sqrt(max(effective_draws, 1))
    first, last = (int(year) + first_year for year in series.years[[0, -1]])
    return Pull(first_year=first, last_year=last, change=np.expm1(slope), clear=abs(slope) > 2 * error)


def halves(composition: Composition, expected: Array) -> list[tuple[Composition, Array]]:
    """Its earlier and its later years, each with its log likelihood by draw. A short series stays whole."""
    count, found = len(composition.years), []
    by_year = {name: getattr(composition, name) for name in ("years", "shares", "animals")}
    by_year["weights"] = composition.weights * np.ones(count)
    for rows in np.array_split(np.arange(count), 2 if count >= MIN_YEARS_TO_HALVE else 1):
        part = replace(composition, **{name: values[rows] for name, values in by_year.items()})
        found.append((part, likelihood.composition_fit(part, expected[:, rows])))
    return found
