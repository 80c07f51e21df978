import pytest

from app.methods.advice import agreement
from app.methods.advice.agreement import Answer
from app.methods.results import Headline
from app.science.results import Estimate
from tests.support.assessed import albacore, assess, assessed_stock, put
from tests.support.clients import ok


def said(name, colour="red", b=0.6, tac=100.0, year=2025):
    """A biomass method's answer, or with `b` None that of a method with its own marks."""
    words = dict.fromkeys(("label", "sentence", "trend_label"), colour)
    headline = Headline(year=year, colour=colour, trend={year: 1}, b_over_bmsy=b, **words)
    if b is None:
        return Answer(name=name, method=name, headline=headline)
    medians = {"b_over_bmsy": b, "f_over_fmsy": 1.5, "msy": 200}
    estimates = {key: Estimate(median=x, lower=0.8 * x, upper=1.25 * x) for key, x in medians.items()}
    return Answer(name=name, method=name, headline=headline, estimates=estimates, tac=tac, tac_year=year + 1)


@pytest.mark.parametrize(
    ("other", "topics"),
    [
        (said("b", b=0.7, tac=150), []),
        (said("b", b=0.9), ["b_over_bmsy"]),
        (said("b", tac=151), ["tac"]),
        (said("b", tac=0), ["tac"]),
        (said("b", "yellow"), ["status"]),
        (said("b", "yellow", b=None), []),
        (said("b", "green", b=None), ["status"]),
    ],
)
def test_disagreements(other, topics):
    found = agreement.compare([said("a"), other])
    assert [each.topic for each in found.disagreements] == topics
    assert (found.verdict == "The methods agree") == (not topics)


def test_answers_of_different_years_or_questions_say_so():
    assert "2023, 2025" in agreement.compare([said("a"), said("b", year=2023)]).cautions[0]
    alone = agreement.compare([said("a", b=None), Answer(name="mse", method="mse", tac=5)])
    assert "different questions" in alone.verdict
    earlier = agreement.compare([said("a"), Answer(name="mse", method="mse", tac=5, tac_year=2022)])
    assert not earlier.disagreements
    assert "different questions" in earlier.verdict
    assert "2022, 2026" in earlier.cautions[0]


def test_each_methods_latest_run_is_set_beside_the_others(site):
    first = assessed_stock(site)
    assert site.manager.get("/api/v1/stocks/albacore/agreement").status_code == 404
    assert "Nothing to set side by side" in site.manager.get("/stocks/albacore/methods").text
    second = assess(site, "albacore")
    assess(site, "albacore", exploratory=True)
    assess(site, "albacore", converged=False)
    settings = {"target_probability": 0.9}
    pooled = site.run("albacore", "ensemble", settings, sources={"a": first, "b": second})["id"]
    put(site, "albacore", albacore(last=2023))
    found = ok(site.manager.get("/api/v1/stocks/albacore/agreement"))
    assert found["runs"] == {"production": second, "ensemble": pooled}
    assert [each["topic"] for each in found["disagreements"]] == ["tac"]
    assert "Newer data" in found["cautions"][0]
    assert found["verdict"] in site.manager.get("/stocks/albacore").text
    assert found["disagreements"][0]["sentence"] in site.manager.get("/stocks/albacore/methods").text
    assert "Ensemble" in site.manager.get("/api/v1/stocks/albacore/agreement.csv").text
