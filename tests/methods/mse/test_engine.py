from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.methods.mse.conditioning import condition
from app.methods.mse.evaluation import evaluate
from app.methods.mse.parts import PRESETS
from app.methods.mse.procedures import PROCEDURES
from app.methods.mse.settings import MseSettings
from app.science.mse.dynamics import BIOMASS, CATCH, F
from app.science.mse.procedures import Procedure
from app.science.mse.projection import draw_future
from benchmarks import mse_numpy

STEADY = {"sigma": 0}


def constant_tac(share_of_first_catch):
    return Procedure("", lambda seen: share_of_first_catch * seen.catches[seen.n - 1])


def test_an_unfished_stock_stays_at_its_equilibrium(simulator):
    unfished = simulator(depletion=1, recruitment=STEADY)
    assert unfished.gather(lambda each: each.record[:, BIOMASS]) == pytest.approx(1, rel=1e-10)
    catch, spawners, f = unfished.paths(PROCEDURES["NFref"])
    assert not catch.any()
    assert not f.any()
    assert spawners * unfished.gather(lambda each: each.references.smsy / each.stock.s0) == pytest.approx(1, rel=1e-10)


@pytest.mark.parametrize(
    "fleet", [{}, {"lc50": 15, "lc95": 30}, {"l5": 31, "full_selection": 41, "selectivity_at_linf": 0.3}]
)
def test_fishing_at_fmsy_reaches_msy_and_no_other_f_gives_more(simulator, fleet):
    steady = simulator(recruitment=STEADY, years=100, fleet=fleet)
    assert steady.paths(PROCEDURES["FMSYref"])[:, -1] == pytest.approx(1, abs=2e-3)
    for share in (0.8, 1.2):
        other = Procedure("", lambda seen, share=share: np.full_like(seen.m, share), "reference")
        assert (steady.paths(other)[0, -1] < 0.999).all()


def test_the_catch_equals_the_tac_unless_the_cap_binds(simulator):
    stock = simulator()
    tac = 1.5 * stock.gather(lambda each: each.record[-1, CATCH] / each.references.msy)
    catch, _spawners, f = stock.paths(constant_tac(1.5))
    f = f * stock.gather(lambda each: each.references.fmsy)
    capped = f > 0.8 - 1e-12
    assert 0.1 < capped.mean() < 0.9
    assert f.max() == pytest.approx(0.8)
    assert (catch / tac)[~capped] == pytest.approx(1, rel=1e-7)
    assert ((catch / tac)[capped] < 1).all()


def test_history_ends_at_the_depletion_and_follows_the_effort(simulator):
    stock = simulator(depletion=[0.05, 0.7], fleet={"effort": [[1, 0], [11, 2], [72, [0.5, 1]]]})
    assert stock.gather(lambda each: each.depletion / each.wanted_depletion) == pytest.approx(1, abs=2e-6)
    f = stock.gather(lambda each: each.record[:, F])
    assert f[2] == pytest.approx(f[1] * 2)
    assert not f[0].any()
    assert stock.paths(PROCEDURES["curE"])[2, 7] * stock.gather(lambda each: each.references.fmsy) == pytest.approx(
        f[-1]
    )


@pytest.mark.slow
def test_the_engine_agrees_with_plain_numpy(snapper):
    settings = snapper(simulations=30, recruitment={"sigma": 0.4, "autocorrelation": [0, 0.6]})
    ours = evaluate(settings, None, 3).result
    plain = mse_numpy.evaluate(condition(settings, None, 3)[0], settings.procedures, settings.interval)
    for name, answer in plain.items():
        assert ours.performance[name].model_dump(exclude={"mc_error"}) == pytest.approx(answer.metrics, abs=0.005), name
        for (_quantity, band), expected in zip(ours.projections[name], answer.bands, strict=True):
            assert np.array([band.median, band.lower, band.upper]) == pytest.approx(expected, rel=0.02, abs=2e-3), name


def test_adding_a_procedure_changes_no_other(snapper):
    noisy = {"observation": "imprecise", "implementation": {"cv": 0.2}}
    every = evaluate(snapper(procedures=list(PROCEDURES)[::-1], **noisy), None, 1).result
    for name in ("DBSRA", "Islope1"):
        alone = evaluate(snapper(procedures=[name], **noisy), None, 1).result
        assert (alone.performance[name], alone.projections[name]) == (every.performance[name], every.projections[name])


def test_results_depend_on_the_seed_but_not_on_threads(snapper, monkeypatch):
    settings = snapper(simulations=600, years=6, procedures=["DBSRA", "Iratio"], observation="generic")
    monkeypatch.setenv("CARDUME_THREADS", "1")
    alone = evaluate(settings, None, 1).result
    monkeypatch.setenv("CARDUME_THREADS", "3")
    with ThreadPoolExecutor(3) as callers:
        first, second, other = callers.map(lambda seed: evaluate(settings, None, seed).result, [1, 1, 2])
    assert first == second == alone
    assert other.performance != alone.performance


def test_a_collapsed_stock_gives_no_nan(snapper):
    fragile = {"steepness": [0.21, 0.25], "future": 0}
    settings = snapper(
        procedures=list(PROCEDURES),
        years=100,
        depletion=0.02,
        recruitment=fragile,
        fleet={"max_f": 10, "lc50": 5, "lc95": 8},
        observation="imprecise",
    )
    with np.errstate(invalid="raise", divide="raise", over="raise"):
        outcome = evaluate(settings, None, 1)
    assert all(np.isfinite(values).all() for values in outcome.draws.values())
    assert outcome.result.projections["AvC"].b_over_bmsy.upper[-1] < 1e-20


@pytest.mark.slow
@given(
    m=st.floats(0.03, 1.5),
    k=st.floats(0.08, 1.5),
    t0=st.floats(-2, 1),
    l50=st.floats(10, 80),
    steepness=st.floats(0.25, 1),
    depletion=st.floats(0.3, 0.9),
)
def test_any_possible_fish_reaches_its_depletion_and_has_finite_results(m, k, t0, l50, steepness, depletion):
    settings = MseSettings(
        simulations=4,
        cardume_simulations=2,
        years=7,
        historical_years=30,
        depletion=depletion,
        life_history={"m": m, "linf": 100, "k": k, "t0": t0, "l50": l50},
        recruitment={"steepness": steepness, "sigma": 0},
        fleet={"max_f": 10},
        procedures=list(PROCEDURES),
    )
    result = evaluate(settings, None, 1).result
    assert result.reference_points.depletion.median == pytest.approx(depletion, rel=1e-5)
    assert 0 < result.reference_points.smsy_over_s0.median < 0.6
    assert all(0 <= each.p100 <= each.p50 <= each.p10 <= 1 for each in result.performance.values())


def test_recruitment_deviations_have_their_mean_spread_and_autocorrelation(snapper):
    settings = snapper(simulations=500, recruitment={"sigma": 0.6, "autocorrelation": 0.7})
    x = np.log(condition(settings, None, 1)[0].blocks()[0].deviations())
    assert (x.mean(), x.std()) == pytest.approx((-0.18, 0.6), abs=0.02)
    assert x[0].std() == pytest.approx(0.6, abs=0.06)
    assert np.corrcoef(x[1:].ravel(), x[:-1].ravel())[0, 1] == pytest.approx(0.7, abs=0.02)


def test_observation_errors_have_the_presets_sizes(simulator):
    stock = simulator(simulations=500)
    (past,) = stock.histories
    future = draw_future(past, PRESETS["generic"], stock.model.implementation, 1.0)
    seen = future.seen
    catch = np.log(seen.catches[1:] / past.record[1:, CATCH])
    assert catch.std(axis=0).mean() == pytest.approx(0.2, abs=0.015)
    assert catch.mean(axis=0).std() == pytest.approx(0.1, abs=0.015)
    for ratio, cv in ((seen.m / past.stock.m, 0.2), (seen.depletion / past.depletion, 0.51)):
        assert (ratio.mean(), ratio.std()) == pytest.approx((1, cv), abs=cv / 5)
    assert np.quantile(future.index_beta, [0, 0.5, 1]) == pytest.approx([0.5, 1, 2], rel=0.1)


def test_implementation_and_catchability_errors(simulator):
    stock = simulator(simulations=300, implementation={"mean": 1.2, "cv": 0.1}, fleet={"catchability_cv": 0.3})
    tac = 0.3 * stock.gather(lambda each: each.record[-1, CATCH] / each.references.msy)
    factor = stock.paths(constant_tac(0.3))[0] / tac
    assert (factor.mean(), factor.std()) == pytest.approx((1.2, 0.12), abs=0.005)
    noise = stock.paths(PROCEDURES["curE"])[2] / stock.gather(lambda each: each.record[-1, F] / each.references.fmsy)
    assert (noise.mean(), noise.std()) == pytest.approx((1, 0.3), abs=0.015)


def test_what_a_procedure_knows_and_when(simulator):
    stock, seen = simulator(years=8), []
    spy = Procedure("", lambda known: seen.append(known) or 0.5 * known.catches[known.n - 1], index_years=5)
    spawners = stock.paths(spy)[1] * stock.gather(lambda each: each.references.smsy / each.stock.s0)
    assert [(len(each.catches), len(each.index), each.n) for each in seen] == [(72, 72, 72), (75, 75, 72), (78, 78, 72)]
    assert seen[0].depletion == pytest.approx(stock.gather(lambda each: each.depletion))
    assert seen[1].depletion == pytest.approx(spawners[3])
    assert seen[1].last_advice == pytest.approx(seen[1].catches[-1])
