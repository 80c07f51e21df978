"""Whole runs, on a stock that the MSE's operating model simulated."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from app import methods
from app.core.errors import InputError
from app.core.i18n import speaking
from app.core.validation import parse
from app.methods import jobs
from app.methods.biomass import cautions, status
from app.methods.integrated import checks, report, setup
from app.methods.mse.settings import MseSettings
from app.methods.mse.simulated import simulated_stocks
from app.science import ages
from app.science.integrated import sampling
from app.science.integrated.population import simulate
from app.science.posterior import Posterior

pytestmark = pytest.mark.slow
METHOD = methods.get("integrated")
FISH = {"m": 0.25, "linf": 50, "k": 0.3, "l50": 27}
# The operating model catches animals at the length of their whole age.
SETTINGS = FISH | {"t0": 0.5, "steepness": 0.75, "max_age": 10}


@pytest.fixture(scope="module")
def true():
    settings = {"life_history": FISH, "depletion": 0.2, "historical_years": 20, "length_history": 8, "simulations": 2}
    settings |= {"fleet": {"effort": [(1, 0.02), (20, 1)]}, "observation": {"index_error": 0.2, "length_sample": 200}}
    return simulated_stocks(parse(MseSettings, settings), 1)[0]


def run(true, **settings):
    return jobs.run_here(METHOD, jobs.prepare(METHOD, true.data, SETTINGS | settings, 1))


@pytest.fixture(scope="module")
def done(true):
    return run(true)


def test_it_finds_the_simulated_stock(done, true):
    result = done.outcome.result
    assert (result.diagnostics.converged, result.provisional, METHOD.headline(result).colour) == (True, False, "red")
    for name, truth in (("depletion", true.depletion[-1]), ("msy", true.msy), ("b_over_bmsy", true.b_over_bmsy[-1])):
        found = getattr(result.estimates, name)
        assert found.lower < truth < found.upper < 4 * found.lower
    assert {each.code: each.verdict for each in result.checks} == dict.fromkeys(
        ("convergence", "sizes", "catches", "selectivity"), "pass"
    )
    assert np.std(result.sample_fits[0].fit.residuals) < 1
    assert np.corrcoef(result.indices[0].observed, result.indices[0].expected.median)[0, 1] > 0.8


def test_it_says_how_far_other_assumptions_move_it(done):
    result = done.outcome.result
    dome, steady = result.alternatives
    assert (dome.code, steady.code, result.dome.median) == ("dome", "no_deviations", approx(dome.depletion))
    assert dome.depletion > result.estimates.depletion.median
    assert f"about {dome.depletion:.0%} of unfished" in " ".join(map(str, METHOD.sentences(result)))
    posterior = Posterior.from_draws(done.outcome.draws)
    for others in ([dome.model_copy(update={"b_over_bmsy": 1.2})], [steady]):
        assert checks.selectivity_check(others, posterior).verdict == "warning"


def test_an_alternative_that_does_not_settle_is_left_out(done, true, monkeypatch):
    monkeypatch.setattr(sampling, "PILOTS", [replace(sampling.FULL, warmup=0, draws=20, step_size=1e-3, max_depth=1)])
    model = setup.build(jobs.prepare(METHOD, true.data, SETTINGS, 1)).model
    found, dome = checks.alternatives(model, Posterior.from_draws(done.outcome.draws), 1)
    assert ([each.code for each in found], dome) == (["no_deviations"], None)


def test_a_strained_fit_fails_its_checks(true):
    own = setup.build(jobs.prepare(METHOD, true.data, SETTINGS, 1))
    model = replace(own.model, compositions=[replace(own.model.compositions[0], most_effective=9)])
    found = checks.fit_checks(model, simulate(model, -np.eye(model.size)[:1]), own.years)
    assert [(each.verdict, bool(each.action)) for each in found] == [("warning", True), ("fail", True)]


def test_an_index_that_the_fit_sets_aside_fails_a_check_and_puts_the_status_in_doubt(done):
    (index,) = done.outcome.result.indices
    falling = [value * 0.85 ** (year - index.years[0]) for year, value in zip(index.years, index.observed, strict=True)]
    (found,) = checks.index_checks([index, index.model_copy(update={"name": "falling", "observed": falling})])
    assert (found.finding.endswith("the trend of falling."), cautions.doubts([found])) == (True, ["missed_index"])


def test_the_draws_replay_the_past_and_the_stored_ones_repeat_the_advice(done, true):
    draws, result = jobs.unpack_draws(jobs.pack_draws(done.outcome.draws)), done.outcome.result
    posterior, numbers = Posterior.from_draws(draws), draws["first_numbers"].astype(float)
    own = posterior.ages
    for year, catch in enumerate(result.series.catch):
        assert np.median(own.harvest[:, year] * own.vulnerable(numbers)) == approx(catch, rel=1e-3)
        assert ages.total(numbers, own.eggs) == approx(posterior.biomass[:, year], rel=1e-4)
        if year < 19:
            alive = ages.survivors(numbers, own.m, own.selectivity, own.harvest[:, year])
            numbers = ages.aged(alive, draws["recruits"][:, year + 1])
    assert numbers == approx(own.numbers, rel=1e-4)
    assert status.what_if(draws, result, result.tac_table[3].catch) == result.tac_table[3]


def test_it_pools_with_another_model(done, true):
    other = methods.get("assessment")
    plain = jobs.run_here(other, jobs.prepare(other, true.data.model_copy(update={"lengths": {}}), {}, 1))
    ensemble = methods.get("ensemble")
    pooled = ensemble.run(jobs.prepare(ensemble, true.data, {}, 1, {"ages": done, "plain": plain})).result
    halves = [each.outcome.result.status.p_overfishing for each in (done, plain)]
    assert pooled.status.p_overfishing == approx(np.mean(halves), abs=0.02)
    assert pooled.members[0].recommended_catch == done.outcome.result.advice.recommended_catch


@pytest.mark.parametrize("language", ["en", "pt_BR"])
def test_it_has_tables_and_charts_after_being_stored(done, language):
    result = METHOD.result.model_validate(jobs.stored(done.outcome.result))
    with speaking(language):
        names = [each.name for each in METHOD.charts(result)]
    assert names == ["recruitment", "selectivity", "composition-1", "mean-size-1", "residuals-1", "index-1"]
    tables = {each.name: each for each in report.tables(result)}
    assert (len(tables["pulls"].rows), len(tables["alternatives"].rows), len(tables["recruitment"].rows)) == (3, 3, 20)
    assert all(len(row) == len(each.columns) for each in tables.values() for row in each.rows)


def test_a_provisional_answer_is_near_the_full_one_and_is_never_advice(done, true):
    quick = run(true, provisional=True).outcome
    result = quick.result
    assert result.estimates.depletion.median == approx(done.outcome.result.estimates.depletion.median, rel=0.1)
    assert (result.provisional, METHOD.headline(result)) == (True, None)
    assert str(METHOD.sentences(result)[0]).startswith("Provisional")
    assert not {"advice", "status", "tac"} & {each.name for each in METHOD.tables(result)}
    with pytest.raises(InputError, match="no catch advice"):
        status.what_if(quick.draws, result, 1)


@pytest.mark.parametrize(
    ("settings", "remedy"),
    [({"recruitment_sd": 0}, "Leave “recruitment_sd” unset"), ({"steepness": None}, "Fix “steepness”")],
)
def test_a_fit_that_never_converges_says_what_to_change_and_is_no_status(true, monkeypatch, settings, remedy):
    short = replace(sampling.FULL, warmup=0, draws=12, max_depth=3)
    monkeypatch.setattr(sampling, "PILOTS", [short])
    monkeypatch.setattr(sampling, "FULL", short)
    result = run(true, **settings).outcome.result
    assert (result.attempts, METHOD.headline(result), result.alternatives) == (sampling.ATTEMPTS, None, [])
    assert remedy in " ".join(map(str, METHOD.sentences(result)))
