import re

import pytest
from playwright.sync_api import expect

from app.core.tables import significant
from tests.support.browser import PHONE, draw_charts, overflows
from tests.support.clients import add_stock, ok

TAB, PLAN = "/stocks/fish/strategies", "/api/v1/stocks/fish/strategies/plan"


def test_the_tab_says_what_comes_first(site):
    add_stock(site.manager, "fish")
    assert "Assess the stock first" in site.manager.get(TAB).text
    refused = site.manager.post(f"{TAB}/run")
    assert (refused.status_code, "no assessment" in refused.text) == (422, True)


@pytest.mark.slow
def test_forms_keep_what_was_typed_and_readers_get_none(site, prepare):
    manager = site.manager
    site.work(until=prepare(manager, public=True))
    first_visit = manager.get(TAB).text
    assert all(part in first_visit for part in ("css/mse.css", "Your objectives", "Build a rule"))
    options = {"years": "4", "interval": "2", "observation": "generic", "procedures": ["MCD", "Iratio", "NFref"]}
    assert "Trying the procedures" in manager.post(f"{TAB}/options", data=options).text
    site.work(until=ok(manager.get("/api/v1/stocks/fish/runs"))["items"][0]["id"])

    rule = {"name": "<i>Mine</i>", "base": "CC1", "multiplier": "0.5", "trigger": "20", "limit": "35"}
    refused = manager.post(f"{TAB}/rules", data=rule)
    assert refused.status_code == 422
    assert "must be under its trigger" in refused.text
    assert re.search(r'name="limit"\s+value="35"', refused.text)
    assert manager.post(f"{TAB}/objectives", data={"pnof": "180"}).status_code == 422
    assert "at least one objective" in manager.post(f"{TAB}/objectives", data={"pnof": ""}).text
    assert ok(manager.get(PLAN))["rules"] == []

    manager.post(f"{TAB}/rules", data=rule | {"limit": "7"})
    assert "two rules are named" in manager.post(f"{TAB}/rules", data=rule | {"limit": "7"}).text
    assert re.search(r'name="limit"\s+value="7"', manager.get(TAB, params={"edit": rule["name"]}).text)
    manager.post(f"{TAB}/rules", data=rule | {"limit": "10", "replacing": rule["name"]})
    plan = ok(manager.get(PLAN))
    assert ([each["limit"] for each in plan["rules"]], plan["interval"], plan["observation"]) == ([0.1], 2, "generic")
    site.work(until=ok(manager.get("/api/v1/stocks/fish/runs"))["items"][0]["id"])

    read, public = (site.client(role).get(TAB).raise_for_status().text for role in ("viewer", None))
    assert "&lt;i&gt;Mine" in read
    assert "<i>Mine" not in read
    assert "Mine" not in public
    assert f'action="{TAB}' in manager.get(TAB).text
    assert f'action="{TAB}' not in read
    assert 'method="post"' not in public
    manager.post(f"{TAB}/rules/change", data={"name": rule["name"], "remove": ""})
    assert ok(manager.get(PLAN))["rules"] == []
    assert "Catch limits for 1990" in manager.get(f"/runs/{site.run('fish', 'tac')['id']}").text
    advanced = {"method": "mse", "s.simulations": "20", "s.life_history.m": ["0.2", "0.3"], "s.scale": '"catches"'}
    run_id = manager.post("/stocks/fish/runs/new", data=advanced).url.path.rpartition("/")[2]
    fish = ok(manager.get(f"/api/v1/runs/{run_id}"))["settings"]["life_history"]
    assert (fish["m"], fish["max_age"]) == ([0.2, 0.3], 33)
    assert manager.get(f"/stocks/fish/runs/new?like={run_id}").status_code == 200


@pytest.fixture
def client(site, prepare):
    """The manager of an assessed stock, whose slow checks are not waited for."""
    site.work(until=(assessment := prepare(site.manager)))
    for slow_check in ok(site.manager.get(f"/api/v1/runs/{assessment}"))["children"]:
        ok(site.manager.post(f"/api/v1/runs/{slow_check['id']}/cancel"))
    ok(site.manager.patch(PLAN, json={"years": 6}))
    return site.manager


@pytest.mark.slow
def test_from_an_assessed_stock_to_a_recommended_procedure_and_its_tac(client, url, page):
    page.goto(f"{url}/stocks/fish")
    page.get_by_role("link", name="Strategies").click()
    page.get_by_role("button", name="Evaluate the procedures").click()

    def expect_the_recommendation():
        expect(page.locator("progress")).to_have_count(0)
        verdict = ok(client.get("/api/v1/stocks/fish/strategies"))["verdict"]
        name, tac = verdict["recommended"], significant(verdict["tac"]["median"])
        expect(page.locator(".answer h2")).to_have_text(f"Recommended: {name}")
        # That TAC is for 1990, and must not pass for advice.
        expect(page.locator(".opening .stat").first).to_contain_text(
            re.compile(rf"TAC on the data to 1989.*{tac}", re.DOTALL)
        )
        expect(page.locator(".answer")).to_contain_text("tested with a new TAC every 3 years")
        expect(page.locator("tr.recommended")).to_contain_text(tac)

    expect(page.locator(".ranking tbody tr")).to_have_count(15)
    expect_the_recommendation()
    assert draw_charts(page) == ["trade-off", "landings"]
    for folded in ("#projections", "#model"):
        page.click(f"{folded} > summary")
    assert draw_charts(page)[2:] == ["y_over_msy", "b_over_bmsy", "f_over_fmsy", "history"]
    page.get_by_role("slider", name="Further closed months").fill("2")
    expect(page.locator("#measure")).to_contain_text("also closed in")
    page.locator("#projections [name=procedure]").select_option("AvC")
    expect(page.locator("#bands")).to_contain_text("Average historical catch")

    page.locator("#objectives [name=pnof]").fill("90")
    page.get_by_role("button", name="Apply").click()
    expect(page.locator(".answer")).to_contain_text("at least 90% chance of no overfishing")

    page.get_by_text("Build a rule").click()
    page.locator("#rules [name=name]").fill("Steady")
    page.locator("#rules [name=base]").select_option("AvC")
    page.get_by_role("button", name="Save and tune").click()
    expect(page.locator(".answer")).to_contain_text(re.compile(r"Steady is tuned: 0\.\d+"))
    expect(page.locator(".ranking tr", has_text="Steady")).to_contain_text("90%")

    page.get_by_role("button", name="Test robustness").click()
    expect(page.locator("#robustness")).to_contain_text("Catches above the TAC")
    expect_the_recommendation()
    page.set_viewport_size(PHONE)
    page.reload()
    assert not overflows(page)
