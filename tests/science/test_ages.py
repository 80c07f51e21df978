"""Draws with ages: their equilibrium, their storage, their projections, and pools of them."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from app.science import ages, curves
from app.science.ensemble.mixture import mix
from app.science.posterior import Posterior
from app.science.projection import Future


def stock(count=6, oldest=8, sigma=0.0, seed=1):
    """At the equilibrium of MSY, in three years that each gave that catch."""
    rng, age = np.random.default_rng(seed), np.arange(1, oldest + 1)
    m, h, r0 = rng.uniform(0.15, 0.4, count), rng.uniform(0.5, 0.9, count), rng.uniform(900, 1100, count)
    weight = np.tile((1 - np.exp(-0.3 * age)) ** 3, (count, 1))
    selectivity, eggs = np.tile(1 / (1 + np.exp(5 - 2 * age)), (count, 1)), weight * (age > 2)
    u, per_recruit, peak = ages.maximum_yield(m, h, selectivity, selectivity * weight, eggs)
    k, shape = r0 * ages.total(ages.per_recruit(m, selectivity, 0 * m), eggs), curves.shapes_for(peak)
    numbers = ages.per_recruit(m, selectivity, u) * (r0 * ages.recruitment(peak, h))[:, None]
    by_age = ages.Ages(
        numbers, selectivity, selectivity * weight, eggs, np.tile(u, (3, 1)).T, m, h, r0, sigma + 0 * m, u
    )
    msy, years = per_recruit * r0, np.ones(3)
    shared = {"depletion": np.outer(peak, years), "catch": np.outer(msy, years), "shape": shape, "ages": by_age}
    return Posterior.of([2000, 2001, 2002], r=shape * msy / (peak * k), k=k, **shared)


def future(posterior, years=12):
    return Future.of(posterior, first_year=2003, last_year=2002 + years, interim_catch=0, seed=1)


def test_msy_is_the_most_that_a_long_simulation_yields():
    one = stock(1)
    rates = one.fmsy[0] * np.array([0.9, 1, 1.1])
    own, k = one.ages.take(np.zeros(3, int)), one.k[0]
    numbers = own.numbers
    for _ in range(400):
        numbers = own.advance(numbers, rates, ages.total(numbers, own.eggs) / k, np.zeros(3))
    yields = rates * own.vulnerable(numbers)
    assert yields.argmax() == 1
    assert (yields[1], ages.total(numbers, own.eggs)[1]) == approx((one.msy[0], one.bmsy[0]), rel=1e-5)


def test_the_harvest_rate_bends_smoothly_under_its_bound():
    assert ages.bent(np.array([0, 0.3, 0.7, 0.95, 50])) == approx([0, 0.3, 0.6997, 0.9153, 0.95], abs=1e-4)


def test_the_table_of_shapes_inverts_the_curve():
    peaks = np.array([0.02, 0.2, 1 / np.e, 0.5, 0.9])
    assert curves.shapes_for(peaks) == approx([curves.shape_for(each) for each in peaks], rel=1e-6)


def test_a_stock_at_msy_stays_there_and_collapses_under_more():
    one = stock(1)
    row = future(one).row(one.msy[0])
    assert row.b_over_bmsy.median + row.f_over_fmsy.median == approx([1] * 24, abs=1e-4)
    greedy = future(one, 40).row(1.3 * one.msy[0])
    assert (greedy.p_shortfall[0], greedy.p_shortfall[-1]) == (0, 1)
    assert greedy.f_over_fmsy.median[-1] == approx(ages.MAX_HARVEST / one.fmsy[0])


def test_projections_are_by_age_so_a_strong_cohort_arrives_late():
    plain = stock(1)
    lucky = replace(plain, ages=replace(plain.ages, numbers=plain.ages.numbers * [5, 1, 1, 1, 1, 1, 1, 1]))
    gain = future(lucky).depletion(plain.msy[0], 2005) / future(plain).depletion(plain.msy[0], 2005)
    assert gain[0, 0] == approx(1, abs=0.03)
    assert gain[1, 0] > 1.5


def test_future_recruits_average_the_curve_and_vary_as_stated():
    many = stock(1, sigma=0.6).take(np.zeros(4000, int))
    recruits = future(many).numbers[:, 0] / many.ages.numbers[0, 0]
    assert (recruits.mean(), np.log(recruits).std()) == approx((1, 0.6), abs=0.03)


def test_stored_draws_give_the_same_projection():
    own = stock(sigma=0.5)
    assert future(Posterior.from_draws(own.to_draws())).row(40) == future(own).row(40)


def test_fewer_years_keep_the_ages_only_with_the_last():
    own, rows = stock(), np.array([1, 2])
    assert own.take(rows, [2001, 2002]).ages.harvest.shape == (2, 2)
    assert own.take(rows, [2000, 2001]).ages is None


@pytest.mark.parametrize("order", [1, -1])
def test_each_draw_of_a_pool_keeps_its_own_dynamics(order):
    members = dict(
        [("young", stock(oldest=5)), ("plain", replace(stock(seed=2), ages=None)), ("old", stock(seed=3))][::order]
    )
    pool = Posterior.from_draws(mix(members, dict.fromkeys(members, 1 / 3), 1)[0].to_draws())

    def ends(posterior):
        return np.column_stack(
            [future(posterior).depletion(30, 2010)[-1], posterior.f_over_fmsy[:, -1] * posterior.fmsy]
        )

    apart = np.vstack([ends(each) for each in members.values()])
    assert pool.ages.known.sum() == 12
    assert np.sort(ends(pool), axis=0) == approx(np.sort(apart, axis=0), rel=1e-5)
