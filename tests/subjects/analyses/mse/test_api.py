import io

import openpyxl
import pytest
from pypdf import PdfReader

from app.methods.mortality.life_history import snapper
from tests.support.clients import ALBACORE, add_stock, ok

STOCK = "/api/v1/stocks/fish"
PLAN = f"{STOCK}/strategies/plan"


def evaluate(site):
    run_id = ok(site.manager.post(f"{STOCK}/strategies/runs"), 202)["id"]
    site.work(until=run_id)
    run = ok(site.manager.get(f"/api/v1/runs/{run_id}"))
    assert run["state"] == "succeeded", run["error"]
    return run


def refusal(site, method, settings=None):
    return ok(site.manager.post(f"{STOCK}/runs", json={"method": method, "settings": settings or {}}), 422)["detail"]


def warned(client):
    """Whether the overview and the sheet say that our own advice failed its test."""
    sheet = PdfReader(io.BytesIO(client.get(f"{STOCK}/sheet.pdf").content)).pages[0].extract_text()
    return ["missed the objectives" in " ".join(text.split()) for text in (client.get("/stocks/fish").text, sheet)]


def test_a_plan_is_checked_as_a_whole_and_changed_only_by_managers(any_site):
    manager = any_site.manager
    add_stock(manager, "fish")
    rule = {"name": "Tuned", "base": "AvC", "tune": True}
    ok(manager.patch(PLAN, json={"rules": [rule]}))
    ok(manager.patch(PLAN, json={"interval": 5}))
    assert "on safety" in ok(manager.patch(PLAN, json={"objectives": [{"metric": "pmsy"}]}), 422)["detail"]
    assert "yaers" in ok(manager.patch(PLAN, json={"yaers": 5}), 422)["detail"]
    viewer = any_site.client("viewer")
    assert viewer.patch(PLAN, json={"interval": 1}).status_code == 403
    assert viewer.post(f"{STOCK}/strategies/runs").status_code == 403
    assert any_site.client().get(PLAN).status_code == 401
    plan = ok(viewer.get(PLAN))
    assert (plan["interval"], plan["rules"][0]["name"], plan["objectives"][0]["metric"]) == (5, "Tuned", "pnof")


@pytest.mark.slow
def test_what_a_stock_lacks_is_named_and_explicit_settings_need_nothing(site):
    add_stock(site.manager, "fish", ALBACORE)
    assert "no assessment" in refusal(site, "mse")
    assert "life history lacks the asymptotic length" in refusal(site, "mse-study")
    fish = {"m": 0.2, "linf": 100, "k": 0.1, "l50": 40}
    run = site.run("fish", "mse", {"life_history": fish, "historical_years": 40, "depletion": 0.4, "simulations": 20})
    assert (run["sources"], run["result"]["tac"]) == ({}, {})
    assert "Simulated catches" in site.manager.get(f"/runs/{run['id']}").text
    assert site.manager.get(f"{STOCK}/strategies").status_code == 404
    limits = site.run("fish", "tac", {"depletion": 0.25, "cv": 0})["result"]["tac"]
    assert limits["MCD"]["median"] == limits["AvC"]["median"] / 2


@pytest.mark.slow
def test_an_assessed_stock_with_a_life_history_needs_no_further_input(site, prepare):
    manager, assessment = site.manager, prepare(site.manager)
    site.work(until=assessment)
    ok(manager.patch(PLAN, json={"years": 6}))
    run = site.run("fish", "mse")
    result, answer = run["result"], ok(manager.get(f"{STOCK}/strategies"))
    assert (run["sources"], result["simulations"], len(result["ranking"])) == ({"assessment": assessment}, 1000, 15)
    assert result["operating_model"]["fleet"]["lc50"] == 31
    assert (answer["verdict"], answer["stale"]) == (result["verdict"], False)
    best = answer["verdict"]["recommended"]
    assert answer["verdict"]["tac"] == site.run("fish", "tac")["result"]["tac"][best]
    workbook = openpyxl.load_workbook(io.BytesIO(manager.get(f"/api/v1/runs/{run['id']}/tables.xlsx").content))
    assert len(workbook.sheetnames) >= 5

    # Other objectives are judged on the stored figures.
    ok(
        manager.patch(
            PLAN, json={"objectives": [{"metric": "pnof", "at_least": 0.99}, {"metric": "pmsy", "at_least": 1}]}
        )
    )
    answer = ok(manager.get(f"{STOCK}/strategies"))
    assert (answer["run_id"], answer["stale"], answer["verdict"]["met"]) == (run["id"], False, [])
    assert warned(manager) == [True, True]
    ok(manager.patch(PLAN, json={"objectives": [{"metric": "pnof", "at_least": 0.01}]}))
    assert warned(manager) == [False, False]

    rules = [{"name": "Tuned", "base": "AvC", "tune": True}]
    ok(
        manager.patch(
            PLAN, json={"rules": rules, "procedures": ["AvC"], "measures": None, "objectives": [{"at_least": 0.9}]}
        )
    )
    assert ok(manager.get(f"{STOCK}/strategies"))["stale"]
    assert "Tuned" not in site.run("fish", "tac")["result"]["tac"]
    tuned = evaluate(site)["result"]
    assert 0.9 <= tuned["verdict"]["standing"]["Tuned"]["pnof"] < 0.905
    assert site.run("fish", "tac")["result"]["tac"]["Tuned"] == tuned["tac"]["Tuned"]

    ok(manager.put(f"{STOCK}/life-history", json=snapper().model_dump() | {"mortality": [{"m": 0.3}]}))
    assert ok(manager.get(f"{STOCK}/strategies"))["stale"]


@pytest.mark.slow
def test_a_study_runs_scenarios_as_jobs_and_assesses_them_only_once(site, prepare):
    manager = site.manager
    site.work(until=prepare(manager))
    ok(manager.post(f"{STOCK}/scenarios", json={"name": "<b>More</b>", "rows": [{"multiplier": 1.3}]}))
    ok(manager.patch(PLAN, json={"procedures": ["MCD", "CC4", "curE"], "years": 3, "measures": None}))
    run = evaluate(site)
    assert [step["method"] for step in run["children"]] == ["assessment", "assessment", "mse", "mse"]
    result = run["result"]
    plain, more = (each["tac"]["CC4"]["median"] for each in result["scenarios"].values())
    assert abs(more / plain - 1.3) < 1e-9
    assert result["anomalies"]["<b>More</b>"]["CC4"]["tac"] == more - result["means"]["tac"]
    assert not ok(manager.get(f"{STOCK}/strategies"))["stale"]

    ok(manager.patch(PLAN, json={"rules": [{"name": "Tuned", "base": "CC1", "tune": True}]}))
    run = evaluate(site)
    assert [step["method"] for step in run["children"]] == ["mse", "mse"]
    own = [
        ok(manager.get(f"/api/v1/runs/{step['id']}"))["result"]["rules"][0]["multiplier"] for step in run["children"]
    ]
    assert [each["rules"][0]["multiplier"] for each in run["result"]["scenarios"].values()] == [min(own)] * 2
    assert "Tuned" in run["result"]["verdict"]["met"]
    for address in (f"/runs/{run['id']}", "/stocks/fish/strategies"):
        page = manager.get(address).text
        assert "How much does the catch scenario matter?" in page
        assert "<b>More" not in page
    assert manager.get(f"/runs/{run['id']}/projections?scenario=Other").status_code == 404

    decision = {"run_id": run["id"], "year": 1990, "tac": 1, "procedure": "CC4"}
    advised = ok(manager.post(f"{STOCK}/advice", json=decision), 201)["basis"]["advised"]
    assert advised == pytest.approx(plain, rel=0.005)


@pytest.mark.slow
def test_adoption_judges_by_todays_objectives_and_a_rules_own_interval(site, prepare):
    site.work(until=prepare(site.manager))
    rules = [{"name": "Yearly", "base": "MCD", "interval": 1}]
    ok(site.manager.patch(PLAN, json={"rules": rules, "procedures": [], "years": 3, "measures": None}))
    run = evaluate(site)

    def preview(year):
        query = {"run_id": run["id"], "year": year, "procedure": "Yearly"}
        return ok(site.manager.get(f"{STOCK}/advice/preview", params=query))

    assert [preview(year)["advised"] is None for year in (1990, 1991)] == [False, True]
    for least, met in ((0.01, True), (1, False)):
        ok(
            site.manager.patch(
                PLAN, json={"objectives": [{"metric": "pnof", "at_least": 0.01}, {"metric": "p100", "at_least": least}]}
            )
        )
        assert any("does not meet" in each for each in preview(1990)["cautions"]) != met


@pytest.mark.slow
def test_an_ensemble_conditions_an_evaluation(site, prepare):
    first = prepare(site.manager)
    site.work(until=first)
    members = {"schaefer": first, "fox": site.run("fish", "production", {"curve": "fox"})["id"]}
    pooled = site.run("fish", "ensemble", sources=members)
    ok(site.manager.patch(PLAN, json={"procedures": ["MCD", "CC4"], "years": 3, "measures": None}))
    run = evaluate(site)
    assert list(run["sources"].values()) == [pooled["id"]]
    assert set(run["result"]["verdict"]["standing"]) == {"MCD", "CC4", "Cardume"}
    assert "CC4" in site.manager.get("/stocks/fish/strategies").text
