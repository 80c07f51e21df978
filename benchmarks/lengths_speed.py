"""CPU time of `lengths` against a plain NumPy and SciPy build of LBSPR's fit, and the time of the minimum-size slider.

python -m benchmarks.lengths_speed
"""

import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from scipy import optimize, stats

from app import methods
from app.methods import jobs
from app.methods.lengths import setup
from app.platform.settings import Settings
from app.science.lengths import fit
from benchmarks._lengths import Simulated
from tests.support.clients import add_stock, ok
from tests.support.site import Site

YEARS = range(2001, 2021)
# The least that the LBSPR package 0.1.9 took for one year of four data sets, on this class of machine.
LBSPR_SECONDS = 0.08


def plain_fit(edges: Any, counts: Any, linf: float, mk: float) -> Any:
    """One year's SL50, SL95 - SL50 and F/M, by Nelder and Mead from R's simplex and three values of F/M."""
    width = edges[1] - edges[0]
    added = int(edges[0] / width) if edges[0] > width else 0
    edges, counts = np.append(width * np.arange(added), edges), np.append(np.zeros(added), counts)
    middle, tops = edges[:-1] + width / 2, linf * np.linspace(0.8, 1.2, 13)[:, None]
    recruits, observed = stats.norm.pdf(tops, linf, 0.1 * linf), counts / counts.sum()
    left = np.maximum(tops - edges[1:], 0) / np.maximum(tops - edges[:-1], 1e-12)
    scale = stats.beta.pdf(0.5, 5, 0.01) / 0.5**3.01

    def objective(theta: Any) -> float:
        half, spread, effort = np.exp(theta)
        at_edge, at_middle = (1 / (1 + 19 ** (-(each / linf - half) / spread)) for each in (edges[:-1], middle))
        z = mk * (1 + effort * at_edge)
        z[0] += 1e-7 - mk
        numbers = np.hstack([recruits, recruits * np.cumprod(left**z, axis=1)])
        caught = at_middle * -np.diff(numbers).sum(axis=0) / z
        misfit = -np.sum(counts * np.log((caught / caught.sum() + 1e-6) / (observed + 1e-6)))
        return float(misfit * (1 + (scale * half**4 * (1 - half) ** -0.99 if half < 1 else half)))

    tallest, found = middle[counts.argmax()] / linf, []
    for effort in (0.5, 2, 8):
        start = np.log([tallest, 0.2 * tallest, effort])
        simplex = np.vstack([start, start + 0.1 * np.abs(start).max() * np.eye(3)])
        with np.errstate(over="ignore"):
            found.append(
                optimize.minimize(objective, start, method="Nelder-Mead", options={"initial_simplex": simplex})
            )
    return np.exp(min(found, key=lambda each: each.fun).x)


def seconds(work: Callable[[], object], times: int = 5) -> float:
    taken = []
    for _ in range(times):
        started = time.process_time()
        work()
        taken.append(time.process_time() - started)
    return median(taken)


def slider(stock: Simulated) -> float:
    rows = [f"{y},{e},{n}" for y, s in stock.data(YEARS).lengths["lengths"].items() for e, n in s.counts.items()]
    with tempfile.TemporaryDirectory() as folder, closing(Site(Settings(data_dir=Path(folder)))) as site:
        add_stock(site.manager, "fish", ("lengths.csv", "\n".join(["year,length (cm),number", *rows]).encode()))
        run, sizes = site.run("fish", "lengths", stock.settings())["id"], iter(range(30, 60))
        ok(site.manager.get(f"/api/v1/runs/{run}/minimum-size"))
        return seconds(lambda: site.manager.get(f"/runs/{run}/minimum-size?legal_size={next(sizes)}"), 15)


def main() -> int:
    stock, method = Simulated(), methods.get("lengths")
    job = jobs.prepare(method, stock.data(YEARS), stock.settings(), 1)
    given = setup.build(job.data, job.settings)
    classes, biology = given.classes, given.species.biology
    plain: list[Any] = []
    theirs = seconds(lambda: plain.extend(plain_fit(classes.edges, n, stock.linf, stock.mk) for n in classes.counts), 1)
    ours, whole = seconds(lambda: fit.fit(biology, classes.edges, classes.counts)), seconds(lambda: method.run(job))
    apart = np.abs(fit.fit(biology, classes.edges, classes.counts).estimates[:, 2] / np.array(plain)[:, 2] - 1).max()
    moved, years = slider(stock), len(YEARS)
    print(f"Plain NumPy and SciPy, no errors: {1000 * theirs / years:6.1f} CPU-ms a year; F/M within {apart:.3%}")
    print(
        f"The fit with its errors:          {1000 * ours / years:6.1f} CPU-ms a year, {theirs / ours:.0f} times faster"
    )
    ratio = LBSPR_SECONDS * years / whole
    print(f"The whole run, with intervals:    {1000 * whole / years:6.1f} CPU-ms a year, {ratio:.0f} times under LBSPR")
    print(f"A move of the slider:             {1000 * moved:6.1f} CPU-ms, of a target of 300")
    return int(theirs / ours < 10 or moved > 0.3 or apart > 0.001)


if __name__ == "__main__":
    sys.exit(main())
