"""A million trips of 2,000 vessels, and the same models in statsmodels at a size that it can hold.

    pip install statsmodels
    python -m benchmarks.cpue_speed

Each fit runs in a process of its own, on one thread. Cardume's time has everything that a run does: unpacking the
records, proposing the terms, the steps, the influences and, with zeros, both delta models. That of statsmodels has
only the fits, from a design matrix that is built beforehand.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from multiprocessing import get_context
from typing import Any

import numpy as np

from app.data import records
from app.data.observations import Observations
from app.methods.cpue.settings import CpueSettings, Model
from app.methods.cpue.standardise import standardise
from app.science.results import Array

LARGE, SMALL = (1_000_000, 2000), (20_000, 200)
LEVELS = {"year": 25, "month": 12, "area": 30, "gear": 4}
MOST_SECONDS, MOST_MEGABYTES, LEAST_RATIO = 10, 1000, 10


def logbook(trips: int, vessels: int) -> tuple[dict[str, Any], Array]:
    """Each factor's codes, and a catch that is 0 in about a quarter of the trips. Vessels come and go."""
    rng = np.random.default_rng(1)
    codes = {name: rng.integers(0, size, trips) for name, size in LEVELS.items()}
    codes["year"].sort()
    codes["vessel"] = (codes["year"] * vessels // 50 + rng.integers(0, vessels // 2, trips)) % vessels
    eta = sum(rng.normal(0, 0.3, each.max() + 1)[each] for each in codes.values())
    caught = rng.random(trips) < 1 / (1 + np.exp(-1.1 - eta / 2))
    return codes, (caught * np.exp(eta) * rng.lognormal(0, 0.8, trips)).round(4)


def ours(size: tuple[int, int], model: Model) -> tuple[float, Array]:
    """CPU seconds, and the lognormal model's index."""
    codes, catch = logbook(*size)
    columns: dict[str, records.Values] = {"catch": catch, "effort": np.ones(len(catch)), "month": codes["month"] + 1.0}
    for name in ("vessel", "area", "gear"):
        columns[name] = records.Factor(codes[name], [str(n) for n in range(codes[name].max() + 1)])
    packed = records.by_year(2000 + codes["year"], columns, {}, {"vessel": "vessel", "area": "area", "gear": "gear"})
    del codes, columns
    start = time.process_time()
    result = standardise(Observations(records={"trips": packed}), CpueSettings(model=model))
    assert len(result.terms) == 4
    return time.process_time() - start, np.array(list(result.steps[-1].index.values()))


def theirs(size: tuple[int, int], model: Model) -> tuple[float, Array]:
    """The same, from statsmodels."""
    sm = import_module("statsmodels.api")
    codes, catch = logbook(*size)
    dummies = [each[:, None] == np.unique(each)[name != "year" :] for name, each in codes.items()]
    x, positive = np.hstack(dummies, dtype=float), catch > 0
    start = time.process_time()
    years = sm.OLS(np.log(catch[positive]), x[positive]).fit().params[: LEVELS["year"]]
    if model != "lognormal":
        sm.GLM(positive * 1.0, x, family=sm.families.Binomial()).fit()
    return time.process_time() - start, np.exp(years - years.mean())


def _measured(fit: Callable[..., tuple[float, Array]], *arguments: object) -> tuple[float, Array, float]:
    return *fit(*arguments), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main() -> int:
    """Print the table. The status is 1 if a target is missed."""
    met = True
    print("| Trips, vessels | Model | Cardume | Peak memory | statsmodels | Ratio | Largest difference |")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for size in (LARGE, SMALL):
            for model in ("lognormal", "delta_lognormal"):
                seconds, index, megabytes = pool.submit(_measured, ours, size, model).result()
                row = f"| {size[0]:,}, {size[1]:,} | {model} | {seconds:.2f} s | {megabytes:.0f} MB |"
                met &= seconds < MOST_SECONDS and megabytes < MOST_MEGABYTES
                if size == SMALL:
                    slower, other, _megabytes = pool.submit(_measured, theirs, size, model).result()
                    row += f" {slower:.2f} s | {slower / seconds:.0f} | {np.abs(index / other - 1).max():.0e} |"
                    met &= slower > LEAST_RATIO * seconds and np.allclose(index, other, rtol=1e-6)
                print(row)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
