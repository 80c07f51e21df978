from dataclasses import replace

import numpy as np
import pytest

from app.methods.biomass.advice import AdviceSettings, plan
from app.methods.mse.procedures import PROCEDURES
from app.science.assessment import draws, kalman
from app.science.assessment.advice import Rule
from app.science.assessment.approximation import unscaled
from app.science.assessment.facts import Facts
from app.science.assessment.indices import index_of
from app.science.assessment.model import Model
from app.science.mse import cardume, filtering
from benchmarks.assessment_grid import simulator
from tests.support import fox

pytestmark = pytest.mark.slow

CATCH, B = fox.history(1.5)
INDEX = fox.noisy(B, sd=0.2)


def only(years, values=INDEX):
    kept = np.full(len(values), np.nan)
    kept[years] = values[years]
    return kept


def as_indices(values, survey=False):
    seen = np.flatnonzero(values >= 0)
    return [index_of(seen.astype(float), values[seen], np.zeros(len(seen)), survey=survey)] if len(seen) > 1 else []


@pytest.mark.parametrize("values", [only([]), only(slice(3, None, 2), np.append(INDEX[:-1], 0))])
def test_the_compiled_filter_and_smoother_are_the_assessments(values):
    """The 30 years cross the 16 for which variances are multiplied."""
    model, rng = Model(np.where(np.arange(30) == 9, 0, CATCH), as_indices(values), 0), np.random.default_rng(0)
    parameters, weights = np.zeros((1, 6, 21)), rng.dirichlet(np.ones(21))
    own = unscaled(model, 2 * rng.standard_normal((len(model.prior[0]), 21)))
    parameters[0, : len(own)], line = own, model.timeline
    series, start = np.full((1, 3, 30), np.nan), np.array(model.priors.log_start)
    series[0, 0], series[0, 1:, line.moment] = kalman.log_catches(model)[:30], np.c_[line.logs, line.variances]
    found, expected = np.empty((1, 6, 21)), kalman.run(model, own)
    filtering.run(series, start, parameters, found)
    mean, variance, slope, next_mean, _variance = expected.steps[29]
    assert found[0, filtering.LOG_LIKELIHOOD] == pytest.approx(expected.log_likelihood)
    assert found[0, filtering.X :] == pytest.approx(np.array([mean, variance, next_mean, slope]))
    path = filtering.smooth(series, start, parameters, found[:, filtering.LOG_Q].copy(), weights[None])
    assert path[0] == pytest.approx(kalman.paths(model, own)[:30] @ weights)


@pytest.mark.parametrize(
    "given",
    [
        {},
        {"survey": True},
        {"lag": 2},
        {"lag": 3},
        {"values": only([])},
        {"values": only([]), "lag": 2},
        {"values": only([29])},
        {"values": only([28, 29])},
        {"values": only(slice(26, None))},
        {"values": only(slice(25, None))},
        {"values": only(slice(15, None))},
        {"values": only(slice(27))},
        {"values": np.append(INDEX[:-1], 0)},
        {"facts": Facts(resilience="very_low")},
        {"facts": Facts(start_state="heavily_fished", effort_reduced=True)},
        {"facts": Facts(limit_enforced=False, hyperstable=True, gear_improved=False)},
    ],
)
def test_it_advises_within_a_tenth_of_the_assessment(given):
    values, lag, survey = given.get("values", INDEX), given.get("lag", 0), given.get("survey", False)
    stock = replace(fox.stock(indices=as_indices(values, survey)), facts=given.get("facts", Facts()))
    chosen = plan(AdviceSettings(first_tac_year=2025 + lag, horizon=1), 2024, CATCH.tolist(), 1)
    # The assessment's own advice moves by a few percent with its seed.
    fits = [draws.posterior(stock, seed) for seed in (1, 2)]
    expected = np.mean([Rule.of(each, stock.indices).catch(chosen.future(each)) for each in fits])
    (found,) = cardume.recommended(CATCH[None], values[None], lag, survey=survey, facts=stock.facts)
    assert found == pytest.approx(expected, rel=0.1)


def test_each_stock_is_assessed_by_itself_in_any_unit(monkeypatch):
    rng = np.random.default_rng(1)
    catch, index = CATCH * rng.lognormal(0, 0.3, (5, 30)), B ** rng.uniform(0.3, 3, (5, 1))
    catch[1] = 0
    alone = [cardume.recommended(one[None], other[None], 1)[0] for one, other in zip(catch, index, strict=True)]
    monkeypatch.setattr(cardume, "CHUNK", 3)
    assert cardume.recommended(catch * 1e-6, index * 50, 1) * 1e6 == pytest.approx(alone, rel=1e-3)
    assert np.flatnonzero(alone).tolist() == [0, 2, 3, 4]


def test_an_index_of_zeros_counts_as_none():
    assert cardume.recommended(CATCH[None], 0 * B[None], 0) == cardume.recommended(CATCH[None], only([])[None], 0)


@pytest.mark.parametrize("lag", [0, 2])
def test_a_stock_that_has_vanished_gets_finite_advice_of_almost_nothing(lag):
    fall = np.append(np.ones(20), 1e-9 ** np.arange(1, 11))
    assert 0 <= cardume.recommended((CATCH * fall)[None], (INDEX * fall)[None], lag)[0] < 1e-9


def test_following_the_advice_rebuilds_a_depleted_stock_that_its_catch_would_ruin():
    stock = simulator("snapper", 0.15, 30)
    (catch, spawners, _f), kept = stock.paths(PROCEDURES["Cardume"]), stock.paths(PROCEDURES["CurC"])
    assert np.mean(spawners > 0.5) > 0.85 > 0.6 > np.mean(kept[1] > 0.5)
    assert np.median(spawners[-1]) > 1
    assert catch.mean() > 0.7


def test_an_index_that_missed_the_decline_neither_ruins_a_depleted_stock_nor_starves_a_sound_one():
    depleted, sound = (
        simulator("snapper", depletion, 30, "Ten years of index").paths(PROCEDURES["Cardume"])
        for depletion in (0.15, 0.6)
    )
    assert np.mean(depleted[1] > 0.5) > 0.65
    assert sound[0].mean() > 0.7
