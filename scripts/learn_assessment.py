"""Learn the correction of `assessment` from stocks that have a full assessment, and write `correction.json`.

python -m scripts.learn_assessment FOLDER [--cache FILE]

FOLDER holds an extract of the RAM Legacy Stock Assessment Database (Ricard et al. 2012), which is not part of Cardume:
`stocks.csv` (stock, species, msy_t) and `series.csv` (stock, year, catch_t, simulated_index, real_index, b_over_bmsy,
f_over_fmsy). Each stock is also cut to shorter records and given poorer indices, since users' stocks have those.
"""

import argparse
import csv
import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from app.science.assessment import correction
from app.science.assessment.approximation import approximate
from app.science.assessment.correction import LEVELS, Correction, Corrections, Linear
from app.science.assessment.facts import Facts, StartState
from app.science.assessment.model import Index, Model
from app.science.results import Array

SOURCE = "Learned from {stocks} stocks of the RAM Legacy Stock Assessment Database (Ricard et al. 2012)."
VARIANTS = 20
# Ridge penalties on standardised regressors, per case. A fact is present in few cases, and is penalised less.
PENALTY, FACT_PENALTY, SCALE_PENALTY = 0.15, 0.02, 1.0
FACTS = ("unfished", "lightly_fished", "heavily_fished", "effort_reduced", "effort_kept", "effort_by_fall")
# Errors beyond this count in proportion, not squared (Huber's loss): a few stocks are off by a factor of 20.
HUBER = 0.4
# People know a stock's past only roughly, so a fact is read from the full assessment with this log error.
FACT_ERROR = 0.35


@dataclass(frozen=True)
class Stock:
    """By year, with NaN where a value is missing."""

    name: str
    species: str
    msy: float
    years: Array
    catch: Array
    index: Array
    real_index: Array
    b: Array
    f: Array


@dataclass(frozen=True)
class Case:
    """The regressors of one record, with the true x and log limit over the largest catch (NaN if F is unknown)."""

    species: str
    with_index: bool
    regressors: dict[str, float]
    truth: tuple[float, float]


def read_stocks(folder: Path) -> list[Stock]:
    """The extract."""
    rows = defaultdict(list)
    for row in csv.DictReader((folder / "series.csv").read_text(encoding="utf-8").splitlines()):
        rows[row["stock"]].append(row)
    columns = ("year", "catch_t", "simulated_index", "real_index", "b_over_bmsy", "f_over_fmsy")
    return [
        Stock(
            each["stock"],
            each["species"],
            float(each["msy_t"] or "nan"),
            *np.array([[float(row[name] or "nan") for row in rows[each["stock"]]] for name in columns]),
        )
        for each in csv.DictReader((folder / "stocks.csv").read_text(encoding="utf-8").splitlines())
    ]


def as_index(values: Array, *, survey: bool = True) -> Index:
    """The years that have a value."""
    times = np.flatnonzero(values > 0)
    return Index(times.astype(float), np.log(values[times]), np.zeros(len(times)), survey)


def recalled(catch: Array, b: Array, f: Array, rng: np.random.Generator) -> Facts:
    """What someone who knew the fishery might say of its start, and of its effort since the largest catches."""
    start, fall = np.exp(rng.normal(0, FACT_ERROR, 2)) * [b[0], f[-3:].mean() / f[np.argsort(catch)[-3:]].mean()]
    state: StartState = "unfished" if start > 2.2 else "lightly_fished" if start > 1.1 else "heavily_fished"
    return Facts(start_state=state if start > 0 else None, effort_reduced=bool(fall < 0.5) if fall > 0 else None)


def poorer_index(b: Array, rng: np.random.Generator) -> Array:
    """Simulated from the full assessment's biomass. Some are short, some have gaps, and some end early."""
    years = len(b)
    values = b * np.exp(rng.normal(0, rng.uniform(0.12, 0.35), years))
    values[: int(years * (rng.uniform(0, 0.5) if rng.random() < 0.8 else rng.uniform(0.5, 0.95)))] = np.nan
    if rng.random() < 0.2:
        values[rng.random(years) < rng.uniform(0.3, 0.85)] = np.nan
    if rng.random() < 0.08:
        values[-rng.integers(1, years // 2) :] = np.nan
    return values


def cases_of(stock: Stock, rng: np.random.Generator, variants: int = VARIANTS) -> Iterator[Case]:
    """The whole record, then variants that end earlier, start later or come with facts."""
    years = len(stock.catch)
    for variant in range(variants):
        last = years - (rng.integers(max(1, years - 18)) if variant % 4 else 0)
        first = rng.integers(max(1, last - 9)) if variant and rng.random() < 0.35 else 0
        catch, b, f = (each[first:last] for each in (stock.catch, stock.b, stock.f))
        if not (b[-1] > 0 and catch.any()):
            continue
        with np.errstate(all="ignore"):
            told, limit = recalled(catch, b, f, rng), np.log(catch[-1] / f[-1] / catch.max())
        start, effort = rng.random(2) < 0.3
        facts = Facts(told.start_state if start else None, effort_reduced=told.effort_reduced if effort else None)
        index = as_index(poorer_index(b, rng) if variant else stock.index)
        truth = (float(np.log(b[-1])), float(limit) if np.isfinite(limit) else np.nan)
        for indices in [[], [index]] if len(index.times) > 1 else [[]]:
            fit = approximate(Model(catch, indices, float(catch[-3:].mean()), facts.priors()))
            yield Case(stock.species, bool(indices), correction.regressors(fit, facts), truth)


def all_cases(stocks: Sequence[Stock], cache: Path | None = None) -> list[Case]:
    """Fitting them takes a CPU-minute, so they can be kept in a file. Delete it after changing the model."""
    if cache and cache.exists():
        return [Case(**each) for each in json.loads(cache.read_text())]
    cases = [case for number, stock in enumerate(stocks) for case in cases_of(stock, np.random.default_rng(number))]
    if cache:
        cache.write_text(json.dumps([vars(case) for case in cases]))
    return cases


def _ridge(values: Array, target: Array, penalties: Array, huber: float = np.inf) -> Linear:
    values, target = values[np.isfinite(target)], target[np.isfinite(target)]
    mean, sd = values.mean(axis=0), values.std(axis=0) + 1e-9
    design, weights = np.column_stack([np.ones(len(values)), (values - mean) / sd]), np.ones(len(values))
    for _round in range(10):
        weighted = design.T * weights
        fitted = np.linalg.solve(weighted @ design + weights.sum() * np.diag([0, *penalties]), weighted @ target)
        weights = np.minimum(1, huber / (np.abs(target - design @ fitted) + 1e-12))
    return Linear(intercept=fitted[0] - fitted[1:] @ (mean / sd), slopes=fitted[1:] / sd)


def folds(species: Sequence[str], count: int = 10) -> list[set[str]]:
    """Groups of species, so that no stock is scored by what was learned from its own species."""
    names = np.random.default_rng(0).permutation(sorted(set(species)))
    return [set(names[start::count]) for start in range(count)]


def _learn_one(cases: Sequence[Case]) -> Correction:
    names = list(cases[0].regressors)
    values = np.array([list(case.regressors.values()) for case in cases])
    lowest, highest = np.quantile(values, [0.002, 0.998], axis=0)
    values = np.clip(values, lowest, highest)
    penalties = np.array([FACT_PENALTY if name in FACTS else PENALTY for name in names])
    species = [case.species for case in cases]
    groups = [np.isin(species, list(fold)) for fold in folds(species)]
    shifts, log_scales, errors = [], [], []
    for name, truth in zip(correction.TARGETS, np.array([case.truth for case in cases]).T, strict=True):
        # The spread is that of errors on species that the regression had not seen.
        error = truth.copy()
        for unseen in groups:
            error[unseen] -= _ridge(values[~unseen], truth[~unseen], penalties, HUBER)(values[unseen])
        log_scales.append(_ridge(values, np.log(np.abs(error) + 0.15), penalties * SCALE_PENALTY / PENALTY))
        errors.append(error / np.exp(log_scales[-1](values)))
        shifts.append(_ridge(values, truth, penalties, HUBER))
        shifts[-1].slopes[names.index(name)] -= 1
    both = np.isfinite(errors[1])
    slope = np.polyfit(errors[0][both], errors[1][both], 1)[0]
    levels = np.clip(LEVELS, 0.002, 0.998)
    return Correction(
        names=names,
        lowest=lowest,
        highest=highest,
        shift=shifts,
        log_scale=log_scales,
        errors=[np.nanquantile(each, levels) for each in (errors[0], errors[1] - slope * errors[0])],
        slope=slope,
    )


def learn(cases: Sequence[Case], source: str = "") -> Corrections:
    """Both corrections, from these cases alone."""
    with_index, catch_alone = (_learn_one([case for case in cases if case.with_index == arm]) for arm in (True, False))
    return Corrections(source=source, with_index=with_index, catch_alone=catch_alone)


def main() -> None:
    """Write the file that ships."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--cache", type=Path)
    options = parser.parse_args()
    stocks = read_stocks(options.folder)
    learned = learn(all_cases(stocks, options.cache), SOURCE.format(stocks=len(stocks)))
    rounded = json.loads(learned.model_dump_json(), parse_float=lambda text: round(float(text), 4))
    correction.FILE.write_text(json.dumps(rounded) + "\n")


if __name__ == "__main__":
    main()
