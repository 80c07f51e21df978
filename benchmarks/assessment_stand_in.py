"""The advice of the procedure `Cardume` against that of `assessment` in Stan, and what the procedure costs.

python -m benchmarks.assessment_stand_in [FOLDER] [--every 4]

The simulated records are those that the procedure meets at its first and last update, on each stock of the grid.
FOLDER is the extract of real stocks that `scripts/learn_assessment.py` describes.
"""

import argparse
import os
import sys
from dataclasses import replace
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

from app.methods.biomass.advice import AdviceSettings, plan
from app.methods.mse.evaluation import evaluate
from app.methods.mse.procedures import PAPER, PROCEDURES
from app.science.assessment import draws, sampling
from app.science.assessment.advice import Rule
from app.science.assessment.facts import NO_FACTS, Facts
from app.science.mse import cardume
from benchmarks import assessment_grid as grid
from benchmarks.assessment_record import in_arm
from benchmarks.mse import snapper, timed
from scripts.learn_assessment import as_index, read_stocks

CLOSE, LEAST_SHARE, MOST_SECONDS = 0.1, 0.9, 10
# The data of the grid, and the facts that the assessment is told.
SIMULATED = {
    "Typical": NO_FACTS,
    "Two years late": Facts(start_state="unfished", resilience="medium"),
    "Catches alone": NO_FACTS,
    "Ten years of index": NO_FACTS,
}


def gap(catch, index, lag=0, *, survey=False, facts=NO_FACTS):
    """The stand-in's advice over the real method's, less 1."""
    indices = [as_index(index, survey=survey)] if np.sum(index > 0) > 1 else []
    stock = draws.Stock(1500, catch, indices, float(catch[-3:].mean()), facts)
    posterior = draws.posterior(stock, 1, lambda guide: sampling.sample(guide, seed=1).parameters)
    last = posterior.years[-1]
    future = plan(AdviceSettings(first_tac_year=last + 1 + lag), last, catch.tolist(), 1).future(posterior)
    real = Rule.of(posterior, indices).catch(future)
    (quick,) = cardume.recommended(catch[None], index[None], lag, survey=survey, facts=facts)
    return quick / real - 1 if real else quick


def updates(species, depletion, data, seed):
    """The catches, index and lag of one simulation at each update."""
    met, own = [], PROCEDURES["Cardume"]

    def advise(seen):
        fished = seen.catches.any(axis=0).argmax()
        met.append((seen.catches[:, fished].copy(), seen.index[:, fished].copy(), seen.lag))
        return own.advise(seen)

    grid.simulator(species, depletion, 4, data, seed).paths(replace(own, advise=advise))
    return met


def groups(folder, every):
    """Each group's name and gaps."""
    stocks = [(species, depletion) for species in grid.SEEDS for depletion in grid.DEPLETIONS]
    for row, (data, facts) in enumerate(SIMULATED.items(), 1):
        met = [updates(*stock, data, 100 * row + number) for number, stock in enumerate(stocks)]
        for name, update in (("first", 0), ("last", -1)):
            yield f"{data}, {name} update", [gap(*each[update], facts=facts) for each in met]
    if folder:
        real = read_stocks(folder)
        yield "Real, with an index", [gap(s.catch, s.index, survey=True) for s in in_arm(real, "index")[::every]]
        yield "Real, catches alone", [gap(s.catch, s.index * np.nan) for s in real[::every]]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--every", type=int, default=4)
    options, gaps = parser.parse_args(), []
    print("Records | Count | Within 10% | Median gap | Largest gap")
    for name, found in groups(options.folder, options.every):
        gaps += found
        figures = f"{np.sum(np.abs(found) <= CLOSE)} | {np.median(found):+.1%} | {max(found, key=abs):+.0%}"
        print(name, len(found), figures, sep=" | ", flush=True)
    share = np.mean(np.abs(gaps) <= CLOSE)
    print(f"{share:.0%} of {len(gaps)} are within 10% (at least {LEAST_SHARE:.0%})")
    settings = snapper(250).model_copy(update={"procedures": [*PAPER, "Cardume"], "observation": "generic"})
    seconds, _wall = timed(lambda: evaluate(settings, None, 1), 3)
    print(
        f"250 simulations of 72 + 30 years, with the paper's procedures: {seconds:.1f} CPU-s (at most {MOST_SECONDS})"
    )
    if share < LEAST_SHARE or seconds > MOST_SECONDS:
        sys.exit("A target was missed.")


if __name__ == "__main__":
    main()
