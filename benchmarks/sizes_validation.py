"""How much model error the age-structured fits need, from the file that `benchmarks.integrated_validation` wrote.

python -m benchmarks.sizes_validation results.jsonl

Each fit stands as the lognormal with its median and interval. The share of the production fit is left out.
"""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np

from app.science.assessment import pooling

SCALES = (0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5)
USED = {"b_over_bmsy": pooling.STATUS_SD, "msy": pooling.MSY_SD}
BIAS = {"b_over_bmsy": pooling.STATUS_BIAS, "msy": pooling.MSY_BIAS}


def scored(rows: list[dict[str, Any]], name: str, scale: float, bias: float = 0) -> tuple[float, float]:
    """The share of 95% intervals that hold the truth, and the mean log density there."""
    median, lower, upper, true = np.log([[*row[name], row["true"][name]] for row in rows]).T
    rng, sd = np.random.default_rng(1), (upper - lower) / 3.92
    errors = scale * rng.standard_t(pooling.FREEDOM, (4000, 1)) - bias
    low, high = np.quantile(median + errors + sd * rng.standard_normal((4000, 1)), (0.025, 0.975), axis=0)
    density = np.mean(np.exp(-(((true - median - errors) / sd) ** 2) / 2) / sd, axis=0)
    return float(np.mean((low <= true) & (true <= high))), float(np.mean(np.log(density + 1e-300)))


def main(path: Path) -> None:
    rows = [json.loads(line) for line in path.read_text().splitlines()]
    rows = [row for row in rows if row["method"] != "production" and row["converged"]]
    for arm in dict.fromkeys(row["arm"] for row in rows):
        own = [row for row in rows if row["arm"] == arm]
        for name, used in USED.items():
            best = max(SCALES, key=lambda scale, own=own, name=name: scored(own, name, scale, BIAS[name])[1])
            held = f"{scored(own, name, 0)[0]:.0%} alone, {scored(own, name, used, BIAS[name])[0]:.0%} with {used}"
            print(f"{arm:<11}{len(own):4} fits  {name:<12} held {held}; the likeliest scale is {best}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
