"""Follow the recommended catch for 30 years on a grid of simulated stocks, beside ICES's `rfb` and the true F_MSY.

python -m benchmarks.assessment_loop [--simulations 250] [--others 100] [--told 50]

Each cell is the share of years with spawners above half of S_MSY, then the mean catch over MSY. `--others` is the
number of simulations for the other data, and `--told` for those in which a fact is stated. It fails if typical data
leave a stock under 90%, or the yield under 70%.
"""

import argparse
import os
import sys

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

from app.methods.mse.procedures import PROCEDURES, cardume_procedure
from app.science.assessment.facts import Facts
from benchmarks.assessment_grid import DATA, DEPLETIONS, HELD_OUT, TUNING, simulator

LEAST_SAFETY, LEAST_YIELD = 0.9, 0.7
COMPARED = ("Cardume", "rfb", "FMSYref")
# ICES does not use `rfb` from this growth rate up.
RFB_GROWTH = 0.32
# The data, and a fact that is true of them. Every stock of the grid starts unfished.
TOLD = [
    ("Hyperstable", {"hyperstable": True}),
    ("Creeping", {"gear_improved": True}),
    ("Ten years of index", {"start_state": "unfished"}),
    ("Catches alone", {"start_state": "unfished"}),
]


def scores(species, data, simulations):
    """Safety and yield, by depletion and procedure. NaN where `rfb` does not apply."""
    found = np.full((len(DEPLETIONS), len(COMPARED), 2), np.nan)
    barred = (TUNING | HELD_OUT)[species][2] >= RFB_GROWTH or data == "Catches alone"
    for row, depletion in zip(found, DEPLETIONS, strict=True):
        stock = simulator(species, depletion, simulations, data)
        for own, name in zip(row, COMPARED, strict=True):
            if not (name == "rfb" and barred):
                (trial,) = stock.trials([PROCEDURES[name]])
                own[:] = trial.performance.p50, trial.performance.pmsy
    return found


def told(data, facts, simulations):
    """On the held-out stocks: the mean cell and the worst stock's safety, without the fact and with it."""
    procedures = [PROCEDURES["Cardume"], cardume_procedure(facts=Facts(**facts))["Cardume"]]
    stocks = (simulator(species, depletion, simulations, data) for species in HELD_OUT for depletion in DEPLETIONS)
    found = np.array([[(t.performance.p50, t.performance.pmsy) for t in each.trials(procedures)] for each in stocks])
    return [text for own in found.swapaxes(0, 1) for text in (cell(own.mean(axis=0)), f"{own[:, 0].min():.0%}")]


def cell(pair):
    return "–" if np.isnan(pair[0]) else f"{pair[0]:.0%}, {pair[1]:.0%}"


def summary(name, table):
    """`rfb` is set against our advice on the stocks that it applies to."""
    stocks = table.reshape(-1, len(COMPARED), 2)
    both = stocks[np.isfinite(stocks[:, 1, 0])]
    shared = [*map(cell, both[:, :2].mean(axis=0)), f"{both[:, 1, 0].min():.0%}"] if len(both) else "–––"
    print(name, cell(stocks[:, 0].mean(axis=0)), f"{stocks[:, 0, 0].min():.1%}", *shared, sep=" | ", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--simulations", type=int, default=250)
    parser.add_argument("--others", type=int, default=100)
    parser.add_argument("--told", type=int, default=50)
    options = parser.parse_args()
    typical = {species: scores(species, "Typical", options.simulations) for species in TUNING | HELD_OUT}
    print("Typical data", *(f"{name} from {depletion}" for name in COMPARED for depletion in DEPLETIONS), sep=" | ")
    for species, table in typical.items():
        print(species, *map(cell, table.swapaxes(0, 1).reshape(-1, 2)), sep=" | ")
    print("Data | Cardume | Its worst stock | Cardume where rfb applies | rfb | Its worst stock")
    summary("Typical, tuning stocks", np.array([typical[species] for species in TUNING]))
    held_out = np.array([typical[species] for species in HELD_OUT])
    summary("Typical", held_out)
    for data in list(DATA)[1:] if options.others else ():
        summary(data, np.array([scores(species, data, options.others) for species in HELD_OUT]))
    print("Data | Fact | Unstated | Its worst stock | Stated | Its worst stock")
    for data, facts in TOLD if options.told else ():
        print(data, facts, *told(data, facts, options.told), sep=" | ", flush=True)
    ours = np.array(list(typical.values()))[:, :, 0]
    if ours[..., 0].min() < LEAST_SAFETY or min(ours[..., 1].mean(), held_out[:, :, 0, 1].mean()) < LEAST_YIELD:
        sys.exit("A target was missed.")


if __name__ == "__main__":
    main()
