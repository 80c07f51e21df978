import pytest

from app.core.resources import EXAMPLES

ALBACORE = EXAMPLES / "albacore.csv"
SMALL = {"life_history": {"m": 0.3, "linf": 125, "k": 0.2, "t0": -1, "l50": 85}, "simulations": 50}
SMALL |= {"cardume_simulations": 2}


@pytest.mark.slow
def test_an_assessment_is_the_source_of_strategies_limits_and_a_study(cardume, tmp_path):
    saved = tmp_path / "assessment.npz"
    assert cardume("run", "production", ALBACORE, "--save", saved).status == 0
    wishes = SMALL | {"rules": [{"name": "Mine", "base": "MCD", "tune": True}], "robustness": True}
    printed = cardume("run", "mse", "--source", saved, "--settings", wishes).out
    for words in ("Its TAC for 1990", "Mine is tuned", "Lower recruitment", "DBSRA5010", "Cardume"):
        assert words in printed
    result = cardume("run", "mse", "--source", saved, "--settings", SMALL, "--json").json
    limits = cardume("run", "tac", "--source", saved, "--json").json
    assert limits["tac"]["DCAC"] == pytest.approx(result["tac"]["DCAC"])
    study = cardume("run", "mse-study", "--source", f"Only={saved}", "--settings", {"mse": SMALL}, "--json").json
    assert study["verdict"] == result["verdict"]

    assert (
        "historical_years"
        in cardume("run", "mse", "--source", saved, "--settings", SMALL | {"historical_years": 9}).err
    )
    assert "no use here" in cardume("run", "mse", "--source", f"other={saved}", "--settings", SMALL).err
    hopeless = {"mse": SMALL | {"depletion": 0.001, "fleet": {"max_f": 0.1}}}
    failed = cardume("run", "mse-study", "--source", f"Only={saved}", "--settings", hopeless)
    assert (failed.status, "Only: The depletion cannot be reached" in failed.err) == (1, True)


def test_a_run_that_is_no_assessment_is_refused(cardume, tmp_path):
    saved = tmp_path / "limits.npz"
    assert "Without a catch limit" in cardume("run", "tac", ALBACORE, "--save", saved).out
    refused = cardume("run", "mse", "--source", saved, "--settings", SMALL)
    assert (refused.status, "not a biomass assessment" in refused.err) == (2, True)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({}, "life_history"),
        ({"mse": SMALL, "scenarios": {"Gap": [{"last_year": 1970}, {"first_year": 1975}]}}, "Gap: "),
        ({"mse": SMALL, "settings": {"resilence": "low"}}, "resilience"),
        ({"mse": SMALL | {"procedures": ["DCACX"]}}, "DCACX"),
        ({"mse": SMALL, "scenarios": {"A (mse)": [{}]}}, "Rename"),
    ],
)
def test_a_study_is_refused_before_any_work(cardume, settings, words):
    refused = cardume("run", "mse-study", ALBACORE, "--settings", settings)
    assert (refused.status, words in refused.err) == (2, True), refused.err
