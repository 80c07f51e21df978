"""Performance metrics with their Monte Carlo errors, and the summaries of simulations that results hold."""

from collections.abc import Mapping

import numpy as np

from app.science.mse.results import Effects, Metric, Metrics, Performance
from app.science.results import Array, Band, Estimate


def score(paths: Array, aavy_limit: float) -> dict[Metric, Array]:
    """Each metric for each simulation, from Y/MSY, S/S_MSY and F/F_MSY by year and simulation.

    PNOF is the share of years with F < F_MSY, and P100, P50 and P10 those with S above 1, 0.5 and 0.1 S_MSY. AAVY is 1
    if the mean of |C(y) - C(y-1)|/C(y) is under `aavy_limit`. PMSY is the mean Y/MSY. Feltrim and Dias (2025).
    """
    catch, spawners, f = paths
    # A year without catch is no change after another, and an endless one after a year with some.
    change = np.abs(np.diff(catch, axis=0)) / np.maximum(catch[1:], 1e-200)
    return {
        "pnof": (f < 1).mean(axis=0),
        "p100": (spawners > 1).mean(axis=0),
        "p50": (spawners > 0.5).mean(axis=0),
        "p10": (spawners > 0.1).mean(axis=0),
        "aavy": (change.mean(axis=0) < aavy_limit).astype(float),
        "pmsy": catch.mean(axis=0),
    }


def performance(scores: Mapping[Metric, Array]) -> Performance:
    """Years within a simulation are not independent, so errors come from the spread between simulations."""
    table = np.array(list(scores.values()))
    means, errors = table.mean(axis=1), table.std(axis=1, ddof=1) / np.sqrt(table.shape[1])
    mc_error = Metrics.model_validate(dict(zip(scores, errors.tolist(), strict=True)))
    return Performance.model_validate({**dict(zip(scores, means.tolist(), strict=True)), "mc_error": mc_error})


def band(by_year: Array) -> Band:
    """Like `Band.of` for years by simulations. Sorting is several times quicker here than `np.quantile`."""
    place = np.array([0.5, 0.025, 0.975]) * (by_year.shape[1] - 1)
    ordered, below = np.sort(by_year, axis=1), place.astype(int)
    between = ordered[:, below] + (ordered[:, below + 1] - ordered[:, below]) * (place - below)
    median, lower, upper = between.T.tolist()
    return Band(median=median, lower=lower, upper=upper)


def effects(totals: Array, discard_mortality: float) -> Effects:
    """From each simulation's mean F, last historical F, and weights landed and released."""
    f, last_f, landed, released = totals
    share, fished = released / np.maximum(landed + released, 1e-200), last_f > 0
    return Effects(
        effort=Estimate.of(f[fished] / last_f[fished]) if fished.any() else None,
        discards=Estimate.of(share),
        dead_discards=Estimate.of(share * discard_mortality),
    )


def ranking(found: Mapping[str, Metrics]) -> list[str]:
    """Safest first. Chances that round to the same percentage are ordered by yield."""
    return sorted(found, key=lambda name: (-round(found[name].pnof, 2), -found[name].pmsy))


def frontier(found: Mapping[str, Metrics]) -> list[str]:
    """The Pareto frontier: those that no other matches on both safety and yield and betters on one, safest first."""
    points = {name: (each.pnof, each.pmsy) for name, each in found.items()}
    unbeaten = [
        name
        for name, own in points.items()
        if not any(other != own and other[0] >= own[0] and other[1] >= own[1] for other in points.values())
    ]
    return sorted(unbeaten, key=lambda name: -points[name][0])
