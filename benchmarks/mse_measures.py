"""What our own advice, ICES's rules and the controls cost to simulate: `python -m benchmarks.mse_measures`."""

import sys
from typing import Any

from app.methods.mse.evaluation import evaluate
from app.methods.mse.measures import Preview
from app.methods.mse.procedures import DEFAULT
from app.methods.mse.rules import Rule
from app.methods.mse.settings import MeasureSettings, MseSettings
from benchmarks.mse import SNAPPER, timed


def _settings(**changes: Any) -> MseSettings:
    return MseSettings.model_validate(SNAPPER | {"simulations": 250, "observation": "generic"} | changes)


def main() -> None:
    """Print each cost beside that of the paper's procedures, and fail if a target is missed."""
    evaluate(_settings(simulations=2, procedures=[*DEFAULT, "rfb"]), None, 1)
    paper, own, rules = _settings(), _settings(procedures=DEFAULT), _settings(procedures=["rb", "rfb", "chr"])
    sized = Rule(name="Size", base="curE", min_size=50, discard_mortality=0.2, closed_months=[1, 2])
    work = {
        "the paper's 11 procedures": lambda: evaluate(paper, None, 1),
        "the same with Cardume": lambda: evaluate(own, None, 1),
        "rb, rfb and chr": lambda: evaluate(rules, None, 1),
        "one control, history included": lambda: Preview.of(paper, None, 1).measure(sized),
        "what equals a 20% cut": lambda: Preview.of(paper, None, 1).compare(MeasureSettings()),
        "the same with its grid": lambda: Preview.of(paper, None, 1).compare(MeasureSettings(), grid=True),
    }
    cpu = [timed(each, 3)[0] for each in work.values()]
    for name, seconds in zip(work, cpu, strict=True):
        print(f"{name}, 250 simulations of 30 years: {seconds:.3f} CPU-s, {seconds / cpu[0]:.1f} times the first")
    if cpu[1] > 10 or cpu[3] > 1:
        sys.exit("A target was missed.")


if __name__ == "__main__":
    main()
