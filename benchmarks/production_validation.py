"""Do the intervals of `production` cover the truth? Simulates stocks from the priors and fits them untouched.

python -m benchmarks.production_validation [--stocks 200] [--no-process-error]
"""

import argparse
import sys
import time
from collections import Counter

import numpy as np
from scipy.stats import binom

from app.science.production.fit import fit
from app.science.production.settings import CURVES, ProductionSettings
from app.science.production.setup import build
from app.science.production.simulate import HISTORIES, simulate

QUANTITIES = {"msy": "MSY", "b_over_bmsy": "B/B_MSY", "f_over_fmsy": "F/F_MSY"}


def stock(number, seed, process_error=True):
    """One simulated stock of 15 to 60 years with 1 to 3 indices: its model, and the truth."""
    rng = np.random.default_rng([seed, number])
    settings = ProductionSettings(curve=list(CURVES)[number % len(CURVES)], process_error=process_error)
    history = list(HISTORIES)[number % len(HISTORIES)]
    made = simulate(rng, settings, years=int(rng.integers(15, 61)), history=history, indices=int(rng.integers(1, 4)))
    return build(made.data, settings)[0], made.truth


def last(posterior, name):
    draws = getattr(posterior, name)
    return draws if draws.ndim == 1 else draws[:, -1]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--stocks", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--no-process-error", action="store_true")
    options = parser.parse_args()

    ranks, attempts, seconds = [], Counter(), []
    for number in range(options.stocks):
        model, truth = stock(number, options.seed, not options.no_process_error)
        started = time.process_time()
        fitted = fit(model, seed=number)
        seconds.append(time.process_time() - started)
        found = fitted.attempt.convergence
        attempts[fitted.attempt.number if found.converged else "never"] += 1
        # Fits that did not converge count too: leaving them out could only flatter the coverage.
        ranks.append([float(np.mean(last(fitted.posterior, name) < last(truth, name))) for name in QUANTITIES])
        print(
            f"stock {number}: attempt {fitted.attempt.number}, {seconds[-1]:.1f} CPU-s, ranks {ranks[-1]}, {found}",
            file=sys.stderr,
        )

    converged = 1 - attempts["never"] / options.stocks
    print(f"Converged: {converged:.1%} of {options.stocks} (target 98%). By attempt: {dict(attempts)}")
    print(f"CPU-seconds per fit: median {np.median(seconds):.1f}, most {max(seconds):.1f}")
    passed = converged >= 0.98
    for level in (0.5, 0.95):
        # Six shares are judged, so each gets a 99% binomial range.
        low, high = np.array(binom.interval(0.99, options.stocks, level)) / options.stocks
        covered = np.mean(np.abs(np.array(ranks) - 0.5) <= level / 2, axis=0)
        shares = ", ".join(f"{label} {share:.1%}" for label, share in zip(QUANTITIES.values(), covered, strict=True))
        print(f"{level:.0%} intervals cover: {shares} (binomial range {low:.1%} to {high:.1%})")
        passed &= bool(np.all((low <= covered) & (covered <= high)))
    print("Passed" if passed else "FAILED")
    return int(not passed)


if __name__ == "__main__":
    sys.exit(main())
