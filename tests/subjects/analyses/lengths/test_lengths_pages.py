"""A stock with only lengths, from its upload to a minimum size."""

import json

from playwright.sync_api import expect

from app.core.resources import EXAMPLES
from tests.support.browser import PHONE, draw_charts, overflows
from tests.support.clients import ALBACORE, add_stock, ok

LENGTHS = EXAMPLES / "croaker-simulated-lengths.csv"
HISTORY = json.loads((EXAMPLES / "croaker-simulated-life-history.json").read_text())
API = "/api/v1/stocks/croaker"


def assessed(site):
    add_stock(site.manager, "croaker", LENGTHS)
    ok(site.manager.put(f"{API}/life-history", json=HISTORY))
    site.work()


def runs(site):
    return ok(site.manager.get(f"{API}/runs"))["items"]


def test_it_says_what_it_needs_and_then_runs_by_itself(site):
    client = site.manager
    add_stock(client, "croaker", LENGTHS)
    assert runs(site) == []
    for page in ("/stocks/croaker", "/stocks/croaker/lengths"):
        assert "waiting for the life history" in client.get(page).text
    assert client.get(f"{API}/minimum-size").status_code == 404

    ok(client.put(f"{API}/life-history", json=HISTORY))
    site.work()
    overview = client.get("/stocks/croaker").text
    assert "Fishing is probably too heavy" in overview
    assert "waiting for" not in overview
    assert "Spawning potential under its target" in client.get("/").text
    tried = ok(client.get(f"{API}/minimum-size?legal_size=45&discard_mortality=0"))
    assert tried["spr"]["median"] > 0.4
    assert client.get(f"{API}/minimum-size?legal_size=450").status_code == 422
    assert "must be under L∞" in client.get(f"/runs/{tried['run_id']}/minimum-size?legal_size=450").text
    assert client.get(f"/runs/{tried['run_id']}/sample?year=1900").status_code == 404


def test_a_changed_life_history_is_assessed_again_and_keeps_the_users_own_settings(site):
    assessed(site)
    site.run("croaker", "lengths", {"legal_size": 40, "l50": 38})
    ok(site.manager.put(f"{API}/life-history", json=HISTORY | {"credit": "Reworded"}))
    assert len(runs(site)) == 2
    ok(site.manager.put(f"{API}/life-history", json=HISTORY | {"growth": [{"linf": 76, "k": 0.2}]}))
    site.work()
    assumed = ok(site.manager.get(f"/api/v1/runs/{runs(site)[0]['id']}"))["result"]["assumed"]
    assert (assumed["linf"], assumed["l50"], assumed["legal_size"]) == (76, 38, 40)

    ok(site.manager.put(f"{API}/life-history", json=HISTORY | {"measure": "fork"}))
    assert len(runs(site)) == 3
    assert "the life history gives fork length" in site.manager.get("/stocks/croaker/lengths").text


def test_catches_take_over_from_lengths(site):
    assessed(site)
    ok(site.manager.post(f"{API}/uploads?commit=true", files={"file": (ALBACORE.name, ALBACORE.read_bytes())}))
    assert runs(site)[0]["method"] == "assessment"


def test_strangers_get_the_status_and_no_samples(site):
    assessed(site)
    ok(site.manager.patch(API, json={"public": True}))
    stranger, run = site.client(), runs(site)[0]["id"]
    year = ok(stranger.get(f"/api/v1/runs/{run}"))["result"]["by_year"]["2025"]
    assert year["spr"]["median"] > 0
    assert not year.get("counts")
    assert not year.get("animals")
    page = stranger.get("/stocks/croaker/lengths").text
    assert "What would a minimum size buy?" in page
    assert "Lengths in 2025" not in page
    assert stranger.get(f"/runs/{run}/sample").status_code == 404


def test_in_a_browser_from_the_life_history_to_the_slider(site, url, page):
    add_stock(site.manager, "croaker", LENGTHS)
    page.goto(f"{url}/stocks/croaker")
    page.get_by_role("link", name="Enter the life history").click()
    page.get_by_label("Kind of length").select_option("total")
    for name, value in {"growth.linf": 70, "growth.k": 0.2, "maturity.l50": 36, "mortality.m": 0.3}.items():
        page.locator(f'[name="{name}"]').fill(str(value))
    page.get_by_role("button", name="Save the life history").click()
    page.get_by_role("link", name="What would a minimum size buy?").click()
    expect(page.get_by_text("both give total length")).to_be_visible()
    page.locator("#size-slider").fill("50")
    expect(page.locator("#size .lead")).to_contain_text("A minimum size of 50 cm")
    page.get_by_role("combobox", name="Year").select_option("2018")
    expect(page.locator("#sample h3")).to_have_text("Lengths in 2018")
    expect(page.locator(".lights tbody tr:visible")).to_have_count(10)
    page.set_viewport_size(PHONE)
    page.reload()
    draw_charts(page)
    assert not overflows(page)


def test_the_lights_of_earlier_years_are_folded(site, monkeypatch):
    assessed(site)
    assert "Earlier years" not in site.manager.get("/stocks/croaker/lengths").text
    monkeypatch.setattr("app.subjects.analyses.lengths.pages.SHOWN_YEARS", 9)
    assert "Earlier years" in site.manager.get("/stocks/croaker/lengths").text
