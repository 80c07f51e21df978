"""Least squares on factors and numbers, without ever building the design matrix X.

XᵀWX is made of cross-tabulations. The block of the factor with the most levels is diagonal, so it is eliminated
first (a Schur complement), and only the other terms' levels go through dense algebra. Every level has a coefficient
and none is the reference: a generalised inverse gives whatever the data determine.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from app.science.results import Array

Ints = NDArray[np.intp]
Mask = NDArray[np.bool_]
# An array for each term: its coefficients, or their weights (columns) in some linear combinations (rows).
Blocks = list[Array]

# Of the scaled equations. One record that links two fleets of a million gives about 1e-6.
_ZERO_EIGENVALUE = 1e-10


@dataclass(frozen=True)
class Term:
    """A factor, whose row i has the level `levels[codes[i]]`; or with `values` a number, which has one coefficient."""

    codes: Ints
    levels: Ints
    values: Array | None = None

    @classmethod
    def factor(cls, codes: NDArray[Any]) -> Self:
        """From whole numbers that are not negative. Only those in use are levels."""
        used = np.bincount(codes) > 0
        return cls((np.cumsum(used) - 1)[codes], np.flatnonzero(used))

    @classmethod
    def linear(cls, values: Array) -> Self:
        """In standard deviations from the mean, so that no unit spoils the equations."""
        first = np.zeros(len(values), np.intp)
        return cls(first, first[:1], (values - values.mean()) / (values.std() or 1.0))

    @property
    def size(self) -> int:
        """How many coefficients it has."""
        return len(self.levels)

    def take(self, rows: Mask) -> "Term":
        """Some rows, with only the levels that they have."""
        if rows.all():
            return self
        if self.values is not None:
            return Term(self.codes[rows], self.levels, self.values[rows])
        own = Term.factor(self.codes[rows])
        return Term(own.codes, self.levels[own.levels])

    def times(self, each_row: Array | None) -> Array | None:
        """Its entries of X, times a number for each row. None stands for ones."""
        if self.values is None or each_row is None:
            return each_row if self.values is None else self.values
        return self.values * each_row

    def sums(self, each_row: Array | None = None) -> Array:
        """Its part of Xᵀr."""
        return np.bincount(self.codes, self.times(each_row), self.size).astype(float)

    def count(self, rows: Mask) -> Ints:
        """How many of some rows each level has."""
        return np.bincount(self.codes[rows], minlength=self.size)

    def part(self, coefficients: Array) -> Array:
        """Its part of Xβ."""
        return coefficients[self.codes] if self.values is None else self.values * coefficients[0]

    def is_within(self, finer: "Term") -> bool:
        """Whether it never varies inside a level of another factor, as a port may not within a vessel."""
        own = self.codes if self.values is None else self.values
        one = np.zeros(finer.size, own.dtype)
        one[finer.codes] = own
        return finer.values is None and bool((one[finer.codes] == own).all())


def crossed(a: Term, b: Term, weights: Array | None = None) -> Array:
    """The block of XᵀWX for two terms. For factors with no weights, it counts the rows."""
    sums = np.bincount(a.codes * b.size + b.codes, a.times(b.times(weights)), a.size * b.size)
    return sums.reshape(a.size, b.size).astype(float)


class Design:
    """The terms of a model, of which at least one is a factor."""

    def __init__(self, terms: Sequence[Term]) -> None:
        self.terms, self.rows = terms, len(terms[0].codes)
        self.absorbed = max(range(len(terms)), key=lambda n: terms[n].size * (terms[n].values is None))
        rest = [n for n in range(len(terms)) if n != self.absorbed]
        ends = np.cumsum([terms[n].size for n in rest], dtype=int).tolist()
        self.places = {n: slice(end - terms[n].size, end) for n, end in zip(rest, ends, strict=True)}
        self._width = max(ends, default=0)
        self._unweighted = diagonal, means, reduced = self._eliminated(None)
        scale = np.sqrt(np.maximum(np.diag(reduced) + diagonal @ means**2, 1.0))
        eigenvalues, vectors = np.linalg.eigh(reduced / np.outer(scale, scale))
        vectors, determined = vectors / scale[:, None], eigenvalues > _ZERO_EIGENVALUE
        # Positive weights change neither of these.
        self._basis, self._null = vectors[:, determined], vectors[:, ~determined]
        self.rank = len(diagonal) + int(determined.sum())

    def _eliminated(self, weights: Array | None) -> tuple[Array, Array, Array]:
        """With XᵀWX = [[D, B], [Bᵀ, A]] and D diagonal: D, D⁻¹B and A - BᵀD⁻¹B."""
        large = self.terms[self.absorbed]
        diagonal = large.sums(weights)
        beside, rest = np.zeros((large.size, self._width)), np.zeros((self._width, self._width))
        for n, place in self.places.items():
            beside[:, place] = crossed(large, self.terms[n], weights)
        for (a, down), (b, across) in combinations_with_replacement(self.places.items(), 2):
            one, other = self.terms[a], self.terms[b]
            rest[down, across] = np.diag(one.sums(one.times(weights))) if a == b else crossed(one, other, weights)
            rest[across, down] = rest[down, across].T
        means = beside / diagonal[:, None]
        return diagonal, means, rest - beside.T @ means

    def equations(self, weights: Array | None = None) -> "Equations":
        """The normal equations with these weights."""
        diagonal, means, reduced = self._unweighted if weights is None else self._eliminated(weights)
        inverse = self._basis @ np.linalg.solve(self._basis.T @ reduced @ self._basis, self._basis.T)
        return Equations(self, diagonal, means, inverse)

    @cached_property
    def unweighted(self) -> "Equations":
        """The normal equations of ordinary least squares."""
        return self.equations()

    def predict(self, coefficients: Blocks) -> Array:
        """Xβ."""
        total = np.zeros(self.rows)
        for term, own in zip(self.terms, coefficients, strict=True):
            total += term.part(own)
        return total

    def determines(self, combinations: Blocks) -> bool:
        """Whether the data give these combinations of coefficients one value."""
        null = self._null / np.abs(self._null).max(axis=0, initial=0)
        return bool(np.abs(self.unweighted.reduce(combinations) @ null).max(initial=0) < 1e-6)


@dataclass(frozen=True)
class Equations:
    """XᵀWX as D, D⁻¹B and the generalised inverse of A - BᵀD⁻¹B."""

    design: Design
    diagonal: Array
    means: Array
    inverse: Array

    def reduce(self, blocks: Blocks) -> Array:
        """What is left of vectors over all coefficients, once the largest factor is eliminated."""
        left = -blocks[self.design.absorbed] @ self.means
        for n, place in self.design.places.items():
            left[..., place] += blocks[n]
        return left

    def solve(self, each_row: Array) -> Blocks:
        """β = (XᵀWX)⁻ Xᵀr."""
        sums, places = [term.sums(each_row) for term in self.design.terms], self.design.places
        rest = self.inverse @ self.reduce(sums)
        large = sums[self.design.absorbed] / self.diagonal - self.means @ rest
        return [rest[places[n]] if n in places else large for n in range(len(sums))]

    def covariance(self, combinations: Blocks) -> Array:
        """L (XᵀWX)⁻ Lᵀ."""
        large, left = combinations[self.design.absorbed], self.reduce(combinations)
        return np.asarray(large / self.diagonal @ large.T + left @ self.inverse @ left.T)

    def variances(self, n: int, shares: Array) -> Array:
        """That of each coefficient of a term, less their mean weighted by `shares`, for a dispersion of 1."""
        if place := self.design.places.get(n):
            own, with_mean = np.diag(self.inverse[place, place]), self.inverse[place, place] @ shares
        else:
            spread = self.means @ self.inverse
            own = 1 / self.diagonal + (spread * self.means).sum(axis=1)
            with_mean = shares / self.diagonal + spread @ (shares @ self.means)
        return np.maximum(own - 2 * with_mean + shares @ with_mean, 0)
