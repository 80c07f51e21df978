"""Coordinates in which the posterior is nearly a standard normal. They change the sampler's speed, never its answer.

Given the catches, a depleted stock lies on a thin, curved ridge: a little less early recruitment, and it would have
been emptied. Three changes of variable, each with a known Jacobian, straighten that.

1. Feedback. Each year's recruitment normal is its coordinate less gains times signs of the stock that the earlier
   ones left. A path that strays is steered back as the posterior would steer it, so errors do not grow over the
   years. A fished start is measured by what is left, not by R0. Both are triangular, so the Jacobian is 1.
2. A linear map, from the curvature averaged over some draws.
3. A curve along the direction in which the draws spread furthest. It usually runs from a tight group of depleted
   stocks into a long tail of lightly fished ones.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from app.science import stan
from app.science.integrated.model import NAMES, Model
from app.science.integrated.population import Feedback, schedules, simulate
from app.science.integrated.program import PROGRAM, model_data
from app.science.results import Array

# The curve's slope changes at these values of the first coordinate.
KNOTS = np.array([-1.2, -0.4, 0.4, 1.2])
_SHARPNESS = 3.0
# Its least slope, in the SDs that the curvature implies, and the weight that keeps it straight where draws are few.
_LEAST_SLOPE = 0.4
_STIFFNESS = 2.0
# The curvature is averaged over this many draws, and the curve follows at most this many.
CURVATURES = 12
MAX_DRAWS = 600
# The feedback is tuned on this share of them.
DEPLETED = 0.15
# The priors have a curvature of 1. The likelihood may lower that, but a direction is never taken as flatter than this.
_FLATTEST = 0.7
# Between 0, to follow the curvature alone, and 0.5, to follow the covariance.
_SPREAD_POWER = 0.4
# Signs that move apart by less than this are not told apart, which would take large gains of opposite sign.
_SIGN_NOISE = 0.02
_STEP = 1e-5
_RESTARTS = 20

Density = Callable[[Array], tuple[float, Array]]


def _hinges(first: Array) -> Array:
    """A smooth max(w₁ - knot, 0), for each knot."""
    return np.asarray(np.logaddexp(0, _SHARPNESS * (first[:, None] - KNOTS)) / _SHARPNESS)


def _inverse(values: Array, slope: float, steps: Array) -> Array:
    """The w₁ for which slope w₁ + steps · hinges(w₁) is each of the values."""
    grid = np.linspace(-12, 12, 4801)
    return np.asarray(np.interp(values, slope * grid + _hinges(grid) @ steps, grid))


@dataclass(frozen=True)
class Coordinates:
    """From the sampler's w: centre + root (w + curve hinges(w₁)), and then the feedback."""

    feedback: Feedback
    centre: Array
    root: Array
    curve: Array

    @classmethod
    def plain(cls, model: Model, feedback: Feedback | None = None) -> "Coordinates":
        """No change but the feedback."""
        steps = len(model.catch) - 1
        none = Feedback(np.ones((2, len(model.ages))), np.zeros((steps, 3)), np.zeros(steps))
        return cls(feedback or none, np.zeros(model.size), np.eye(model.size), np.zeros((model.size, len(KNOTS))))

    def white(self, points: Array) -> Array:
        """The sampler's coordinates of points (rows) that lack only the feedback."""
        curved = np.linalg.solve(self.root, (points - self.centre).T).T.astype(float)
        return np.asarray(curved - _hinges(_inverse(curved[:, 0], 1, self.curve[0])) @ self.curve.T)


def stan_data(model: Model, coordinates: Coordinates) -> dict[str, Any]:
    """The program's data."""
    own = {name: getattr(coordinates, name) for name in ("centre", "root", "curve")} | vars(coordinates.feedback)
    return model_data(model) | own | {"P": model.size, "B": len(KNOTS), "knot": KNOTS, "knot_sharpness": _SHARPNESS}


def density(model: Model, feedback: Feedback | None = None) -> Density:
    """The log posterior and its gradient."""
    return stan.log_density(PROGRAM, stan_data(model, Coordinates.plain(model, feedback)))


def mode(model: Model, start: Array | None = None) -> Array:
    """The normals at the highest joint mode that is found."""
    function = density(model)
    found = [_climbed(function, each) for each in (_starts(model) if start is None else [start])]
    return max(found, key=lambda each: function(each)[0])


def _starts(model: Model) -> list[Array]:
    """Stocks that bear the catches with ease, at several growth rates: one hump of lengths may pass for two ages."""
    found, k = [], NAMES.index("k")
    for growth in (0, -2, 2) if k in model.free else (0,):
        trials = np.zeros((13, model.size))
        trials[:, 0] = np.linspace(0, 6, len(trials))
        trials[:, np.flatnonzero(np.equal(model.free, k))] = growth
        lowest = simulate(model, trials).depletion.min(axis=1)
        found.append(trials[np.argmax(lowest > 0.5 * lowest[-1])])
    return found


def _climbed(function: Density, point: Array) -> Array:
    """A line search that runs into a collapse ends the climb, so it starts again for as long as that helps."""
    from scipy.optimize import minimize

    def cost(at: Array) -> tuple[float, Array]:
        value, gradient = function(at)
        return min(-value, 1e12), -gradient

    best = np.inf
    for _restart in range(_RESTARTS):
        found = minimize(cost, point, jac=True, method="L-BFGS-B", options={"maxiter": 400, "maxcor": 30})
        point, gained, best = np.asarray(found.x), best - found.fun, found.fun
        if gained < 0.01:
            break
    return point


def is_mode(model: Model, normals: Array) -> bool:
    """Whether a Newton step would raise the log posterior by under a half."""
    function = density(model)
    return bool(np.sum((function(normals)[1] @ _root(_curvature(function, normals))) ** 2) < 1)


def _curvature(function: Density, point: Array) -> Array:
    """Minus the Hessian, by differences of the gradient."""
    here = function(point)[1]
    rows = np.array([here - function(point + step)[1] for step in _STEP * np.eye(len(point))]) / _STEP
    return np.asarray(np.nan_to_num(rows + rows.T) / 2)


def _root(curvature: Array) -> Array:
    """A square root of the covariance."""
    values, vectors = np.linalg.eigh(curvature)
    return np.asarray(vectors / np.sqrt(np.maximum(np.abs(values), _FLATTEST)))


def at_mode(model: Model, normals: Array) -> Coordinates:
    """From the curvature at one point."""
    plain = Coordinates.plain(model)
    first = replace(plain.feedback, worth=_worth(model, normals), start_gain=float(model.typical("start_f") > 0))
    centre = before_feedback(model, first, normals[None])[0]
    feedback = _tuned(model, first, centre, _root(_curvature(density(model, first), centre)))
    return Coordinates(feedback, centre, _root(_curvature(density(model, feedback), centre)), plain.curve)


def _tuned(model: Model, feedback: Feedback, centre: Array, root: Array) -> Feedback:
    """A year's gains are minus its normal's slopes on the signs, given the parameters, in a normal approximation."""
    if not model.first_deviations:
        return feedback
    near = simulate(model, np.vstack([centre, centre + _STEP * root.T]), feedback)
    # Each row is the response to an independent normal, so sums of products are covariances.
    signs, later = ((each[1:] - each[0]) / _STEP for each in (near.signs, near.normals[:, -len(feedback.gain) :]))
    given = np.linalg.qr(root[: len(model.free)].T)[0]
    signs -= np.tensordot(given, np.tensordot(given.T, signs, 1), 1)
    among = np.einsum("ntj,ntk->tjk", signs, signs) + _SIGN_NOISE**2 * np.eye(3)
    gain = -np.linalg.solve(among, np.einsum("ntj,nt->tj", signs, later)[..., None])[..., 0]
    return replace(feedback, gain=gain, usual=(gain * near.signs[0]).sum(axis=1))


def _worth(model: Model, normals: Array) -> Array:
    """The most that an animal of each age will weigh, allowing for natural deaths, and its part in the next V."""
    own = schedules(model, normals[None])
    survival = np.exp(-own.named["m"][0] * np.arange(len(model.ages)))
    peak = np.maximum.accumulate((own.weight[0] * survival)[::-1])[::-1] / survival
    return np.array([peak, np.append(own.catch_weight[0, 1:], own.catch_weight[0, -1])])


def before_feedback(model: Model, feedback: Feedback, normals: Array) -> Array:
    """The points that the feedback turns into these normals."""
    points, none = normals.copy(), Feedback(feedback.worth, 0 * feedback.gain, 0 * feedback.usual)
    # The first year's state does not depend on the stock's size, so the opposite gain undoes that change.
    points[:, 0] = simulate(model, normals, replace(none, start_gain=-feedback.start_gain)).normals[:, 0]
    if model.first_deviations:
        signs = simulate(model, normals, none).signs
        points[:, -len(feedback.gain) :] += (feedback.gain * signs).sum(axis=2) - feedback.usual
    return points


def _averaged(function: Density, points: Array) -> Array:
    """A root from the mean curvature, which is far less noisy than a covariance."""
    chosen = points[np.linspace(0, len(points) - 1, CURVATURES).astype(int)]
    return _root(np.mean([_curvature(function, each) for each in chosen], axis=0))


def from_draws(model: Model, feedback: Feedback, normals: Array) -> Coordinates:
    """From some draws of the posterior, and a first feedback."""
    normals = normals[:: -(-len(normals) // MAX_DRAWS)]
    if model.first_deviations:
        # The depleted draws are those that need steering.
        lowest = np.argsort(simulate(model, normals).depletion.min(axis=1))[: math.ceil(len(normals) * DEPLETED)]
        points = before_feedback(model, feedback, normals[lowest])
        feedback = _tuned(model, feedback, points.mean(axis=0), _averaged(density(model, feedback), points))
    points, function = before_feedback(model, feedback, normals), density(model, feedback)
    centre, root = points.mean(axis=0), _averaged(function, points)
    white = np.linalg.solve(root, (points - centre).T).T
    widest_first = np.linalg.eigh(np.cov(white.T))[1][:, ::-1]
    root, white = root @ widest_first, white @ widest_first
    middle, slope, curve = _curve(white, np.array([function(each)[1] for each in points]) @ root)
    linear = np.column_stack([slope, np.eye(model.size)[:, 1:]])
    straight = Coordinates(feedback, centre + root @ middle, root @ linear, np.linalg.solve(linear, curve))

    # The parameters are less nearly normal than the deviations, and spread further than their curvature says.
    basis, stretch = np.linalg.qr(root[: len(model.free), 1:].T)[0], np.eye(model.size)
    values, vectors = np.linalg.eigh(np.atleast_2d(np.cov(basis.T @ straight.white(points)[:, 1:].T)))
    stretch[1:, 1:] += basis @ vectors * (np.maximum(values, 1) ** _SPREAD_POWER - 1) @ (basis @ vectors).T
    curve = np.linalg.solve(stretch, straight.curve).astype(float)
    return replace(straight, root=straight.root @ stretch, curve=curve)


def _curve(white: Array, gradients: Array) -> tuple[Array, Array, Array]:
    """The intercept, slope and hinges' slopes of each coordinate, as functions of a standard normal.

    The first coordinate follows its own quantiles. The others follow their means given it. A draw plus its gradient,
    which is one Newton step, has the same mean as the draw and little of its noise.
    """
    from scipy.optimize import lsq_linear
    from scipy.special import ndtri

    def terms(first: Array) -> Array:
        return np.column_stack([np.ones_like(first), first, _hinges(first)])

    count = len(KNOTS) + 2
    stiff = np.sqrt(_STIFFNESS) * np.eye(count)[2:]
    # From the intercept and each stretch's own slope, which must be positive, to the coefficients of the terms.
    steps = np.eye(count) - np.diag([0.0, *np.ones(len(KNOTS))], -1)
    design = np.vstack([terms(ndtri((np.arange(len(white)) + 0.5) / len(white))), stiff / 2]) @ steps
    least = [-np.inf, *np.full(count - 1, _LEAST_SLOPE)]
    own = steps @ lsq_linear(design, np.append(np.sort(white[:, 0]), 0 * KNOTS), (least, np.inf), "bvls").x
    design = np.vstack([terms(_inverse(white[:, 0] - own[0], own[1], own[2:])), stiff])
    # A draw at a wall has a huge gradient, and its Newton step would overshoot.
    sizes = np.linalg.norm(gradients, axis=1, keepdims=True)
    gradients = gradients * np.minimum(1, 1.3 * np.median(sizes) / np.maximum(sizes, 1e-12))
    fitted = np.linalg.lstsq(design, np.pad(white + gradients, ((0, len(KNOTS)), (0, 0))), rcond=None)[0]
    fitted[:, 0] = own
    return fitted[0], fitted[1], fitted[2:].T
