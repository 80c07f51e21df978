"""Against R's glm, influ and emmeans."""

import json
from functools import cache

import pytest

import cardume


@cache
def _read(path):
    return cardume.read(path, unit="kg")


@pytest.fixture
def run(shared):
    answers = json.loads((shared / "reference/peers/answers.json").read_text())["cpue"]

    def call(name, **settings):
        known = answers[name]
        settings |= {"factors": known["factors"], "linear": known["linear"]}
        result = cardume.run("cpue", _read(shared / "reference/peers" / known["file"]), settings=settings).values
        assert (list(result.index), result.records, result.positive) == (
            known["years"],
            known["records"],
            known["positive"],
        )
        return result, known

    return call


def same(found, expected, times=1):
    assert [times * value for value in found.values()] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("name", ["lingcod", "trawl_simulated"])
def test_the_lognormal_with_its_steps_and_influences(run, name):
    result, known = run(name, model="lognormal")
    same(result.nominal, known["nominal"], 1000)
    known = known["lognormal"]
    for key in ("index", "se", "unstandardised"):
        same(getattr(result, key), known[key])
    assert result.dispersion == pytest.approx(known["residual_variance"], rel=1e-6)
    assert [step.term for step in result.steps] == list(known["steps"])
    for step in result.steps:
        same(step.index, known["steps"][step.term])
        assert step.deviance_share == pytest.approx(known["deviance_share"][step.term], rel=1e-6)
        assert step.aic == pytest.approx(known["aic"][step.term], rel=1e-6)
    for term in result.terms:
        same(term.influence, known["influence"][term.name])
        expected = known["overall"][term.name], known["trend"][term.name]
        assert (term.overall, term.trend) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("model", ["delta_lognormal", "delta_gamma"])
@pytest.mark.parametrize("weighting", ["equal", "proportional"])
def test_the_delta_models(run, model, weighting):
    result, known = run("lingcod", model=model, weighting=weighting)
    known = known[model][weighting]
    for key in ("index", "se", "probability", "rate_log_se"):
        same(getattr(result, key), known[key])
    same(result.rate, known["rate"], 1000)
    assert result.dispersion == pytest.approx(known["dispersion"], rel=1e-6)
    assert any("differ by over 30%" in each and "2014" in each for each in result.warnings)


def test_the_form_of_lo_and_others(run):
    result, known = run("lingcod", model="lo")
    same(result.index, known["lo"]["index"])
    same(result.rate, known["lo"]["rate"], 1000)
    same({year: (2.718281828459045 ** (se**2) - 1) ** 0.5 for year, se in result.se.items()}, known["lo"]["cv"])
