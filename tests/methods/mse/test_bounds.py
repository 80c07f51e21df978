"""The limits and thresholds of the strategy evaluation, each from both sides."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from app.core.errors import InputError
from app.core.validation import parse
from app.methods.base import Job
from app.methods.mse import charts, controls, ices_table, verdict
from app.methods.mse.conditioning import condition, resolve
from app.methods.mse.measures import Preview
from app.methods.mse.parts import Biology, Fleet
from app.methods.mse.rules import Objective, Rule
from app.methods.mse.settings import MeasureSettings, TacSettings
from app.methods.mse.study import StudySettings
from app.methods.mse.tac import limits
from app.methods.mse_study.method import METHOD as STUDY
from app.science.mse import checks, history, metrics
from app.science.mse.controls import Controls
from app.science.mse.objectives import first_step, is_borderline
from app.science.mse.procedures import Procedure
from app.science.mse.results import Metrics, Performance, Projection
from app.science.mse.simulator import Simulator
from app.science.mse.size_limits import regulate
from app.science.tac import inputs


@pytest.mark.parametrize(
    ("name", "most"), [("simulations", 20_000), ("years", 100), ("interval", 100), ("historical_years", 300)]
)
def test_the_largest_settings(snapper, name, most):
    assert getattr(snapper(**{"years": 100, name: most}), name) == most
    with pytest.raises(InputError, match=f"{name}.* at most {most}"):
        snapper(**{"years": 100, name: most + 1})


@pytest.mark.parametrize(
    ("model", "given", "name", "most"),
    [
        (Biology, {"m": 0.2, "linf": 100, "k": 0.1, "l50": 41}, "max_age", 200),
        (Rule, {"name": "Mine", "base": "DCAC"}, "multiplier", 5),
    ],
)
def test_the_oldest_age_and_the_largest_multiplier(model, given, name, most):
    assert getattr(parse(model, given | {name: most}), name) == most
    with pytest.raises(InputError, match=f"at most {most}"):
        parse(model, given | {name: most + 1})


def test_at_most_twelve_rules(snapper):
    rules = [{"name": f"Rule {n}", "base": "DCAC"} for n in range(13)]
    assert len(snapper(rules=rules[:12]).rules) == 12
    with pytest.raises(InputError, match="the most is 12"):
        snapper(rules=rules)


@pytest.mark.parametrize(("simulations", "sizes"), [(512, [512]), (513, [512, 1])])
def test_blocks_hold_every_simulation_once(simulator, simulations, sizes):
    blocks = simulator(simulations=simulations).model.blocks()
    assert [block.size for block in blocks] == sizes
    assert [n for block in blocks for n in range(simulations)[block.rows]] == list(range(simulations))


@pytest.mark.parametrize(("depletion", "most"), [(np.array([0.3]), 5), (None, 50)])
def test_how_many_simulations_may_miss_their_depletion(monkeypatch, depletion, most):
    simulator = SimpleNamespace(model=SimpleNamespace(simulations=100, depletion=depletion))
    for missed in (most, most + 1):
        monkeypatch.setattr(checks, "misses", lambda _simulator, missed=missed: (missed - 1, 1))
        assert checks.too_many_miss(simulator) is (missed > most)


@pytest.mark.parametrize(("ratio", "match"), [(0.79, "below"), (0.81, "close"), (1.24, "close"), (1.26, "above")])
def test_simulated_catches_are_close_within_a_quarter(ratio, match):
    simulator = SimpleNamespace(gather=lambda _each: np.array([ratio]))
    assert checks.catch_match(simulator, np.ones(1))[0] == match


def test_a_stock_is_resized_to_its_catches_twenty_times_at_most():
    assessed = SimpleNamespace(unfished_biomass=np.full(4, 100.0), match_catches=True, catches=np.array([100.0]))
    block = SimpleNamespace(model=SimpleNamespace(assessed=assessed), rows=slice(4))
    assert history._scale(block, np.array([[1 / 21, 1 / 19, 19, 21]])) == pytest.approx([2000, 1900, 100 / 19, 5])


@pytest.mark.parametrize(("upper", "median", "top"), [(3.9, 1, 3.9), (4.1, 1, 4), (9, 6, 6)])
def test_an_axis_cuts_off_a_band_above_four_but_never_the_median(upper, median, top):
    band = {"lower": [0], "median": [median], "upper": [upper]}
    projection = Projection(y_over_msy=band, b_over_bmsy=band, f_over_fmsy=band)
    chart = charts.bands({"DCAC": projection}, [2020])["DCAC"][0]
    assert chart.figure["layout"]["yaxis"]["range"] == pytest.approx([0, 1.05 * top])


def test_at_most_six_objectives_and_twelve_scenarios(snapper, assessment):
    assert len(snapper(objectives=[{}] * 6).objectives) == 6
    with pytest.raises(InputError, match="the most is 6"):
        snapper(objectives=[{}] * 7)

    def check(count):
        scenarios = {f"S{n}": [{}] for n in range(count)}
        mse = {"life_history": snapper().life_history}
        STUDY.check(Job(assessment.data, StudySettings(scenarios=scenarios, mse=mse)))

    check(12)
    with pytest.raises(InputError, match="at most 12 catch scenarios, not 13"):
        check(13)


def test_an_assessment_may_have_300_years(assessed):
    assert resolve(assessed(), 300, 1)[0].historical_years == 300
    with pytest.raises(InputError, match="301 years, and the limit is 300"):
        resolve(assessed(), 301, 1)


@pytest.mark.parametrize(("m", "age"), [(0.0232, 199), (0.01, 200)])
def test_the_plus_group_of_a_long_lived_fish_starts_by_200(snapper, m, age):
    fish = {"m": m, "linf": 100, "k": 0.1, "l50": 41}
    assert condition(snapper(life_history=fish), None, 1)[0].max_age == age


def gathering(**arrays):
    """A simulator of 100 stocks, whose history has only these parts."""
    past = SimpleNamespace(**{"depletion": np.ones(100), "wanted_depletion": 1.0} | arrays)
    return SimpleNamespace(gather=lambda part: part(past), model=SimpleNamespace(simulations=100, max_f=0.8))


def test_a_depletion_is_reached_within_a_thousandth():
    assert checks.misses(gathering(depletion=np.array([0.9989, 0.9991, 1.0009, 1.0011, 2]))) == (2, 1)


@pytest.mark.parametrize("count", [5, 6])
def test_the_cap_on_f_binds_in_over_a_twentieth_of_the_simulations(count):
    some = np.arange(100) < count
    low, high = SimpleNamespace(fmsy=np.full(100, 0.8)), SimpleNamespace(fmsy=0.8 + some)
    assert checks.cap_binds(gathering(references=high)) is (count > 5)
    assert checks.cap_binds(gathering(references=low, depletion=1.0 + some)) is (count > 5)


def test_a_model_fails_if_most_of_its_simulations_cannot_overfish():
    assert [checks.cap_grade(share) for share in (0, 0.01, 0.5, 0.51)] == ["pass", "warning", "warning", "fail"]


@pytest.mark.parametrize(("year", "match"), [(-6, "close"), (-5, "above")])
def test_recent_catches_are_those_of_the_last_five_years(year, match):
    record = np.ones((40, 4, 1))
    record[year] = 4
    assert checks.catch_match(gathering(record=record), np.ones(40))[0] == match


def test_fmsy_is_sought_up_to_ten(simulator):
    """A gear that takes only old fish cannot overfish."""
    late = simulator(simulations=2, depletion=0.9, recruitment={"sigma": 0}, fleet={"lc50": 90, "lc95": 91, "max_f": 3})
    assert late.reference_points()["fmsy"] == pytest.approx(10, rel=1e-3)


def test_under_a_size_limit_that_no_effort_can_overfish_the_limit_on_f_is_a_thousand(simulator):
    (past,) = simulator(simulations=2).histories
    low, high, again = (regulate(past, Controls(min_size=size)).fmsy for size in (45, 95, 45))
    assert high == pytest.approx(1000, rel=1e-4)
    # Only the last limit is cached, so the first was worked out anew.
    assert again is not low
    assert (again == low).all()
    assert regulate(past, Controls(min_size=45, closed_months=[1])).fmsy is again


@pytest.mark.parametrize(("share", "said"), [(0.0009, True), (0.0011, False), (0.9989, False), (0.9991, None)])
def test_a_size_limit_is_none_or_a_ban_within_a_thousandth_of_the_catch(share, said):
    stock = SimpleNamespace(gather=lambda _part: [share], model=SimpleNamespace(fleet=Fleet(lc50=30, lc95=40)))
    notes = controls.notes([Rule(name="Size", base="curE", min_size=40)], stock)
    if said is None:
        with pytest.raises(InputError, match="nothing that the fleet catches"):
            list(notes)
    else:
        assert ["already legal" in note for note in notes] == [True] * said


def test_a_simulated_index_joins_the_real_one_over_its_last_five_values(assessed, assessment):
    def first_simulated(year):
        index = assessment.data.index["survey"]
        data = assessment.data.model_copy(update={"index": {"survey": index | {year: 2 * index[year]}}})
        model, seen = condition(assessed(simulations=2, years=2), replace(assessment, data=data), 1)[0], []
        spy = Procedure("", lambda known: seen.append(known.index[-1].copy()) or known.catches[-1], recorded=True)
        Simulator.of(model, interval=1, aavy_limit=0.1).paths(spy)
        return seen[-1]

    early, sixth, fifth = map(first_simulated, (1981, 2015, 2016))
    assert (sixth == early).all()
    assert fifth / early == pytest.approx(1.2, abs=0.02)


def test_a_small_animals_sizes_are_in_millimetres_and_a_short_season_has_a_short_grid(snapper):
    prawn = {"m": 0.5, "linf": 12, "k": 0.5, "l50": 6}
    fleet = {"monthly_effort": [0] * 10 + [1, 1]}
    settings = snapper(life_history=prawn, fleet=fleet, simulations=2, years=2, depletion=0.5)
    grid = Preview.of(settings, None, 1).compare(MeasureSettings(), grid=True).grid
    sizes = {each.min_size for each in grid} - {None}
    assert (len(sizes), {len(each.closed_months) for each in grid}) == (11, {0, 1, 2})
    assert any(size % 1 for size in sizes)


def test_tuning_finds_a_range_of_safe_values_only_if_it_holds_one_of_thirteen_trials():
    assert first_step(range(1201), lambda step: 310 <= step <= 400) == 310
    assert first_step(range(1201), lambda step: 310 <= step < 400) is None


def scored(**given):
    return dict.fromkeys(Metrics.model_fields, 0.5) | given


@pytest.mark.parametrize(("pnof", "borderline"), [(0.819, True), (0.821, False)])
def test_chance_may_decide_within_two_monte_carlo_errors(pnof, borderline):
    case = {"A": Performance(**scored(pnof=pnof), mc_error=scored(pnof=0.01))}
    assert is_borderline([case], "A", [Objective(at_least=0.8)]) is borderline


@pytest.mark.parametrize(("pnof", "order"), [(0.904, ["Rich", "Safe"]), (0.906, ["Safe", "Rich"])])
def test_chances_that_round_alike_are_ranked_by_yield(pnof, order):
    assert metrics.ranking({"Safe": Metrics(**scored(pnof=pnof)), "Rich": Metrics(**scored(pnof=0.9, pmsy=1))}) == order


@pytest.mark.parametrize(("tac", "said"), [(124, False), (126, True)])
def test_a_tac_may_be_a_quarter_above_what_was_tried(tac, said):
    tried = [SimpleNamespace(first_catch={"A": tonnes}) for tonnes in (50, 100)]
    found = SimpleNamespace(tac={"A": SimpleNamespace(median=tac)}, outlooks=lambda: tried)
    assert bool(verdict._untried("A", [found])) is said


def test_a_zero_index_and_a_catch_are_recent_for_five_years():
    assert inputs.recent_zeros(dict.fromkeys((2015, 2016, 2021), 0.0), 2020) == [2016, 2021]
    assert inputs.catch_sizes(np.array([9.0, 8, 1, 1, 1, 1, 0, 0]), None)["recent_catch"] == 8


@pytest.mark.parametrize(("depletion", "said"), [(0.79, False), (0.81, True)])
def test_dbsra_is_in_doubt_above_a_depletion_of_four_fifths(assessment, depletion, said):
    fish = {"m": 0.2, "linf": 100, "k": 0.1, "t0": 0, "l50": 41}
    settings = TacSettings(procedures=["DBSRA"], depletion=depletion, cv=0, **fish)
    assert ("without limit" in " ".join(limits(settings, assessment.data, assessment, 1).result.notes)) is said


def test_ices_tonnes_are_whole_from_ten_and_other_amounts_above_a_hundred():
    assert [ices_table._tonnes(each) for each in (9.44, 10.44)] == ["9.4 t", "10 t"]
    assert [ices_table._amount(each) for each in (19.44, 584.4)] == ["19.4", "584"]


def test_the_seventh_scenario_repeats_a_pattern_in_another_colour():
    anomalies = {str(number): {"A": {"pnof": 0.1}} for number in range(7)}
    result = SimpleNamespace(means={"pnof": 0.5}, anomalies=anomalies, verdict=SimpleNamespace(standing=["A"]))
    first, *_others, last = (each["marker"] for each in charts.anomalies(result)[0].figure["data"])
    assert first["pattern"] == last["pattern"]
    assert first["color"] != last["color"]
