"""Selectivity and F/M from each year's lengths (Hordyk et al. 2016), with the objective of LBSPR 0.1.9.

θ = ln(SL50/L∞, (SL95 - SL50)/L∞, F/M). Every year and starting point is a row, and all rows take their steps together.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.science.lengths import model
from app.science.lengths.model import LOG_19, Biology, Fishing, column
from app.science.results import Array

# Added to each share, so that one odd animal decides nothing.
_SMALL = 1e-6
_LOG_BETA = math.lgamma(5) + math.lgamma(0.01) - math.lgamma(5.01)
_LOWEST, _HIGHEST = np.log([1e-3, 1e-5, 1e-4]), np.log([2, 2, 1e3])
# Shares of the tallest class's length for SL50 and SL95 - SL50, and F/M. One start alone often ends in a false minimum.
_STARTS = np.array([[1, 0.2, 0.5], [1, 0.2, 8], [0.8, 0.2, 2], [0.85, 0.06, 1]])
MAX_STEPS = 60
_LONGEST_STEP = 1.0
_DIFFERENCE = 1e-3
_AROUND = _DIFFERENCE * np.concatenate([np.eye(3), -np.eye(3)])
# Beyond these, LBSPR calls an estimate unrealistic.
HIGH_SELECTION, HIGH_F_OVER_M = 0.85, 5


@dataclass(frozen=True)
class Point:
    """For each row: the objective, its gradient and expected Hessian in θ, and the fitted shares."""

    value: Array
    gradient: Array
    information: Array
    shares: Array


class Objective:
    """Q (1 + P) for rows of counts, at one L∞ and each row's M/K.

    Q = -Σ n ln((q + 10⁻⁶)/(o + 10⁻⁶)), with observed and fitted shares o and q. With s = SL50/L∞, P is the
    Beta(5, 0.01) density at s under 1, and s from 1 up.
    """

    def __init__(self, biology: Biology, edges: Array, counts: Array) -> None:
        width = float(edges[1] - edges[0])
        self.added = int(round(edges[0] / width, 9)) if edges[0] > width else 0
        edges = np.concatenate([width * np.arange(self.added), edges])
        self.linf, self.mk = float(biology.linf), np.broadcast_to(biology.mk, len(counts))
        self.lengths = np.array([edges[:-1], edges[:-1] + width / 2])[:, None] / self.linf
        self.natural = self.lengths[1, 0] ** -biology.m_power
        # The package leaves M out of the first class. A trace of it keeps the division by Z exact enough.
        self.natural[0] = 1e-7
        _relative, self.groups, self.steps = model.growth_groups(self.linf, biology.cv, model.GROUPS, edges)
        self.counts = np.pad(counts, ((0, 0), (self.added, 0)))
        self.animals = counts.sum(axis=1)
        self.best = np.sum(self.counts * np.log(self.counts / column(self.animals) + _SMALL), axis=1)

    def shares(self, theta: Array, rows: NDArray[np.intp], *, slopes: bool = True) -> tuple[Array, Array]:
        """The catch shares q ∝ S(m_i) Σ_g D_(i,g), and if `slopes` their derivatives (θ by rows by classes)."""
        half, spread, effort = column(np.exp(theta.T))
        odds = LOG_19 * (self.lengths - half) / spread
        selected, mk = model.expit(odds), column(self.mk[rows])
        z = mk * (self.natural + effort * selected[0])
        alive = model.survivors(self.groups, self.steps, z)
        standing = -np.diff(alive.sum(axis=1)) / z
        total = column(np.einsum("bi,bi->b", standing, selected[1])) + 1e-300
        shares = standing * selected[1] / total
        if not slopes:
            return shares, np.empty(0)
        slope = selected * (1 - selected)
        d_selected = np.array([-slope * (LOG_19 * half / spread), -slope * odds])
        d_z = mk * effort * np.array([*d_selected[:, 0], selected[0]])
        d_logs = d_z[:, :, None] * self.steps
        d_alive = np.einsum("kbgi,bgi->kbi", np.cumsum(d_logs, axis=-1, out=d_logs), alive[..., 1:])
        d_caught = -(np.diff(d_alive, prepend=0) + standing * d_z) * (selected[1] / z)
        d_caught[:2] += d_selected[:, 1] * standing
        return shares, (d_caught - shares * column(d_caught.sum(axis=-1))) / total

    def _terms(self, theta: Array, rows: NDArray[np.intp], shares: Array) -> tuple[Array, Array, Array]:
        """Q, P, and the derivative of ln P in ln s."""
        s = np.exp(theta[:, 0])
        gap = np.where(s < 1, 1 - s, 1)
        return (
            self.best[rows] - np.einsum("bi,bi->b", self.counts[rows], np.log(shares + _SMALL)),
            np.where(s < 1, s**4 * gap**-0.99 / math.exp(_LOG_BETA), s),
            np.where(s < 1, 4 + 0.99 * s / gap, 1),
        )

    def __call__(self, theta: Array, rows: NDArray[np.intp]) -> Point:
        """At one θ for each of `rows`."""
        shares, derivatives = self.shares(theta, rows)
        counts, (misfit, penalty, rate) = self.counts[rows], self._terms(theta, rows, shares)
        scores = (derivatives / (shares + _SMALL)).transpose(1, 0, 2)
        weights = shares * column(self.animals[rows])
        gradient = -np.einsum("bki,bi->bk", scores, counts) * column(1 + penalty)
        gradient[:, 0] += misfit * penalty * rate
        information = (scores * (weights * column(1 + penalty))[:, None]) @ scores.transpose(0, 2, 1)
        information[:, 0, 0] += np.abs(misfit) * penalty * rate**2
        return Point(misfit * (1 + penalty), gradient, information, shares)

    def hessian(self, theta: Array, rows: NDArray[np.intp]) -> Array:
        """By central differences of the gradient."""
        around = self((theta[:, None] + _AROUND).reshape(-1, 3), rows.repeat(6)).gradient.reshape(-1, 2, 3, 3)
        found = (around[:, 0] - around[:, 1]) / (2 * _DIFFERENCE)
        return np.asarray(found + found.transpose(0, 2, 1)) / 2

    def nested_hessian(self, theta: Array, rows: NDArray[np.intp]) -> Array:
        """By central differences of central differences, as LBSPR's errors are. They differ for knife-edged gear."""
        moves, each = np.unique((_AROUND[:, None] + _AROUND).reshape(-1, 3), axis=0, return_inverse=True)
        moved = (theta[:, None] + moves).reshape(-1, 3), rows.repeat(len(moves))
        misfit, penalty, _rate = self._terms(*moved, self.shares(*moved, slopes=False)[0])
        around = (misfit * (1 + penalty)).reshape(len(rows), -1)[:, each.reshape(6, 6)]
        return np.asarray(_AROUND.T @ around @ _AROUND / (2 * _DIFFERENCE**2) ** 2)

    def fishing(self, theta: Array) -> Fishing:
        """θ as lengths and F/M."""
        half, spread, effort = np.moveaxis(np.exp(theta), -1, 0)
        return Fishing(self.linf * half, self.linf * (half + spread), effort)


def minimise(
    objective: Objective, start: Array, rows: NDArray[np.intp], *, tolerance: float, exact: bool = False
) -> tuple[Array, Array]:
    """Levenberg and Marquardt's method, on the expected Hessian or the start's `exact` one. Gives θ and its value.

    A row stops when a step promises less than `tolerance` per animal.
    """
    theta = np.clip(start, _LOWEST, _HIGHEST)
    now, animals = objective(theta, rows), objective.animals[rows]
    value, gradient, curvature = now.value, now.gradient, now.information
    hessian = objective.hessian(theta, rows) if exact else curvature
    damping, active = np.full(len(rows), 1e-6 if exact else 1e-2), np.arange(len(rows))
    for _step in range(MAX_STEPS):
        # The gradient on the diagonal is the curvature that a logarithm adds. It tames a parameter on its way to 0.
        expected = curvature[active] + np.eye(3) * np.abs(gradient[active, None])
        sizes, axes = np.linalg.eigh(hessian[active] if exact else expected)
        along = np.einsum("bkj,bk->bj", axes, gradient[active])
        moves = along / (np.abs(sizes) + column(damping[active] * animals[active]))
        promised = np.einsum("bj,bj->b", moves, along) / 2
        going = promised > tolerance * animals[active]
        if not going.any():
            break
        active, promised, step = active[going], promised[going], -np.einsum("bkj,bj->bk", axes[going], moves[going])
        cut = np.maximum(1, np.abs(step).max(axis=1) / _LONGEST_STEP)
        tried = np.clip(theta[active] + step / column(cut), _LOWEST, _HIGHEST)
        new = objective(tried, rows[active])
        gain = (value[active] - new.value) * cut / promised
        damping[active] = np.where(gain > 0.25, damping[active] / 5, damping[active] * np.where(gain > 0, 2, 20))
        better = gain > 0
        moved = active[better]
        theta[moved], value[moved] = tried[better], new.value[better]
        gradient[moved], curvature[moved] = new.gradient[better], new.information[better]
    return theta, value


@dataclass(frozen=True)
class Fits:
    """One row a year. `estimates` and `errors` are SL50, SL95, F/M and SPR; `errors` are NaN with no covariance.

    `sampling_sd` are steadier errors of ln SL50, ln SL95, ln(1 + F/M) and ln SPR, which exist for every fit and grow
    where the counts scatter more than random animals would, as counts raised to the whole catch do.
    """

    theta: Array
    estimates: Array
    errors: Array
    sampling_sd: Array
    flags: NDArray[np.intp]
    shares: Array


def estimates(biology: Biology, fishing: Fishing, edges: Array, *, as_lbspr: bool = False) -> Array:
    """SL50, SL95, F/M and SPR along the last axis."""
    spr = model.steady_state(biology, fishing, edges, as_lbspr=as_lbspr).spr
    return np.stack(np.broadcast_arrays(fishing.sl50, fishing.sl95, fishing.f_over_m, spr), axis=-1)


def fit(biology: Biology, edges: Array, counts: Array) -> Fits:
    """Each row of `counts` alone. The errors are J V Jᵀ, with V the inverse Hessian and J the derivatives in θ."""
    objective, years = Objective(biology, edges, counts), np.arange(len(counts))
    tallest = (edges[:-1] + np.diff(edges) / 2)[counts.argmax(axis=1)] / objective.linf
    starts = np.log(_STARTS) + np.log(np.minimum(tallest, 0.9))[:, None, None] * [1, 1, 0]
    theta, value = minimise(objective, starts.reshape(-1, 3), years.repeat(len(_STARTS)), tolerance=1e-6)
    theta = theta.reshape(starts.shape)[years, value.reshape(len(years), -1).argmin(axis=1)]
    theta, value = minimise(objective, theta, years, tolerance=1e-11, exact=True)
    found = estimates(
        biology, objective.fishing(theta[:, None] + np.vstack([np.zeros(3), _AROUND])), edges, as_lbspr=True
    )
    best, jacobian = found[:, 0], (found[:, 1:4] - found[:, 4:]) / (2 * _DIFFERENCE)

    sizes, axes = np.linalg.eigh(objective.nested_hessian(theta, years))
    valid = sizes[:, 0] > 1e-10 * np.abs(sizes[:, -1])
    variances = np.einsum("bje,bj->be", (axes.transpose(0, 2, 1) @ jacobian) ** 2, 1 / np.maximum(sizes, 1e-100))
    errors = np.where(valid[:, None], np.sqrt(variances), np.nan)
    unrealistic = 2 * (best[:, 0] > HIGH_SELECTION * objective.linf), 3 * (best[:, 2] > HIGH_F_OVER_M)
    flags = np.maximum(~valid, np.minimum(sum(unrealistic), 4))

    point = objective(theta, years)
    freedom = np.maximum(np.count_nonzero(counts, axis=1) - 4, 1)
    scatter = column(np.maximum(2 * value / freedom, 1))[:, None]
    # A wide prior on ln SL50, ln(SL95 - SL50) and ln(1 + F/M) keeps what the data cannot tell finite.
    prior = np.eye(3) / 4 * np.stack([np.ones(len(years))] * 2 + [(best[:, 2] / (1 + best[:, 2])) ** 2], 1)[:, None]
    relative = jacobian / np.maximum(best + np.array([0, 0, 1, 0]), 1e-300)[:, None]
    spread = np.einsum("bke,bke->be", relative, np.linalg.solve(point.information / scatter + prior, relative))
    return Fits(theta, best, errors, np.sqrt(spread), flags, point.shares[:, objective.added :])


def smooth(values: Array) -> Array:
    """As LBSPR prints its estimates: a random walk of step variance 0.1, seen with variance 1, from N(0, 100).

    This is the posterior mean that a Kalman filter and a backward pass give, solved as one linear system.
    """
    steps = np.diff(np.eye(len(values)), axis=0)
    precision = np.eye(len(values)) + steps.T @ steps / 0.1
    precision[0, 0] += 1 / 100
    return np.asarray(np.linalg.solve(precision, values), dtype=float)
