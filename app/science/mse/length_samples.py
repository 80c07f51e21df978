"""Simulated samples of the landed animals' lengths."""

import math

import numpy as np

from app.science.mse.controls import Controls
from app.science.mse.dynamics import TINY
from app.science.mse.history import History
from app.science.mse.parts import ends
from app.science.mse.procedures import Samples
from app.science.results import Array

# At least this many classes lie under L∞, and they reach this many times L∞.
_CLASSES, _REACH = 25, 1.4


def class_edges(linf: float) -> Array:
    """From 0, in classes of 1, 2 or 5 times a power of ten, as people measure."""
    power = 10.0 ** math.floor(math.log10(linf / _CLASSES))
    width = power * max(step for step in (1, 2, 5) if step * power <= linf / _CLASSES * (1 + 1e-9))
    return np.round(width * np.arange(math.ceil(_REACH * linf / width) + 1), 9)


class Sampler:
    """The samples of one projection. `size` animals are measured a year; 0 gives each class's exact share.

    The landings at length are proportional to κ(l) sum E V P(l | a) S(l)/E[S], with E the exposed numbers at age,
    P a normal distribution with both end classes open, S and V the selectivity, and κ the share that is kept.
    """

    def __init__(self, history: History, size: int, controls: Controls) -> None:
        from scipy.special import ndtr

        model, sizes = history.block.model, history.sizes
        self._block, self._size = history.block, size
        self.edges = edges = class_edges(ends(model.biology.linf)[1])
        lengths = (edges[:-1] + edges[1:]) / 2
        self._labels = lengths - model.monitoring.label_offset
        below = ndtr((edges[1:-1, None, None] - sizes.length) / np.maximum(sizes.cv * sizes.length, 1e-9))
        shares = np.diff(below, axis=0, prepend=0, append=1) * (sizes.curve(lengths[:, None]) + TINY)[:, None]
        self._caught = shares * (history.stock.selectivity / shares.sum(axis=0))
        self._kept = 1 - controls.released(lengths, edges[1])[:, None]

        past = history.exposed()[-model.monitoring.length_years :]
        self._past, self._first = len(past), model.monitoring.first_year + model.historical_years - len(past)
        self._counts: list[Array] = []
        for exposed in past:
            self._measure(exposed, 1.0)

    def _measure(self, exposed: Array, kept: Array | float) -> None:
        landed = np.einsum("las,as->ls", self._caught, exposed / (exposed.max(axis=0) + TINY)) * kept + TINY
        shares = landed / landed.sum(axis=0)
        # A stream for each year, so that every procedure meets the same luck.
        stream = self._block.stream(f"lengths {len(self._counts) - self._past}")
        self._counts.append(stream.multinomial(self._size, shares.T).T.astype(float) if self._size else shares)

    def after(self, exposed: Array) -> Samples:
        """The historical samples, and those of the projected years whose exposed numbers are given."""
        for each in exposed[len(self._counts) - self._past :]:
            self._measure(each, self._kept)
        return Samples(list(range(self._first, self._first + len(self._counts))), self._labels, np.array(self._counts))
