"""How long `integrated` takes on stocks with published assessments, and how its time grows with the years.

    python -m benchmarks.integrated_speed FOLDER [STOCK ...]

FOLDER has NAME-catch.csv and NAME-lengths.csv for each stock below. Without it, only the growth of time is measured.
"""

import os
import sys
import time
from pathlib import Path

# Idle BLAS threads spin, and would be counted as work.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

from app import methods
from app.core.resources import EXAMPLES
from app.intake import File, read
from app.methods import jobs
from app.science.integrated import coordinates
from app.science.integrated.model import RECRUITMENT_SD, STEEPNESS, Composition, Model, Prior

NAMES = ("linf", "k", "t0", "l50", "l95", "m", "steepness", "weight_a", "weight_b", "fecundity_b", "max_age")
COPPER = dict(zip(NAMES, (48.43, 0.206, -0.58, 34.83, 39.74, 0.108, 0.72, 9.56e-6, 3.19, 3.679, 50), strict=True))
SIMPLE = dict(zip(NAMES, (72.94, 0.1473, -2.39, 55, 66.8, 0.1, 0.614, 2.44e-6, 3.347, 3.347, 40), strict=True))
QUILLBACK = dict(zip(NAMES, (43.04, 0.199, -0.067, 29.23, 32.91, 0.057, 0.72, 1.963e-5, 3.016, 3.702, 60), strict=True))
SQUARESPOT = dict(zip(NAMES, (26.74, 0.124, -2.85, 14, 17.1, 0.133, 0.72, 1.08e-5, 3.09, 3.548, 40), strict=True))
# The settings, and the most CPU seconds for a converged answer.
STOCKS = {
    "brazil-lobster": ({"preset": "brazil_lobster"}, 30),
    "simple": (SIMPLE, 30),
    "quillback-california": (QUILLBACK, 60),
    "copper-washington": (COPPER | {"recruitment_sd": 0}, 60),
    "copper-oregon": (COPPER, 60),
    "copper-north-california": (COPPER, 60),
    "squarespot": (SQUARESPOT, 60),
}
PROVISIONAL_SECONDS = 5
METHOD = methods.get("integrated")


def timed(data, settings):
    started = sum(os.times()[:4])
    result = METHOD.run(jobs.prepare(METHOD, data, settings, 1)).result
    return result, sum(os.times()[:4]) - started


def stock(folder, name):
    """Whether it met its targets."""
    settings, most = STOCKS[name]
    sizes = EXAMPLES / "lobster-export-classes.csv" if "preset" in settings else folder / f"{name}-lengths.csv"
    data = read([File.at(folder / f"{name}-catch.csv"), File.at(sizes)]).data
    (first, quick), (full, slow) = timed(data, settings | {"provisional": True}), timed(data, settings)
    depletion, msy = full.estimates.depletion, full.estimates.msy
    print(
        f"{name}: provisional {first.estimates.depletion.median:.2f} in {quick:.1f} CPU-s; "
        f"{'converged' if full.diagnostics.converged else 'FAILED'} at attempt {full.attempts} in {slow:.1f} CPU-s; "
        f"depletion {depletion.median:.3f} ({depletion.lower:.2f}-{depletion.upper:.2f}), "
        f"MSY {msy.median:.4g} ({msy.lower:.3g}-{msy.upper:.3g}), B/B_MSY {full.estimates.b_over_bmsy.median:.2f}; "
        + ", ".join(f"{each.code} {each.depletion:.2f}" for each in full.alternatives),
        flush=True,
    )
    return full.diagnostics.converged and slow <= most and quick <= PROVISIONAL_SECONDS


def gradient_seconds(years):
    """With lengths in the last third of the years."""
    biology = {name: Prior.fixed(value) for name, value in (COPPER | {"cv": 0.1, "start_f": 0}).items()}
    biology |= {"steepness": STEEPNESS, "recruitment_sd": RECRUITMENT_SD}
    sampled = np.arange(years - years // 3, years)
    lengths = Composition(
        "length", np.arange(20.0, 57, 2), sampled, np.full((len(sampled), 18), 1 / 18), 200.0 + sampled
    )
    model = Model(np.ones(years), biology, [lengths])
    density, point, started = coordinates.density(model), np.eye(model.size)[0], time.process_time()
    for _ in range(2000):
        density(point)
    return (time.process_time() - started) / 2000


def main():
    METHOD.warm_up()
    seconds = {years: gradient_seconds(years) for years in (30, 60, 120, 240)}
    print("a gradient: " + ", ".join(f"{1e6 * each:.0f} µs for {years} years" for years, each in seconds.items()))
    met = [stock(Path(sys.argv[1]), name) for name in sys.argv[2:] or STOCKS] if sys.argv[1:] else []
    if not all(met) or seconds[240] > 8 * seconds[30]:
        sys.exit("A target was missed.")


if __name__ == "__main__":
    main()
