"""An age-structured fit, widened and pooled with the production fit."""

from dataclasses import replace

import numpy as np
import pytest

from app.science import curves
from app.science.assessment import draws, pooling
from app.science.assessment.advice import trend_of
from app.science.assessment.draws import Depletion
from app.science.assessment.pooling import AgeFit
from app.science.posterior import Posterior
from tests.support import fox

STOCK = fox.stock(1, [])


def by_age(last, fmsy=0.3, count=500):
    """Draws that fall from unfished to about `last`, with B_MSY at a quarter of k."""
    rng, shape = np.random.default_rng(1), curves.shape_for(0.25)
    ends, msy = last * rng.lognormal(0, 0.1, (count, 1)), STOCK.catch.mean() * rng.lognormal(0, 0.1, count)
    years = range(STOCK.first_year, STOCK.first_year + len(STOCK.catch))
    path, k = ends ** np.linspace(0, 1, len(years)), msy / fmsy / 0.25
    return Posterior.of(years, r=fmsy * shape, k=k, shape=shape, sigma=0.1, depletion=path, catch=STOCK.catch)


@pytest.mark.parametrize("last", [0.02, 0.12, 0.9])
def test_the_pool_keeps_every_draw_and_the_identity_however_far_the_fits_are_apart(last):
    pooled = pooling.posterior(STOCK, AgeFit(by_age(last)), 1)
    assert len(np.unique(pooled.msy)) == draws.DRAWS
    assert pooled.b_over_bmsy * pooled.f_over_fmsy == pytest.approx(pooled.y_over_msy)
    assert (pooled.catch / pooled.biomass).max() <= draws.MAX_HARVEST + 1e-6
    assert np.median(pooled.depletion[:, -1]) == pytest.approx(last * np.exp(-pooling.STATUS_BIAS), rel=0.2)
    assert np.mean(pooled.shape == curves.FOX) == pooling.PRODUCTION_SHARE


def test_the_error_widens_the_last_years_and_moves_the_medians_by_the_bias_alone():
    fit = by_age(0.12)
    wide = pooling.widened(AgeFit(fit), 2000, 1)
    lower = pooling.STATUS_BIAS * np.minimum(np.cumsum(STOCK.catch) / STOCK.catch[:-5].sum(), 1)
    for name, bias in (("b_over_bmsy", lower), ("depletion", lower), ("msy", pooling.MSY_BIAS)):
        expected = np.median(getattr(fit, name), axis=0) * np.exp(-bias)
        assert np.median(getattr(wide, name), axis=0) == pytest.approx(expected, rel=0.03)
    spread = np.log(wide.depletion).std(axis=0)
    assert spread[0] < 0.02
    assert spread[-1] > pooling.STATUS_SD
    assert np.log(wide.msy).std() > pooling.MSY_SD


@pytest.mark.parametrize(("years", "closed"), [(30, 0), (10, 0), (5, 0), (10, 6)])
def test_the_bias_is_not_taken_for_a_trend(years, closed):
    whole = by_age(0.12)
    fit = whole.take(np.arange(500), whole.years[-years:])
    fit.catch[:, :closed] = 0
    trends = (np.median(trend_of(each.depletion)) for each in (fit, pooling.widened(AgeFit(fit), 2000, 1)))
    assert next(trends) == pytest.approx(next(trends), rel=1e-3)


def test_agreeing_fits_do_not_make_each_other_surer():
    alone = draws.posterior(STOCK, 1)
    pooled = pooling.posterior(STOCK, AgeFit(alone), 1)
    assert np.log(pooled.b_over_bmsy[:, -1]).std() > np.log(alone.b_over_bmsy[:, -1]).std()


def test_the_error_does_not_lift_a_stock_far_above_unfished():
    highest = pooling.widened(AgeFit(by_age(0.7)), 2000, 1).depletion[:, -1].max()
    assert highest == pytest.approx(pooling.MOST_DEPLETION)


def test_with_no_fit_the_draws_are_the_production_fits():
    assert (pooling.posterior(STOCK, None, 1).depletion == draws.posterior(STOCK, 1).depletion).all()


@pytest.mark.parametrize("said", [Depletion(29, 0.01, 0.01), Depletion(29, -0.1, 0.01, floor=0.12)])
def test_a_simple_result_that_is_far_off_keeps_every_draw(said):
    before, after = draws.posterior(STOCK, 1), draws.posterior(replace(STOCK, depletion=said), 1)
    assert np.median(after.depletion[:, -1]) < np.median(before.depletion[:, -1])
    assert len(np.unique(after.msy)) == draws.DRAWS


def test_moving_the_draws_gives_what_weighing_them_would():
    said, before = Depletion(29, 0.2, 0.2), draws.posterior(STOCK, 1)
    error = np.log(before.depletion[:, -1] / said.median) / np.hypot(said.log_sd, draws.SIZE_MODEL_SD)
    after = draws.posterior(replace(STOCK, depletion=said), 1)
    for old, new in ((before.depletion[:, -1], after.depletion[:, -1]), (before.msy, after.msy)):
        weighed = np.average(np.log(old), weights=(1 + error**2 / 4) ** -2.5)
        assert np.log(new).mean() == pytest.approx(weighed, abs=0.06)
