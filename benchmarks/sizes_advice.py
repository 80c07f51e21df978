"""The recommended catch against the true catch at F_MSY, with and without the sizes, on simulated stocks.

python -m benchmarks.sizes_advice FOLDER [--stocks 48] [--seed 7]

The stocks are those of `benchmarks.integrated_validation`, from a seed on which nothing was set. Each is assessed with
its survey and without. The age-structured fits are short chains, which count up to an R-hat of 1.3, and are kept in
FOLDER. The filter stands in for Stan in the production fit. The scores are those of `benchmarks.assessment_record`.
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np

from app import methods
from app.core.errors import CardumeError
from app.data.observations import Observations
from app.methods import jobs
from app.methods.assessment.setup import build
from app.methods.mse.simulation import simulate
from app.science.assessment import pooling
from app.science.assessment.advice import Rule
from app.science.biomass.advice import advise
from app.science.mse import dynamics
from app.science.posterior import Posterior
from benchmarks.integrated_validation import fitted, operating_model, stock

UNFISHED_BIOMASS = 100_000.0


def true_limit(number: int, seed: int) -> float:
    """The tonnes that F_MSY would take in the year after the record."""
    settings, own_seed = operating_model(number, "correct", seed)
    past = simulate(settings, None, own_seed)[0].histories[0]
    record, fmsy = dynamics.start_record(past.stock, past.numbers, 1), past.references.fmsy[None]
    dynamics.advance(past.stock, past.numbers.copy(), fmsy, False, np.ones_like(fmsy), np.inf, record)
    return UNFISHED_BIOMASS * float(record[0, dynamics.CATCH, 0])


def age_fit(path: Path, data: Observations, told: dict[str, float]) -> Posterior | None:
    """None if it was refused or did not settle."""
    if not path.exists():
        try:
            posterior, settled, _attempts = fitted(data, told, quick=True)
        except CardumeError:
            settled = False
        path.write_bytes(jobs.pack_draws(posterior.to_draws() if settled else {}))
    kept = jobs.unpack_draws(path.read_bytes())
    return Posterior.from_draws(kept) if kept else None


def advised(data: Observations, told: dict[str, float], by_age: Posterior) -> dict[str, list[float]]:
    """Each way's recommended catch, its median catch at F_MSY, and its probability that the stock is overfished."""
    given = {"start_state": "unfished", "natural_mortality": told["m"]}
    setup, found = build(jobs.prepare(methods.get("assessment"), data, given, 1)), {}
    for name, fit in (("without sizes", None), ("with sizes", pooling.AgeFit(by_age))):
        posterior = pooling.posterior(setup.stock, fit, 1)
        future = setup.plan.future(posterior)
        found[name] = Rule.of(posterior, setup.stock.indices, fit).catch(future), future
    future = setup.plan.future(by_age)
    found["integrated alone"] = advise(future, setup.plan).recommended_catch, future
    return {
        name: [catch, np.median(each.catch_at_fmsy), np.mean(each.posterior.b_over_bmsy[:, -1] < 1)]
        for name, (catch, each) in found.items()
    }


def scores(rows: list[dict[str, Any]], way: str) -> list[str]:
    """Counts of stocks, but for the medians and the Brier score."""
    b, f, limit, recent = np.array([[row[name] for name in ("b", "f", "limit", "recent")] for row in rows]).T
    catch, estimate, p = np.array([row[way] for row in rows]).T
    limits, sound = catch / limit, (b >= 1) & (f <= 1)
    return [
        f"{np.median(estimate / limit):.2f}",
        f"{np.median(limits):.2f}",
        f"{np.sum(limits > 1.5)}",
        f"{np.sum(limits < 1 / 3)}",
        f"{np.sum((limits < 1 / 3) & (b >= 0.5))} of {np.sum(b >= 0.5)}",
        f"{np.sum((catch < 0.75 * recent) & sound)} of {sound.sum()}",
        f"{np.mean((p - (b < 1)) ** 2):.2f}",
    ]


def main() -> None:
    """Fit what the folder lacks, and score it all."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--stocks", type=int, default=48)
    parser.add_argument("--seed", type=int, default=7)
    asked = parser.parse_args()
    asked.folder.mkdir(exist_ok=True)
    rows: dict[str, list[dict[str, Any]]] = {"survey": [], "no index": []}
    for number in range(asked.stocks):
        true, whole, told = stock(number, "correct", asked.seed)
        truth = {"b": true.b_over_bmsy[-1], "f": true.f_over_fmsy[-1], "recent": true.catch[-3:].mean()}
        truth["limit"] = true_limit(number, asked.seed)
        for arm, data in zip(rows, (whole, whole.model_copy(update={"index": {}})), strict=True):
            if by_age := age_fit(asked.folder / f"{asked.seed}-{number}-{arm}.npz", data, told):
                rows[arm].append(truth | advised(data, told, by_age))
    titles = ("Catch/limit", "Over 1.5", "Under a third", "The same, if B/B_MSY ≥ 0.5", "Sound stocks cut", "Brier")
    print("Data", "Stocks", "Advice", "Estimated/true limit", *titles, sep=" | ")
    for arm, own in rows.items():
        for way in ("without sizes", "with sizes", "integrated alone"):
            print(arm, len(own), way, *scores(own, way), sep=" | ")


if __name__ == "__main__":
    main()
