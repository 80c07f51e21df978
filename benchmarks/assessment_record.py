"""The record of `assessment` on real stocks, cross-validated by species. It prints it and writes `record.json`.

python -m benchmarks.assessment_record FOLDER [--cache FILE] [--others N]

FOLDER is the extract that `scripts/learn_assessment.py` describes. The filter stands in for Stan. `--others` also runs
`production` and `catch-only` on every Nth stock, which is slow; without it their lines are kept from the last time.
The advice with poorer indices is printed last, and is not part of the record.
"""

import argparse
import json
import os
from dataclasses import dataclass, replace
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

from app import methods
from app.core.errors import CardumeError
from app.data.observations import Observations
from app.methods import jobs
from app.methods.assessment import record
from app.methods.assessment.record import Bin, Record, Score
from app.methods.biomass.advice import AdviceSettings, plan
from app.science.assessment import draws
from app.science.assessment.advice import Rule
from app.science.assessment.facts import NO_FACTS
from app.science.biomass.status import Estimates, estimates
from scripts import learn_assessment as learning

SOURCE = "RAM Legacy Stock Assessment Database (Ricard et al. 2012)"
LEAST_INDEX = 8
EDGES = (0, 0.2, 0.4, 0.6, 0.8, 1)
OTHERS = {"index": "production", "catch": "catch-only"}


@dataclass(frozen=True)
class Claim:
    estimates: Estimates
    p_overfished: float
    catch: float


def index_values(stock, arm):
    return {"index": stock.index, "real_index": stock.real_index, "catch": None}[arm]


def in_arm(stocks, arm):
    return [each for each in stocks if arm == "catch" or np.sum(index_values(each, arm) > 0) >= LEAST_INDEX]


def evidence(stock, arm, facts=NO_FACTS):
    values = index_values(stock, arm)
    indices = [] if values is None else [learning.as_index(values, survey=arm == "index")]
    return draws.Stock(int(stock.years[0]), stock.catch, indices, float(stock.catch[-3:].mean()), facts)


def held_out(stocks, cache):
    """For each species, the corrections that were learned without it."""
    cases, found = learning.all_cases(stocks, cache), {}
    for fold in learning.folds([each.species for each in stocks]):
        found |= dict.fromkeys(fold, learning.learn([case for case in cases if case.species not in fold]))
    return found


def ours(stock, arm, model, corrections):
    with np.errstate(all="ignore"):
        told = learning.recalled(stock.catch, stock.b, stock.f, np.random.default_rng(list(stock.name.encode())))
    given = evidence(stock, arm, told if model == "with_facts" else NO_FACTS)
    posterior = draws.posterior(given, 1, corrections=corrections, raw=model == "uncorrected")
    future = plan(AdviceSettings(), posterior.years[-1], stock.catch.tolist(), 1).future(posterior)
    catch = Rule.of(posterior, given.indices).catch(future)
    return Claim(estimates(posterior), float(np.mean(posterior.b_over_bmsy[:, -1] < 1)), catch)


def other(stock, arm):
    """None if it was refused or did not converge."""
    years, values = stock.years.astype(int).tolist(), index_values(stock, arm)
    index = {} if values is None else {"survey": {y: x for y, x in zip(years, values, strict=True) if x > 0}}
    data = Observations(catch={"catch": dict(zip(years, stock.catch, strict=True))}, index=index)
    method = methods.get(OTHERS[arm])
    try:
        result = jobs.run_here(method, jobs.prepare(method, data, {}, 1)).outcome.result
    except CardumeError:
        return None
    claim = Claim(result.estimates, result.status.p_overfished, result.advice.recommended_catch)
    return claim if result.diagnostics.converged else None


def score(stocks, claims, **label):
    pairs = [(stock, claim) for stock, claim in zip(stocks, claims, strict=True) if claim]
    b, f, msy, last, recent = np.array(
        [[s.b[-1], s.f[-1], s.msy, s.catch[-1], s.catch[-3:].mean()] for s, _ in pairs]
    ).T
    p, catch = np.array([[claim.p_overfished, claim.catch] for _, claim in pairs]).T

    def covered(name, truth):
        found = [getattr(claim.estimates, name) for _, claim in pairs]
        return np.mean([each.lower <= true <= each.upper for each, true in zip(found, truth, strict=True) if true > 0])

    overfished, called, known = b < 1, np.abs(p - 0.5) >= 1 / 6, (f > 0) & (last > 0)
    limits, bins = catch[known] * f[known] / last[known], np.digitize(p, EDGES[1:-1])
    return Score(
        **label,
        stocks=len(stocks),
        answered=len(pairs),
        b_covered=covered("b_over_bmsy", b),
        f_covered=covered("f_over_fmsy", f),
        msy_covered=covered("msy", msy),
        sure=np.mean(np.abs(p - 0.5) >= 0.4),
        sure_and_wrong=np.mean(np.abs(p - overfished) >= 0.9),
        called=called.mean(),
        called_right=np.mean(((p > 0.5) == overfished)[called]) if called.any() else None,
        brier_ratio=np.mean((p - overfished) ** 2) / overfished.var(),
        advice_over_1_5_limits=np.mean(limits > 1.5),
        advice_under_a_third=np.mean(limits < 1 / 3),
        sound_stocks_cut=np.mean((catch < 0.75 * recent)[~overfished & (f <= 1)]),
        reliability=[
            Bin(
                lower=EDGES[n],
                upper=EDGES[n + 1],
                stocks=at.sum(),
                forecast=p[at].mean(),
                observed=overfished[at].mean(),
            )
            for n in np.unique(bins)
            for at in [bins == n]
        ],
    )


def with_poorer_indices(stocks):
    """As in the records that the correction learns from, with other noise; and with only the last ten years."""
    rng = np.random.default_rng(len(stocks))
    poorer = [replace(each, index=learning.poorer_index(each.b, rng)) for each in stocks for _copy in range(2)]
    yield "Poorer indices", [each for each in poorer if np.sum(each.index > 0) > 1]
    ten = [replace(each, index=np.where(each.years > each.years[-1] - 10, each.index, np.nan)) for each in stocks]
    yield "Ten years of index", [each for each in ten if np.sum(each.index > 0) > 1]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--cache", type=Path)
    parser.add_argument("--others", type=int)
    options = parser.parse_args()
    stocks = learning.read_stocks(options.folder)
    corrections, scores = held_out(stocks, options.cache), []
    earlier = record.record().scores if record.FILE.exists() else []
    for arm in ("index", "catch", "real_index"):
        chosen, claims = in_arm(stocks, arm), {}
        for model in ("assessment", "uncorrected", "with_facts"):
            claims[model] = [ours(each, arm, model, corrections[each.species]) for each in chosen]
            scores.append(score(chosen, claims[model], arm=arm, model=model, every=1))
        others = [each for each in earlier if (each.arm, each.model) == (arm, OTHERS.get(arm))]
        if options.others and arm in OTHERS:
            sample = chosen[:: options.others]
            found = [other(each, arm) for each in sample]
            others = [score(sample, found, arm=arm, model=OTHERS[arm], every=options.others)]
        for each in others:
            sample, own = chosen[:: each.every], claims["assessment"][:: each.every]
            scores += [score(sample, own, arm=arm, model="assessment", every=each.every), each]
    whole = Record(source=SOURCE, stocks=len(stocks), species=len(corrections), scores=scores)
    rounded = json.loads(whole.model_dump_json(), parse_float=lambda text: round(float(text), 3))
    record.FILE.write_text(json.dumps(rounded) + "\n")
    names = [name for name in Score.model_fields if name != "reliability"]
    print(*names, sep=" | ")
    for each in rounded["scores"]:
        print(*(each[name] for name in names), sep=" | ")
    names = ["stocks", "advice_over_1_5_limits", "advice_under_a_third", "sound_stocks_cut"]
    print("Data", *names, sep=" | ")
    for label, chosen in with_poorer_indices(in_arm(stocks, "index")):
        claims = [ours(each, "index", "assessment", corrections[each.species]) for each in chosen]
        found = score(chosen, claims, arm="index", model="assessment", every=1)
        print(label, *(round(getattr(found, name), 3) for name in names), sep=" | ")


if __name__ == "__main__":
    main()
