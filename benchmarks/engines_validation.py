"""Do CmdStan and the embedded engine give the same posterior? Fits each Stan program on both. Needs CmdStan.

python -m benchmarks.engines_validation
"""

import os
import sys

# Idle BLAS threads spin, and would be counted as work.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from arviz_stats.base import array_stats

from app.core.resources import EXAMPLES
from app.intake import File, ReadOptions, read
from app.methods.assessment import setup
from app.methods.assessment.settings import AssessmentSettings
from app.methods.base import Job
from app.methods.catch_only.settings import CatchOnlySettings, prepare
from app.methods.integrated import setup as age_setup
from app.methods.integrated.settings import IntegratedSettings
from app.methods.production.settings import ProductionSettings
from app.methods.production.setup import build
from app.science import stan
from app.science.assessment import sampling
from app.science.assessment.approximation import approximate
from app.science.catch_only import model as catch_only
from app.science.integrated import sampling as by_age
from app.science.production.fit import fit
from benchmarks.catch_only_speed import SETTINGS, STOCK

SEEDS = range(1, 11)
# Among some hundred comparisons, chance alone exceeds this less than once in a hundred runs.
LIMIT = 4


def data(path):
    return read([File(path.name, path.read_bytes())], ReadOptions()).data


def cases():
    """By program: a function of the seed that gives an attempt, and the variables to compare."""
    albacore = data(EXAMPLES / "albacore.csv")
    with_error, without = (build(albacore, ProductionSettings(process_error=each))[0] for each in (True, False))
    snapper = prepare(data(STOCK), CatchOnlySettings.model_validate(SETTINGS))
    stock = setup.build(Job(albacore, AssessmentSettings())).stock
    guide = approximate(stock.model([0], stock.facts))
    lobster = read([File.at(EXAMPLES / f"lobster-{name}.csv") for name in ("catch", "export-classes")]).data
    settings = IntegratedSettings(preset="brazil_lobster", start_state="heavily_fished")
    begun = by_age.start(age_setup.build(Job(lobster, settings)).model)
    return {
        "integrated": (
            lambda seed: by_age.converged(begun, by_age.provisional(begun, seed).normals, seed),
            ("normals", "depletion"),
        ),
        "assessment": (lambda seed: sampling.sample(guide, seed=seed).attempt, ("white",)),
        "production": (lambda seed: fit(with_error, seed=seed).attempt, ("logs", "x")),
        "production_deterministic": (lambda seed: fit(without, seed=seed).attempt, ("logs", "x")),
        "catch_only": (lambda seed: catch_only.fit(snapper, {}, seed=seed), ("r", "k", "sigma", "P")),
    }


def sampled(engine, program, run, names):
    """Quantities by chains by draws, and the CPU seconds of one fit."""
    os.environ["CARDUME_STAN"] = engine
    stan.warm_up(program)
    started = sum(os.times()[:4])
    attempts = [run(seed) for seed in SEEDS]
    seconds = (sum(os.times()[:4]) - started) / len(SEEDS)
    if not all(each.convergence.converged for each in attempts):
        sys.exit(f"{program} did not converge on {engine}")
    print(f"  {attempts[0].fit.engine}: {seconds:.1f} CPU-s a fit")
    chains = [np.concatenate([np.atleast_3d(each.fit.chains[name]) for name in names], axis=2) for each in attempts]
    return np.ascontiguousarray(np.concatenate(chains).transpose(2, 0, 1))


def main():
    if sorted(cases()) != stan.programs():
        sys.exit("A Stan program has no case here.")
    worst = 0.0
    for program, (run, names) in cases().items():
        print(program)
        both = [sampled(engine, program, run, names) for engine in ("cmdstan", "embedded")]
        moving = both[1].std(axis=(1, 2)) > 1e-9
        first, second = (each[moving] for each in both)
        gap = abs(first.mean(axis=(1, 2)) - second.mean(axis=(1, 2)))
        errors = gap / np.hypot(array_stats.mcse(first), array_stats.mcse(second))
        spread = first.std(axis=(1, 2)) / second.std(axis=(1, 2))
        print(
            f"  {moving.sum()} means differ by at most {errors.max():.1f} Monte Carlo standard errors"
            f" and {(gap / second.std(axis=(1, 2))).max():.3f} SD;"
            f" ratios of SDs {spread.min():.2f} to {spread.max():.2f}"
        )
        worst = max(worst, errors.max())
    if worst > LIMIT:
        sys.exit("The engines disagree.")


if __name__ == "__main__":
    main()
