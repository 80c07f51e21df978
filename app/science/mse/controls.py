"""Size limits, closed seasons and effort caps: what a rule may hold beside its advice."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.science.results import Array

MONTHS = range(1, 13)
# A month with less than this share of the year's effort is closed already.
_CLOSED_TODAY = 0.01
_EVEN = (1.0,) * 12


@dataclass(frozen=True)
class Controls:
    """Lengths are in cm. `closed_months` are those beyond today's, and `effort_cap` is a multiple of today's effort."""

    min_size: float | None = None
    max_size: float | None = None
    # The share of illegal animals that is landed all the same, and the share of those released that dies.
    illegal_kept: float = 0.0
    discard_mortality: float = 0.0
    closed_months: Sequence[int] | None = None
    # The share of the closed months' effort that moves to the open ones.
    displaced: float = 0.0
    effort_cap: float | None = None

    @property
    def limits_size(self) -> bool:
        """Whether any length is illegal."""
        return self.min_size is not None or self.max_size is not None

    def released(self, length: Array, width: Array | float) -> Array:
        """The share that is released of the animals spread evenly over `width` around `length`."""
        width, illegal = np.maximum(width, 1e-12), np.zeros_like(length)
        if self.min_size is not None:
            illegal += np.clip((self.min_size - length) / width + 0.5, 0, 1)
        if self.max_size is not None:
            illegal += np.clip((length - self.max_size) / width + 0.5, 0, 1)
        return (1 - self.illegal_kept) * illegal

    def open_share(self, monthly_effort: Sequence[float] | None) -> float:
        """o = 1 - (1 - `displaced`) s, with s the share of today's effort that falls in the closed months.

        No effort is displaced once every month that is fished today is closed.
        """
        if not self.closed_months:
            return 1.0
        effort = monthly_effort or _EVEN
        closed = sum(effort[month - 1] for month in MONTHS if month in self.closed_months) / sum(effort)
        displaced = self.displaced if self.leaves_a_month(effort) else 0.0
        return 1 - (1 - displaced) * closed

    def leaves_a_month(self, monthly_effort: Sequence[float] | None) -> bool:
        """Whether any month that is fished today stays open."""
        return not set(_fished_months(monthly_effort or _EVEN)).issubset(self.closed_months or ())


def _fished_months(effort: Sequence[float]) -> list[int]:
    return [month for month in MONTHS if effort[month - 1] >= _CLOSED_TODAY * sum(effort)]


def busiest_months(monthly_effort: Sequence[float] | None, count: int) -> list[int]:
    """The run of `count` months, of those that are open today, that holds the most effort. Fewer if fewer are open."""
    effort = monthly_effort or _EVEN
    fished = _fished_months(effort)
    runs = [(fished * 2)[start : start + min(count, len(fished))] for start in range(len(fished))]
    return max(runs, key=lambda months: sum(effort[month - 1] for month in months))
