"""How often the intervals of `lengths` hold the true SPR of simulated stocks whose life history is known with error.

python -m benchmarks.lengths_validation
"""

from dataclasses import replace
from typing import Any

import numpy as np

from app import methods
from app.methods import jobs
from app.methods.lengths.settings import USUAL_DOUBT
from benchmarks._lengths import Simulated

STOCKS = 150
CASES: dict[str, dict[str, Any]] = {
    "As assumed": {},
    "Recruitment varies (SD 0.6)": {"recruitment_sd": 0.6},
    "The gear takes 40% of the largest": {"largest_taken": 0.4},
}


def main() -> None:
    method = methods.get("lengths")
    print(f"{'':<36}Interval holds  Fit ± 1.96 SE holds  Median ln(SPR/true)  SD    Called  Called wrongly")
    for title, case in CASES.items():
        rng, rows = np.random.default_rng(1), []
        for seed in range(STOCKS):
            told = Simulated(mk=rng.uniform(1, 2.2), sl50=rng.uniform(24, 44), f_over_m=rng.uniform(0.2, 2.5), **case)
            wrong = {name: getattr(told, name) * rng.lognormal(0, sd) for name, sd in vars(USUAL_DOUBT).items()}
            real = replace(told, **wrong)
            result = method.run(jobs.prepare(method, real.data(range(1), seed), told.settings(), 1)).result
            status, fit, spr = result.status, result.by_year[0].fit, real.spr()
            narrow = fit.se is not None and abs(fit.spr - spr) < 1.96 * fit.se.spr
            called, held = status.colour != "uncertain", status.spr.lower <= spr <= status.spr.upper
            mistaken = called and (status.colour == "green") != (spr >= status.target)
            rows.append([held, narrow, np.log(status.spr.median / spr), called, mistaken])
        held, narrow, errors, called, mistaken = np.array(rows).T
        shares = f"{held.mean():14.0%}{narrow.mean():21.0%}{np.median(errors):21.2f}{errors.std():6.2f}"
        print(f"{title:<36}{shares}{called.mean():8.0%}{mistaken.mean():16.0%}")


if __name__ == "__main__":
    main()
