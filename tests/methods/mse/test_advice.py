from dataclasses import replace

import numpy as np
import pytest

from app.core.errors import InputError
from app.methods.mse.conditioning import condition
from app.methods.mse.evaluation import evaluate
from app.methods.mse.procedures import PROCEDURES
from app.methods.mse.results import MseResult
from app.methods.mse.rules import Objective, Rule
from app.methods.mse.settings import MseSettings
from app.methods.mse.verdict import judge, own_advice
from app.science.mse.dynamics import F
from app.science.mse.simulator import Simulator


def result_of(settings, assessment=None):
    return evaluate(settings, assessment, 1).result


def check(result, code):
    return next(each for each in result.checks if each.code == code)


@pytest.mark.slow
def test_a_model_is_conditioned_on_whole_draws(assessed, assessment):
    model = condition(assessed(recruitment={"sigma": 0}), assessment, 1)[0]
    (past,) = Simulator.of(model, interval=3, aavy_limit=0.1).histories
    rows = [np.argmin(abs(assessment.k - k)) for k in past.record[0, -1]]
    assert past.record[0, -1] == pytest.approx(assessment.k[rows])
    assert past.depletion == pytest.approx(assessment.depletion[rows], rel=1e-5)
    q = past.record[:, F] / assessment.f[rows].T
    assert q / q[0] == pytest.approx(1)
    assert model.biology.m == pytest.approx((0.162, 0.198))


def test_procedures_see_the_real_catches_and_give_todays_tac(assessed, assessment):
    outcome = evaluate(assessed(procedures=["CC4", "curE", "Iratio"], observation="imprecise"), assessment, 1)
    tac, result = 0.7 * assessment.catches[-5:].mean(), outcome.result
    assert np.median(outcome.draws["CC4.pmsy"] * outcome.draws["msy"]) == pytest.approx(tac)
    assert result.tac["CC4"].median == pytest.approx(tac, rel=0.02)
    assert list(result.tac) == ["CC4", "Iratio"]
    assert (result.years[0], result.history.real_catch) == (2021, assessment.catches.tolist())
    assert MseResult.model_validate(result.model_dump(mode="json")) == result


def test_a_poor_match_with_the_real_catches_is_said_and_can_be_removed(assessed, assessment):
    too_large = replace(assessment, k=2 * assessment.k)
    flattered = result_of(assessed(objectives=[{"at_least": 0.95}]), too_large)
    assert "look safer than they are" in flattered.verdict.cautions[0]
    assert flattered.performance["AvC"].pnof > 0.95 > flattered.verdict.standing["AvC"].pnof
    assert "AvC" not in flattered.verdict.met
    sized = result_of(assessed(scale="catches"), too_large)
    assert sized.history.catch_ratio.upper == pytest.approx(1)
    assert (check(sized, "history_matches").verdict, sized.resized) == ("pass", None)
    assert sized.performance == flattered.resized.performance


def test_a_mismatch_that_resizing_leaves_and_a_closure_are_said(assessed, assessment):
    collapsed = replace(assessment, catches=assessment.catches * np.where(np.arange(40) < 35, 1, 0.2))
    verdict = result_of(assessed(procedures=["MCD5010"], depletion=0.06), collapsed).verdict
    assert "Resizing does not remove the mismatch" in " ".join(verdict.cautions)
    assert "closes the fishery in 2021" in verdict.sentences[-1]


def test_a_tac_above_what_the_simulations_tried_is_said(assessed, assessment):
    settings = assessed(procedures=["Iratio"], objectives=[{"at_least": 0.01}], scale="catches")
    assert "was tried" not in " ".join(result_of(settings, assessment).verdict.cautions)
    soaring = {"survey": {year: 1.3 ** (year - 1981) for year in assessment.years}}
    hopeful = replace(assessment, data=assessment.data.model_copy(update={"index": soaring}))
    assert "was tried" in " ".join(result_of(settings, hopeful).verdict.cautions)


def test_nothing_is_recommended_from_an_assessment_that_did_not_converge(assessed, assessment):
    verdict = result_of(assessed(), replace(assessment, converged=False)).verdict
    assert (verdict.recommended, verdict.tac) == (None, None)
    assert "did not converge" in " ".join(verdict.cautions)


def test_draws_that_cannot_be_reached_are_kept_and_counted(assessed, assessment):
    depletion = np.where(np.arange(200) < 20, 1.6, assessment.depletion)
    outcome = evaluate(assessed(simulations=200), replace(assessment, depletion=depletion), 1)
    assert (outcome.result.history.unreached, len(outcome.draws["depletion"])) == (20, 200)
    assert "20 of 200" in outcome.result.verdict.cautions[0]


def test_a_short_lived_stock_needs_no_further_input(assessed, assessment):
    sardine = {"m": 1.1, "linf": 24, "k": 0.9, "l50": 20, "l50_to_l95": 2}
    result = result_of(assessed(life_history=sardine), assessment)
    assert result.operating_model.fleet.max_f == 3
    assert "vary by only" in result.notes[0]
    held = result_of(
        assessed(life_history=sardine, depletion=0.8, recruitment={"sigma": 0}, fleet={"max_f": 0.8}), assessment
    )
    assert (check(held, "overfishing_possible").verdict, held.verdict.recommended) == ("fail", None)


def test_the_best_yield_that_meets_the_objectives_is_recommended(snapper):
    result = result_of(snapper(procedures=["AvC", "CC4", "MCD", "NFref", "FMSYref"]))
    assert (result.verdict.met, result.verdict.recommended) == (["MCD", "CC4"], "MCD")
    assert result.verdict.sentences[0] == "2 procedures give at least 80% chance of no overfishing: MCD, CC4."
    assert result.frontier == ["MCD", "AvC"]
    greedy = judge([Objective(), Objective(metric="pmsy", at_least=0.99)], {"": result})
    assert (greedy.met, greedy.recommended) == ([], None)
    assert greedy.sentences[0].startswith("No procedure gives")


def test_a_procedure_must_meet_the_objectives_in_every_scenario(assessed, assessment):
    settings = assessed(procedures=["CC1", "MCD5010"])
    good = result_of(settings, replace(assessment, k=3 * assessment.k))
    bad = result_of(settings, replace(assessment, k=0.6 * assessment.k, depletion=0.8 * assessment.depletion))
    floor = [Objective(at_least=0.3)]
    assert "CC1" in judge(floor, {"good": good}).met
    both = judge(floor, {"good": good, "bad": bad})
    assert (both.met, both.tac) == (["MCD5010"], bad.tac["MCD5010"])
    assert "in all 2 catch scenarios" in both.sentences[0]
    assert judge(floor, {"good": good}, failed=["bad"]).recommended is None
    # The same figures, had they been those of our own advice.
    for verdict, warned in ((judge(floor, {"good": good}), False), (both, True)):
        verdict.standing["Cardume"] = verdict.standing["CC1"]
        verdict.met += ["Cardume"] * ("CC1" in verdict.met)
        assert bool(own_advice(verdict)) == warned


def test_a_procedure_without_a_tac_today_is_not_recommended(assessed, assessment):
    no_index = replace(assessment, data=assessment.data.model_copy(update={"index": {}}))
    verdict = result_of(assessed(procedures=["Itarget1"], objectives=[{"at_least": 0.1}]), no_index).verdict
    assert (verdict.met, verdict.recommended) == (["Itarget1"], None)


def test_a_rule_can_restate_a_built_in_procedure(snapper):
    rules = [
        {"name": "A", "base": "CC1", "multiplier": 0.7},
        {"name": "B", "base": "DCAC", "trigger": 0.4, "limit": 0.1},
    ]
    found = result_of(snapper(procedures=["CC4", "DCAC4010"], rules=rules, observation="generic")).performance
    assert (found["A"], found["B"]) == (found["CC4"], found["DCAC4010"])


def test_a_rule_keeps_its_interval_and_its_cap(simulator):
    stock = simulator(observation="generic", depletion=0.5)
    catch = stock.paths(Rule(name="A", base="MCD", multiplier=0.3, max_change=0.05, interval=5).procedure())[0]
    change = abs(catch[1:] / catch[:-1] - 1).max(axis=1)
    assert change == pytest.approx([0.05 * (year % 5 == 0) for year in range(1, 30)], abs=1e-6)


def test_a_capped_rule_reopens_a_closed_fishery(simulator):
    rule = Rule(name="A", base="AvC", trigger=0.5, limit=0.35, max_change=0.1)
    catch = simulator().paths(rule.procedure())[0]
    assert not catch[0].any()
    assert catch[-1].all()


def test_dcac_drifts_upward_and_dcacs_does_not(simulator):
    stock = simulator(depletion=0.6)
    drifting, fixed = (stock.paths(PROCEDURES[name])[0] for name in ("DCAC", "DCACs"))
    assert fixed[-1] == pytest.approx(drifting[0])
    assert (drifting[-1] > 1.2 * drifting[0]).all()


def test_tuning_finds_the_multiplier_that_just_meets_the_objective(snapper):
    rule = {"name": "Mine", "base": "AvC"}
    tuned = result_of(snapper(procedures=[], rules=[rule | {"tune": True}]))
    multiplier = tuned.tuning["Mine"].multiplier
    more = result_of(snapper(procedures=[], rules=[rule | {"multiplier": multiplier + 0.001}]))
    assert more.performance["Mine"].pnof < 0.8 <= tuned.performance["Mine"].pnof < 0.82
    assert tuned.rules[0].multiplier == multiplier
    assert "Monte Carlo error" in tuned.verdict.cautions[0]


def test_tuning_says_when_no_multiplier_will_do(snapper):
    rules = [{"name": "Mine", "base": "AvC", "multiplier": 0.9, "tune": True}]
    result = result_of(snapper(rules=rules, depletion=0.05, objectives=[{"metric": "p100", "at_least": 0.99}]))
    assert (result.tuning["Mine"].met, result.rules[0].multiplier) == ("never", 0.9)


def test_each_test_of_robustness_equals_a_run_with_that_change(snapper):
    names = ["MCD", "CC4", "curE"]
    result = result_of(snapper(procedures=names, robustness=True, objectives=[{"at_least": 0.95}]))
    changes = {
        "worse_data": {"observation": "generic"},
        "overage": {"implementation": {"mean": 1.2}},
        "low_recruitment": {"recruitment": {"future": 0.7}},
    }
    for code, change in changes.items():
        stressed = result.robustness[code].performance
        assert stressed == result_of(snapper(procedures=names, **change)).performance
        assert stressed["MCD"].p100 < result.performance["MCD"].p100
    assert set(result.verdict.robust) < set(result.verdict.met)
    assert result.verdict.cautions[0].startswith("MCD misses an objective in these tests: Worse data")


FISH = {"m": 0.2, "linf": 100, "k": 0.1, "l50": 40}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"procedures": ["DCACX"]}, "no procedure “DCACX”. Did you mean"),
        ({"life_history": FISH | {"l50": [90, 105]}}, "“l50”.*must be under “linf”"),
        ({"life_history": FISH | {"l50_to_l95": 70}}, "l50_to_l95"),
        ({"life_history": FISH | {"max_age": 3}}, "max_age"),
        ({"life_history": FISH | {"m": [0.3, 0.2]}}, "life_history.m.*reversed"),
        ({"life_history": FISH | {"m": [0.1, 0.2, 0.3]}}, "life_history.m.*a number, or a range"),
        ({"life_history": None}, "life_history"),
        ({"recruitment": {"steepness": 0.2}}, "steepness.*above 0.2"),
        ({"recruitment": {"steepness": [0.9, 1.1]}}, "steepness.*1.1"),
        ({"fleet": {"l5": 41, "full_selection": 31}}, "“l5”"),
        ({"fleet": {"lc50": 120, "lc95": 130}}, "fleet.lc50"),
        ({"fleet": {"effort": [[1950, 0], [2021, 1]]}}, "year 2021 is past"),
        ({"fleet": {"effort": [[1, 0]]}}, "cannot be reached.*fleet.effort"),
        ({"depletion": 0.01, "fleet": {"max_f": 0.1}}, "cannot be reached in 40 of 40.*fleet.max_f"),
        ({"depletion": 1}, "cannot be reached.*recruitment.sigma"),
        ({"depletion": None}, "“depletion” is missing"),
        ({"simulations": 10**6}, "simulations.*20000"),
        ({"years": 101}, "years.*100"),
        ({"observation": "good"}, "“good” is not one of perfect"),
        ({"observation": {"catch_error": 9}}, "observation.catch_error"),
        ({"procedures": []}, "empty"),
        ({"historical_years": 8, "fleet": {}, "procedures": ["Itarget1"]}, "Itarget1 needs 10"),
        ({"rules": [{"name": "mcd", "base": "AvC"}]}, "built-in"),
        ({"rules": [{"name": "A", "base": "AvC"}] * 2}, "two rules"),
        ({"rules": [{"name": "A", "base": "FMSYref"}]}, "reference"),
        ({"rules": [{"name": "A", "base": "AvC", "trigger": 0.2, "limit": 0.3}]}, "under its trigger"),
        ({"rules": [{"name": "A", "base": "AvC", "tune": True}], "objectives": [{"metric": "pmsy"}]}, "on safety"),
    ],
)
def test_bad_input_is_refused_by_name(snapper, change, words):
    with pytest.raises(InputError, match=words):
        result_of(snapper(**change))


def test_settings_survive_being_stored(snapper):
    settings = snapper(observation={"catch_error": [0.1, 0.2]}, rules=[{"name": "A", "base": "AvC"}])
    assert MseSettings.model_validate(settings.model_dump(mode="json")) == settings


@pytest.mark.parametrize(
    ("change", "words", "verdict"),
    [
        ({"life_history": FISH | {"linf": 800}}, "“l50” (40) and “linf” (800)", "fail"),
        ({"life_history": FISH | {"max_age": 150}}, "“m” (0.2) and “max_age” (150)", "warning"),
        ({"life_history": FISH | {"l50_to_l95": 50}}, "“l50 + l50_to_l95” (90)", "warning"),
        ({"life_history": FISH | {"weight_a": 0.01}}, "kilograms from centimetres", "warning"),
        ({"fleet": {"lc50": 31, "lc95": 410}}, "“lc95” (410)", "fail"),
        ({"last_tac": 5e6}, "not kilograms", "fail"),
    ],
)
def test_a_value_in_another_unit_is_said_and_an_impossible_one_stops_the_advice(
    assessed, assessment, change, words, verdict
):
    result = result_of(assessed(procedures=["MCD5010"], years=5, objectives=[{"at_least": 0.01}], **change), assessment)
    assert check(result, "settings_plausible").verdict == verdict
    assert words in result.verdict.cautions[0]
    assert (result.verdict.recommended is None) == (verdict == "fail")


def test_a_refusal_names_the_unit_that_may_have_caused_it(snapper):
    with pytest.raises(InputError, match=r"(?s)cannot be reached.*millimetres"):
        result_of(snapper(fleet={"l5": 31, "full_selection": 410, "max_f": 0.01}))


def test_a_survey_that_found_nothing_is_a_caution(assessed, assessment):
    data = assessment.data.model_copy(update={"index": {"survey": assessment.data.index["survey"] | {2020: 0}}})
    result = result_of(assessed(procedures=["CC4"]), replace(assessment, data=data))
    assert "“survey” is zero in 2020" in result.verdict.cautions[-1]
