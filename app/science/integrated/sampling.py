"""The fit in Stan: from the mode, through short chains that find good coordinates, to chains that converge."""

from dataclasses import dataclass, replace

import numpy as np

from app.core.findings import Progress
from app.science import stan
from app.science.integrated import coordinates, likelihood
from app.science.integrated.coordinates import Coordinates
from app.science.integrated.model import Model
from app.science.integrated.population import simulate
from app.science.integrated.program import PROGRAM
from app.science.results import Array

# The coordinates are already scaled, so 31 of these steps make half a turn. A step size that each chain adapts in
# its own corner is often too long for the depleted stocks, or too short to get anywhere.
FULL = stan.Sampler(chains=4, warmup=20, draws=600, max_depth=7, metric="unit_e", step_size=0.11, adapt=False)
# The first leaves the mode, which is no typical point. The second gives the provisional answer.
PILOTS = (
    replace(FULL, chains=2, warmup=30, draws=40, adapt=True, adapt_delta=0.85, max_depth=6),
    replace(FULL, warmup=10, draws=90, step_size=0.14, max_depth=5),
)
ATTEMPTS = 4


@dataclass(frozen=True)
class Start:
    """The model with its samples weighed, and the coordinates at its joint mode."""

    model: Model
    coordinates: Coordinates


@dataclass(frozen=True)
class Sampled:
    """Draws by normals, chain after chain."""

    normals: Array
    convergence: stan.Convergence
    attempts: int
    fit: stan.Fit


def start(model: Model, *, weigh: bool = True) -> Start:
    """The same model gives the same start."""
    first = coordinates.mode(model)
    weighed = likelihood.reweighted(model, simulate(model, first[None])) if weigh else model
    return Start(weighed, coordinates.at_mode(weighed, coordinates.mode(weighed, first)))


def _inits(model: Model, chosen: Coordinates, normals: Array, chains: int) -> stan.Inits:
    """The last draw of each of so many equal parts."""
    ends = np.array([part[-1] for part in np.array_split(normals, min(chains, len(normals)))])
    return [{"white": each} for each in chosen.white(coordinates.before_feedback(model, chosen.feedback, ends))]


def _watched(model: Model, fit: stan.Fit) -> dict[str, Array]:
    """Every parameter, and every year's depletion, which is how the deviations reach the answer."""
    return {"parameters": fit.chains["normals"][:, :, : len(model.free)], "depletion": fit.chains["depletion"]}


def provisional(begun: Start, seed: int) -> Sampled:
    """A few hundred draws of the posterior itself. The joint mode trades a smaller stock against lucky recruits."""
    model, chosen = begun.model, begun.coordinates
    normals = simulate(model, chosen.centre[None], chosen.feedback).normals
    for number, sampler in enumerate(PILOTS):
        chosen = coordinates.from_draws(model, chosen.feedback, normals) if number else chosen
        inits = _inits(model, chosen, normals, sampler.chains)
        fit = stan.sample(PROGRAM, coordinates.stan_data(model, chosen), inits, sampler, seed=seed + 1 + number)
        normals = fit["normals"]
    return Sampled(normals, stan.convergence(_watched(model, fit), fit.divergences), 0, fit)


def converged(begun: Start, pilot: Array, seed: int, progress: Progress | None = None) -> Sampled:
    """The first attempt that converges, or the last. Each takes its coordinates from the draws before it."""
    model, feedback = begun.model, begun.coordinates.feedback

    def prepared(normals: Array, sampler: stan.Sampler) -> tuple[stan.Values, stan.Inits, stan.Sampler]:
        chosen = coordinates.from_draws(model, feedback, normals)
        return coordinates.stan_data(model, chosen), _inits(model, chosen, normals, sampler.chains), sampler

    attempt = stan.sample_until_converged(
        PROGRAM,
        *prepared(pilot, FULL),
        seed=seed,
        watch=lambda fit: _watched(model, fit),
        progress=progress,
        attempts=ATTEMPTS,
        revise=lambda last: prepared(last.fit["normals"], _more_care(last)),
    )
    return Sampled(attempt.fit["normals"], attempt.convergence, attempt.number, attempt.fit)


def _more_care(last: stan.Attempt) -> stan.Sampler:
    """Steps half as long after divergences, or else chains twice as long. Either doubles the cost."""
    sampler = last.sampler
    if last.convergence.divergences:
        return replace(sampler, step_size=last.fit.step_size / 2, max_depth=sampler.max_depth + 1)
    return replace(sampler, thin=2 * sampler.thin)
