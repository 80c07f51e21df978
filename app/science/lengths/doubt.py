"""Draws of each year's estimates that carry the doubt about the life history, and the sample's own error.

The fit depends on the life history only through L∞ and M/K. So each year is refitted on a grid of those two, and the
draws are interpolated on it: 25 fits a year in place of one for each draw.
"""

from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from app.science.lengths import fit
from app.science.lengths.fit import Fits, Objective
from app.science.lengths.model import Biology, Fishing
from app.science.results import Array

DRAWS = 1000
# In SDs. Draws beyond the ends are moved to them.
NODES = np.linspace(-2.5, 2.5, 5)
# SL50, SL95, F/M and SPR plus these are about linear, as logarithms, in ln L∞ and ln M/K.
_OFFSETS = np.array([0, 0, 1, 1e-9])


@dataclass(frozen=True)
class Doubt:
    """The SDs of the logarithms of L∞, M/K and the length at maturity, which are taken as independent."""

    linf: float
    mk: float
    l50: float

    def applied(self, biology: Biology, linf: float | Array, mk: float | Array, l50: float | Array) -> Biology:
        """The biology at these distances from its own values, in SDs."""
        later = np.exp(self.l50 * l50)
        longer, deadlier = np.exp(self.linf * linf), np.exp(self.mk * mk)
        return replace(
            biology,
            linf=biology.linf * longer,
            mk=biology.mk * deadlier,
            l50=biology.l50 * later,
            l95=biology.l95 * later,
        )


@dataclass(frozen=True)
class Drawn:
    """The biology of each draw, and its SL50, SL95, F/M and SPR (draws by years by those four)."""

    biology: Biology
    estimates: Array


def refit(biology: Biology, edges: Array, counts: Array, first: Fishing) -> Array:
    """The estimates at another L∞ and several M/K (a column of them, by years), from the fishing at the `first` fit."""
    shape = np.broadcast_shapes(np.shape(biology.mk), (len(counts),))
    rows = replace(biology, mk=np.broadcast_to(biology.mk, shape).ravel())
    objective = Objective(rows, edges, np.tile(counts, (shape[0], 1)))
    half = np.minimum(first.sl50 / objective.linf, 0.95)
    # Selectivity that is knife-edged has no gradient, and could not follow the new L∞.
    spread = np.maximum(first.sl95 - first.sl50, (edges[1] - edges[0]) / 4) / objective.linf
    start = np.log(np.stack(np.broadcast_arrays(half, spread, first.f_over_m + np.zeros(shape)), -1)).reshape(-1, 3)
    theta, _value = fit.minimise(objective, start, np.arange(len(start)), tolerance=1e-5)
    return fit.estimates(biology, objective.fishing(theta.reshape(*shape, 3)), edges)


def draw(biology: Biology, doubt: Doubt, edges: Array, counts: Array, fits: Fits, seed: int) -> Drawn:
    """A draw has one life history for all years. `edges` must reach the largest animals at the highest L∞."""
    sl50, sl95, effort, _spr = fits.estimates.T
    grid = []
    for node in NODES:
        other = doubt.applied(biology, node, NODES[:, None], 0)
        # Z/K is about (L∞ - mean length)/(mean length - SL50), whatever M/K is.
        total = biology.mk * (1 + effort)
        total = total + (1 + total) * (other.linf - biology.linf) / np.maximum(biology.linf - sl50, biology.linf / 10)
        grid.append(refit(other, edges, counts, Fishing(sl50, sl95, np.maximum(total / other.mk - 1, 0.05))))
    logs = np.log(np.array(grid) + _OFFSETS)
    sooner_and_later = doubt.applied(biology, 0, 0, np.array([[-1.0], [1.0]]))
    by_maturity = np.diff(
        np.log(fit.estimates(sooner_and_later, Fishing(sl50, sl95, effort), edges) + _OFFSETS), axis=0
    )

    # A Latin hypercube, so that the medians hardly depend on the seed.
    rng = np.random.default_rng([seed, 5])
    even = np.array([NormalDist().inv_cdf((rank + 0.5) / DRAWS) for rank in range(DRAWS)])
    linf, mk, l50 = (np.clip(rng.permutation(even), NODES[0], NODES[-1]) for _each in range(3))
    weights = [np.array([np.interp(z, NODES, unit) for unit in np.eye(len(NODES))]) for z in (linf, mk)]
    drawn = np.tensordot(weights[0][:, None] * weights[1], logs, axes=([0, 1], [0, 1]))
    # More mortality comes with later selection and a lower SPR.
    noise = rng.permuted(np.tile(even, (len(counts), 1)), axis=1).T[..., None] * fits.sampling_sd * [1, 1, 1, -1]
    found = np.exp(drawn + l50[:, None, None] * by_maturity / 2 + noise) - _OFFSETS
    found = np.clip(found, 0, [np.inf, np.inf, np.inf, 1])
    found[..., 1] = np.maximum(found[..., 1], found[..., 0] * 1.0001)
    return Drawn(doubt.applied(biology, linf, mk, l50), found)
