"""The science against a population by age, and against itself."""

from dataclasses import replace

import numpy as np
import pytest

from app.methods.lengths.samples import pool
from app.science.lengths import doubt, fit, indicators, model
from app.science.lengths.model import Biology, Fishing, MinimumSize
from benchmarks._lengths import Simulated

BIOLOGY, EDGES = Biology(80, 1.5, 42, 46.2), np.arange(0.0, 117, 2)


def counts_of(stock, years=2, animals=2000):
    found = pool(stock.data(range(years), animals=animals).lengths).frequencies
    before = int(found.edges[0] / 2)
    return np.pad(found.counts, ((0, 0), (before, len(EDGES) - 1 - before - found.counts.shape[1])))


@pytest.mark.parametrize("f_over_m", [0.3, 1, 3])
def test_spr_is_that_of_a_population_by_age(f_over_m):
    state = model.steady_state(BIOLOGY, Fishing(32, 40, f_over_m), EDGES)
    assert state.spr == pytest.approx(Simulated(f_over_m=f_over_m).spr(), rel=0.01)


def test_the_yield_is_baranovs_and_not_the_packages_square():
    # With weight 1 for every animal, the yield is the share that fishing kills, over M/K. Here F S = M.
    counted, fishing = replace(BIOLOGY, weight_b=0), Fishing(1, 1e6, 2)
    found = model.steady_state(counted, fishing, np.arange(0, 97, 0.25)).yield_per_recruit * 1.5
    assert found == pytest.approx(0.5, rel=0.001)
    assert model.steady_state(counted, fishing, EDGES, as_lbspr=True).yield_per_recruit * 1.5 < 0.7 * found


def test_a_minimum_size_spares_only_the_animals_that_survive_release():
    def spr(size):
        return model.steady_state(BIOLOGY, Fishing(32, 40, 2), EDGES, size).spr

    assert spr(MinimumSize(50, 1, 1)) == pytest.approx(spr(None))
    assert spr(None) < spr(MinimumSize(50, 1, 0.5)) < spr(MinimumSize(50, 1, 0)) < spr(MinimumSize(60, 1, 0))


@pytest.mark.parametrize(("target", "effort"), [(0.4, None), (0.001, 7), (0.99999, 0.001)])
def test_the_effort_for_a_target_is_its_root_or_the_nearer_end(target, effort):
    found = model.effort_for(target, BIOLOGY, Fishing(32, 40, 1), EDGES)
    spr = model.steady_state(BIOLOGY, Fishing(32, 40, found), EDGES).spr
    assert found == pytest.approx(effort) if effort else spr == pytest.approx(target, abs=1e-6)


def test_the_gradient_is_that_of_the_objective():
    objective = fit.Objective(replace(BIOLOGY, m_power=0.3), EDGES, counts_of(Simulated(), 1))
    for theta in np.log([[0.4, 0.1, 1], [0.9, 0.02, 6], [1.1, 0.3, 0.1]]):
        values = objective(theta + 1e-5 * np.vstack([np.eye(3), -np.eye(3)]), np.zeros(6, int)).value
        gradient = objective(theta[None], np.zeros(1, int)).gradient[0]
        assert gradient == pytest.approx((values[:3] - values[3:]) / 2e-5, rel=1e-3, abs=1e-3)


def test_the_fit_finds_the_fishing_behind_its_own_shares():
    rng = np.random.default_rng(1)
    truth = np.log(rng.uniform([0.2, 0.04, 0.2], [0.7, 0.2, 4], (40, 3)))
    shares = fit.Objective(BIOLOGY, EDGES, np.ones((40, len(EDGES) - 1))).shares(truth, np.arange(40))[0]
    assert fit.fit(BIOLOGY, EDGES, 1e4 * shares).theta == pytest.approx(truth, abs=0.03)


def test_a_fit_that_runs_out_of_steps_gives_the_best_so_far(monkeypatch):
    counts = counts_of(Simulated(), 1)
    objective = fit.Objective(BIOLOGY, EDGES, counts)
    start, row = np.log([[0.7, 0.1, 8]]), np.zeros(1, int)
    best = fit.minimise(objective, start, row, tolerance=1e-9)[1]
    monkeypatch.setattr(fit, "MAX_STEPS", 3)
    assert best < fit.minimise(objective, start, row, tolerance=1e-9)[1] < objective(start, row).value


@pytest.mark.parametrize(("half", "effort", "flag"), [(0.8, 4.5, 0), (0.9, 1, 2), (0.4, 5.5, 3), (0.88, 8, 4)])
def test_unrealistic_estimates_are_flagged(half, effort, flag):
    objective = fit.Objective(BIOLOGY, EDGES, np.ones((1, len(EDGES) - 1)))
    shares = objective.shares(np.log([[half, 0.06, effort]]), np.zeros(1, int))[0]
    assert fit.fit(BIOLOGY, EDGES, 1e4 * shares).flags == [flag]


def test_counts_raised_to_the_catch_do_not_narrow_the_intervals():
    counts = counts_of(Simulated(), 1, 300)
    fits = fit.fit(BIOLOGY, EDGES, np.vstack([counts, counts * 10_000]))
    assert fits.errors[1, 3] == pytest.approx(fits.errors[0, 3] / 100, rel=0.01)
    assert fits.sampling_sd[1, 3] == pytest.approx(fits.sampling_sd[0, 3], rel=0.25)


def test_interpolated_draws_are_close_to_fitting_each_one():
    counts = counts_of(Simulated(f_over_m=2), 1)
    fits = fit.fit(BIOLOGY, EDGES, counts)
    drawn = doubt.draw(BIOLOGY, doubt.Doubt(0.07, 0.25, 0.1), EDGES, counts, replace(fits, sampling_sd=0), 1)
    for row in range(10):
        own = {name: getattr(drawn.biology, name)[row] for name in ("linf", "mk", "l50", "l95")}
        biology = replace(BIOLOGY, **own)
        exact = fit.estimates(biology, Fishing(*fit.fit(biology, EDGES, counts).estimates[0, :3]), EDGES)
        assert drawn.estimates[row, 0] == pytest.approx(exact, rel=0.08)


def test_indicators_of_a_small_sample():
    lengths, counts = np.arange(5.0, 80, 10), np.array([0, 3, 1, 20, 40, 26, 7, 3.0])
    known = {"linf": 75, "lmat": 35, "mk": 1.5}
    found = indicators.indicators(lengths, counts, mode="tallest", **known)
    assert (found.lc, found.l25, found.lopt, found.lfem) == (35, 45, 50, 45)
    assert (found.lmean, found.lmax5, found.pmega) == pytest.approx((4610 / 96, 71, 0.36))
    assert [name for name, good in found.good.items() if not good] == ["lc_over_lmat"]
    assert indicators.indicators(lengths, counts, mode="first", **known).lc == 15


def test_a_midpoint_on_an_edge_goes_to_the_class_below():
    lengths, counts = indicators.regroup(np.array([2.1, 2.2, 2.3]), np.array([[1, 2, 4]]), 0.2, margin=0.05)
    assert (lengths.tolist(), counts.tolist()) == ([2.1, 2.3], [[3, 4]])
