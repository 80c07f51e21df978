"""Counts of animals in length classes."""

from dataclasses import dataclass

import numpy as np

from app.science.results import Array

# Edges are decimal numbers in the user's unit, so they agree only to rounding once converted.
DECIMALS = 6


@dataclass(frozen=True)
class Frequencies:
    """`counts[y, i]` animals of `years[y]` lie between `edges[i]` and `edges[i + 1]`. Classes have one width, in cm."""

    years: list[int]
    edges: Array
    counts: Array

    @property
    def width(self) -> float:
        """Of every class."""
        return round(float(self.edges[1] - self.edges[0]), DECIMALS)

    @property
    def midpoints(self) -> Array:
        """Of each class."""
        return np.round((self.edges[:-1] + self.edges[1:]) / 2, DECIMALS)

    def share_above(self, length: float) -> Array:
        """Each year's share of animals that are longer, taking them as spread evenly within a class."""
        part = np.clip((self.edges[1:] - length) / self.width, 0, 1)
        shares: Array = self.counts @ part / self.counts.sum(axis=1)
        return shares


def covering(low: float, high: float, *, width: float, through: float) -> Array:
    """The edges, `width` apart and one of them at `through`, of the fewest classes that hold `low` to `high`."""
    first = np.floor(round((low - through) / width, DECIMALS))
    last = np.ceil(round((high - through) / width, DECIMALS))
    edges: Array = np.round(through + width * np.arange(first, last + 1), DECIMALS)
    return edges


def merged_width(width: float, least: float) -> float:
    """`width` times 1, 2, 5, 10, 20 and so on: the first that reaches `least`.

    People round their measurements. Classes of any other width hold unequally many round numbers, and show false peaks.
    """
    times = max(round(least / width, DECIMALS), 1)
    power = 10.0 ** int(np.log10(times))
    return round(width * next(step * power for step in (1, 2, 5, 10) if step * power >= times), DECIMALS)


def overlaps(lower: Array, width: float, edges: Array) -> Array:
    """The share of each class (rows, from `lower` and `width` wide) that lies in each class of `edges` (columns)."""
    below = np.clip(np.round((edges - lower[:, None]) / width, DECIMALS - 2), 0, 1)
    return np.diff(below, axis=1)


def quantile(lengths: Array, counts: Array, share: float) -> float:
    """The first of the ascending `lengths` at which the cumulative share of `counts` reaches `share`."""
    return float(lengths[np.argmax(np.cumsum(counts) >= share * counts.sum() * (1 - 1e-12))])
