"""What strategies and catch limits take from an assessment, whichever model made it."""

from dataclasses import dataclass

from app.observations import Observations
from app.science.results import Array


@dataclass(frozen=True)
class Assessment:
    """The real catches, and the draws. `f` is by draw and year; `depletion` is that of the last year."""

    years: list[int]
    catches: Array
    k: Array
    depletion: Array
    f: Array
    fmsy: Array
    bmsy_over_k: Array
    converged: bool
    data: Observations


def assessment_of(sources):
    return None
