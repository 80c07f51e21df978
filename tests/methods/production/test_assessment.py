"""Whole runs: what must not change their answer, their options, and the methods built on them."""

import dataclasses

import numpy as np
import pytest

from app import methods
from app.core.resources import EXAMPLES
from app.data.observations import Observations
from app.methods import jobs
from app.science.stan import retry

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("shared_fits")]


def scaled(series, factor):
    return {name: {year: value * factor for year, value in values.items()} for name, values in series.items()}


def verdicts(result):
    return {check.code: check.verdict for check in result.checks}


@pytest.mark.parametrize("settings", [{"preset": "jabba"}, {"process_error": False}])
def test_the_unit_and_order_of_indices_change_nothing(albacore, run, settings):
    cpue, settings = albacore.index["cpue"], settings | {"draws": 500}
    survey = {year: cpue[year] ** 1.1 for year in range(1970, 1990, 2)}
    one = run(albacore.model_copy(update={"index": {"a": cpue, "b": survey}}), settings).outcome.result
    index = scaled({"b": survey}, 1e-7) | scaled({"a": cpue}, 365)
    other = run(albacore.model_copy(update={"index": index}), settings).outcome.result
    assert (other.estimates, other.tac_table) == (one.estimates, one.tac_table)
    assert other.criteria.dic == pytest.approx(one.criteria.dic)
    assert other.indices[0].q.median == pytest.approx(365 * one.indices[0].q.median)


@pytest.mark.parametrize("factor", [1e-3, 7.3])
def test_scaling_the_catches_scales_k_and_msy(albacore, run, assessed, factor):
    base = assessed.outcome.result.estimates
    found = run(albacore.model_copy(update={"catch": scaled(albacore.catch, factor)})).outcome.result.estimates
    assert (found.k.median, found.msy.median) == pytest.approx((factor * base.k.median, factor * base.msy.median))
    assert (found.r, found.depletion) == (base.r, base.depletion)


def test_the_default_result_is_whole_and_survives_storage(assessed):
    result, method = assessed.outcome.result, methods.get("production")
    assert method.result.model_validate(jobs.stored(result)) == result
    assert method.headline(result).sentence.startswith("Overfished, and overfishing continues: ")
    assert {code for code, verdict in verdicts(result).items() if verdict != "pass"} == {"contrast", "start_state"}
    assert "only declined" in result.diagnostics.warnings[0]
    assert result.model.priors.k.lognormal == (300_000, 0.8326)
    assert all(len(row) == len(table.columns) for table in method.tables(result) for row in table.rows)
    assert (np.diff([row.p_green for row in result.tac_table], axis=0) <= 0).all()
    assert np.all(np.array(result.series.y_over_msy_99.upper) > result.series.y_over_msy.upper)
    assert 0 < result.criteria.p_dic < 23
    assert result.criteria.looic == pytest.approx(result.criteria.dic, abs=3)


def test_effort_gives_emsy(albacore, run, assessed):
    catch = next(iter(albacore.catch.values()))
    albacore.effort["cpue"] = {year: catch[year] / cpue for year, cpue in albacore.index["cpue"].items()}
    outcome = run(albacore).outcome
    index = outcome.result.indices[0]
    assert index.emsy.median == pytest.approx(np.median(outcome.draws["fmsy"] / outcome.draws["q_1"]))
    assert index.effort[-1] / index.emsy.median == pytest.approx(outcome.result.estimates.f_over_fmsy.median, rel=0.15)
    assert assessed.outcome.result.indices[0].emsy is None
    assert index.whole_effort is None

    # Unreported catch raises E_MSY, and the effort to set against it too.
    more = run(albacore, {"catch_scenario": [{"multiplier": 1.5}]}).outcome.result
    index = more.indices[0]
    assert index.whole_effort == pytest.approx(1.5 * np.array(index.effort))
    assert index.whole_effort[-1] / index.emsy.median == pytest.approx(more.estimates.f_over_fmsy.median, rel=0.15)
    assert "do not compare" in next(
        each.note for each in methods.get("production").tables(more) if each.name == "effort"
    )


def test_effort_creep_undoes_a_gain_in_catchability(albacore, run, assessed):
    albacore.index["cpue"] = {year: value * 1.03 ** (year - 1989) for year, value in albacore.index["cpue"].items()}
    found, base = run(albacore, {"effort_creep": 0.03}).outcome.result, assessed.outcome.result
    assert found.estimates == base.estimates
    assert found.indices[0].residuals == pytest.approx(base.indices[0].residuals)


def test_catch_error_spreads_the_true_catches(albacore, run):
    outcome = run(albacore, {"catch_cv": 0.2}).outcome
    assert outcome.result.diagnostics.converged
    assert np.log(outcome.draws["catch"][:, -1]).std() == pytest.approx(0.2, rel=0.1)
    assert outcome.result.series.catch[-1] == 25_300


def test_a_flat_index_that_ended_long_ago_cannot_tell(run):
    years = range(2000, 2020)
    index = {year: 1 + 0.03 * (-1) ** year for year in years[:12]}
    result = run(Observations(catch={"c": dict.fromkeys(years, 100.0)}, index={"flat": index})).outcome.result
    assert [verdicts(result)[code] for code in ("contrast", "recent_index", "prior_influence")] == ["warning"] * 3
    assert "little contrast" in result.diagnostics.warnings[0]


def test_a_model_that_misses_the_index_fails_its_checks(albacore, run):
    albacore.index["cpue"] = {year: x * (2.5 if year > 1980 else 1) for year, x in albacore.index["cpue"].items()}
    priors = {"k": {"uniform": [100_000, 200_000]}, "r": {"lognormal": [0.2, 0.2]}}
    found = verdicts(run(albacore, {"process_error": False, "priors": priors}).outcome.result)
    assert (found["runs_test"], found["prior_bounds"], found["prior_conflict"]) == ("fail", "warning", "warning")
    assert found["residuals"] != "pass"


def test_a_fit_that_never_converges_says_what_to_change(albacore, run, monkeypatch):
    real = retry.sample

    def crippled(program, data, inits, sampler, **more):
        return real(program, data, inits, dataclasses.replace(sampler, max_depth=1, thin=1), **more)

    monkeypatch.setattr(retry, "sample", crippled)
    done, method = run(albacore, {"draws": 250}), methods.get("production")
    result = done.outcome.result
    assert (result.diagnostics.converged, result.model.attempts, verdicts(result)["convergence"]) == (False, 5, "fail")
    assert any("Set the resilience" in sentence for sentence in method.sentences(result))
    assert method.headline(result) is None
    assert method.follow_ups(None, result) == []


def test_the_slow_checks_drop_years_not_values(albacore, run):
    cpue = albacore.index["cpue"]
    albacore.index["old"] = {year: cpue[year] for year in range(1967, 1975)}
    del cpue[1988]
    done = run(albacore)
    checked = run(albacore, {"peels": 4}, "production-checks", sources={"assessment": done}).outcome.result
    assert [peel.years[-1] for peel in checked.retrospective.peels] == [1988, 1987, 1986, 1985]
    (hindcast,) = checked.hindcasts
    assert (hindcast.years, hindcast.naive) == ([1986, 1987, 1989], [cpue[1985], cpue[1986], cpue[1987]])
    assert hindcast.forecast == pytest.approx(hindcast.observed, rel=0.25)
    errors = [np.abs(np.log(np.divide(hindcast.observed, x))).mean() for x in (hindcast.forecast, hindcast.naive)]
    assert hindcast.mase == pytest.approx(errors[0] / errors[1])
    assert "old" in checked.notes[0]
    assert list(verdicts(checked)) == ["retrospective", "hindcast"]


def test_andrades_study_crosses_curves_with_first_years(albacore, run):
    settings = {"start_years": [1967, 1973], "earlier_msy": [{"label": "Polacheck", "msy": 19_650}]}
    study = run(albacore, settings, "production-study").outcome.result
    assert [each.label for each in study.fits] == ["schaefer-1967", "schaefer-1973", "fox-1967", "fox-1973"]
    assert all(each.diagnostics.converged for each in study.fits)
    assert [each.criteria.observations for each in study.fits] == [23, 17, 23, 17]
    assert min(study.fits[1].delta_dic, study.fits[3].delta_dic) == 0
    assert study.earlier_msy[0].msy == 19_650
    assert all(len(row) == len(t.columns) for t in methods.get("production-study").tables(study) for row in t.rows)


def test_saved_runs_are_pooled_on_the_command_line(cardume, assessed, tmp_path):
    jobs.save(assessed, tmp_path / "a.npz")
    fox = cardume(
        "run", "production", EXAMPLES / "albacore.csv", "--settings", {"curve": "fox"}, "--save", tmp_path / "b"
    )
    assert "Probability of the green quadrant" in fox.out
    sources = ["--source", f"schaefer={tmp_path / 'a.npz'}", "--source", f"fox={tmp_path / 'b'}"]
    pooled = cardume("run", "ensemble", *sources, "--settings", {"weights": {"schaefer": 3, "fox": 1}}, "--json").json
    red = sum(member["weight"] * member["status"]["probabilities"]["red"] for member in pooled["members"])
    assert pooled["status"]["probabilities"]["red"] == pytest.approx(red, abs=0.01)
    assert "The pooled runs" in cardume("run", "ensemble", *sources).out


def test_what_puts_an_answer_in_doubt_is_said_beside_it(albacore, run):
    albacore.index["rising"] = {year: 1.05 ** (year - 1967) for year in range(1967, 1989)} | {1989: 0}
    settings = {"interim_catch": 2.5e7, "first_tac_year": 1992, "priors": {"k": {"lognormal": [3e8, 0.5]}}}
    result = run(albacore, settings).outcome.result
    assert result.status.doubts == ["start_state", "conflicting_indices", "zero_index"]
    assert result.advice.recommended_catch <= np.mean(result.series.catch[-3:])
    for words in ("high catch", "“cpue” and “rising”", "“rising” in 1989", "interim_catch", "priors.k"):
        assert any(words in each for each in result.diagnostics.warnings), words
