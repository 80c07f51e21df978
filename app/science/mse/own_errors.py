"""Errors of observation, judged from a stock's own data."""

import math
from collections.abc import Mapping

import numpy as np

from app.science.results import Array

# The SD of the error in ln depletion. From catches alone it is what real stocks have shown. With more data it is the
# assessment's own, but no less than that of typical data, since models are surer than they have reason to be.
CATCH_ONLY_SD, LEAST_SD = 0.7, math.sqrt(math.log1p(0.5**2))
_INDEX_SDS = (0.1, 1.0)
_LEAST_TRIPLES = 3


def _cv(sd: float) -> float:
    return math.sqrt(math.expm1(sd**2))


def depletion_cv(draws: Array | None) -> float:
    """The CV of the lasting error in depletion, from an assessment's draws; None for catches alone."""
    sd = CATCH_ONLY_SD if draws is None else float(np.log(np.maximum(draws, 1e-6)).std())
    return _cv(min(max(sd, LEAST_SD), CATCH_ONLY_SD))


def index_cv(index: Mapping[int, float], errors: Mapping[int, float]) -> float | None:
    """The larger of the stated error and the scatter; None if the index is too short to show any.

    The scatter is the root mean square of ln I(y-1) - 2 ln I(y) + ln I(y+1), over √6, which no steady trend adds to.
    """
    logs = {year: math.log(value) for year, value in index.items() if value > 0}
    bends = [logs[y - 1] - 2 * logs[y] + logs[y + 1] for y in logs if y - 1 in logs and y + 1 in logs]
    if len(bends) < _LEAST_TRIPLES:
        return None
    stated = float(np.mean(list(errors.values()))) if errors else 0.0
    return _cv(float(np.clip(max(math.sqrt(np.mean(np.square(bends)) / 6), stated), *_INDEX_SDS)))
