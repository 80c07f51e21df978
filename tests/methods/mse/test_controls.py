"""Size limits, closed seasons and effort caps."""

from dataclasses import replace

import numpy as np
import pytest

from app.core.errors import InputError
from app.core.validation import parse
from app.methods.mse import measures, tables
from app.methods.mse.evaluation import evaluate
from app.methods.mse.measures import Preview
from app.methods.mse.procedures import PROCEDURES
from app.methods.mse.results import MseResult, Tuning
from app.methods.mse.rules import Rule
from app.methods.mse.settings import MeasureSettings
from app.methods.mse.tuning import for_all
from app.science.mse.biology import per_recruit
from app.science.mse.controls import Controls, busiest_months
from app.science.mse.dynamics import CATCH, F
from app.science.mse.objectives import first_step
from app.science.mse.size_limits import regulate

YEAR = list(range(1, 13))


def rule(base="curE", **controls):
    return parse(Rule, {"name": "Mine", "base": base} | controls)


@pytest.fixture
def stock(simulator):
    return simulator(observation="generic", implementation={"cv": 0.1})


def paths(stock, base="curE", **controls):
    return stock.paths(rule(base, **controls).procedure())


@pytest.mark.parametrize("base", ["curE", "MCD", "rfb"])
def test_a_minimum_below_every_length_changes_nothing(stock, base):
    assert paths(stock, base, min_size=0.5, discard_mortality=0.3) == pytest.approx(paths(stock, base), rel=1e-12)


def test_if_all_that_are_released_die_the_stock_is_as_without_a_limit(stock):
    limited, free = paths(stock, min_size=50, max_size=80, discard_mortality=1), paths(stock)
    assert (limited[1:] == free[1:]).all()
    assert (limited[0] < 0.8 * free[0]).all()


def test_a_limit_that_nobody_obeys_changes_nothing(stock):
    assert (paths(stock, "AvC", min_size=50, illegal_kept=1) == paths(stock, "AvC")).all()


@pytest.mark.parametrize("given", [{}, {"base": "AvC", "effort_cap": 1}])
def test_displaced_effort_undoes_a_closure(stock, given):
    assert (paths(stock, **given, closed_months=[1, 2, 3], displaced=1) == paths(stock, **given)).all()


@pytest.mark.parametrize("base", ["curE", "AvC"])
def test_twelve_closed_months_are_no_fishing(stock, base):
    assert (paths(stock, base, closed_months=YEAR) == stock.paths(PROCEDURES["NFref"])).all()


def test_a_closure_and_a_cap_set_f(stock):
    today = stock.gather(lambda each: each.record[-1, F] / each.references.fmsy)
    season = {"closed_months": [12, 1, 2, 3], "displaced": 0.25}
    assert paths(stock, **season, multiplier=1.2)[2] / today == pytest.approx(1.2 * 0.75)
    assert paths(stock, **season, multiplier=1.2, effort_cap=1.1)[2] / today == pytest.approx(1.1 * 0.75)
    assert paths(stock, "AvC", **season, multiplier=3, effort_cap=1.1)[2] / today == pytest.approx(1.1 * 0.75)
    assert (paths(stock, "AvC", **season) == paths(stock, "AvC")).all()


def test_a_size_limit_against_a_fine_sum_over_lengths(stock):
    (past,) = stock.histories
    controls = Controls(45, 70, illegal_kept=0.3, discard_mortality=0.6)
    found, sizes = regulate(past, controls), past.sizes
    z = np.linspace(-5, 5, 2001)[:, None]
    length = sizes.length[:, 0] * (1 + 0.1 * z)
    selected = np.exp(-(z**2) / 2) * 0.05 ** ((np.maximum(41 - length, 0) / 10) ** 2)
    kept = np.where((length >= 45) & (length <= 70), 1, 0.3)
    scale = selected.sum(axis=0).max()
    v_kept, v_dead = ((selected * share).sum(axis=0) / scale for share in (kept, kept + (1 - kept) * 0.6))
    assert found.stock.selectivity[:, 0] == pytest.approx(v_dead, abs=3e-3)

    f = past.record[-1, F, 0]
    total = past.stock.m[0] + f * v_dead
    landed = (past.numbers[:, 0] * past.stock.weight[:, 0] * f * v_kept / total * -np.expm1(-total)).sum()
    ours = stock.paths(replace(PROCEDURES["curE"], controls=controls))[0, 0, 0] * past.references.msy[0]
    assert ours == pytest.approx(landed, rel=2e-3)
    at_limit, at_msy = per_recruit(found.stock)(found.fmsy)[1], per_recruit(past.stock)(past.references.fmsy)[1]
    assert at_limit == pytest.approx(at_msy, rel=1e-5)


def test_a_tac_counts_landings_and_its_cost_in_effort_and_discards_is_reported(snapper, stock):
    tac = 0.7 * stock.gather(lambda each: each.record[-5:, CATCH].mean(axis=0) / each.references.msy)
    rules = [{"name": "Size", "base": "CC4", "min_size": 48, "discard_mortality": 0.25}]
    outcome = evaluate(snapper(procedures=["CC4", "curE"], rules=rules), None, 1)
    assert outcome.draws["Size.pmsy"] == pytest.approx(tac)
    free, limited, steady = (outcome.result.effects[name] for name in ("CC4", "Size", "curE"))
    assert (steady.effort.median, free.discards.upper) == pytest.approx((1, 0))
    assert limited.effort.median > 1.1 * free.effort.median
    assert limited.dead_discards.median == pytest.approx(0.25 * limited.discards.median)
    assert "effects" in [each.name for each in tables.evaluation_tables(outcome.result, outcome.result.verdict)]


def test_what_is_released_is_what_would_have_been_landed(stock):
    free, limited = stock.trials([rule().procedure(), rule(min_size=50, discard_mortality=1).procedure()], effects=True)
    lost = 1 - limited.scores["pmsy"] / free.scores["pmsy"]
    assert limited.effects.discards.median == pytest.approx(np.median(lost))


def test_length_samples_hold_only_landed_animals(stock):
    limited, seen = rule("rfb", min_size=50).procedure(), []
    stock.paths(replace(limited, advise=lambda known: seen.append(known.lengths) or limited.advise(known)))
    small = seen[-1].counts[:, seen[-1].lengths < 50].sum(axis=(1, 2))
    assert small[:10].all()
    assert not small[10:].any()


def test_closed_months_weigh_as_the_stocks_last_three_whole_years(assessed, assessment):
    months = {2016: {1: 900}, 2017: {1: 30, 6: 70}, 2018: {1: 20, 6: 80}, 2019: {1: 10, 6: 90}, 2020: {1: 900}}
    data = assessment.data.model_copy(update={"monthly_catch": {"landings": months}, "incomplete_years": [2020]})
    rules = [{"name": "Closed", "base": "curE", "closed_months": [1, 2]}]
    for fleet, effort in (({}, 0.8), ({"monthly_effort": [3, 3] + [0.4] * 10}, 0.4)):
        settings = assessed(procedures=[], rules=rules, years=2, fleet=fleet)
        result = evaluate(settings, replace(assessment, data=data), 1).result
        assert result.effects["Closed"].effort.median == pytest.approx(effort)
    assert "no credit for leaving spawners undisturbed" in " ".join(result.notes)


@pytest.mark.parametrize(
    ("controls", "words"),
    [
        ({"base": "AvC", "closed_months": [1]}, "closed season changes nothing"),
        ({"closed_months": [1]}, "a twelfth of the effort"),
        ({"max_size": 800}, "already legal"),
    ],
)
def test_a_control_that_does_nothing_and_what_is_assumed_are_said(snapper, controls, words):
    rules = [rule(**controls).model_dump()]
    assert words in " ".join(evaluate(snapper(procedures=[], rules=rules, years=2), None, 1).result.notes)


def test_a_size_limit_on_a_guessed_selectivity_is_said(snapper):
    rules = [rule(min_size=50).model_dump()]
    for fleet, guessed in (({}, True), ({"lc50": 30, "lc95": 40}, False)):
        result = evaluate(snapper(procedures=[], rules=rules, years=2, fleet=fleet), None, 1).result
        assert ("rests on a guess" in " ".join(result.notes)) is guessed


@pytest.mark.parametrize(
    ("controls", "words"),
    [
        ({"min_size": 50, "max_size": 40}, "maximum size.*40 cm.*above the minimum.*50 cm"),
        ({"closed_months": [12, 13]}, "closed_months.*no month 13"),
        ({"closed_months": [0]}, "no month 0"),
        ({"closed_months": [2, 2]}, "month 2 is listed twice"),
        ({"closed_months": YEAR, "displaced": 0.5}, "an open month"),
        ({"displaced": 0.5}, "needs “closed_months”"),
        ({"discard_mortality": 0.5}, "need “min_size”"),
        ({"min_size": 50, "illegal_kept": 30}, "illegal_kept.*at most 1"),
        ({"effort_cap": 0}, "effort_cap.*above 0"),
        ({"min_size": 500}, "500 cm.*not under L∞.*centimetres"),
        ({"max_size": 5}, "nothing that the fleet catches"),
        ({"tune": True, "tune_by": "min_size"}, "to tune “min_size”"),
    ],
)
def test_a_control_that_makes_no_sense_is_refused_with_its_cause(snapper, controls, words):
    with pytest.raises(InputError, match=words):
        evaluate(snapper(procedures=[], rules=[{"name": "Mine", "base": "curE"} | controls]), None, 1)


def test_a_tac_needs_a_month_that_is_open_today_and_effort_moves_only_to_one(snapper):
    def evaluated(months, **more):
        rules = [rule(closed_months=months, **more).model_dump()]
        fleet = {"monthly_effort": [1, 0, 0, 0, *[1] * 8]}
        return evaluate(snapper(procedures=[], rules=rules, years=2, simulations=2, fleet=fleet), None, 1).result

    with pytest.raises(InputError, match="every month that is fished today"):
        evaluated([1, *YEAR[4:]], base="AvC")
    assert evaluated(YEAR[4:], base="AvC").performance["Mine"].pmsy > 0
    assert evaluated(YEAR[4:], displaced=0.5).effects["Mine"].effort.median == pytest.approx(1 - 0.5 * 8 / 9)
    assert evaluated([1, *YEAR[4:]], displaced=0.5).performance["Mine"].pmsy == 0


def test_closing_the_whole_of_a_short_season_is_shown_to_cost_all_the_landings(snapper):
    short = snapper(years=3, simulations=2, fleet={"monthly_effort": [0] * 9 + [1, 2, 1]})
    closure = Preview.of(short, None, 1).compare(MeasureSettings(cut=0.4, displaced=0.5)).closure
    assert (closure.closed_months, closure.first_landings) == ([10, 11, 12], 0)


@pytest.mark.parametrize(
    ("given", "laxer"),
    [
        ({"min_size": 30, "discard_mortality": 0.2}, lambda size: size - 0.1),
        ({"closed_months": [12, 1, 2, 3, 4, 5, 6]}, lambda months: months[:-1]),
        ({"effort_cap": 3, "base": "AvC"}, lambda cap: cap + 0.001),
    ],
)
def test_a_tuned_control_just_meets_the_objective(snapper, simulator, given, laxer):
    field = next(iter(given))
    rules = [{"name": "Mine", "base": "curE", "tune": True, "tune_by": field} | given]
    result = evaluate(snapper(procedures=[], rules=rules), None, 1).result
    (found,) = result.rules
    (lax,) = simulator().trials([found.model_copy(update={field: laxer(getattr(found, field))}).procedure()])
    assert lax.performance.pnof < 0.8 <= result.performance["Mine"].pnof
    assert (result.tuning["Mine"].met, found.multiplier) == ("just", 1)


@pytest.mark.parametrize(("depletion", "met"), [(0.1, "never"), (0.8, "always")])
def test_a_control_that_cannot_or_need_not_help_keeps_its_value(snapper, depletion, met):
    rules = [{"name": "Mine", "base": "curE", "tune": True, "tune_by": "closed_months", "closed_months": [1]}]
    result = evaluate(snapper(procedures=[], rules=rules, depletion=depletion), None, 1).result
    assert (result.tuning["Mine"].met, result.rules[0].closed_months) == (met, [1])


def test_the_first_step_is_found_where_later_ones_fail_again():
    assert first_step(range(1200), lambda step: 317 <= step < 420) == 317
    assert first_step(range(1200), lambda step: step == 1199) == 1199


@pytest.mark.parametrize(("by", "strictest"), [("min_size", 3), ("closed_months", 3), ("effort_cap", 2)])
def test_the_strictest_scenario_sets_a_tuned_control(by, strictest):
    tunings = [Tuning(multiplier=1, met="just", sentence="", by=by, value=value) for value in (2, 3)]
    assert for_all("Mine", tunings).value == strictest


def test_the_busiest_run_of_months_skips_those_that_are_closed_today():
    lobster = [9, 0, 0.9, 0, 20, 16, 12, 10, 8, 8, 8, 8.1]
    assert (busiest_months(lobster, 2), len(busiest_months(lobster, 11))) == ([5, 6], 9)
    assert 3 in busiest_months([9, 0, 1.1, *lobster[3:]], 11)
    assert busiest_months([5, *[1] * 10, 5], 2) == [12, 1]


@pytest.mark.slow
def test_the_size_and_the_months_that_do_what_a_cut_does(snapper):
    settings = snapper(procedures=["curE"], measures={"discard_mortality": 0.2, "displaced": 0.25}, years=15)
    result = evaluate(settings, None, 1).result
    found, preview = result.measures, Preview.of(settings, None, 1)
    smaller = preview.measure(rule(min_size=found.size.min_size - 0.1, discard_mortality=0.2))
    assert 1.05 < smaller.spawners < found.cut.spawners <= found.size.spawners
    # Each month takes 0.75/12 of the effort, so three take 19%.
    assert len(found.closure.closed_months) == 4
    assert (found.cut.landings[0], found.unchanged.spawners) == pytest.approx((0.81, 1), abs=0.01)
    assert found.size.first_landings < found.size.later_landings
    assert f"A minimum size of {found.size.min_size:g} cm does as much" in found.sentences[1]
    assert (len(found.grid), found.grid[0]) == (12 * 7, found.unchanged)
    assert found.grid[-1] == preview.measure(
        rule(min_size=found.grid[-1].min_size, discard_mortality=0.2, closed_months=YEAR[:6], displaced=0.25)
    )
    assert 0.15 < found.grid[-7].landings[0] < 0.3 < 0.97 < found.grid[7].landings[0] < 1
    assert MseResult.model_validate(result.model_dump(mode="json")) == result
    assert len(tables.measures_table(found).rows) == 4


def test_measures_that_cannot_work_are_said_and_few_simulations_are_used(snapper, monkeypatch):
    monkeypatch.setattr(measures, "SIMULATIONS", 5)
    preview = Preview.of(snapper(years=3), None, 1)
    found = preview.compare(MeasureSettings(discard_mortality=1, displaced=0.9))
    assert (found.size, found.closure, preview.simulator.model.simulations) == (None, None, 5)
    assert {"No minimum size does as much.", "No closed season does as much."} < set(found.sentences)


def test_a_fishery_that_has_stopped_has_nothing_to_cut(snapper):
    stopped = Preview.of(snapper(years=3, fleet={"effort": [[1, 1], [71, 1], [72, 0]]}), None, 1)
    found = stopped.compare(MeasureSettings(), grid=True)
    assert (found.size, found.closure, found.cut.effects.effort) == (None, None, None)
    assert "no effort to cut" in found.sentences[0]
