"""Abundance indices: their zeros, and which of them can be fitted together."""

from collections.abc import Sequence

import numpy as np

from app.science.assessment.model import Index
from app.science.biomass.cautions import conflict
from app.science.results import Array

# A zero counts as this share of the index's mean, or as half its lowest positive value if that is less.
ZERO_SHARE = 0.02
ZERO_VARIANCE = 0.1
# In a pool, a fit that has a survey counts this many times as much as one that has none.
SURVEY_WEIGHT = 3.0


def index_of(times: Array, values: Array, errors: Array, *, survey: bool) -> Index:
    """From values of which at least one is positive, and the standard errors of their logarithms (0 if unknown)."""
    zero = values == 0
    floor = min(ZERO_SHARE * values.mean(), values[~zero].min() / 2)
    return Index(times, np.log(np.where(zero, floor, values)), errors**2 + ZERO_VARIANCE * zero, survey)


def agreeing(indices: Sequence[Index]) -> list[list[int]]:
    """The positions of the indices, in groups with no conflict inside. Surveys and long series are placed first."""
    series = [(index.times, index.logs) for index in indices]
    groups: list[list[int]] = []
    for number in sorted(range(len(indices)), key=lambda n: (not indices[n].survey, -len(indices[n].times))):
        for group in groups:
            if not any(conflict(series[number], series[other]) for other in group):
                group.append(number)
                break
        else:
            groups.append([number])
    return groups or [[]]


def linked_since(indices: Sequence[Index]) -> int:
    """The year, counted from 0, back to which the newest index reaches through others that overlap. 0 without any.

    Each index has its own scale, so one that ended before the next began says nothing of the change between them.
    """
    spans = sorted(((int(np.floor(each.times[-1])), int(np.floor(each.times[0]))) for each in indices), reverse=True)
    since = spans[0][1] if spans else 0
    for last, first in spans:
        if last >= since:
            since = min(since, first)
    return since


def weights(indices: Sequence[Index], groups: Sequence[Sequence[int]]) -> Array:
    """Each group's share of the pooled draws."""
    each = np.array([SURVEY_WEIGHT if any(indices[n].survey for n in group) else 1.0 for group in groups])
    return np.asarray(each / each.sum())
