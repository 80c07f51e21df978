import numpy as np
import pytest

from app.methods.biomass.advice import AdviceSettings, plan
from app.science.assessment import advice
from app.science.assessment.advice import Rule
from app.science.assessment.draws import Depletion
from app.science.assessment.pooling import AgeFit
from app.science.posterior import Posterior
from tests.support import fox

YEARS = list(range(2015, 2025))
# The limit MSY b is spread evenly from 500 b to 1,500 b tonnes.
MSY = np.linspace(500, 1500, 1001)
LEVEL = [fox.index(np.ones(10))]


def posterior(catch, b=1.0, earlier=None):
    """A stock that stays at `b` until the first TAC year."""
    path = np.append(np.full(9, earlier or b), b) / np.e
    return Posterior.of(YEARS, r=1e-6, k=MSY * np.e / 1e-6, depletion=np.tile(path, (1001, 1)), catch=catch, shape=1)


def advised(catch, b=1.0, last_index_year=2024, usable=True, trend=1.0, largest=0.0, rule=None, **settings):
    chosen = plan(AdviceSettings(**settings), 2024, [catch], 1)
    rule = Rule(
        recent_catch=catch, largest_catches=largest, last_index_year=last_index_year, usable_index=usable, trend=trend
    ).model_copy(update=rule)
    return advice.advise(chosen.future(posterior(catch, b)), chosen, rule)


@pytest.mark.parametrize(
    ("given", "tonnes"),
    [
        ({"catch": 950}, 1000),
        ({"catch": 950, "b": 0.5}, 250),
        ({"catch": 950, "trend": 0.8}, 800),
        ({"catch": 950, "trend": 1.3}, 1000),
        ({"catch": 950, "usable": False}, 875),
        ({"catch": 950, "last_index_year": 2021}, 875),
        ({"catch": 950, "last_index_year": 2021, "b": 0.5, "trend": 0.8}, 175),
        ({"catch": 950, "last_index_year": None, "b": 0.5, "trend": 0.8}, 437),
        ({"catch": 950, "last_index_year": None, "b": 0.25}, 109),
        ({"catch": 400}, 480),
        ({"catch": 400, "largest": 700}, 700),
        ({"catch": 200, "largest": 700}, 600),
        ({"catch": 400, "largest": 700, "last_index_year": 2022}, 700),
        ({"catch": 400, "largest": 700, "last_index_year": 2021}, 400),
        ({"catch": 400, "largest": 700, "first_tac_year": 2028}, 400),
        ({"catch": 400, "largest": 700, "usable": False}, 400),
        ({"catch": 400, "largest": 700, "last_index_year": None}, 400),
        ({"catch": 0, "largest": 700}, 0),
        ({"catch": 950, "last_index_year": None, "b": 0.5, "rule": {"sizes": True}}, 218),
        ({"catch": 400, "largest": 700, "last_index_year": None, "rule": {"sizes": True}}, 400),
        ({"catch": 950, "rule": {"sizes": True}}, 1000),
        *(
            ({"catch": 950, "rule": {"unseen_share": share, "cautious_catch": 800}}, tonnes)
            for share, tonnes in [(0.25, 1000), (0.3, 980), (0.5, 900), (0.75, 800), (1, 800)]
        ),
        ({"catch": 950, "b": 0.5, "rule": {"unseen_share": 1, "cautious_catch": 800}}, 250),
    ],
)
def test_the_rule(given, tonnes):
    found = advised(**given)
    assert found.recommended_catch == pytest.approx(tonnes, abs=1)
    assert found.p_overfishing <= 0.5
    assert (found.largest_catch or 0) <= found.recommended_catch


def test_the_largest_catch_is_held_to_the_recommended_one_with_its_own_projection():
    found = advised(400, b=2)
    assert found.largest_catch == found.recommended_catch == found.projection.catch == 480
    assert found.p_green == found.projection.p_green[-1] == 1


@pytest.mark.parametrize(
    ("catch", "b", "count"), [(1150, 1, 0), (1200, 1, 2), (1500, 1, 2), (1900, 1, 3), (9000, 1, 3), (900, 0.45, 3)]
)
def test_a_steep_cut_is_phased_in_equal_shares(catch, b, count):
    found = advised(catch, b, last_index_year=None)
    assert [each.year for each in found.phases] == [2025, 2026, 2027][:count]
    if count:
        steps = np.diff(np.log([catch, *(each.catch for each in found.phases)]))
        assert steps == pytest.approx(np.log(found.recommended_catch / catch) / count, abs=0.01)  # three digits
        assert found.phases[-1].catch == found.recommended_catch
        assert found.phases[0].p_overfishing > found.p_overfishing


def test_a_horizon_of_one_year_leaves_no_room_for_phases():
    assert advised(1900, horizon=1).phases == []


def test_indices_are_usable_if_they_agree_and_cover_five_years():
    def usable(*indices):
        return Rule.of(posterior(900), indices).usable_index

    assert usable(fox.index(np.ones(5)))
    assert not usable(fox.index(np.ones(4)), fox.index(np.ones(4), start=0.5))
    assert not usable(*LEVEL, fox.index(np.arange(1, 11)))
    assert not usable()


def test_the_rule_reads_the_catches_and_the_last_five_years_of_the_path():
    path = np.tile(np.arange(20, 10, -1) / 30, (3, 1))
    catch = [0, 900, 800, 700, 600, 500, 0, 100, 200, 300]
    rule = Rule.of(Posterior.of(YEARS, r=0.2, k=1e4, depletion=path, catch=catch), [fox.index(np.ones(6), start=0.5)])
    assert (rule.recent_catch, rule.largest_catches, rule.last_index_year) == (200, 700, 2020)
    assert rule.trend == pytest.approx(11 / 16)
    assert advice.trend_of(np.array([4.0, 3, 3, 3, 2])) == 0.5


@pytest.mark.parametrize(
    ("spans", "share"),
    [
        ([], 0),
        ([(-3, 9)], 0),
        ([(6.5, 9.5)], 0.6),
        ([(11, 12)], 1),
        ([(6, 9), (0, 5)], 0.6),
        ([(0, 3), (6, 9), (3, 6)], 0),
        ([(8, 9), (2, 9), (4, 5)], 0.2),
    ],
)
def test_the_catch_before_the_indices_is_unseen_and_so_is_that_before_a_break_between_them(spans, share):
    indices = [fox.index(np.ones(round(last - first) + 1), start=first) for first, last in spans]
    rule = Rule.of(posterior(900), indices)
    assert (rule.unseen_share, rule.cautious_catch) == pytest.approx((share, 0.8 * 900))


def test_only_the_age_structured_model_makes_up_for_a_late_index():
    stock, late = posterior(900), [fox.index(np.ones(4), start=6)]
    rules = [Rule.of(stock, late, sizes) for sizes in (None, Depletion(9, 0.3, 0.2), AgeFit(stock))]
    assert [(each.sizes, each.unseen_share) for each in rules] == [(False, 0.6), (True, 0.6), (True, 0)]


def test_the_cautious_catch_rises_with_the_stock_and_cuts_by_at_most_a_fifth():
    catch, biomass = np.array([900.0, 100, 100, 100]), np.array([[9.0, 1, 1, 4], [9, 2, 2, 2], [9, 4, 1, 1]])
    assert advice.cautious_catch(catch, biomass, 1) == pytest.approx([140, 80, 80])
