"""The whole study of Feltrim and Dias (2025): `python -m benchmarks.mse_study [CATCHES.csv]`.

Alone, it times four scenarios of the simulated snapper through the command line. Given the catches of the paper's
scenario CA1, it compares CA1 and CA2 with the paper's Table 6.
"""

import json
import resource
import subprocess
import sys
import time
from typing import Any

from scipy.stats import spearmanr

from app.core.resources import EXAMPLES
from app.methods.mse.procedures import PAPER

PRIORS = {"r": [0.1, 0.4], "start_depletion": [0.75, 1.0]}
MSE = {
    "life_history": {"m": 0.181, "linf": 100.31, "k": 0.1014, "t0": -1.28, "l50": 40.81, "max_age": 33}
    | {"weight_a": 1.57e-5, "weight_b": 2.87},
    "fleet": {"lc50": 31, "lc95": 41},
    "procedures": PAPER,
}
# Table 6: TAC in tonnes, PNOF and PMSY, in CA1 and then CA2.
TABLE_6 = {
    "MCD5010": ((2680, 1.00, 0.80), (3142, 1.00, 0.81)),
    "MCD": ((3570, 1.00, 0.82), (3832, 1.00, 0.82)),
    "DCAC5010": ((2993, 0.98, 0.88), (3344, 0.98, 0.88)),
    "CC4": ((3139, 0.97, 0.70), (4084, 0.98, 0.70)),
    "DBSRA5010": ((2532, 0.82, 0.95), (2892, 0.81, 0.97)),
    "DCAC": ((4343, 0.71, 0.97), (4498, 0.79, 0.96)),
    "DBSRA": ((3388, 0.59, 1.00), (3670, 0.57, 1.00)),
    "curE": ((0, 0.56, 0.96), (0, 0.63, 0.96)),
    "CurC": ((5116, 0.55, 0.85), (6624, 0.59, 0.87)),
    "CC1": ((4487, 0.52, 0.93), (5817, 0.59, 0.94)),
    "AvC": ((5755, 0.38, 0.99), (5965, 0.56, 0.99)),
}


def study(files: list[str], scenarios: dict[str, Any]) -> Any:
    """The result of `cardume run mse-study`."""
    settings = json.dumps({"settings": PRIORS, "scenarios": scenarios, "mse": MSE})
    command = [sys.executable, "-m", "app", "run", "mse-study", *files, "--json", "--settings", settings]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def compare(path: str) -> None:
    """Print our figures beside the paper's."""
    result = study([path], {"CA1": [{}], "CA2": [{}, {"first_year": 2016, "multiplier": 1.3}]})
    for column, (label, found) in enumerate(result["scenarios"].items()):
        sizes = [found["performance"], (found["resized"] or found)["performance"]]
        print(f"\n{label}: simulated catches are {found['history']['catch_ratio']['median']:.2f} times the real ones")
        print("procedure   TAC: paper, ours   PNOF: paper, sized to k, resized   PMSY: likewise")
        for name, columns in TABLE_6.items():
            tac, pnof, pmsy = columns[column]
            ours = found["tac"].get(name, {"median": 0})["median"]
            shares = [pnof, *(each[name]["pnof"] for each in sizes), pmsy, *(each[name]["pmsy"] for each in sizes)]
            print(f"{name:10}{tac:8}{ours:8.0f}", *(f"{share:7.2f}" for share in shares))
        paper = [columns[column][1] for columns in TABLE_6.values()]
        ranks = [spearmanr(paper, [each[name]["pnof"] for name in TABLE_6]).statistic for each in sizes]
        print("rank correlation of PNOF: {:.2f} sized to k, {:.2f} resized".format(*ranks))
    print("\n" + " ".join(result["verdict"]["sentences"]))


def time_four_scenarios() -> None:
    """Print the time, and fail if it is over 30 s."""
    official, rival = {"source": "Simulated official catch"}, {"source": "Simulated rival catch"}
    more, spliced = official | {"first_year": 2016, "multiplier": 1.3}, [rival, official | {"first_year": 2011}]
    scenarios = {"A1": [official], "A2": [official, more], "B1": spliced, "B2": [*spliced, more]}
    started = time.perf_counter()
    result = study([str(path) for path in sorted(EXAMPLES.glob("snapper-simulated*.csv"))], scenarios)
    wall, used = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN)
    print(f"{len(result['scenarios'])} scenarios: {used.ru_utime + used.ru_stime:.1f} CPU-s, {wall:.1f} s")
    if wall > 30 or result["failures"]:
        sys.exit("The target was missed.")


if __name__ == "__main__":
    compare(sys.argv[1]) if sys.argv[1:] else time_four_scenarios()
