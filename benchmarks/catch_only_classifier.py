"""Train the classifier behind the default depletion ranges, and print its cross-validated accuracy.

    python -m benchmarks.catch_only_classifier FOLDER [--write]

The labels are the depletions that the authors of CMSY++ estimated with an abundance index (`bsm_*`).
"""

import argparse
import json
from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import expit, logit

from app.science.catch_only.classifier import COEFFICIENTS, probability
from app.science.catch_only.shape import HIGH_CATCH, MOMENTS, Moment, Shape
from app.science.results import Array
from benchmarks._cmsy import Reference, load

# Fixed beforehand, so that the cross-validation has nothing to flatter.
RIDGE = 3.0
FOLDS, REPEATS = 10, 10
# A regression is used only where it beats guessing the commoner class by this much.
MARGIN = 0.02


def train(rows: list[dict[str, float]], labels: Array) -> dict[str, Any]:
    """Ridge logistic regression on standardised features, by Newton's method."""
    x = np.array([list(row.values()) for row in rows])
    mean, sd = x.mean(axis=0), x.std(axis=0)
    design = np.column_stack([np.ones(len(x)), (x - mean) / sd])
    penalty = np.diag([0.0] + [RIDGE] * x.shape[1])
    beta = np.zeros(design.shape[1])
    for _step in range(15):
        p = expit(design @ beta)
        beta += np.linalg.solve(design.T * (p * (1 - p)) @ design + penalty, design.T @ (labels - p) - penalty @ beta)
    slopes = beta[1:] / sd
    terms = {
        name: {"coefficient": round(slope, 6), "min": round(column.min(), 6), "max": round(column.max(), 6)}
        for name, slope, column in zip(rows[0], slopes, x.T, strict=True)
    }
    return {"intercept": round(beta[0] - slopes @ mean, 6), "terms": terms}


def cross_validate(rows: list[dict[str, float]], labels: Array) -> Array:
    """Each stock's predicted class when it was held out, for each repeat."""
    rng = np.random.default_rng(1)
    predicted = np.zeros((REPEATS, len(rows)))
    for repeat in range(REPEATS):
        for held in np.array_split(rng.permutation(len(rows)), FOLDS):
            kept = np.setdiff1d(np.arange(len(rows)), held)
            model = train([rows[i] for i in kept], labels[kept])
            predicted[repeat, held] = [probability(model, rows[i]) > 0.5 for i in held]
    return predicted


def examples(stocks: list[Reference], moment: Moment) -> tuple[list[dict[str, float]], Array]:
    """Features and labels of the stocks whose default range depends on the class."""
    rows, labels = [], []
    for stock in stocks:
        shape = Shape(stock.history.tonnes)
        intermediate = stock.history.years.index(int(stock.row["intermediate_year"]))
        if shape.ratio(moment, intermediate) < HIGH_CATCH:
            rows.append(shape.features(moment, intermediate))
            labels.append(float(stock.row[f"bsm_{moment}_depletion"]) > 0.5)
    return rows, np.array(labels, dtype=float)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds stocks.csv and catches.csv")
    parser.add_argument("--write", action="store_true", help="replace the coefficients that Cardume uses")
    arguments = parser.parse_args()
    stocks = load(arguments.folder)
    models = {}
    for moment in MOMENTS:
        rows, labels = examples(stocks, moment)
        predicted = cross_validate(rows, labels)
        accuracy, majority = np.mean(predicted == labels), max(labels.mean(), 1 - labels.mean())
        useful = accuracy > majority + MARGIN
        print(
            f"{moment:12}  {len(rows)} stocks, {labels.sum():.0f} over half;  regression {accuracy:.1%},"
            f"  majority {majority:.1%};  using the {'regression' if useful else 'majority'}"
        )
        constant = {"intercept": round(logit(labels.mean()), 6), "terms": {}}
        models[moment] = train(rows, labels) if useful else constant
    if arguments.write:
        COEFFICIENTS.write_text(json.dumps(models, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
