"""Coordinates in which the posterior is nearly a standard normal. They change the sampler's speed, never its answer.

Given the catches, a depleted stock lies on a thin, curved ridge: a little less early recruitment, and it would have
been emptied. Three changes of variable, each with a known Jacobian, straighten that.

1. Feedback. Each year's recruitment normal is its coordinate less a gain times the log of the stock that the
   earlier ones left. A path that strays is steered back as the posterior would, so errors do not grow over the years.
   It is triangular, so its Jacobian is 1.
2. A linear map, from the curvature averaged over some draws.
3. A skew along the one direction that changes the last depletion, which has a wall below it and a long tail above.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from app.science import ages, stan
from app.science.integrated import model as constants
from app.science.integrated import population
from app.science.integrated.model import Model
from app.science.integrated.population import Feedback, schedules, simulate
from app.science.results import Array

PROGRAM = "integrated"
# The skewed coordinate is y + skew (√(y² + r²) - r), with this r.
SKEW_RANGE = 2.0
MAX_SKEW = 0.8
# The curvature is averaged over this many draws.
CURVATURES = 12
# The priors have a curvature of 1. The likelihood may lower that, but a direction is never taken as flatter than this.
_FLATTEST = 0.7
# Between 0, to follow the curvature alone, and 0.5, to follow the covariance.
_SPREAD_POWER = 0.35
_STEP = 1e-5
_RESTARTS = 20

Density = Callable[[Array], tuple[float, Array]]


@dataclass(frozen=True)
class Coordinates:
    """From the sampler's w: centre + root (w, skewed along the unit vector `direction`), and then the feedback."""

    feedback: Feedback
    centre: Array
    root: Array
    direction: Array
    skew: float = 0.0

    @classmethod
    def plain(cls, model: Model, feedback: Feedback | None = None) -> "Coordinates":
        """No change but the feedback."""
        none, zeros = np.zeros(len(model.catch) - 1), np.zeros(model.size)
        return cls(feedback or Feedback(np.ones(len(model.ages)), none, none), zeros, np.eye(model.size), zeros)

    def white(self, points: Array) -> Array:
        """The sampler's coordinates of points (rows) that lack only the feedback."""
        skewed = np.linalg.solve(self.root, (points - self.centre).T).T
        along = skewed @ self.direction
        return np.asarray(skewed + np.outer(_unskewed(along, self.skew) - along, self.direction))


def stan_data(model: Model, coordinates: Coordinates) -> dict[str, Any]:
    """The program's data."""
    by_age = [each for each in model.compositions if each.by == "age"]
    series, indices, priors = [*model.lengths, *by_age], model.indices, model.priors
    sampled = np.unique([year for each in series for year in each.years]).astype(int)
    owner = np.repeat(np.arange(len(series)), [each.shares.shape[1] for each in series]).astype(int)
    effective = np.zeros((len(owner), len(sampled)))
    for number, each in enumerate(series):
        effective[np.ix_(owner == number, np.searchsorted(sampled, each.years))] = each.shares.T * each.effective
    length_cells = np.vstack([np.empty((0, len(model.midpoints))), *map(model.cells, model.lengths)])
    age_cells = np.vstack([np.empty((0, len(model.ages))), *map(model.cells, by_age)])
    index_series = np.repeat(np.arange(len(indices)), [len(each.years) for each in indices]).astype(int)
    return {
        "T": len(model.catch),
        "catches": model.catch,
        "A": len(model.ages),
        "age": model.ages,
        "L": len(model.midpoints),
        "edge": model.edges[1:-1],
        "midpoint": model.midpoints,
        "Q": len(constants.NODES),
        "node": constants.NODES,
        "node_weight": constants.NODE_WEIGHTS,
        "G": len(model.landmarks),
        "fleet_share": model.fleet_shares,
        "least_width": model.least_widths,
        "past_peak": model.past_peak,
        "Y": len(sampled),
        "sampled": sampled + 1,
        "KL": len(length_cells),
        "length_cells": length_cells,
        "cell_fleet": owner[: len(length_cells)] + 1,
        "KA": len(age_cells),
        "age_cells": age_cells,
        "S": len(series),
        "series_cells": np.equal.outer(np.arange(len(series)), owner).astype(float),
        "effective": effective,
        "least_share": constants.LEAST_SHARE,
        "I": len(indices),
        "N": len(index_series),
        "index_year": np.array([year + 1 for each in indices for year in each.years], dtype=int),
        "index_series": index_series + 1,
        "index_member": np.equal.outer(np.arange(len(indices)), index_series).astype(float),
        "log_index": np.array([value for each in indices for value in each.logs]),
        "index_variance": np.array([value for each in indices for value in each.variances]),
        "index_timing": np.array([each.timing for each in indices])[index_series],
        "F": len(model.free),
        "prior_mean": np.array([each.mean for each in priors]),
        "prior_spread": np.diag([each.sd for each in priors])[:, model.free],
        "prior_offset": np.array([each.offset for each in priors]),
        "prior_span": np.array([each.span or 0.0 for each in priors]),
        "prior_open": np.array([each.span is None for each in priors], dtype=float),
        "eggs_follow_weight": int("fecundity_b" not in model.biology),
        "D0": model.first_deviations,
        "max_harvest": ages.MAX_HARVEST,
        "bend": ages.BEND,
        "missing_penalty": constants.MISSING_PENALTY,
        "yield_per_death": constants.YIELD_PER_DEATH,
        "levelling": constants.LEVELLING,
        "levelling_middle": constants.LEVELLING_MIDDLE,
        "power": population.POWER,
        "P": model.size,
        "centre": coordinates.centre,
        "root": coordinates.root,
        "direction": coordinates.direction,
        "skew": coordinates.skew,
        "skew_range": SKEW_RANGE,
        "worth": coordinates.feedback.worth,
        "gain": coordinates.feedback.gain,
        "usual_worth": coordinates.feedback.usual,
    }


def density(model: Model, feedback: Feedback | None = None) -> Density:
    """The log posterior and its gradient."""
    return stan.log_density(PROGRAM, stan_data(model, Coordinates.plain(model, feedback)))


def mode(model: Model, start: Array | None = None) -> Array:
    """The normals at the joint mode. The search starts from a stock that bears the catches with ease."""
    from scipy.optimize import minimize

    if start is None:
        trials = np.zeros((13, model.size))
        trials[:, 0] = np.linspace(0, 6, len(trials))
        bearable = simulate(model, trials).depletion
        start = trials[np.argmax(np.append(bearable.min(axis=1)[:-1] > 0.5 * bearable[-1].min(), True))]
    function = density(model)

    def cost(point: Array) -> tuple[float, Array]:
        value, gradient = function(point)
        return (-value, -gradient) if np.isfinite(value) else (1e12, np.zeros_like(point))

    # A line search that runs into a collapse ends the descent, so it starts again for as long as that helps.
    best = np.inf
    for _restart in range(_RESTARTS):
        found = minimize(cost, start, jac=True, method="L-BFGS-B", options={"maxiter": 400, "maxcor": 30})
        start, gained, best = np.asarray(found.x), best - found.fun, found.fun
        if gained < 0.01:
            break
    return start


def is_mode(model: Model, normals: Array) -> bool:
    """Whether a Newton step would raise the log posterior by under a half."""
    function = density(model)
    return bool(np.sum((function(normals)[1] @ _root(_curvature(function, normals))) ** 2) < 1)


def _curvature(function: Density, point: Array) -> Array:
    """Minus the Hessian, by differences of the gradient."""
    here = function(point)[1]
    rows = np.array([here - function(point + step)[1] for step in _STEP * np.eye(len(point))]) / _STEP
    return np.nan_to_num(rows + rows.T) / 2


def _root(curvature: Array) -> Array:
    """A square root of the covariance."""
    values, vectors = np.linalg.eigh(curvature)
    return np.asarray(vectors / np.sqrt(np.maximum(np.abs(values), _FLATTEST)))


def at_mode(model: Model, normals: Array) -> Coordinates:
    """From the curvature at one point."""
    none = replace(Coordinates.plain(model).feedback, worth=_worth(model, normals))
    feedback = _tuned(model, none, normals, _root(_curvature(density(model), normals)))
    return Coordinates(feedback, normals, _root(_curvature(density(model, feedback), normals)), np.zeros(model.size))


def _tuned(model: Model, feedback: Feedback, centre: Array, root: Array) -> Feedback:
    """A year's gain is minus the slope of its normal on the stock, given the parameters, in a normal approximation."""
    if not model.first_deviations:
        return feedback
    near = simulate(model, np.vstack([centre, centre + _STEP * root.T]), feedback)
    # Each row is the response to an independent normal, so sums of products are covariances.
    worth, later = ((each[1:] - each[0]) / _STEP for each in (near.log_worth, near.normals[:, -len(feedback.gain) :]))
    given = np.linalg.qr(root[: len(model.free)].T)[0]
    worth -= given @ (given.T @ worth)
    gain = -(worth * later).sum(axis=0) / ((worth**2).sum(axis=0) + 1e-12)
    return Feedback(feedback.worth, np.maximum(gain, 0), near.log_worth[0])


def _worth(model: Model, normals: Array) -> Array:
    """The most that an animal of each age will weigh, allowing for natural deaths, so that the young count too."""
    own = schedules(model, normals[None])
    survival = np.exp(-own.named["m"][0] * np.arange(len(model.ages)))
    return np.asarray(np.maximum.accumulate((own.weight[0] * survival)[::-1])[::-1] / survival)


def before_feedback(model: Model, feedback: Feedback, normals: Array) -> Array:
    """The points that the feedback turns into these normals."""
    points = normals.copy()
    if model.first_deviations:
        log_worth = simulate(model, normals, replace(feedback, gain=0 * feedback.gain)).log_worth
        points[:, -len(feedback.gain) :] += feedback.gain * population.excess(log_worth - feedback.usual)
    return points


def _averaged(model: Model, feedback: Feedback, normals: Array) -> tuple[Array, Array]:
    """The draws before the feedback, and a root from their mean curvature, which is less noisy than a covariance."""
    points, function = before_feedback(model, feedback, normals), density(model, feedback)
    chosen = points[np.linspace(0, len(points) - 1, CURVATURES).astype(int)]
    return points, _root(np.mean([_curvature(function, each) for each in chosen], axis=0))


def from_draws(model: Model, feedback: Feedback, normals: Array) -> Coordinates:
    """From some draws of the posterior, and the feedback under which they were made."""
    points, root = _averaged(model, feedback, normals)
    feedback = _tuned(model, feedback, points.mean(axis=0), root)
    points, root = _averaged(model, feedback, normals)
    centre = points.mean(axis=0)
    # The parameters are less nearly normal than the deviations, and spread further than their curvature says.
    basis = np.linalg.qr(root[: len(model.free)].T)[0]
    values, vectors = np.linalg.eigh(np.cov(basis.T @ np.linalg.solve(root, (points - centre).T)))
    basis = basis @ vectors
    root = root + root @ basis * (np.maximum(values, 1) ** _SPREAD_POWER - 1) @ basis.T
    last = np.log(simulate(model, np.vstack([centre, centre + _STEP * root.T]), feedback).depletion[:, -1])
    direction = (last[1:] - last[0]) / (np.linalg.norm(last[1:] - last[0]) or 1)
    along = np.linalg.solve(root, (points - centre).T).T @ direction
    middle, spread, skew = _skewed_normal(along)
    stretched = root + np.outer(root @ direction, direction) * (spread - 1)
    return Coordinates(feedback, centre + root @ direction * middle, stretched, direction, skew)


def _unskewed(along: Array, skew: float) -> Array:
    """The y for which y + skew (√(y² + r²) - r) is this."""
    shifted = along + skew * SKEW_RANGE
    return (shifted - skew * np.sqrt(shifted**2 + SKEW_RANGE**2 * (1 - skew**2))) / (1 - skew**2)


def _skewed_normal(values: Array) -> tuple[float, float, float]:
    """The median, scale and skew under which these values are likeliest."""
    middle, sd = float(np.median(values)), max(float(values.std()), 0.3)

    def fit(spread: float, skew: float) -> float:
        y = _unskewed((values - middle) / spread, skew)
        return -float(np.mean(y**2 / 2 + np.log(spread * (1 + skew * y / np.hypot(y, SKEW_RANGE)))))

    trials = [(sd * share, skew) for share in (0.7, 0.8, 0.9, 1.0) for skew in np.linspace(0, MAX_SKEW, 9).tolist()]
    return middle, *max(trials, key=lambda each: fit(*each))
