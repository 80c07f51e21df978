"""Pooling draws by weight, and measuring how far the pooled runs disagree."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from itertools import combinations

import numpy as np

from app.science import ages
from app.science.posterior import Posterior
from app.science.results import Estimate

# Runs disagree if one allows more than this times another's catch.
_CATCH_RATIO = 1.5
MAX_DRAWS = 8000
COMPARED = ("b_over_bmsy", "f_over_fmsy", "msy")


def mix(
    posteriors: Mapping[str, Posterior], weights: Mapping[str, float], seed: int
) -> tuple[Posterior, dict[str, int]]:
    """Draws from each in proportion to its weight, none twice, over the years that all have; and how many."""
    total = min(MAX_DRAWS, *(len(posteriors[label].r) / weight for label, weight in weights.items()))
    counts = {label: min(round(total * weight), len(posteriors[label].r)) for label, weight in weights.items()}
    years = min((posterior.years for posterior in posteriors.values()), key=len)
    rng = np.random.default_rng(seed)
    parts = [
        posteriors[label].take(rng.permutation(len(posteriors[label].r))[:n], years) for label, n in counts.items()
    ]
    steps = max(part.later_deviations.shape[1] for part in parts)
    parts = [_with_steps(part, steps, rng) for part in parts]
    names = [field.name for field in fields(Posterior) if field.name not in ("years", "ages")]
    joined = {name: np.concatenate([getattr(part, name) for part in parts]) for name in names}
    return Posterior(years, **joined, ages=ages.pooled([part.ages for part in parts], list(counts.values()))), counts


def between_share(pooled: Posterior, counts: list[int]) -> dict[str, float]:
    """The share of each log quantity's variance that lies between runs: sum n_i (mean_i - mean)^2 / (N variance)."""
    shares = {}
    for name in COMPARED:
        draws = getattr(pooled, name)
        logs = np.log(np.maximum(draws if draws.ndim == 1 else draws[:, -1], 1e-12))
        parts = [part for part in np.split(logs, np.cumsum(counts)[:-1]) if len(part)]
        between = sum(len(part) * (part.mean() - logs.mean()) ** 2 for part in parts) / len(logs)
        shares[name] = float(between / logs.var()) if np.ptp(logs) else 0.0
    return shares


def estimates_disagree(estimates: Sequence[Estimate]) -> bool:
    """Whether any run's median lies outside another's 95% interval."""
    ranked = sorted(estimates, key=lambda each: each.median)
    return any(low.median < high.lower or high.median > low.upper for low, high in combinations(ranked, 2))


def catches_disagree(catches: Sequence[float]) -> bool:
    """Whether the runs' catch limits are too far apart."""
    return max(catches) > _CATCH_RATIO * min(catches)


def _with_steps(posterior: Posterior, steps: int, rng: np.random.Generator) -> Posterior:
    """A run that knows fewer later deviations than the others draws the rest from its process error."""
    known = posterior.later_deviations
    drawn = posterior.sigma[:, None] * rng.standard_normal((len(known), steps - known.shape[1]))
    return replace(posterior, later_deviations=np.hstack([known, drawn]))
