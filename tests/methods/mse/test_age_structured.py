"""The age-structured assessment and the operating model are two builds of one population."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from app.core.validation import parse
from app.data.observations import Observations
from app.methods.assessment.results import AssessmentResult
from app.methods.assessment.settings import AssessmentSettings
from app.methods.assessment.sizes import kept_draws
from app.methods.base import Outcome, Source
from app.methods.mse.assessment import Assessment, read
from app.methods.mse.evaluation import evaluate
from app.methods.mse.procedures import PROCEDURES
from app.methods.mse.results import MseResult
from app.methods.mse.rules import Rule
from app.methods.mse.settings import MseSettings
from app.methods.mse.simulation import simulate
from app.science.integrated import draws, population
from app.science.integrated.model import Model, Prior
from app.science.mse.age_draws import AgeDraws, matching_rows
from app.science.mse.conditioning import posterior_rows
from app.science.mse.controls import Controls
from app.science.mse.dynamics import CATCH, SPAWNING, F
from app.science.mse.length_samples import Sampler
from app.science.mse.procedures import Procedure

DRAWS = 40
ROWS = posterior_rows(DRAWS, DRAWS, 1)


@pytest.fixture(scope="module")
def fit():
    """A dome-shaped fishery on a stock that was fished before its record, at made-up values of the parameters."""
    catch = np.interp(range(25), [0, 10, 24], [300, 900, 600])
    catch[3] = 0
    fixed = {"t0": -0.5, "cv": 0.1, "weight_a": 1e-5, "weight_b": 3, "fecundity_b": 3.4, "l50": 40, "l95": 46}
    free = {"m": 0.25, "steepness": 0.7, "recruitment_sd": 0.4, "linf": 80, "k": 0.2, "start_f": 0.3}
    priors = {name: Prior.fixed(value) for name, value in fixed.items()}
    priors |= {name: Prior.lognormal(value, 0.05) for name, value in free.items()}
    model = Model(catch, priors | {"scale": Prior.lognormal(1300, 0.1)}, max_age=18, dome=True, retention=(33, 40))
    found = population.simulate(model, np.random.default_rng(2).standard_normal((DRAWS, model.size)))
    posterior = draws.posterior(model, found, 1996)
    assessment = Assessment(
        posterior.years,
        catch,
        posterior.k,
        posterior.depletion[:, -1],
        posterior.catch / posterior.biomass,
        posterior.fmsy,
        posterior.bmsy / posterior.k,
        True,
        Observations(catch={"landings": dict(zip(posterior.years, catch.tolist(), strict=True))}),
        ages=AgeDraws.of(posterior.to_draws() | draws.history(model, found)),
    )
    return model, found, posterior, assessment


def settings(**given):
    return parse(
        MseSettings, {"simulations": DRAWS, "years": 8, "procedures": ["CC4"], "observation": "perfect"} | given
    )


def test_the_past_is_the_assessments_and_gives_the_real_catches(fit):
    model, found, posterior, assessment = fit
    (past,) = simulate(settings(), assessment, 1)[0].histories
    assert pytest.approx(np.tile(model.catch, (DRAWS, 1)), rel=1e-3) == past.record[:, CATCH].T
    assert pytest.approx(found.depletion[ROWS], rel=1e-5) == (past.record[:, SPAWNING] / past.stock.s0).T
    points = past.references
    assert points.msy == pytest.approx(posterior.msy[ROWS], rel=1e-3)
    assert points.smsy == pytest.approx(posterior.bmsy[ROWS], rel=2e-3)
    assert -np.expm1(-points.fmsy) == pytest.approx(posterior.fmsy[ROWS], rel=2e-3)


def test_a_tac_takes_both_populations_along_one_path(fit):
    _model, _found, posterior, assessment = fit
    simulator = simulate(settings(), assessment, 1)[0]
    (past,), ages, k = simulator.histories, posterior.ages.take(ROWS), posterior.k[ROWS]
    catch, spawners, f = simulator.paths(Procedure("", lambda seen: np.full(DRAWS, 500.0)))
    luck = np.log(past.block.deviations()[-10:])
    normals = luck / ages.recruitment_sd + ages.recruitment_sd / 2
    assert normals.std() == pytest.approx(1, abs=0.1)
    numbers, harvest = ages.numbers, ages.harvest[:, -1]
    for year in range(8):
        numbers = ages.advance(numbers, harvest, (numbers * ages.eggs).sum(axis=1) / k, normals[year])
        harvest = 500 / ages.vulnerable(numbers)
        assert spawners[year] * past.references.smsy == pytest.approx((numbers * ages.eggs).sum(axis=1), rel=1e-5)
        assert -np.expm1(-f[year] * past.references.fmsy) == pytest.approx(harvest, rel=1e-5)
    assert catch * past.references.msy == pytest.approx(500)


def test_no_more_than_95_percent_is_taken(fit):
    simulator = simulate(settings(), fit[3], 1)[0]
    f = simulator.paths(Procedure("", lambda seen: np.full(DRAWS, 1e9)))[2]
    assert -np.expm1(-f * simulator.histories[0].references.fmsy) == pytest.approx(0.95, abs=1e-3)


def test_simulated_lengths_are_those_that_the_assessment_expects(fit):
    model, found, _posterior, assessment = fit
    (past,) = simulate(settings(), assessment, 1)[0].histories
    ours = Sampler(past, 0, Controls()).after(np.empty(0))
    theirs = np.einsum("dla,da->dl", found.schedules.key, found.numbers[:, -1]) * found.schedules.by_fleet[..., 0]
    assert ours.lengths @ ours.counts[-1] == pytest.approx((theirs @ model.midpoints / theirs.sum(1))[ROWS], rel=0.01)


def test_controls_keep_their_identities_at_mid_year(fit):
    simulator = simulate(settings(), fit[3], 1)[0]
    free, dying, surviving = simulator.trials(
        [
            PROCEDURES["curE"],
            *(Rule(name="A", base="curE", min_size=45, discard_mortality=d).procedure() for d in (1, 0)),
        ],
        effects=True,
    )
    assert (dying.means[1] == free.means[1]).all()
    assert dying.effects.discards.median == pytest.approx(np.median(1 - dying.scores["pmsy"] / free.scores["pmsy"]))
    assert surviving.means[1, -1] > 1.05 * free.means[1, -1]


def test_an_evaluation_needs_no_life_history_and_no_resizing(fit):
    result = evaluate(settings(procedures=["CC4", "DBSRA", "rfb"], measures={}), fit[3], 1).result
    assert (result.resized, result.history.unreached, result.verdict.recommended) == (None, 0, "CC4")
    assert [each.code for each in result.checks if each.verdict != "pass"] == []
    assert result.history.catch_ratio.lower == pytest.approx(1, abs=1e-3)
    assert result.operating_model.life_history.linf == pytest.approx(80, rel=0.03)
    assert result.notes[0].startswith("Each simulation is one draw")
    assert MseResult.model_validate(result.model_dump(mode="json")) == result


@pytest.mark.parametrize("given", [{"depletion": 0.3}, {"recruitment": {"steepness": 0.5}}, {"scale": "catches"}])
def test_settings_that_ask_for_another_stock_get_it(fit, given):
    simulator, notes = simulate(settings(**given), fit[3], 1)
    assert not simulator.histories[0].stock.midyear
    assert next(iter(given)) in notes[-1]


def test_an_assessment_that_built_on_the_draws_picks_those_near_its_own_status(fit):
    model, found, posterior, assessment = fit
    own = posterior.b_over_bmsy[:, -1]
    kept = kept_draws(SimpleNamespace(draws=posterior.to_draws() | draws.history(model, found)))
    pooled = replace(posterior, ages=None, depletion=posterior.depletion * (np.quantile(own, 0.2) / own)[:, None])
    result = AssessmentResult.model_construct(
        series=SimpleNamespace(catch=model.catch),
        diagnostics=SimpleNamespace(converged=True),
        answer=SimpleNamespace(evidence=[SimpleNamespace(kind="sizes", used=True)]),
        advice=SimpleNamespace(recommended_catch=400.0, first_tac_year=2021),
    )
    lower = read(
        Source("assessment", AssessmentSettings(), assessment.data, 1, Outcome(result, pooled.to_draws() | kept))
    )
    assert (lower.recommended_catch, lower.catches_alone) == (400, False)
    simulator, notes = simulate(settings(), lower, 1)
    assert np.quantile(own, 0.1) < simulator.reference_points()["s_over_smsy"].mean() < np.quantile(own, 0.3)
    assert simulator.histories[0].record[3, F].max() == 0
    assert "follow the stock's status" in notes[0]


def test_a_status_beyond_every_draw_takes_the_last_twentieth_of_them():
    own = np.arange(1000.0)[::-1]
    for wanted, ends in ((-5.0, (0, 49)), (500.0, (475, 524)), (2000.0, (950, 999))):
        picked = own[matching_rows(own, np.full(2000, wanted), 1)]
        assert (picked.min(), picked.max()) == ends
