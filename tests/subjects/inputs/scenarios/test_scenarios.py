import pytest
from playwright.sync_api import expect

from app.core.resources import EXAMPLES
from app.methods.biomass.result import Status
from app.methods.scenarios.comparison import Assessed, _advice, _biomass
from tests.support.browser import draw_charts
from tests.support.clients import ALBACORE, add_stock, ok

CATCHES = "year,catch (t)\n" + "".join(f"{2000 + n},{400 + 130 * n - 6 * n * n}\n" for n in range(20))
MORE = {"name": "<b>More</b>", "rows": [{}, {"first_year": 2016, "multiplier": 1.3}]}
PRIORS = {"resilience": "medium", "start_level": "unfished", "end_depletion": [0.1, 0.35]}
API = "/api/v1/stocks/cod/scenarios"


def cod(client):
    return add_stock(client, "cod", ("cod.csv", CATCHES.encode()))


def test_scenarios_are_stored_changed_and_removed(any_site):
    client = any_site.manager
    cod(client)
    made = ok(client.post(API, json=MORE), 201)
    assert (made["catch"]["2015"], made["catch"]["2016"]) == pytest.approx((1000, 944 * 1.3))
    assert client.post(API, json=MORE).status_code == 409
    changed = ok(client.put(f"{API}/{made['id']}", json=MORE | {"rows": [{"multiplier": 2}]}))
    assert ok(client.get(API))["items"] == [changed]
    assert changed["catch"]["2000"] == 800
    assert any_site.client("viewer").delete(f"{API}/{made['id']}").status_code == 403
    assert client.delete(f"{API}/{made['id']}").status_code == 204
    assert ok(client.get(API))["items"] == []


def test_a_hole_is_refused_with_its_years_and_the_editor_keeps_what_was_typed(site):
    cod(site.manager)
    holed = {"name": "Holed", "rows": [{"last_year": 2009}, {"first_year": 2013}]}
    refusal = site.manager.post(API, json=holed)
    assert (refusal.status_code, "2010–2012" in refusal.text) == (422, True)
    form = {"name": "Holed", "row.source": ["catch"] * 2, "row.first_year": ["", "2013"], "row.last_year": ["2009", ""]}
    page = site.manager.post("/stocks/cod/scenarios/new", data=form | {"row.multiplier": ["", ""]})
    assert (page.status_code, "2010–2012" in page.text, 'value="2013"' in page.text) == (422, True, True)
    assert ok(site.manager.get(API))["items"] == []


def test_a_scenario_belongs_to_its_own_stock(site):
    cod(site.manager)
    add_stock(site.manager, "other")
    made = ok(site.manager.post(API, json=MORE))
    assert site.manager.get(f"/api/v1/stocks/other/scenarios/{made['id']}").status_code == 404
    assert site.client().get(API).status_code == 401


def test_one_request_compares_the_stored_scenarios_with_the_series(site):
    cod(site.manager)
    ok(site.manager.post(API, json=MORE))
    ok(site.manager.put("/api/v1/stocks/cod/life-history", json={"mortality": [{"m": 0.2}]}))
    run = site.run("cod", "scenarios", {"settings": PRIORS})
    base, more = run["result"]["scenarios"]
    assert (base["name"], more["name"]) == ("catch", MORE["name"])
    assert more["series"]["catch"][-1] == pytest.approx(1.3 * base["series"]["catch"][-1])
    assert more["estimates"]["msy"]["median"] > base["estimates"]["msy"]["median"]
    assert base["fmsy_over_m"]["median"] == pytest.approx(base["estimates"]["r"]["median"] / 2 / 0.2, rel=1e-3)
    assert run["result"]["conclusions"][0]["text"].startswith("The stock is overfished in every scenario")
    for address in (f"/runs/{run['id']}", "/stocks/cod/scenarios"):
        page = site.manager.get(address).text
        assert "overfished in every scenario" in page
        assert MORE["name"] not in page


@pytest.mark.slow
def test_the_command_line_compares_production_models(cardume):
    settings = {"method": "production", "scenarios": {"Reported": [{}], "Doubled": [{"multiplier": 2}]}}
    result = cardume("run", "scenarios", ALBACORE, "--settings", settings, "--json").json
    reported, doubled = (each["estimates"]["msy"]["median"] for each in result["scenarios"])
    assert doubled == pytest.approx(2 * reported, rel=0.05)
    assert {each["topic"]: each["robust"] for each in result["conclusions"]}["msy"] is False


@pytest.mark.slow
def test_a_scenario_that_fails_is_named_and_the_others_stand(cardume, tmp_path, monkeypatch):
    from app.core.errors import AnalysisError
    from app.science.catch_only import model

    def fit(setup, *rest, real=model.fit, **more):
        if setup.shape.reported[0] > 400:
            raise AnalysisError("It broke.")
        return real(setup, *rest, **more)

    monkeypatch.setattr(model, "fit", fit)
    (tmp_path / "cod.csv").write_text(CATCHES)
    settings = {"settings": PRIORS, "scenarios": {"A": [{}], "B": [{"multiplier": 2}]}}
    out = cardume("run", "scenarios", tmp_path / "cod.csv", "--settings", settings).out
    assert "There is no answer for B" in out
    assert "B: It broke." in out
    assert "in every scenario (" not in out


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({}, "needs 2 to 12 catch scenarios, not 1"),
        (
            {"scenarios": {"A": [{}], "B": [{"last_year": 1960}, {"first_year": 1963}]}},
            "B: The catch scenario has no catch for 1961–1962",
        ),
        ({"scenarios": {"A": [{}], "B": [{"source": "FAO"}]}}, "B: There is no catch series “FAO”"),
        ({"scenarios": {"A": [{}], "B": [{}]}, "settings": {"resiliance": "low"}}, "Did you mean “resilience”"),
    ],
)
def test_a_bad_comparison_is_refused_before_any_fit(cardume, settings, words):
    done = cardume("run", "scenarios", EXAMPLES / "snapper-simulated.csv", "--settings", settings)
    assert (done.status, words in done.err) == (2, True)


def test_conclusions_say_where_scenarios_part():
    def scenario(name, overfished, limit):
        return Assessed.model_construct(
            name=name, status=Status.model_construct(p_overfished=overfished), largest_catch=limit
        )

    split = [scenario("A", 0.9, None), scenario("B", 0.2, 500)]
    assert (_biomass(split).robust, _advice(split).robust) == (False, False)
    assert "overfished in A, but not in B" in _biomass(split).text
    agreed = [scenario("A", 0.3, 700), scenario("B", 0.1, 500)]
    assert _biomass(agreed).text == "The stock is not overfished in any scenario (70% to 90% probable)."
    assert _advice(agreed).text.startswith("Up to 500 t a year")
    unsure = _biomass([scenario("A", 0.34, 700), scenario("B", 0.1, 500)])
    assert (unsure.robust, unsure.text) == (False, "It is uncertain whether the stock is overfished in A.")


def test_in_the_browser_priors_and_a_scenario_lead_to_the_comparison(server, page):
    cod(server.client("manager"))
    server.sign_in(page, "manager")
    page.goto(f"{server.url}/stocks/cod/runs/new?method=catch-only")
    expect(page.locator("#priors")).to_contain_text("medium was assumed")
    page.get_by_label("How heavily is it fished now?").select_option(label="Much fished (20–60% left)")
    expect(page.locator("#priors")).to_contain_text("20% to 60% of unfished")
    assert draw_charts(page) == ["priors"]

    page.locator(".more-menu summary").click()
    page.get_by_role("link", name="Scenarios").click()
    page.get_by_role("link", name="New scenario").click()
    page.get_by_label("Name").fill("Unreported")
    page.get_by_label("From").nth(1).fill("2016")
    page.get_by_label("Multiplier").nth(1).fill("1.3")
    expect(page.locator("#preview")).to_contain_text("915 t in the last year")
    page.get_by_role("button", name="Save the scenario").click()
    page.get_by_role("button", name="Assess all scenarios").click()
    expect(page.locator("#conclusions")).to_contain_text("True in every scenario")
    expect(page.locator("#table th")).to_have_text(["Quantity", "catch", "Unreported"])
    assert draw_charts(page) == ["kobe-runs", "catch-scenarios", "b_over_bmsy-runs", "f_over_fmsy-runs"]
