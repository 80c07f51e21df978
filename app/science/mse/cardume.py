"""The procedure `Cardume`: assess the simulated data as `assessment` does, and apply its advice rule."""

import numpy as np

from app.science.assessment import advice
from app.science.assessment.facts import NO_FACTS, Facts
from app.science.assessment.model import largest_catches
from app.science.mse.procedures import Observed
from app.science.mse.refits import index_years, refit
from app.science.results import Array

# Simulations are assessed this many at a time, so that their draws stay in the processor's cache.
CHUNK = 64


def advise(seen: Observed, *, survey: bool = False, facts: Facts = NO_FACTS) -> Array:
    """The recommended catch of each simulation. The index is NaN in the years, the same in all, that have no value."""
    return recommended(seen.catches.T, seen.index.T, seen.lag, survey=survey, facts=facts)


def recommended(catch: Array, index: Array, lag: int, *, survey: bool = False, facts: Facts = NO_FACTS) -> Array:
    """From series by stock and year, for the year `lag` + 1 after their last. A stock never fished gets nothing."""
    fished, found = np.flatnonzero(catch.any(axis=1)), np.zeros(len(catch))
    for start in range(0, len(fished), CHUNK):
        some = fished[start : start + CHUNK]
        found[some] = _recommended(catch[some], index[some], lag, survey, facts)
    return found


def _recommended(catch: Array, index: Array, lag: int, survey: bool, facts: Facts) -> Array:
    years, recent = catch.shape[1], catch[:, -advice.RECENT_YEARS :].mean(axis=1)
    fits = refit(catch, index, survey=survey, facts=facts, interim_catch=recent, interim_years=lag)
    seen = index_years(index)
    since, last = (int(seen[0]), int(seen[-1])) if len(seen) else (0, None)
    support = advice.support_of(last, years + lag, usable=len(seen) >= advice.LEAST_INDEX_YEARS)
    return advice.recommended(
        fits.msy * fits.b,
        fits.b,
        trend=advice.trend_of(fits.path),
        most=advice.ceiling(recent, largest_catches(catch), support),
        support=support,
        unseen=advice.share_before(catch, since),
        cautious=advice.cautious_catch(catch, fits.path, since),
    )
