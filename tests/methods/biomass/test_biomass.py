"""Status, projections, advice and ensembles, on made-up posteriors whose answers can be worked by hand."""

from typing import get_args

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app import methods
from app.core.errors import InputError
from app.core.tables import show
from app.data.observations import Observations
from app.methods import jobs
from app.methods.base import Outcome, Source
from app.methods.biomass import kobe, status
from app.methods.biomass import report as biomass_report
from app.methods.biomass.advice import AdviceSettings, plan
from app.methods.biomass.charts import ratio_band, ratio_of_runs
from app.methods.biomass.result import BiomassMethod, BiomassResult
from app.methods.biomass.retrospective import retrospective_check
from app.science import curves
from app.science.biomass.advice import advise, ices_catch, largest_catch
from app.science.biomass.retrospective import retrospective
from app.science.biomass.status import kobe_status, series
from app.science.densities import density, surface
from app.science.ensemble import mixture
from app.science.posterior import Posterior
from app.science.projection import Future
from app.science.stan import Convergence


def stock(depletion=0.3, catch=80.0, *, spread=0.15, years=range(2015, 2021), seed=1, draws=500, **more):
    """Unless told otherwise, Schaefer with r 0.4 and k 1,000 t: MSY 100 t, B_MSY 500 t and F_MSY 0.2."""
    scatter = np.random.default_rng(seed).lognormal(0, spread, (3, draws))
    path = np.outer(depletion * scatter[2], np.ones(len(years)))
    given = {"r": 0.4 * scatter[0], "k": 1000 * scatter[1], "sigma": spread / 3} | more
    return Posterior.of(years, depletion=path, catch=catch, **given)


def result_of(posterior, divergences=0, doubts=(), **settings):
    shared = status.summarise(posterior, posterior.catch[0], AdviceSettings(**settings), seed=1, doubts=doubts)
    return BiomassResult(**shared, diagnostics=status.diagnose(Convergence(1.0, 900, divergences), remedy="Change it."))


def future(posterior, first=2021, last=2030, interim=0.0):
    return Future.of(posterior, first_year=first, last_year=last, interim_catch=interim, seed=1)


@given(st.floats(0.1, 0.9))
def test_the_curve_peaks_at_bmsy_with_msy(peak):
    shape = curves.shape_for(peak)
    grid = np.linspace(0.001, 1, 5000)
    surplus = curves.surplus(grid, 0.3, shape)
    assert grid[surplus.argmax()] == pytest.approx(peak, abs=1e-3)
    assert 1000 * surplus.max() == pytest.approx(stock(spread=0, r=0.3, shape=shape).msy[0], rel=1e-5)


def test_schaefer_and_fox_have_their_textbook_reference_points():
    schaefer, fox = stock(spread=0), stock(spread=0, shape=curves.FOX)
    assert (schaefer.msy[0], schaefer.bmsy[0], schaefer.fmsy[0]) == pytest.approx((100, 500, 0.2))
    assert (fox.msy[0], fox.bmsy[0], fox.fmsy[0]) == pytest.approx((400 / np.e, 1000 / np.e, 0.4))
    assert curves.surplus(0.5, 0.4, curves.FOX) == pytest.approx(0.2 * np.log(2))


@pytest.mark.parametrize(
    ("depletion", "catch", "quadrant"),
    [(0.8, 50, "green"), (0.8, 200, "orange"), (0.3, 30, "yellow"), (0.3, 90, "red"), (0.5, 100, "green")],
)
def test_quadrants(depletion, catch, quadrant):
    result = result_of(stock(depletion, catch, spread=0))
    assert result.status.probabilities[quadrant] == 1
    assert biomass_report.headline(result).colour == quadrant


def test_a_projection_takes_the_last_catch_then_the_interim_catch_then_the_tac():
    expected = [0.3]
    for tonnes in (80, 50, 50, 20):
        expected.append(expected[-1] * (1 + 0.4 * (1 - expected[-1])) - tonnes / 1000)
    row = future(stock(spread=0), first=2023, last=2024, interim=50).row(20)
    assert row.years == [2023, 2024]
    assert row.b_over_bmsy.median == pytest.approx(2 * np.array(expected[3:]))
    assert row.f_over_fmsy.median == pytest.approx(0.02 / np.array(expected[3:]) / 0.2)


def test_reduced_recruitment_slows_growth_and_lowers_fmsy():
    depleted = stock(0.125, 5, spread=0, recruitment_limit=0.25)
    assert depleted.f_over_fmsy[0, -1] == pytest.approx(5 / 125 / 0.1)
    assert future(depleted).start[0] == pytest.approx(0.125 + 0.5 * 0.4 * 0.125 * 0.875 - 0.005)


def test_no_more_is_taken_than_there_is_and_a_collapse_is_not_restraint():
    row = future(stock(spread=0, r=1.5, shape=curves.FOX)).row(1e6)
    assert max(row.f_over_fmsy.upper) == pytest.approx(1 / 1.5)
    assert set(row.p_shortfall) == {1}
    assert set(row.p_not_overfishing) == {0}


@pytest.mark.slow
@given(st.integers(0, 99), st.floats(0.05, 1.1), st.sampled_from([1.0, 1.2, 2.0]), st.sampled_from([0, 0.25]))
def test_more_catch_never_gives_a_higher_probability_of_green(seed, depletion, shape, limit):
    ahead = future(stock(depletion, seed=seed, draws=200, shape=shape, recruitment_limit=limit))
    green = [ahead.row(catch).p_green for catch in np.linspace(0, 400, 9)]
    assert (np.diff(green, axis=0) <= 0).all()


@given(st.floats(0.1, 0.9), st.integers(2026, 2030))
def test_the_largest_catch_meets_the_target_and_a_little_more_does_not(probability, year):
    ahead = future(stock(0.4))
    largest = largest_catch(ahead, probability, year)
    assert ahead.p_green(largest, year) >= probability > ahead.p_green(1.02 * largest, year)


def test_a_status_that_every_draw_shares_is_not_called_certain():
    found = result_of(stock(0.05, 80)).status
    assert found.probabilities["red"] == 1
    assert biomass_report.status_sentence(found).endswith(": >99% probable")
    assert biomass_report.status_label(found).endswith("(>99%)")
    tables = [*biomass_report.tables(result_of(stock(0.05, 80))), *biomass_report.tables(result_of(stock(0.95, 1)))]
    shown = {
        show(cell, each.style)
        for table in tables
        for row in table.rows
        for cell, each in zip(row, table.columns, strict=True)
    }
    assert {">99%", "100%"} & shown == {">99%"}


@given(st.integers(0, 99), st.floats(0.05, 1.1), st.sampled_from([0, 0.25]), st.none() | st.floats(0, 500))
def test_the_recommended_catch_is_never_likelier_than_not_to_be_overfishing(seed, depletion, limit, own):
    posterior = stock(depletion, 10, seed=seed, draws=101, recruitment_limit=limit)
    chosen = plan(AdviceSettings(), 2020, [10], 1)
    found = advise(chosen.future(posterior), chosen, own)
    assert found.recommended_catch <= ((found.largest_catch or 0) if own is None else own)
    assert found.p_overfishing <= 0.5
    assert found.p_overfishing == pytest.approx(1 - future(posterior).row(found.recommended_catch).p_not_overfishing[0])


def test_a_largest_catch_that_is_overfishing_at_first_is_flagged_and_not_recommended():
    # MSY is 250 t. The stock starts the TAC year at 320 t, where F_MSY takes 160 t but it grows by 218 t.
    result = result_of(stock(0.3, 190, spread=0, r=1.0))
    assert result.advice.largest_catch > 200
    assert (result.advice.recommended_catch, result.advice.p_overfishing) == (160, 0)
    said = biomass_report.advice_sentences(result.advice)
    assert said[0] == "The recommended catch for 2021 is 160 t, with a risk of overfishing of <1%."
    assert said[2] == "That much would itself be overfishing in 2021: >99% probable."
    old = result.model_dump(exclude={"advice": {"recommended_catch", "p_overfishing", "catch_ceiling"}})
    assert biomass_report.advice_sentences(BiomassResult.model_validate(old).advice) == said[1:]


def test_known_later_deviations_replace_the_random_ones_also_when_stored_and_pooled():
    plain, known = stock(spread=0), stock(spread=0, later_deviations=np.full((500, 1), np.log(0.5)))
    again = Posterior.from_draws(known.to_draws()).take(np.arange(9), [2019, 2020])
    assert future(again).start == pytest.approx(future(plain).start[:9] / 2)
    assert "later_deviations" not in plain.to_draws()
    pooled = Posterior.from_draws(ensemble(a=known, b=plain).draws)
    assert np.mean(future(pooled).start) == pytest.approx(0.75 * future(plain).start[0])
    assert future(plain).later(20).row(20).b_over_bmsy.median == future(plain).row(20).b_over_bmsy.median[1:]


def test_a_status_in_doubt_is_not_called_healthy_and_raises_no_catch():
    posterior = stock(0.9, 40)
    result = result_of(posterior, doubts=["start_state"])
    headline = biomass_report.headline(result)
    assert (headline.colour, headline.label) == ("uncertain", "Uncertain")
    assert headline.sentence.startswith("Uncertain:")
    assert result.advice.recommended_catch == 40 < result_of(posterior).advice.recommended_catch
    assert "40 t: no more than recent catches" in biomass_report.sentences(result)[1]
    assert len(biomass_report.advice_sentences(result.advice)) == 1
    assert "%" not in str(kobe.kobe(result).figure["layout"]["annotations"])
    later = status.advise_again(posterior.to_draws(), result, AdviceSettings(first_tac_year=2024))
    assert later.recommended_catch == 40
    assert ensemble(a=(posterior, result), b=stock(0.9, 40)).result.status.in_doubt
    assert result_of(stock(), doubts=["start_state"]).status.doubts == []


def test_an_interim_catch_in_kilograms_is_refused_in_a_what_if():
    result = result_of(stock())
    with pytest.raises(InputError, match="interim_catch” is 80,000 t, but the largest catch is 80"):
        status.what_if(stock().to_draws(), result, 10, AdviceSettings(first_tac_year=2023, interim_catch=80_000))
    pooled = ensemble({"catch_options": [80_000]}, a=stock(), b=stock()).result
    assert "catch_options" in pooled.diagnostics.warnings[0]


@pytest.mark.parametrize(
    ("overfished", "colour"), [(0.51, "uncertain"), (0.66, "uncertain"), (0.67, "red"), (0.33, "orange")]
)
def test_a_status_is_uncertain_unless_both_halves_are_two_thirds_likely(overfished, colour):
    found = kobe_status(2020, np.where(np.arange(100) < round(100 * overfished), 0.5, 2), np.full(100, 2))
    assert found.colour == colour
    for words in (biomass_report.status_label(found), biomass_report.status_sentence(found)):
        assert words.startswith("Uncertain") == (colour == "uncertain")


def test_a_band_of_smoothed_catches_says_so():
    posterior = stock(catch=[50, 60, 70, 80, 70, 60])
    for reported, title in (([50, 60, 70, 80, 70, 60], "Catch against"), ([45, 60, 70, 90, 70, 55], "Estimated catch")):
        result = result_of(posterior).model_copy(update={"series": series(posterior, reported)})
        assert ratio_band(result, "y_over_msy").title.startswith(title)


def test_no_catch_may_reach_the_target():
    result = result_of(stock(0.05, 5), target_year=2023)
    assert result.advice.largest_catch is None
    assert biomass_report.sentences(result)[1].startswith("Even with no fishing")


@pytest.mark.parametrize(("depletion", "expected"), [(0.6, 0.2 * 600), (0.2, 0.2 * 0.8 * 200), (0.14, 0)])
def test_the_ices_rule(depletion, expected):
    steady = stock(depletion, 400 * depletion * (1 - depletion), spread=0)
    assert ices_catch(future(steady)) == pytest.approx(expected, rel=1e-5)


def test_the_ices_rule_takes_the_35th_percentile():
    k = np.linspace(1000, 2000, 101)
    assert ices_catch(future(stock(1.0, 0, spread=0, draws=101, k=k))) == pytest.approx(0.2 * 1350)


def test_what_if_repeats_the_tac_table_from_stored_draws():
    posterior = stock()
    result = result_of(posterior, first_tac_year=2023, catch_options=[60, 0])
    draws = jobs.unpack_draws(jobs.pack_draws(posterior.to_draws()))
    assert status.what_if(draws, result, 60) == result.tac_table[1]
    assert status.what_if(draws, result, 60, AdviceSettings(horizon=20)).p_green[:10] == result.tac_table[1].p_green
    assert status.advise_again(draws, result, AdviceSettings()) == result.advice
    surer = status.advise_again(draws, result, AdviceSettings(target_probability=0.8))
    assert surer.largest_catch < result.advice.largest_catch
    assert (surer.interim_years, surer.interim_catch, surer.target_year) == ([2021, 2022], 80, 2032)
    for bad in (-1, float("nan")):
        with pytest.raises(InputError, match="number of tonnes"):
            status.what_if(draws, result, bad)


@pytest.mark.parametrize(
    "settings",
    [
        {"first_tac_year": 2020},
        {"first_tac_year": 2100},
        {"target_year": 2020},
        {"first_tac_year": 2042},
        {"target_year": 2071},
    ],
)
def test_advice_years_are_checked(settings):
    with pytest.raises(InputError, match=next(iter(settings))):
        result_of(stock(), **settings)


def test_a_run_that_did_not_converge_gives_no_status_or_advice():
    result = result_of(stock(), divergences=3)
    assert biomass_report.headline(result) is None
    assert biomass_report.sentences(result)[::2] == ["This run did not converge. Do not use its numbers.", "Change it."]
    assert {table.name for table in biomass_report.tables(result)} == {"estimates", "series"}
    table = biomass_report.comparison({"good": result_of(stock()), "bad": result})
    assert table.rows[0][5] == pytest.approx(100, rel=0.05)
    assert list(table.rows[1][2:4]) == ["Did not converge", None]
    with pytest.raises(InputError, match="did not converge"):
        status.what_if(stock().to_draws(), result, 10)


def test_a_closed_fishery_has_a_status():
    result = result_of(stock(catch=0))
    assert (result.status.quadrant, result.kobe.density) == ("yellow", None)


def test_densities_match_known_ones():
    rng = np.random.default_rng(1)
    assert density(rng.uniform(0, 2, 20_000)).y == pytest.approx([0.5] * 80, abs=0.05)
    found = surface(*rng.normal([[2], [5]], 0.2, (2, 4000)))
    row, column = np.unravel_index(np.argmax(found.z), np.shape(found.z))
    assert (found.x[column], found.y[row]) == pytest.approx((2, 5), abs=0.08)


def test_mohns_rho_is_the_mean_bias_in_each_peels_last_year():
    peels = {2019: stock(0.33, spread=0, years=range(2015, 2020)), 2018: stock(0.42, spread=0, years=range(2015, 2019))}
    found = retrospective(stock(spread=0), peels)
    assert found.rho["b_over_bmsy"] == pytest.approx(0.25)
    assert found.rho["f"] == pytest.approx((1 / 1.1 + 1 / 1.4) / 2 - 1)
    assert retrospective_check(found).verdict == "fail"
    assert retrospective_check(retrospective(stock(spread=0), peels, short_lived=True)).verdict == "pass"
    for fewer in (peels | {2018: None}, {2019: None, 2018: None}):
        assert retrospective_check(retrospective(stock(spread=0), fewer)).verdict == "warning"


def ensemble(settings=None, **members):
    method = methods.get("ensemble")
    sources = {}
    for label, member in members.items():
        posterior, result = member if isinstance(member, tuple) else (member, result_of(member))
        sources[label] = Source("production", None, Observations(), 1, Outcome(result, posterior.to_draws()))
    return method.run(jobs.prepare(method, Observations(), settings or {}, 1, sources))


def test_an_ensemble_weights_its_members_and_names_their_disagreement():
    healthy, depleted = stock(0.9, 40, spread=0.05), stock(0.2, 80, spread=0.05, shape=1.0, years=range(2010, 2021))
    pooled = ensemble({"weights": {"high": 3, "low": 1}}, high=healthy, low=depleted)
    result = pooled.result
    assert result.status.probabilities["green"] == pytest.approx(0.75, abs=0.005)
    assert result.series.year == healthy.years
    assert result.series.catch[-1] == 50
    assert "disagree on the status" in result.disagreements[0]
    assert [each.recommended_catch for each in result.members] == [
        result_of(each).advice.limit for each in (healthy, depleted)
    ]
    assert result.between_share["b_over_bmsy"] > 0.9
    assert np.mean(Posterior.from_draws(pooled.draws).shape == 1) == pytest.approx(0.25, abs=0.005)
    assert status.what_if(pooled.draws, result, result.tac_table[2].catch) == result.tac_table[2]
    assert ensemble({"weights": {"high": 3, "low": 1}}, low=depleted, high=healthy).result == result


def test_members_that_agree_raise_no_warning():
    result = ensemble(a=stock(0.8), b=stock(0.8, seed=2)).result
    assert (result.disagreements, result.checks[0].verdict) == ([], "pass")


def test_an_ensemble_refuses_what_cannot_be_pooled():
    with pytest.raises(InputError, match="at least two"):
        ensemble(a=stock())
    with pytest.raises(InputError, match="b in 2019"):
        ensemble(a=stock(), b=stock(years=range(2010, 2020)))
    with pytest.raises(InputError, match="did not converge"):
        ensemble(a=stock(), b=(stock(), result_of(stock(), divergences=1)))
    with pytest.raises(InputError, match="exactly these runs: a, b"):
        ensemble({"weights": {"a": 1, "c": 1}}, a=stock(), b=stock())
    with pytest.raises(InputError, match="Only biomass"):
        ensemble(a=stock(), b=(stock(), AdviceSettings()))


def test_every_method_with_a_biomass_result_can_be_chosen_where_one_is_asked_for():
    offered = methods.names_where(lambda each: issubclass(each.result, BiomassResult) and not each.pools)
    assert sorted(get_args(BiomassMethod)) == offered


def test_a_long_tail_is_cut_from_the_charts_and_said_to_be():
    narrow, wide = result_of(stock(spread=0.05)), result_of(stock(spread=0.7))
    for result, cut in ((narrow, False), (wide, True)):
        band, plot = ratio_band(result, "f_over_fmsy"), kobe.kobe(result)
        assert ("goes on above" in band.caption, "beyond the plot" in plot.caption) == (cut, cut)
        assert band.figure["layout"]["yaxis"].get("range") == ([0, 3] if cut else None)
        assert plot.figure["layout"]["yaxis"]["range"][1] == (3 if cut else 2)


def test_crowded_charts_drop_their_bands_and_names():
    result = result_of(stock())
    traces = [len(ratio_of_runs(dict.fromkeys("abcde"[:n], result), "b_over_bmsy").figure["data"]) for n in (4, 5)]
    assert traces == [8, 5]
    place = kobe.Position("a", "/a", biomass_report.headline(result))
    assert [kobe.kobe_of_stocks([place] * n).figure["data"][0]["mode"] for n in (12, 13)] == ["markers+text", "markers"]
    assert (len(result.kobe.b_over_bmsy), len(result_of(stock(draws=300)).kobe.b_over_bmsy)) == (400, 300)


def test_the_names_of_neighbours_on_the_kobe_plot_go_to_different_sides():
    headline = biomass_report.headline(result_of(stock()))
    moved = (headline.model_copy(update={"b_over_bmsy": 0.5, "f_over_fmsy": f}) for f in (1.6, 1.55, 0.5))
    (points,) = kobe.kobe_of_stocks([kobe.Position("Red snapper", "/a", each) for each in moved]).figure["data"]
    assert points["textposition"] == ["middle right", "bottom center", "middle right"]


def test_a_mixture_has_a_bounded_number_of_draws():
    _pooled, counts = mixture.mix({"a": stock(draws=5000), "b": stock(draws=5000)}, {"a": 0.5, "b": 0.5}, 1)
    assert counts == {"a": 4000, "b": 4000}
    assert [mixture.catches_disagree([100, each]) for each in (150, 151)] == [False, True]
