"""`integrated` against the truth, on stocks that the MSE's operating model simulates, and beside `production`.

    python -m benchmarks.integrated_validation fits.jsonl --stocks 100 --arms correct
    python -m benchmarks.integrated_validation fits.jsonl --stocks 24 --arms wrong_m dome --methods provisional

Each fit is added to the file as it ends, and is not made again. The operating model shares no code with the fitted
one: it has continuous fishing, another curve of selectivity, and autocorrelated recruitment. The life history that
the fit is given is wrong by as much as its default priors allow for.
"""

import argparse
import json
import time
from pathlib import Path
from typing import Any

import numpy as np

from app import methods
from app.core.errors import CardumeError
from app.core.validation import parse
from app.data.observations import Observations
from app.methods import jobs
from app.methods.integrated.biology import DOUBT
from app.methods.integrated.checks import ROUGH_RHAT
from app.methods.integrated.setup import build
from app.methods.mse.settings import MseSettings
from app.methods.mse.simulated import SimulatedStock, simulated_stocks
from app.science.integrated import draws, sampling
from app.science.integrated.population import simulate
from app.science.posterior import Posterior

ARMS = ("correct", "wrong_m", "dome", "size_limit")
# M, L∞, k and the length at maturity, from a long-lived animal to a short-lived one.
SPECIES = ((0.1, 50, 0.13, 30), (0.2, 90, 0.15, 45), (0.3, 40, 0.25, 20), (0.5, 30, 0.4, 17))
# Effort that rises throughout, rises and holds, or rises and falls.
EFFORTS = ([(1, 0.02), (40, 1)], [(1, 0.02), (20, 1), (40, 1)], [(1, 0.02), (25, 1), (40, 0.5)])
WRONG_M = 1.5
LIMIT_YEARS = 5
QUANTITIES = ("depletion", "msy", "b_over_bmsy")


def operating_model(number: int, arm: str, seed: int) -> tuple[MseSettings, int]:
    """The settings and the seed whose first simulation is the stock."""
    m, linf, k, l50 = SPECIES[number % len(SPECIES)]
    fleet = {"l5": [0.6 * l50, 0.8 * l50], "full_selection": [l50, 1.2 * l50], "max_f": 2}
    settings = {
        "life_history": {"m": m, "linf": linf, "k": k, "l50": l50, "t0": -0.5, "length_cv": [0.08, 0.12]},
        "recruitment": {"steepness": [0.55, 0.9], "sigma": [0.3, 0.7], "autocorrelation": [0, 0.3]},
        "fleet": fleet | {"effort": EFFORTS[number % len(EFFORTS)], "selectivity_at_linf": 0.4 if arm == "dome" else 1},
        "observation": {"catch_error": 0.05, "index_error": 0.25, "length_sample": 200},
        "depletion": [0.08, 0.7],
        "historical_years": 40,
        "index_history": 20,
        "length_history": 15,
        "simulations": 2,
    }
    return parse(MseSettings, settings), 1000 * seed + number


def stock(number: int, arm: str, seed: int) -> tuple[SimulatedStock, Observations, dict[str, float]]:
    """The truth, the data, and the life history as the literature would have it."""
    true, rng = simulated_stocks(*operating_model(number, arm, seed))[0], np.random.default_rng([seed, number])
    told = {name: true.traits[name] for name in ("m", "linf", "k", "t0", "l50", "l95", "weight_a", "weight_b")}
    told |= {name: told[name] * float(np.exp(rng.normal(0, least))) for name, (least, _most) in DOUBT.items()}
    # The operating model's animals are caught at the length of their whole age, and the fitted one's half a year on.
    told["t0"] += 0.5
    told["m"] *= WRONG_M if arm == "wrong_m" else 1
    limit = 1.1 * SPECIES[number % len(SPECIES)][-1]
    return true, _with_size_limit(true.data, limit) if arm == "size_limit" else true.data, told


def _with_size_limit(data: Observations, limit: float) -> Observations:
    """In the last years, small animals are thrown back dead and so are never measured."""
    ((name, samples),) = data.lengths.items()
    changed = dict(samples)
    for year in sorted(samples)[-LIMIT_YEARS:]:
        counts = {edge: n / (1 + 19 ** ((limit - edge) / (0.1 * limit))) for edge, n in samples[year].counts.items()}
        changed[year] = samples[year].model_copy(update={"counts": counts})
    return data.model_copy(update={"lengths": {name: changed}})


def _quantiles(posterior: Posterior) -> dict[str, list[float]]:
    last = (posterior.depletion[:, -1], posterior.msy, posterior.b_over_bmsy[:, -1])
    return {name: np.quantile(x, (0.5, 0.025, 0.975)).tolist() for name, x in zip(QUANTITIES, last, strict=True)}


def fitted(data: Observations, told: dict[str, float], *, quick: bool) -> tuple[Posterior, bool, int]:
    """The method's own fit, without its projections and alternatives; whether it converged; and its attempts."""
    setup = build(jobs.prepare(methods.get("integrated"), data, {"life_history": told, "start_state": "unfished"}, 1))
    begun = sampling.start(setup.model)
    fit = sampling.provisional(begun, 1)
    fit = fit if quick else sampling.converged(begun, fit.normals, 1)
    settled = fit.convergence.rhat_max < ROUGH_RHAT if quick else fit.convergence.converged
    return draws.posterior(begun.model, simulate(begun.model, fit.normals), setup.years[0]), settled, fit.attempts


def integrated(data: Observations, told: dict[str, float], *, quick: bool = False) -> dict[str, Any]:
    """Its last year's quantiles."""
    posterior, settled, attempts = fitted(data, told, quick=quick)
    return {"converged": settled, "attempts": attempts, **_quantiles(posterior)}


def provisional(data: Observations, told: dict[str, float]) -> dict[str, Any]:
    """The short chains alone, which are enough to show a bias. They count as converged up to an R-hat of 1.3."""
    return integrated(data, told, quick=True)


def production(data: Observations, told: dict[str, float]) -> dict[str, Any]:
    """With the same start, and the resilience that the stated M implies."""
    from app.methods.assessment.groups import resilience_by_mortality

    method, settings = (
        methods.get("production"),
        {"start_state": "unfished", "resilience": resilience_by_mortality(told["m"])},
    )
    outcome = method.run(jobs.prepare(method, data, settings, 1))
    return {"converged": outcome.result.diagnostics.converged, **_quantiles(Posterior.from_draws(outcome.draws))}


METHODS = {"integrated": integrated, "provisional": provisional, "production": production}


def summary(rows: list[dict[str, Any]]) -> str:
    """Coverage and errors are of the fits that converged."""
    good = [row for row in rows if row["converged"]]
    seconds = [row["seconds"] for row in rows]
    first = sum(row.get("attempts") == 1 for row in good)
    lines = [
        f"{rows[0]['method']}, {rows[0]['arm']}: {len(good)} of {len(rows)} converged"
        + (f" ({first} at the first attempt)" if first else "")
        + f"; median {np.median(seconds):.1f} CPU-s, most {max(seconds):.0f}"
    ]
    for name in QUANTITIES if good else ():
        median, lower, upper, true = np.array([[*row[name], row["true"][name]] for row in good]).T
        errors = np.log(median / true)
        lines.append(
            f"  {name}: covered {np.mean((lower <= true) & (true <= upper)):.0%}; ln(estimate/truth) has mean "
            f"{errors.mean():+.2f}, SD {errors.std():.2f}, RMS {np.sqrt(np.mean(errors**2)):.2f}"
        )
    right = sum((row["b_over_bmsy"][0] < 1) == (row["true"]["b_over_bmsy"] < 1) for row in good)
    return "\n".join([*lines, f"  on the right side of B_MSY: {right} of {len(good)}"])


def main() -> None:
    """Fit what the file lacks, and summarise all that it holds."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--first", type=int, default=0, help="the first stock, to share the work between processes")
    parser.add_argument("--stocks", type=int, default=100)
    parser.add_argument("--arms", nargs="*", choices=ARMS, default=["correct"])
    parser.add_argument("--methods", nargs="*", choices=METHODS, default=["integrated", "production"])
    parser.add_argument("--seed", type=int, default=1)
    asked = parser.parse_args()
    rows = [json.loads(line) for line in asked.file.read_text().splitlines()] if asked.file.exists() else []
    done = {(row["number"], row["arm"], row["method"]) for row in rows}
    for key in (
        (n, arm, name) for n in range(asked.first, asked.stocks) for arm in asked.arms for name in asked.methods
    ):
        number, arm, name = key
        if key in done or (name == "production" and arm != "correct"):
            continue
        true, data, told = stock(number, arm, asked.seed)
        started = time.process_time()
        try:
            row = METHODS[name](data, told)
        except CardumeError as error:
            row = {"converged": False, "error": str(error)}
        row |= {"number": number, "arm": arm, "method": name, "seconds": time.process_time() - started}
        row["true"] = {"depletion": true.depletion[-1], "msy": true.msy, "b_over_bmsy": true.b_over_bmsy[-1]}
        rows.append(row)
        with asked.file.open("a") as file:
            print(json.dumps(row), file=file)
    for group in sorted({(row["method"], row["arm"]) for row in rows}):
        print(summary([row for row in rows if (row["method"], row["arm"]) == group]))


if __name__ == "__main__":
    main()
